"""Our bounds after 1000 iterations without tightening, beside those of the paper's own program.

Exits with status 1 if one of ours is below theirs by more than 1% of its magnitude.
"""

from __future__ import annotations

import sys

from common import data_folder, hardware, print_table, read_csv

import dualmatch as dm

ALLOWED_SHORTFALL = 0.01


def main() -> int:
    rows = []
    missed = 0
    for row in read_csv(data_folder() / "authors-bounds.csv"):
        problem = dm.read(data_folder() / f"{row['name']}.dd.xz")
        result = dm.solve(
            problem, method=row["method"], max_iterations=1000, tighten=False, time_limit=None
        )
        theirs = float(row["bound_after_1000"])
        lead = (result.bound - theirs) / abs(theirs)
        missed += lead < -ALLOWED_SHORTFALL
        bounds = [f"{theirs:.6g}", f"{result.bound:.6g}", f"{lead:+.2%}"]
        rows.append([row["name"], row["method"], *bounds, result.iterations, result.seconds])
    print_table(["instance", "method", "authors", "ours", "lead", "iterations", "seconds"], rows)
    print(f"\n{len(rows) - missed} of {len(rows)} rows are met. {hardware()}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
