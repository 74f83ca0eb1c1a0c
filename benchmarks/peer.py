"""The solver that we compare with: pylibmgm, which wraps the fusion moves solver of libmpopt."""

from __future__ import annotations

import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

from common import best_time, unpacked

try:
    import pylibmgm
except ImportError:
    sys.exit("this benchmark compares with pylibmgm: pip install pylibmgm")

Model = Any


class Solution(NamedTuple):
    """The outcome of a solve. Its time includes the solver's set-up, but not reading."""

    cost: float
    seconds: float


def read(path: Path) -> Model:
    """The model in a dd file, plain or .xz."""
    with unpacked(path) as plain:
        return pylibmgm.io.parse_dd_file_gm(plain)


def read_seconds(path: Path, repeats: int = 3) -> float:
    """The best time of its reader on the unpacked file."""
    with unpacked(path) as plain:
        return best_time(lambda: pylibmgm.io.parse_dd_file_gm(plain), repeats)


def solve(model: Model) -> Solution:
    """A solve at its default settings."""
    start = time.perf_counter()
    solution = pylibmgm.solver.solve_gm(model)
    seconds = time.perf_counter() - start
    return Solution(solution.evaluate(), seconds)


def iteration_seconds(model: Model, iterations: int = 20, repeats: int = 3) -> float:
    """The time of one message passing iteration, without greedy generation.

    It is the difference between a long batch and a short one, so that what the solver spends once
    for a run or once for a batch does not count.
    """
    short = min(_batch_seconds(model, 1) for _ in range(repeats))
    long = min(_batch_seconds(model, 1 + iterations) for _ in range(repeats))
    return (long - short) / iterations


def _batch_seconds(model: Model, iterations: int) -> float:
    solver = pylibmgm.QAPSolver(model)
    solver.run_settings.batch_size = iterations
    solver.run_settings.greedy_generations = 0
    solver.stopping_criteria.max_batches = 1
    return best_time(solver.run, repeats=1)
