"""FIFO, local search and the timing of a fixed order: arrays in, arrays out. Not a public API."""
