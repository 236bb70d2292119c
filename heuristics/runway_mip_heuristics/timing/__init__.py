"""The starts for a fixed order: exactly, or quickly after a move."""
