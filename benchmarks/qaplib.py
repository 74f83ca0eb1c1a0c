"""The default method on QAPLIB.

    OMP_NUM_THREADS=1 python benchmarks/qaplib.py [faq] [bounds] [threads]

faq      The costs, beside scipy's FAQ with restarts in the same time. A run that reaches the best
         known cost is stopped there, to save time; a lower cost would be news.
bounds   The gaps, costs and proofs, beside the build in DUALMATCH_BASELINE, each on one of two
         cores. Then the small files that are still open get a long run, two at a time.
threads  The time to a proof, on one thread and on two.
"""

from __future__ import annotations

import argparse
import statistics
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import data_folder, hardware, print_table, read_csv
from release import in_baseline, solve_file
from scipy_faq import faq_with_restarts

import dualmatch as dm

CORRECTIONS = {"esc8f": 6.0}  # by enumeration; the list says 18
SHOWN = ["nug30", "tho40", "ste36a", *(f"sko100{k}" for k in "abcdef")]
SHOWN += ["wil100", "tai100b", "tho150", "tai256c"]
LONG_PROOFS = ["esc16c", "nug16a", "had18", "rou15", "chr25a"]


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


def report_faq(files: list[Instance], arguments: argparse.Namespace) -> None:
    seconds = arguments.seconds or 1.0
    ranges = [(12, 50), (51, 256)] if arguments.large else [(12, 50)]
    groups = {
        f"{low} <= n <= {high}": [
            compare(instance, seconds)
            for instance in files
            if low <= instance.size <= high and instance.best != 0
        ]
        for low, high in ranges
    }
    if arguments.each:
        groups |= {outcome.name: [outcome] for group in groups.values() for outcome in group}
    print(f"{seconds:g} s for each solver and file.\n")
    header = ["files", "count", "mean excess, %", "FAQ's", "reach the best known, %", "FAQ's"]
    print_table([*header, "median ms to reach it"], (summary(*group) for group in groups.items()))


def totals(name: str, runs: dict[Instance, dm.Result]) -> list[object]:
    excess = [100 * (r.cost / file.best - 1) for file, r in runs.items() if file.best != 0]
    return [
        name,
        sum(r.bound <= file.best for file, r in runs.items()),
        sum(r.status == "optimal" for r in runs.values()),
        100 * statistics.mean(r.gap for r in runs.values()),
        statistics.mean(excess),
    ]


def report_bounds(files: list[Instance], arguments: argparse.Namespace) -> None:
    options = {"time_limit": arguments.seconds or 2.0, "gap": 0}
    in_baseline(int)  # so that it has started
    with ThreadPoolExecutor(1) as pool:
        theirs = pool.map(lambda file: in_baseline(solve_file, file.path, **options), files)
        ours = {file: solve_file(file.path, **options) for file in files}
        baseline = dict(zip(files, theirs, strict=True))

    print(f"{options['time_limit']:g} s for each of {len(files)} files.\n")
    header = ["build", "valid bounds", "proven", "mean gap, %", "mean excess, %"]
    print_table(header, [totals("this", ours), totals("baseline", baseline)])
    worse = [file for file in files if ours[file].bound < baseline[file].bound]
    print("\nBelow the baseline's bound:", ", ".join(f.path.stem for f in worse) or "none", "\n")
    shown = [file for file in files if arguments.each or file.path.stem in SHOWN or file in worse]
    print_table(
        ["file", "gap, %", "baseline's"],
        ([file.path.stem, 100 * ours[file].gap, 100 * baseline[file].gap] for file in shown),
    )
    report_proofs(ours, arguments)


def report_proofs(short: dict[Instance, dm.Result], arguments: argparse.Namespace) -> None:
    limit, largest = arguments.proof_seconds, arguments.largest
    tried = [file for file, r in short.items() if r.status != "optimal" and file.size <= largest]
    tried.sort(key=lambda file: -file.size)
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(lambda file: solve_file(file.path, time_limit=limit, gap=0), tried)
        runs = short | dict(zip(tried, results, strict=True))
    print(f"\n{limit:g} s for each open file with n <= {largest}; no larger one is tried.\n")
    print_table(
        ["file", "seconds", "gap, %"],
        ([file.path.stem, runs[file].seconds, 100 * runs[file].gap] for file in reversed(tried)),
    )
    print()
    for size in (12, 16, largest, max(file.size for file in runs)):
        group = [r for file, r in runs.items() if file.size <= size]
        proofs = [r.seconds for r in group if r.status == "optimal"]
        print(f"n <= {size}: {len(proofs)} of {len(group)} are proven,", end=" ")
        print(f"the slowest in {max(proofs, default=0):.2f} s.")


def report_threads(files: list[Instance], arguments: argparse.Namespace) -> None:
    def row(path: Path) -> list[object]:
        one, two = (
            statistics.median(
                solve_file(path, threads=threads, seed=seed, gap=0, time_limit=60).seconds
                for seed in range(arguments.seeds)
            )
            for threads in (1, 2)
        )
        return [path.stem, one, two, one / two]

    print_table(
        ["file", "s to the proof", "on two threads", "times faster"],
        (row(file.path) for file in files if file.path.stem in LONG_PROOFS),
    )


def main() -> None:
    reports = {"faq": report_faq, "bounds": report_bounds, "threads": report_threads}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("reports", nargs="*", default="faq", choices=reports)
    parser.add_argument("--seconds", type=float, help="for a file: 1 in faq, and 2 in bounds")
    parser.add_argument("--proof-seconds", type=float, default=60.0, help="for a long run")
    parser.add_argument("--largest", type=int, default=20, help="the n that still gets a long run")
    parser.add_argument("--seeds", type=int, default=3, help="in threads")
    parser.add_argument("--large", action="store_true", help="in faq, also the files with n > 50")
    parser.add_argument("--each", action="store_true", help="a row for each file")
    parser.add_argument("--only", default="*", help="a pattern of the files' names")
    arguments = parser.parse_args()
    files = [file for file in instances() if file.path.match(f"{arguments.only}.dat")]
    print(hardware())
    for name, report in reports.items():
        if name in arguments.reports:
            print()
            report(files, arguments)


if __name__ == "__main__":
    main()
