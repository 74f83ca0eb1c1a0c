"""scipy's FAQ with restarts: the peer on problems in factored form."""

from __future__ import annotations

import time
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import quadratic_assignment


class Restarts(NamedTuple):
    objective: float
    n_runs: int
    seconds: float


def faq_with_restarts(A: Any, B: Any, seconds: float, maximize: bool = False) -> Restarts:
    """From the barycentre, then from random points while there is time. Every run is finished."""
    options = {"maximize": maximize, "rng": np.random.default_rng(0), "P0": "barycenter"}
    objectives: list[float] = []
    start = time.perf_counter()
    while not objectives or time.perf_counter() - start < seconds:
        objectives.append(float(quadratic_assignment(A, B, options=options).fun))
        options["P0"] = "randomized"
    best = max(objectives) if maximize else min(objectives)
    return Restarts(best, len(objectives), time.perf_counter() - start)
