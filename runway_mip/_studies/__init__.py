"""Computational studies.

Each of these imports only those after it: `experiments`, `harness`, `analysis`, `simulation`, and
the modules beside this one.
"""
