"""Solves instances, and brings their reference values up to date.

python -m benchmarks.refresh congested [PATH...] [--time-limit 30] [--seeds 0]
"""

import argparse
from pathlib import Path

import pandas as pd

from benchmarks.references import OURS, Line, improved, read_lines, write_lines
from runway_mip import bench
from runway_mip._cli.lists import counts
from runway_mip._files.bundled import bundled_instances

METHODS = ("exact", "tabu", "anneal")


def refreshed(rows: list[Line], runs: pd.DataFrame) -> list[Line]:
    """Return the rows with every better cost and bound of the runs, and rows for new cases."""
    by_hash = {row["instance_hash"]: row for row in rows}
    for key, case in runs[runs["cost"].notna()].groupby("instance_hash", sort=False):
        first = case.iloc[0]
        source = str(first["source"])
        name = "/".join(bundled_instances().get(source, Path(source)).parts[-2:])
        new = {"instance": name, "runways": str(first["runways"]), "cost": "inf", "bound": "0"}
        row = by_hash.get(str(key), new | {"source": OURS, "instance_hash": str(key)})
        cost, bound = case["cost"].min(), case["bound"].fillna(0).max()
        by_hash[str(key)] = improved(row, cost, bound, proven="optimal" in set(case["status"]))
    return list(by_hash.values())


def main() -> None:
    """Run the command."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.refresh")
    parser.add_argument("paths", nargs="+", metavar="PATH", help="as for bench")
    parser.add_argument("--time-limit", type=float, default=30, metavar="SECONDS")
    parser.add_argument("--seeds", type=counts, default=[0], metavar="N,...")
    args = parser.parse_args()
    runs = bench(args.paths, methods=METHODS, seeds=args.seeds, time_limit=args.time_limit)
    write_lines(refreshed(read_lines(), runs))
    print(
        runs.pivot_table("gap_to_best", "instance", "method").to_string(
            float_format="{:.2%}".format
        )
    )


if __name__ == "__main__":
    main()
