"""Reading and writing instances, schedules and separation tables."""
