"""Looks for false proofs, by setting a prover against CP-SAT on small, awkward instances."""
