"""Writes the certificates that `runway_mip/_verifier/` checks."""
