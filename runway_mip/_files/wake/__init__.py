"""Wake separation: the built-in tables, and a user's own."""
