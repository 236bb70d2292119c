"""The whole problem in OR-Tools' CP-SAT. It shares no code with our solvers."""
