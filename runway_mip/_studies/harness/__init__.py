"""Runs instances × methods × runways × seeds in worker processes, and keeps every result."""
