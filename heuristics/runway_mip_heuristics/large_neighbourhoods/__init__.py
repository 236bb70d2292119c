"""Neighbourhoods that a dynamic programme or a descent searches whole."""
