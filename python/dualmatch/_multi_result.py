"""What a solve of many objects reports, as it runs and when it ends."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ._convert import as_integer
from ._result import Status

Clusters = list[NDArray[np.intp]]


@dataclass(frozen=True, eq=False)
class MultiProgress:
    """The state of a run after an iteration. The fields are those of `MultiResult`."""

    __module__ = "dualmatch"

    iteration: int
    seconds: float
    cost: float
    bound: float
    gap: float
    clusters: Clusters | None = field(repr=False)


@dataclass(frozen=True, eq=False)
class MultiResult:
    """The best clusters found, and a bound on the best there are. Both hold under every status.

    Attributes:
        clusters: For each object, an array with each point's cluster, from 0, or -1 for a point
            that is alone. None where no clusters that keep every rule were found.
        cost: ``problem.evaluate(clusters)``; inf where there are none.
        bound: No clusters cost less than this.
        gap: As for `Result`, and so are `status`, `iterations`, `seconds` and `history`.
    """

    __module__ = "dualmatch"

    clusters: Clusters | None = field(repr=False)
    cost: float
    bound: float
    gap: float
    status: Status
    iterations: int
    seconds: float
    history: NDArray[np.void] = field(repr=False)
    _names: Sequence[Sequence[Hashable] | None] = field(default=(), repr=False)
    reason: str | None = None

    def matching(self, g: int, h: int) -> NDArray[np.intp] | None:
        """For each point of object g, the point of h in its cluster, or -1.

        It is like `Result.assignment`. The objects may come in either order.
        """
        if self.clusters is None:
            return None
        last = len(self.clusters) - 1
        g, h = as_integer("g", g, 0, last), as_integer("h", h, 0, last)
        if g == h:
            return np.arange(len(self.clusters[g]))
        return matching_between(self.clusters[g], self.clusters[h])

    def mapping(self, g: int, h: int) -> dict[Hashable, Hashable] | None:
        """The same as a dict of the matched points, by name where they have names."""
        matching = self.matching(g, h)
        if matching is None:
            return None
        nodes, labels = self._names[g], self._names[h]
        return {
            nodes[node] if nodes else node: labels[label] if labels else label
            for node, label in enumerate(matching.tolist())
            if label >= 0
        }

    @property
    def members(self) -> NDArray[np.intp] | None:
        """(n_clusters, n_objects): each cluster's point of each object, or -1."""
        return None if self.clusters is None else members_of(self.clusters)


def matching_between(nodes: NDArray[np.intp], labels: NDArray[np.intp]) -> NDArray[np.intp]:
    """From the clusters of two objects' points."""
    label_of = np.full(2 + max(nodes.max(initial=-1), labels.max(initial=-1)), -1)
    label_of[labels[labels >= 0]] = np.flatnonzero(labels >= 0)
    return np.asarray(label_of[nodes], np.intp)


def members_of(clusters: Clusters) -> NDArray[np.intp]:
    n_clusters = 1 + max((row.max(initial=-1) for row in clusters), default=-1)
    members = np.full((n_clusters, len(clusters)), -1, np.intp)
    for g, row in enumerate(clusters):
        members[row[row >= 0], g] = np.flatnonzero(row >= 0)
    return members
