"""Constructive heuristics: first come, first served, and orders for a search to start from."""
