"""The model that users take and change: building it, and reading what they did."""
