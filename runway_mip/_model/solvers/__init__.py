"""MIP solvers behind one interface: a matrix in, solutions and a bound out."""
