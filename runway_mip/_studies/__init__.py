"""Experiments: simulated days, the harness that runs methods on them, and the analysis."""
