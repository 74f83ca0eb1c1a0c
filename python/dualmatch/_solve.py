"""The solver's entry point."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable, Iterable, Mapping, Set
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._convert import Indices, as_flag, as_integer, as_number
from ._multi_problem import MultiProblem, as_clusters
from ._multi_result import MultiProgress, MultiResult
from ._problem import Problem
from ._progress import ProgressLine
from ._result import HISTORY, Progress, Result

METHODS: tuple[str, ...] = tuple(_core.method_names())
"""The values that `solve` takes for `method`."""

_NO_PAIRS = np.zeros((0, 2), np.int32)
Pairs = ArrayLike | Set[tuple[Any, Any]] | Mapping[Any, Any]

# Only the main thread hears Ctrl-C. It passes the news to the solves of its workers by this flag.
stop_flag: ContextVar[_core.StopFlag | None] = ContextVar("stop_flag", default=None)


@overload
def solve(
    problem: Problem,
    method: str = "auto",
    time_limit: float | None = 10.0,
    max_iterations: int | None = None,
    gap: float = 1e-6,
    tighten: bool = True,
    start: ArrayLike | Mapping[Any, Any] | None = None,
    fixed: Pairs | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    seed: int | None = 0,
    threads: int = 1,
    patience: float | None = None,
    forbidden: Pairs | None = None,
    cutoff: float | None = None,
) -> Result: ...
@overload
def solve(
    problem: MultiProblem,
    method: str = "auto",
    time_limit: float | None = 10.0,
    max_iterations: int | None = None,
    gap: float = 1e-6,
    tighten: bool = True,
    start: Iterable[ArrayLike] | MultiResult | None = None,
    fixed: None = None,
    callback: Callable[[MultiProgress], object] | None = None,
    progress: bool = False,
    seed: int | None = 0,
    threads: int = 1,
    patience: float | None = None,
    forbidden: None = None,
    cutoff: float | None = None,
) -> MultiResult: ...
def solve(
    problem: Problem | MultiProblem,
    method: str = "auto",
    time_limit: float | None = 10.0,
    max_iterations: int | None = None,
    gap: float = 1e-6,
    tighten: bool = True,
    start: Any = None,
    fixed: Pairs | None = None,
    callback: Callable[[Any], object] | None = None,
    progress: bool = False,
    seed: int | None = 0,
    threads: int = 1,
    patience: float | None = None,
    forbidden: Pairs | None = None,
    cutoff: float | None = None,
) -> Result | MultiResult:
    """Finds a matching of least cost, and a lower bound on that cost.

    The same problem, options and seed give the same result on the same instruction set, unless the
    clock ends the run. A solve releases the GIL, and many threads may solve one problem at once.

    Args:
        problem: What to solve. A `MultiProblem` gives a `MultiResult`, and its callback gets a
            `MultiProgress`. It takes no `fixed` or `forbidden`, and no method but "auto".
        method: One of `METHODS`.
        time_limit: In seconds, set-up included; None for no limit.
        max_iterations: None means 1000 for the paper's methods, and no limit for "auto".
        gap: The run stops as "optimal" when `Result.gap` is at most this.
        tighten: Whether the paper's methods add triplet factors when the bound stalls. It does
            nothing under "auto".
        start: A matching to start from, like `Result.assignment` or `Result.mapping`. The result
            is never worse. For a `MultiProblem`, clusters or an earlier result, which may be of its
            first objects only.
        fixed: Pairs that must hold: (k, 2) positions of a node and a label, or a dict of names like
            `Result.mapping`.
        callback: Gets a `Progress` at each iteration; a true return value stops the run.
        progress: Whether to show a live line on stderr.
        seed: Seeds the randomised searches; None for a new seed at each call.
        threads: The most threads to use.
        patience: The run stops as "stalled" after so many seconds without a better matching, once
            it has one. None for no such limit.
        forbidden: Pairs that must not hold, given like `fixed`; a dict may give a node a list of
            labels. A label of -1 or None forbids that the node stays without one.
        cutoff: The run stops as "cutoff" once the bound is above this, and so answers "is there a
            matching that costs at most this?" sooner than a full solve would.

    Raises:
        ValueError: On a bad option, or where the method's tables would not fit in memory.
    """
    line = ProgressLine() if as_flag("progress", progress) else None
    given: dict[str, Any] = {
        "start": start,
        "fixed": fixed,
        "forbidden": forbidden,
        "method": method,
        "time_limit": time_limit,
        "max_iterations": max_iterations,
        "gap": gap,
        "tighten": tighten,
        "callback": callback,
        "line": line,
        "seed": seed,
        "threads": threads,
        "patience": patience,
        "cutoff": cutoff,
    }
    result: Result | MultiResult | None = None
    try:
        if isinstance(problem, MultiProblem):
            result = _solve_multi(problem, **given)
        else:
            options = problem_options(problem, **given)
            result = to_result(problem, _core.solve(problem._core, options), options)
        return result
    finally:
        if line is not None:
            line.close(result)


def _solve_multi(
    problem: MultiProblem, *, start: Any, fixed: object, forbidden: object, **others: Any
) -> MultiResult:
    options = core_options(**others)
    if options["method"] != "auto":
        raise ValueError(f"method is {options['method']!r}; many objects are solved only by 'auto'")
    for name, pairs in (("fixed", fixed), ("forbidden", forbidden)):
        if pairs is not None:
            raise ValueError(
                f"{name} is for one pair of objects, and not for a MultiProblem; give the pair's "
                "problem costs of inf instead"
            )
    start = start.clusters if isinstance(start, MultiResult) else start
    clusters, fields = _core.solve_multi(
        problem._core,
        {**options, "callback": None},
        None if start is None else as_clusters("start", start, problem._objects),
        _listener(others["callback"], others["line"], MultiProgress),
    )
    names = tuple(side.names for side in problem._objects)
    result = MultiResult(clusters, *fields[1:-1], np.frombuffer(fields[-1], HISTORY), names)
    if result.status != "infeasible":
        return result
    return replace(result, reason=_why_no_clusters(problem))


def _why_no_clusters(problem: MultiProblem) -> str:
    for objects, pair in problem.problems.items():
        names = pair._names.describe_node, pair._names.describe_label
        if reason := _core.why_infeasible(pair._core, _NO_PAIRS, _NO_PAIRS, *names):
            return f"in the pair {objects}, {reason}"
    return "all matchings that agree with each other have a cost of inf, which forbids"


def problem_options(
    problem: Problem,
    *,
    start: ArrayLike | Mapping[Any, Any] | None = None,
    fixed: Pairs | None = None,
    forbidden: Pairs | None = None,
    **others: Any,
) -> dict[str, Any]:
    """`core_options`, with those that name the problem's nodes and labels."""
    if not isinstance(problem, Problem):
        raise TypeError(f"problem has type {type(problem).__name__}; it must be a Problem")
    options = core_options(**others)
    if start is not None:
        options["start"] = problem._names.matching("start", start)
    if fixed is not None:
        options["fixed"] = problem._names.pairs("fixed", fixed)
    if forbidden is not None:
        options["forbidden"] = problem._names.bans("forbidden", forbidden)
    return options


