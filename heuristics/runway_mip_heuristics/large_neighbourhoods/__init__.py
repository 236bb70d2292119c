"""Neighbourhoods that a dynamic programme or an assignment searches whole."""
