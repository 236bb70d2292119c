"""Dynamic programmes over the set of flights served so far."""
