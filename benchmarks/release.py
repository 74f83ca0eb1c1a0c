"""Another build of dualmatch, side by side with this one.

DUALMATCH_BASELINE names the folder that holds its package, as `pip install --target` makes it. Run
as a script, this compares the two on the dd files.
"""

from __future__ import annotations

import argparse
import functools
import multiprocessing
import os
import statistics
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from common import hardware, instance_sets, print_table

import dualmatch as dm

T = TypeVar("T")


def _package_file() -> str:
    return dm.__file__


@functools.cache
def _baseline() -> ProcessPoolExecutor:
    folder = os.environ.get("DUALMATCH_BASELINE")
    if not folder or not Path(folder, "dualmatch").is_dir():
        sys.exit("set DUALMATCH_BASELINE to the folder that holds another build of the package")
    sys.path.insert(0, folder)  # a spawned process starts with this one's path
    try:
        pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        if pool.submit(_package_file).result() == _package_file():
            sys.exit("DUALMATCH_BASELINE names this very build")
    finally:
        del sys.path[0]
    return pool


def in_baseline(function: Callable[..., T], *arguments: Any, **options: Any) -> T:
    """Calls a module's function in a process where `dualmatch` is the other build, and waits."""
    return _baseline().submit(function, *arguments, **options).result()


_read = functools.lru_cache(maxsize=1)(dm.read)


def solve_file(path: Path, **options: Any) -> dm.Result:
    return dm.solve(_read(path), **options)


def median_seconds(path: Path, seeds: int, **options: Any) -> tuple[float, float]:
    """Of this build and of the other, in turns."""
    runs = [
        (
            solve_file(path, seed=seed, **options),
            in_baseline(solve_file, path, seed=seed, **options),
        )
        for seed in range(seeds)
    ]
    ours, theirs = (statistics.median(r.seconds for r in side) for side in zip(*runs, strict=True))
    return ours, theirs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--max-iterations", type=int)
    parser.add_argument("--time-limit", type=float, default=2.0)
    parser.add_argument("--seeds", type=int, default=5)
    options = vars(parser.parse_args())

    def row(name: str, paths: list[Path]) -> list[object]:
        times = [median_seconds(path, **options) for path in paths]
        medians = (1e3 * statistics.median(side) for side in zip(*times, strict=True))
        ratios = [theirs / ours for ours, theirs in times]
        return [name, *medians, statistics.geometric_mean(ratios), min(ratios)]

    print(hardware(), end="\n\n")
    print_table(
        ["set", "median ms", "baseline's", "times faster, geometric mean", "least"],
        (row(name, paths) for name, paths in instance_sets().items()),
    )


if __name__ == "__main__":
    main()
