"""Which points count as neighbours, and which may be matched."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._convert import Floats
from ._optional import optional_import

with optional_import("from_points", "scipy", "scipy"):
    from scipy.sparse import csr_array
    from scipy.spatial import Delaunay, KDTree, QhullError

Rows = NDArray[np.intp]  # one tuple of indices a row

_FLAT_NEIGHBORS = 6  # a point's mean number in a planar triangulation


def nearest(queries: Floats, points: Floats, count: int) -> Rows:
    """(query, point) for the `count` points nearest to each query."""
    count = min(count, len(points))
    if count == 0:
        return np.empty((0, 2), np.intp)
    _, found = KDTree(points).query(queries, count)
    return np.column_stack([np.repeat(np.arange(len(queries)), count), found.ravel()])


def nearest_edges(points: Floats, count: int) -> Rows:
    return as_edges(nearest(points, points, count + 1))


def delaunay_edges(points: Floats) -> Rows:
    """Points that have no triangulation (too few, or all in a line or plane) take their nearest."""
    if len(points) <= points.shape[1] + 1:
        return nearest_edges(points, _FLAT_NEIGHBORS)
    try:
        cells = Delaunay(points - points.mean(axis=0)).simplices
    except QhullError:
        return nearest_edges(points, _FLAT_NEIGHBORS)
    sides = cells[:, list(itertools.combinations(range(cells.shape[1]), 2))].reshape(-1, 2)
    # A triangulation leaves out repeated points.
    return as_edges(np.concatenate([sides, nearest_edges(points, 2)]))


def as_edges(pairs: NDArray[Any]) -> Rows:
    """Each undirected edge once, as (lower, higher), in order, and without loops."""
    lower, higher = np.sort(pairs[pairs[:, 0] != pairs[:, 1]]).astype(np.int64).T
    return np.column_stack(np.divmod(np.unique(lower << 32 | higher), 1 << 32))


class Relation:
    """A set of (source, target) pairs, which numbers them as they are given."""

    def __init__(self, pairs: NDArray[Any], shape: tuple[int, int]) -> None:
        self._numbers = csr_array((np.arange(1, len(pairs) + 1), tuple(pairs.T)), shape)

    def follow(self, sources: Rows) -> tuple[Rows, Rows]:
        """For each pair that starts at one of `sources`: that source's position, and the target."""
        reached = self._numbers[sources].tocoo()
        return reached.row, reached.col

    def find(self, sources: Rows, targets: Rows) -> Rows:
        """The number of each (source, target); -1 where it is not in the set."""
        return np.ravel(self._numbers[sources, targets]) - 1 if len(sources) else sources


def triangles(edges: Rows, n_points: int) -> Rows:
    """Each three points that `as_edges` joins to one another."""
    higher = Relation(edges, (n_points, n_points))
    edge, third = higher.follow(edges[:, 1])
    closed = higher.find(edges[edge, 0], third) >= 0
    return np.column_stack([edges[edge], third])[closed]