def to_result(problem: Problem, fields: _core._Fields, options: dict[str, Any]) -> Result:
    """From what the core has returned under these options."""
    history = np.frombuffer(fields[-1], HISTORY)
    result = Result(*fields[:-1], history, problem._nodes.names, problem._labels.names)
    if result.status != "infeasible":
        return result
    return replace(result, reason=_why_infeasible(problem, options["fixed"], options["forbidden"]))


def core_options(
    *,
    method: str = "auto",
    time_limit: float | None = None,
    max_iterations: int | None = None,
    gap: float = 1e-6,
    tighten: bool = True,
    callback: Callable[[Progress], object] | None = None,
    line: ProgressLine | None = None,
    seed: int | None = 0,
    threads: int = 1,
    patience: float | None = None,
    cutoff: float | None = None,
) -> dict[str, Any]:
    """Checks the types of `solve`'s options, and gives them to the core for this thread."""
    if not isinstance(method, str):
        raise TypeError(f"method is {method!r}; it must be one of {', '.join(METHODS)}")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback is {callback!r}; it must be callable")
    if max_iterations is not None:
        max_iterations = as_integer("max_iterations", max_iterations, 0, 2**63 - 1)
    if seed is None:
        seed = int.from_bytes(os.urandom(8), "little")
    return {
        "method": method,
        "time_limit": math.inf if time_limit is None else as_number("time_limit", time_limit),
        "patience": math.inf if patience is None else as_number("patience", patience),
        "max_iterations": max_iterations,
        "gap": as_number("gap", gap),
        "tighten": as_flag("tighten", tighten),
        "start": None,
        "fixed": _NO_PAIRS,
        "forbidden": _NO_PAIRS,
        "cutoff": math.inf if cutoff is None else as_number("cutoff", cutoff),
        "callback": _listener(callback, line),
        "seed": as_integer("seed", seed, 0, 2**64 - 1),
        "threads": as_integer("threads", threads, 1, _core.MAX_THREADS),
        "stop": stop_flag.get(),
        "main_thread": threading.current_thread() is threading.main_thread(),
    }


def _listener(
    callback: Callable[[Any], object] | None,
    line: ProgressLine | None,
    kind: type[Progress | MultiProgress] = Progress,
) -> Callable[..., bool] | None:
    """What the core calls with the fields of a Progress; None spares it the GIL."""
    if callback is None and line is None:
        return None

    def listen(*fields: Any) -> bool:
        now = kind(*fields)
        if line is not None:
            line.update(now)
        return callback is not None and bool(callback(now))

    return listen


def _why_infeasible(problem: Problem, fixed: Indices, forbidden: Indices) -> str:
    names = problem._names
    reason = _core.why_infeasible(
        problem._core, fixed, forbidden, names.describe_node, names.describe_label
    )
    if not reason:
        kept = " that keeps the fixed pairs" if len(fixed) else ""
        kept += " without the forbidden pairs" if len(forbidden) else ""
        reason = f"every matching{kept} has a cost of inf, which forbids"
    if names.are_states:
        reason += (
            "; in a UAI file a probability of 0 forbids, so if it holds energies, read it with "
            "energies=True (--energies)"
        )
    return reason
