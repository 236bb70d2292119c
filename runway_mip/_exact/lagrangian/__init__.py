"""The Lagrangian bound: shortest paths over a time grid, with a price on every flight."""
