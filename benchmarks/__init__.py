"""Measures speed, quality and memory against the project's targets. See README.md."""
