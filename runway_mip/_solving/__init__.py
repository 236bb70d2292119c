"""The entry point `solve`, its table of methods, and its result."""
