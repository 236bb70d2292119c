"""The arc-time-indexed network, for flights that are unlike each other and may go anywhere."""
