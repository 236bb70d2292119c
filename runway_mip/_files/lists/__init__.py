"""Flight lists: a table with a flight in each row."""
