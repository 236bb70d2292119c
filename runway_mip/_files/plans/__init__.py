"""Reads a schedule against a flight list: its rows, their runways and their starts."""
