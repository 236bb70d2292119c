"""Turns the records of runs into gaps, tables, tests and plots."""
