"""The Lagrangian bound of one runway whose path serves as many of each class as there are."""
