"""The ground floor of every solver: the problem as arrays, its costs, and compiling."""
