"""The problem, its rules and its checker. Nothing here imports a solver."""
