"""Runs one peer, and prints its answer as ``runway-mip solve --json`` would."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

import runway_mip
from benchmarks.runs import PEERS, Case


def main() -> None:
    """Import only the peer that is asked for, so that the other adds nothing to its memory."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers")
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--runways", type=int, required=True)
    parser.add_argument("--time-limit", type=float, required=True)
    options = parser.parse_args()
    instance = Case(options.instance, options.runways).read()
    if options.peer == "highs":
        from benchmarks.peers import highs

        answer = highs.solve(instance, options.time_limit)
    else:
        from benchmarks.peers.cp_sat import solving

        # With no start, CP-SAT's schedules of the large cases cost many times the optimum.
        queue = runway_mip.solve(instance, "fifo").schedule
        answer = solving.solve(instance, options.time_limit, hint=queue or ())
    print(json.dumps(answer._asdict(), default=asdict))


if __name__ == "__main__":
    main()
