"""Draws days of traffic."""
