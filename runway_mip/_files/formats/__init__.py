"""The formats with a fixed form: JSON instances, the OR-Library's, and schedules."""
