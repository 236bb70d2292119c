"""Looks at what was read, says what was understood, and warns where it makes no sense."""
