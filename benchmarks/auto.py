"""The default method beside pylibmgm and the published values; its threads, memory and clock."""

from __future__ import annotations

import argparse
import math
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TypeVar

import peer
from common import (
    Reference,
    hardware,
    instance_name,
    instance_sets,
    peak_memory,
    print_table,
    reaches,
    references,
    seconds_to_cost,
)

import dualmatch as dm

Timed = TypeVar("Timed", dm.Result, peer.Solution)


class Comparison(NamedTuple):
    """One instance, solved by both."""

    path: Path
    ours: dm.Result
    theirs: peer.Solution
    published: Reference


def compare(path: Path, time_limit: float, seeds: int) -> Comparison:
    """Each solver's run of median time. Seeds end with the first run that finds no proof."""
    problem, model = dm.read(path), peer.read(path)
    ours, theirs = [], []
    for seed in range(seeds):
        if all(result.status == "optimal" for result in ours):
            ours.append(dm.solve(problem, time_limit=time_limit, seed=seed))
        theirs.append(peer.solve(model))
    return Comparison(path, middle(ours), middle(theirs), references()[instance_name(path)])


def middle(runs: list[Timed]) -> Timed:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def seconds_to_bound(result: dm.Result, bound: float) -> float:
    return next((row["seconds"] for row in result.history if row["bound"] >= bound), math.inf)


def set_row(name: str, runs: list[Comparison]) -> list[object]:
    ours = statistics.median(run.ours.seconds for run in runs)
    theirs = statistics.median(run.theirs.seconds for run in runs)
    values = [
        (r.ours.cost, r.ours.bound, r.theirs.cost, r.published.best_cost, r.published.best_bound)
        for r in runs
    ]
    return [
        f"{name} ({len(runs)})",
        *(f"{statistics.mean(column):.3f}" for column in zip(*values, strict=True)),
        sum(run.ours.status == "optimal" for run in runs),
        1e3 * ours,
        1e3 * max(run.ours.seconds for run in runs),
        1e3 * theirs,
        theirs / ours,
    ]


def instance_row(run: Comparison) -> list[object]:
    ours, published = run.ours, run.published
    # A bound that the publication rounds to the optimum counts as beaten once the gap is closed.
    to_bound = seconds_to_bound(ours, published.best_bound)
    return [
        instance_name(run.path),
        *(f"{value:.2f}" for value in (ours.cost, ours.bound, run.theirs.cost, *published[:2])),
        1e3 * seconds_to_cost(ours, published.best_cost),
        1e3 * (min(to_bound, ours.seconds) if ours.status == "optimal" else to_bound),
        1e3 * ours.seconds if ours.status == "optimal" else f"gap {ours.gap:.1%}",
        1e3 * run.theirs.seconds,
    ]


def thread_row(run: Comparison) -> list[object]:
    """The time to the proof, or else to the bound that one thread had when its clock ran out."""
    problem = dm.read(run.path)
    seeds = range(5 if run.ours.status == "optimal" else 1)
    one, two = (
        middle([dm.solve(problem, time_limit=10, threads=threads, seed=seed) for seed in seeds])
        for threads in (1, 2)
    )
    proven = one.status == "optimal"
    first, second = (r.seconds if proven else seconds_to_bound(r, one.bound) for r in (one, two))
    return [instance_name(run.path), "proof" if proven else "bound", first, second, first / second]


def limit_rows(paths: list[Path]) -> Iterator[list[object]]:
    for path in paths:
        problem = dm.read(path)
        limits = [0.01 * 1.5**k for k in range(12)]
        late = max(dm.solve(problem, time_limit=limit).seconds - limit for limit in limits)
        code = f"import dualmatch as dm; dm.solve(dm.read({str(path)!r}))"
        yield [instance_name(path), 1e3 * late, peak_memory(code)[0]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10.0, help="seconds for each solve")
    parser.add_argument("--seeds", type=int, default=5)
    options = vars(parser.parse_args())
    sets = {
        name: [compare(path, **options) for path in paths]
        for name, paths in instance_sets().items()
    }
    values = ["cost", "bound", "pylibmgm cost", "published cost", "published bound"]
    print(hardware(), "\n\nMeans of a set; times in ms.\n")
    print_table(
        ["set", *values, "proven", "median", "slowest", "pylibmgm median", "ratio"],
        (set_row(name, runs) for name, runs in sets.items()),
    )

    runs = [run for runs in sets.values() for run in runs]
    hard = [run for run in runs if not reaches(run.theirs.cost, run.published.best_cost)]
    hard += [run for run in runs if run.ours.seconds > 0.1 and not any(run is r for r in hard)]
    print("\nWhere pylibmgm misses the published cost, or we take over 0.1 s; times in ms.\n")
    print_table(
        ["instance", *values, "to that cost", "to that bound", "to the proof", "pylibmgm"],
        map(instance_row, hard),
    )

    slow = [run for run in runs if run.ours.seconds > 0.2]
    print("\nThreads; times in s.\n")
    print_table(["instance", "time to", "one", "two", "ratio"], map(thread_row, slow))
    print("\nTime limits from 0.01 to 0.9 s, and the peak memory of reading and solving.\n")
    print_table(["instance", "most ms late", "MB"], limit_rows([run.path for run in slow]))


if __name__ == "__main__":
    main()
