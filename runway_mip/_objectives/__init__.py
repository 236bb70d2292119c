"""Makespan and worst delay, by a search over deadlines around any method."""
