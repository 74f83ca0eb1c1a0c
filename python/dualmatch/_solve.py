"""The solver's entry point."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Hashable, Mapping, Set
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._convert import Indices, as_indices, as_integer, as_matching, as_number
from ._problem import Problem
from ._progress import ProgressLine
from ._result import HISTORY, Progress, Result

METHODS: tuple[str, ...] = tuple(_core.method_names())
"""The values that `solve` takes for `method`."""

# Only the main thread hears Ctrl-C. It passes the news to the solves of its workers by this flag.
stop_flag: ContextVar[_core.StopFlag | None] = ContextVar("stop_flag", default=None)


def solve(
    problem: Problem,
    method: str = "auto",
    time_limit: float | None = 10.0,
    max_iterations: int | None = None,
    gap: float = 1e-6,
    tighten: bool = True,
    start: ArrayLike | Mapping[Any, Any] | None = None,
    fixed: ArrayLike | Set[tuple[int, int]] | Mapping[Any, Any] | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    seed: int = 0,
    threads: int = 1,
) -> Result:
    """Finds a matching of least cost, and a lower bound on that cost.

    The same problem, options and seed give the same result unless the clock ends the run. A solve
    releases the GIL, and many threads may solve one problem at once.

    Args:
        problem: What to solve.
        method: One of `METHODS`.
        time_limit: In seconds, set-up included; None for no limit.
        max_iterations: None means 1000 for the paper's methods, and no limit for "auto".
        gap: The run stops as "optimal" when `Result.gap` is at most this.
        tighten: Whether to add triplet factors when the bound stalls.
        start: A matching to start from, like `Result.assignment` or `Result.mapping`. The result
            is never worse.
        fixed: (k, 2) (node, label) pairs that must hold, or a dict like `Result.mapping`.
        callback: Gets a `Progress` at each iteration; a true return value stops the run.
        progress: Whether to show a live line on stderr.
        seed: Seeds the randomised searches.
        threads: The most threads to use.

    Raises:
        ValueError: On a bad option, or where the method's tables would not fit in memory.
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"problem has type {type(problem).__name__}; it must be a Problem")
    if not isinstance(method, str):
        raise TypeError(f"method is {method!r}; it must be one of {', '.join(METHODS)}")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback is {callback!r}; it must be callable")
    if max_iterations is not None:
        max_iterations = as_integer("max_iterations", max_iterations, 0, 2**63 - 1)
    line = ProgressLine() if progress else None
    options = {
        "method": method,
        "time_limit": math.inf if time_limit is None else as_number("time_limit", time_limit),
        "max_iterations": max_iterations,
        "gap": as_number("gap", gap),
        "tighten": bool(tighten),
        "start": None if start is None else _as_start(problem, start),
        "fixed": None if fixed is None else _as_assignments(problem, "fixed", fixed),
        "callback": _listener(callback, line),
        "seed": as_integer("seed", seed, 0, 2**64 - 1),
        "threads": as_integer("threads", threads, 1, _core.MAX_THREADS),
        "stop": stop_flag.get(),
        "main_thread": threading.current_thread() is threading.main_thread(),
    }
    result = None
    try:
        fields = _core.solve(problem._core, options)
        history = np.frombuffer(fields[-1], HISTORY)
        result = Result(*fields[:-1], history, problem._nodes.names, problem._labels.names)
        return result
    finally:
        if line is not None:
            line.close(result)


def _listener(
    callback: Callable[[Progress], object] | None, line: ProgressLine | None
) -> Callable[..., bool] | None:
    """What the core calls with the fields of a Progress; None spares it the GIL."""
    if callback is None and line is None:
        return None

    def listen(*fields: Any) -> bool:
        now = Progress(*fields)
        if line is not None:
            line.update(now)
        return callback is not None and bool(callback(now))

    return listen


def _as_start(problem: Problem, start: ArrayLike | Mapping[Any, Any]) -> Indices:
    if not isinstance(start, Mapping):
        return as_matching("start", start, problem.n_nodes)
    nodes, labels = _as_assignments(problem, "start", start).T
    matching = np.full(problem.n_nodes, -1, np.int32)
    matching[nodes] = labels
    return matching


def _as_assignments(problem: Problem, name: str, given: Any) -> Indices:
    if isinstance(given, Mapping):
        given = _look_up(problem, name, given)
    return as_indices(name, list(given) if isinstance(given, Set) else given, ("k", 2))


def _look_up(problem: Problem, name: str, mapping: Mapping[Any, Any]) -> list[tuple[int, int]]:
    """The (node, label) of each entry of a dict like `Result.mapping`."""
    label_names = problem._labels.names or range(problem.n_labels)
    nodes = {key: node for node, key in enumerate(problem._nodes.names or range(problem.n_nodes))}
    labels = {key: label for label, key in enumerate(label_names)}
    own: dict[tuple[int, Hashable], int] = {}
    if len(labels) < problem.n_labels:  # each variable of a graphical model has its own "state 0"
        allowed = problem.to_dict()["assignments"].tolist()
        own, labels = {(node, label_names[label]): label for node, label in allowed}, {}
    pairs = []
    for key, value in mapping.items():
        if key not in nodes:
            raise ValueError(f"{name}: the problem has no node {key!r}")
        label = labels.get(value, own.get((nodes[key], value)))
        if label is None:
            raise ValueError(f"{name}: the problem has no label {value!r} for node {key!r}")
        pairs.append((nodes[key], label))
    return pairs
