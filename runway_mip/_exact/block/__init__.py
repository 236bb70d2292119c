"""What the engines know of one block: its spacing classes, limits and completion bound."""
