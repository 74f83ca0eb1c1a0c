"""The runners-up of the best matching: how sure each match is, and the k best matchings."""

from __future__ import annotations

import inspect
import math
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._convert import as_flag, as_integer, as_number
from .._problem import Problem
from .._progress import ProgressLine
from .._result import Result, Status
from .._solve import problem_options, solve, to_result
from .._warning import warn


class Margin(NamedTuple):
    """One node's entry of `Margins`, by name. None stands for no label."""

    node: Hashable
    label: Hashable | None
    lower: float
    upper: float
    alternative: Hashable | None


Margin.__module__ = "dualmatch"


@dataclass(frozen=True, eq=False, repr=False)
class Margins:
    """How much dearer the best matching gets if a node must change its label.

    A margin is 0 for a tie, and inf where the node has no other choice.

    Attributes:
        result: The best matching.
        lower: For each node, a proven lower limit on its margin.
        upper: Likewise an upper limit. The two are equal, up to `gap`, once the margin is known.
        alternative: For each node its label, or -1, in the best matching found that gives it
            another; -1 too where none was found, and `upper` is inf.
        status: "optimal" where every margin is known or has reached `limit`, and else why the
            work ended, as for `Result`.
    """

    __module__ = "dualmatch"

    result: Result
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    alternative: NDArray[np.intp]
    status: Status

    def least_sure(self, count: int | None = None) -> list[Margin]:
        """So many nodes, or all, in the order of `upper`, by name where the problem has names."""
        if count is not None:
            count = as_integer("count", count, 0, 2**63 - 1)
        if self.result.assignment is None:
            return []
        nodes, labels = self.result._node_names, self.result._label_names

        def name(label: int) -> Hashable | None:
            return None if label < 0 else labels[label] if labels else label

        return [
            Margin(
                nodes[node] if nodes else node,
                name(int(self.result.assignment[node])),
                float(self.lower[node]),
                float(self.upper[node]),
                name(int(self.alternative[node])),
            )
            for node in np.lexsort((self.lower, self.upper))[:count].tolist()
        ]

    def __repr__(self) -> str:
        least = f"{self.lower.min(initial=math.inf):.6g} to {self.upper.min(initial=math.inf):.6g}"
        return (
            f"Margins({len(self.lower)} nodes, least {least}, cost={self.result.cost:.7g}, "
            f"status={self.status!r})"
        )


def margins(
    problem: Problem,
    limit: float | None = math.inf,
    *,
    time_limit: float | None = 10.0,
    progress: bool = False,
    **options: Any,
) -> Margins:
    """Finds the best matching, and proves how sure each node's label is.

    A margin speaks of the problem's costs alone, and is no probability. The limits hold whenever
    the call ends, and on a large problem the least sure nodes get their turn first.

    Args:
        problem: What to solve.
        limit: Work on a node stops once its margin is known to be at least this.
        time_limit: In seconds, for the whole call; None for no limit.
        progress: Whether to show a live line on stderr.
        options: Those of `solve`. `method`, `start`, `patience` and `max_iterations` concern only
            the search for the best matching; `cutoff` ends the call if that is above it.
    """
    limit = math.inf if limit is None else as_number("limit", limit)
    with _running("margins", problem, time_limit, progress, options) as (given, counter):
        tally = counter("margins", problem.n_nodes)
        fields, lower, upper, alternative, status = _core.margins(
            problem._core, given, limit, tally
        )
    result = to_result(problem, fields, given)
    return Margins(result, lower, upper, alternative.astype(np.intp), status)


def k_best(
    problem: Problem,
    k: int,
    *,
    time_limit: float | None = 10.0,
    progress: bool = False,
    **options: Any,
) -> list[Result]:
    """Finds the k best matchings, cheapest first. Ties and symmetric matchings count each.

    The i-th result's bound holds for the i-th best cost, and its status is "optimal" where that
    place is proven up to `gap`. The list is shorter where there are no more matchings; if a limit
    ends the call before k are found, there is a warning.

    The other arguments are those of `margins`.
    """
    k = as_integer("k", k, 1, 2**31 - 1)
    with _running("k_best", problem, time_limit, progress, options) as (given, counter):
        found, status = _core.k_best(problem._core, given, k, counter("matchings", k))
    if len(found) < k and status not in ("optimal", "infeasible", "stopped"):
        why = "time ran out" if status == "time_limit" else f"the search ended as {status!r}"
        warn(f"{why} with {len(found)} of {k} matchings found; there may be more")
    return [to_result(problem, fields, given) for fields in found]


_Counter = Callable[[str, int], Callable[[int], None] | None]


@contextmanager
def _running(
    name: str, problem: Problem, time_limit: float | None, progress: bool, options: dict[str, Any]
) -> Iterator[tuple[dict[str, Any], _Counter]]:
    """The core's options, and what makes a tally for the live line, which ends with the block."""
    if unknown := options.keys() - inspect.signature(solve).parameters.keys():
        raise TypeError(f"{name}() got an unexpected keyword argument {min(unknown)!r}")
    line = ProgressLine() if as_flag("progress", progress) else None
    started = time.monotonic()

    def counter(things: str, total: int) -> Callable[[int], None] | None:
        if line is None:
            return None
        return lambda known: line.count(
            f"{known} of {total} {things} known", time.monotonic() - started
        )

    try:
        yield problem_options(problem, time_limit=time_limit, line=line, **options), counter
    finally:
        if line is not None:
            line.close(None)
