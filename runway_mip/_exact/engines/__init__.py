"""The engines that work on a block, a turn at a time."""
