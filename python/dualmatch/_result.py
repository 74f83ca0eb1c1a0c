"""What a solve reports, as it runs and when it ends."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Status = Literal[
    "optimal", "infeasible", "time_limit", "iteration_limit", "stalled", "stopped", "cutoff"
]

HISTORY = np.dtype([("iteration", "i8"), ("seconds", "f8"), ("cost", "f8"), ("bound", "f8")])


@dataclass(frozen=True, eq=False)
class Progress:
    """The state of a run after an iteration. The fields are those of `Result`."""

    __module__ = "dualmatch"

    iteration: int
    seconds: float
    cost: float
    bound: float
    gap: float
    assignment: NDArray[np.intp] | None


@dataclass(frozen=True, eq=False)
class Result:
    """The best matching found, and a bound on the best there is. Both hold under every status.

    Attributes:
        assignment: For each node its label, or -1. None where no matching was found.
        cost: ``problem.evaluate(assignment)``; inf where there is no matching.
        bound: No matching costs less than this.
        gap: ``(cost - bound) / max(|cost|, |bound|)``; 0 where they differ by rounding only.
        status: Why the run ended: "optimal", "infeasible", "time_limit", "iteration_limit",
            "stalled" (the method can raise its bound no further, or `patience` ran out),
            "stopped" (by the callback) or "cutoff" (the bound is above `cutoff`).
        iterations: The number of iterations run.
        seconds: The time taken, set-up included.
        history: A structured array with the iteration, seconds, cost and bound of each iteration.
        reason: Under "infeasible", why no matching keeps every rule; otherwise None.
    """

    __module__ = "dualmatch"

    assignment: NDArray[np.intp] | None
    cost: float
    bound: float
    gap: float
    status: Status
    iterations: int
    seconds: float
    history: NDArray[np.void] = field(repr=False)
    _node_names: Sequence[Hashable] | None = field(default=None, repr=False)
    _label_names: Sequence[Hashable] | None = field(default=None, repr=False)
    reason: str | None = None  # older pickles have none, and get this default

    @property
    def mapping(self) -> dict[Hashable, Hashable] | None:
        """The matched nodes and their labels.

        They go by name after `from_graphs`, as variable and state for a UAI file, else by index.
        """
        if self.assignment is None:
            return None
        nodes, labels = self._node_names, self._label_names
        return {
            nodes[node] if nodes else node: labels[label] if labels else label
            for node, label in enumerate(self.assignment.tolist())
            if label >= 0
        }
