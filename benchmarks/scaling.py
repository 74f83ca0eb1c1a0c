"""The time of an amp-o iteration, and the memory that a solve adds, at up to ten nuclei-atlases.

The larger problems are copies of that instance side by side. A process of its own solves each.

    python benchmarks/scaling.py
"""

from __future__ import annotations

import ctypes
import multiprocessing
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from common import data_folder, hardware, print_table
from iteration import iteration_seconds

import dualmatch as dm

COPIES = (1, 3, 10)


def side_by_side(problem: dm.Problem, copies: int) -> dm.Problem:
    one = problem.to_dict()
    sides = np.array([problem.n_nodes, problem.n_labels], dtype=np.int32)
    count = len(one["assignments"])
    return dm.Problem(
        copies * problem.n_nodes,
        copies * problem.n_labels,
        np.concatenate([one["assignments"] + k * sides for k in range(copies)]),
        unary=np.tile(one["unary"], copies),
        pairs=np.concatenate([one["pairs"] + k * count for k in range(copies)]),
        pairwise=np.tile(one["pairwise"], copies),
    )


def megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) * 1024 / 1e6


def measure(copies: int) -> tuple[int, float, float]:
    """The number of pair terms, the seconds of an iteration, and the megabytes of the solve."""
    atlas = dm.read(data_folder() / "nuclei-atlas.dd.xz")
    n_terms = copies * len(atlas.to_dict()["pairwise"])
    problem = side_by_side(atlas, copies)
    # The solve must not hide in memory that building the problem has touched, or has freed.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = megabytes("VmRSS")
    seconds = iteration_seconds(problem)
    added = megabytes("VmHWM") - before
    return n_terms, min(seconds, iteration_seconds(problem)), added


def rows() -> Iterator[list[object]]:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for copies, (n_terms, seconds, added) in zip(
            COPIES, pool.imap(measure, COPIES), strict=True
        ):
            per_term = [1e9 * seconds / n_terms, 1e6 * added / n_terms]
            yield [copies, f"{n_terms:,}", 1e3 * seconds, added, *per_term]


def main() -> None:
    if sys.platform != "linux":
        sys.exit("this benchmark reads its memory from /proc, and so needs Linux")
    data_folder()
    print(hardware(), end="\n\n")
    print_table(
        ["copies", "pair terms", "iteration (ms)", "memory (MB)", "ns a term", "bytes a term"],
        rows(),
    )


if __name__ == "__main__":
    main()
