"""Solves instances, and brings their reference values up to date.

python -m benchmarks.refresh congested [PATH...] [--time-limit 30] [--seeds 0]
"""

import argparse
import csv
import math
from pathlib import Path

import pandas as pd

from benchmarks.references import exceeds
from runway_mip import bench
from runway_mip._cli.lists import counts
from runway_mip._files.bundled import bundled_folder, bundled_instances
from runway_mip._files.text.output import write_text

METHODS = ("exact", "tabu", "anneal")
OURS = "exact"

Row = dict[str, str]


def refreshed(rows: list[Row], runs: pd.DataFrame) -> list[Row]:
    """Return the rows with every better cost and bound of the runs, and rows for new cases."""
    by_hash = {row["instance_hash"]: row for row in rows}
    for key, case in runs[runs["cost"].notna()].groupby("instance_hash", sort=False):
        first = case.iloc[0]
        source = str(first["source"])
        name = "/".join(bundled_instances().get(source, Path(source)).parts[-2:])
        new = {"instance": name, "runways": str(first["runways"]), "cost": "inf", "bound": "0"}
        row = by_hash.get(str(key), new | {"source": OURS, "instance_hash": str(key)})
        by_hash[str(key)] = _improved(row, case)
    return list(by_hash.values())


def _improved(row: Row, case: pd.DataFrame) -> Row:
    known = float(row["cost"]), float(row["bound"])
    cost = min(known[0], round(case["cost"].min(), 2))
    bound = max(known[1], math.floor(100 * case["bound"].fillna(0).max()) / 100)
    if exceeds(bound, cost):
        raise SystemExit(f"{row['instance']}: a cost of {cost} is below a bound of {bound}")
    if (case["status"] == "optimal").any() or bound > cost:
        bound = cost
    if (cost, bound) == known:
        return row
    source = row["source"] if OURS in row["source"] else f"{OURS} and {row['source']}"
    return row | {"cost": f"{cost:.12g}", "bound": f"{bound:.12g}", "source": source}


def main() -> None:
    """Run the command."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.refresh")
    parser.add_argument("paths", nargs="+", metavar="PATH", help="as for bench")
    parser.add_argument("--time-limit", type=float, default=30, metavar="SECONDS")
    parser.add_argument("--seeds", type=counts, default=[0], metavar="N,...")
    args = parser.parse_args()
    runs = bench(args.paths, methods=METHODS, seeds=args.seeds, time_limit=args.time_limit)
    path = bundled_folder() / "reference-values.csv"
    rows = refreshed(list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())), runs)
    write_text(path, pd.DataFrame(rows).to_csv(index=False, lineterminator="\n"))
    print(
        runs.pivot_table("gap_to_best", "instance", "method").to_string(
            float_format="{:.2%}".format
        )
    )


if __name__ == "__main__":
    main()
