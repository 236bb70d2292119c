"""The record of a search's progress, through which every method reports."""
