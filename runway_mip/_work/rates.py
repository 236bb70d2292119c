"""What each counted step is charged, in units of work.

These are no choices. Each is about the seconds that its step takes on the machine named in
`benchmarks/results/machine.md`, and the README beside it shows how well they still fit.
A wrong rate makes threads wait for each other, but changes no result's validity.
"""

POLL = 1e-6
# One small NumPy call. Python's part of any step is charged as so many of these.
CALL = 3e-6
# One entry of an array that NumPy passes over a few times.
ENTRY = 1e-8

# A local search times one flight, or compares it with one ahead.
PLACE = 1.1e-8
# A shortest path relaxes one arc, or the envelope prices one cell.
ARC = 1e-9
# The same in a stored network, whose arcs lead anywhere in memory.
NETWORK_ARC = 2e-9
# A dynamic programme lists a move, drafts a label or compares two.
LABEL_STEP = 8.5e-9
# Branch and bound looks at one pair of flights in one node.
PAIR = 2e-8
# HiGHS makes one simplex iteration, for each row of its model.
SIMPLEX_ROW = 3e-8
# HiGHS takes one step of a MIP's tree that it tells of, for each entry of the matrix.
MIP_ENTRY = 2.5e-7
# The same at the root, where it makes cuts, and anywhere in a model with the flow cuts.
CUT_ENTRY = 1.5e-6
# Pyomo builds one row and compiles it.
MODEL_ROW = 4e-5
# HiGHS makes one simplex iteration in a small dense model, for each entry.
DENSE_SIMPLEX = 2.5e-9
