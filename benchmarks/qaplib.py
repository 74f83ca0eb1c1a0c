"""The default method on QAPLIB, beside scipy's FAQ with restarts in the same time.

    OMP_NUM_THREADS=1 python benchmarks/qaplib.py [--seconds 1] [--large] [--each]

A run that reaches the best known cost is stopped there, to save time; a lower cost would be news.
"""

from __future__ import annotations

import argparse
import statistics
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import data_folder, hardware, print_table, read_csv
from scipy_faq import faq_with_restarts

import dualmatch as dm

CORRECTIONS = {"esc8f": 6.0}  # by enumeration; the list says 18


class Instance(NamedTuple):
    path: Path
    size: int
    best: float


class Outcome(NamedTuple):
    name: str
    excess: float  # over the best known, in percent
    seconds: float
    peer_excess: float


def instances() -> list[Instance]:
    folder = data_folder("qaplib")
    return [
        Instance(
            folder / f"{row['name']}.dat",
            int(row["n"]),
            CORRECTIONS.get(row["name"], float(row["best_known"])),
        )
        for row in read_csv(folder / "values.csv")
    ]


def compare(instance: Instance, seconds: float) -> Outcome:
    path, size, best = instance
    result = dm.solve(dm.read(path), time_limit=seconds, callback=lambda now: now.cost <= best)
    A, B = np.array(path.read_text().split()[-2 * size * size :], float).reshape(2, size, size)
    peer = faq_with_restarts(A, B, seconds).objective
    return Outcome(
        path.stem, 100 * (result.cost / best - 1), result.seconds, 100 * (peer / best - 1)
    )


def summary(name: str, outcomes: list[Outcome]) -> list[object]:
    ours = np.array([outcome.excess for outcome in outcomes])
    peers = np.array([outcome.peer_excess for outcome in outcomes])
    milliseconds = 1e3 * statistics.median(outcome.seconds for outcome in outcomes)
    reached = [100 * float(np.mean(excess <= 0)) for excess in (ours, peers)]
    return [name, len(outcomes), float(ours.mean()), float(peers.mean()), *reached, milliseconds]


def report_bounds(everything: list[Instance]) -> None:
    n_valid = sum(
        dm.solve(dm.read(path), max_iterations=10).bound <= best for path, _, best in everything
    )
    proofs = [dm.solve(dm.read(path), gap=0) for path, size, _ in everything if size <= 12]
    n_proven = sum(result.status == "optimal" for result in proofs)
    print(f"\n{n_valid} of {len(everything)} files have a valid bound.", end=" ")
    print(f"{n_proven} of {len(proofs)} with n <= 12 are proven,", end=" ")
    print(f"the slowest in {max(result.seconds for result in proofs):.2f} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=1.0, help="for each solver and file")
    parser.add_argument("--large", action="store_true", help="also the files with n > 50")
    parser.add_argument("--each", action="store_true", help="also a row for each file")
    arguments = parser.parse_args()
    everything = instances()
    ranges = [(12, 50), (51, 256)] if arguments.large else [(12, 50)]
    groups = {
        f"{low} <= n <= {high}": [
            compare(instance, arguments.seconds)
            for instance in everything
            if low <= instance.size <= high and instance.best != 0
        ]
        for low, high in ranges
    }
    if arguments.each:
        groups |= {outcome.name: [outcome] for group in groups.values() for outcome in group}
    print(f"{hardware()}; {arguments.seconds:g} s for each solver and file.\n")
    header = ["files", "count", "mean excess, %", "FAQ's", "reach the best known, %", "FAQ's"]
    print_table([*header, "median ms to reach it"], (summary(*group) for group in groups.items()))
    report_bounds(everything)


if __name__ == "__main__":
    main()
