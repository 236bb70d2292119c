"""Branch and bound on the differences between starts, for small blocks of any kind."""
