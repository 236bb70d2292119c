"""Reductions that keep an optimum: narrowed limits and dominance."""
