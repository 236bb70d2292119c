"""Tabu search and simulated annealing, and the small moves that they share."""
