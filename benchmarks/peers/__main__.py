"""Runs one peer, and prints its answer as ``runway-mip solve --json`` would."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from benchmarks.runs import PEERS, Case


def main() -> None:
    """Import only the peer that is asked for, since OR-Tools bundles a HiGHS of its own."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers")
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--runways", type=int, required=True)
    parser.add_argument("--time-limit", type=float, required=True)
    options = parser.parse_args()
    if options.peer == "highs":
        from benchmarks.peers.highs import solve
    else:
        from benchmarks.peers.cp_sat import solve
    answer = solve(Case(options.instance, options.runways).read(), options.time_limit)
    print(json.dumps(answer._asdict(), default=asdict))


if __name__ == "__main__":
    main()
