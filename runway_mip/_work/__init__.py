"""Counts work in place of time, so that a run can be repeated."""
