"""The thesis's formulation in Pyomo, and its solvers. See docs/formulation.md."""
