"""The time of one message passing iteration: amp-o beside pylibmgm, on one thread.

Our time includes rounding, every fifth iteration; pylibmgm's leaves its greedy generation out. A
set's figures are geometric means over its files.

    python benchmarks/iteration.py [--per-set N] [--each]
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from common import hardware, instance_name, print_table, sets_with_worms

import dualmatch as dm

ROUNDS = 3


def iteration_seconds(problem: dm.Problem, iterations: int = 50) -> float:
    """The mean time of the iterations after the first, which pays for the set-up."""
    result = dm.solve(
        problem, method="amp-o", tighten=False, max_iterations=1 + iterations, time_limit=None
    )
    seconds = result.history["seconds"]
    return float(seconds[-1] - seconds[0]) / (len(seconds) - 1)


def measure(path: Path) -> tuple[float, float]:
    """The seconds of our iteration and of the peer's. They take turns, and each keeps its best."""
    import peer  # only here, so that other scripts can time an iteration without pylibmgm

    problem, model = dm.read(path), peer.read(path)
    times = [
        (iteration_seconds(problem), peer.iteration_seconds(model, repeats=2))
        for _ in range(ROUNDS)
    ]
    return min(ours for ours, _ in times), min(theirs for _, theirs in times)


def rows(sets: dict[str, list[Path]], each: bool) -> Iterator[list[object]]:
    ratios = []
    for name, paths in sets.items():
        times = [measure(path) for path in paths]
        if each:
            for path, (ours, theirs) in zip(paths, times, strict=True):
                yield [instance_name(path), 1, 1e6 * ours, 1e6 * theirs, theirs / ours]
        ours, theirs = map(geometric_mean, zip(*times, strict=True))
        ratios.append(theirs / ours)
        yield [name, len(paths), 1e6 * ours, 1e6 * theirs, ratios[-1]]
    yield ["geometric mean", "", "", "", geometric_mean(ratios)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--per-set", type=int, metavar="N", help="at most N files of each set")
    parser.add_argument("--each", action="store_true", help="a row for each file too")
    arguments = parser.parse_args()
    print(hardware(), end="\n\n")
    print_table(
        ["set", "files", "amp-o (µs)", "pylibmgm (µs)", "ratio"],
        rows(sets_with_worms(arguments.per_set), arguments.each),
    )


if __name__ == "__main__":
    main()
