"""Shares counted work among the engines of all blocks, the same way in every run."""
