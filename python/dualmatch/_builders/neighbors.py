"""Which points count as neighbours, and which may be matched."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._convert import Floats
from .._optional import optional_import

with optional_import("from_points", "scipy", "scipy"):
    from scipy.spatial import Delaunay, QhullError
    from scipy.spatial import KDTree as KDTree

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


def spacing(points: Floats) -> float:
    """The typical distance between neighbours, or 1 where there is none."""
    ends = points[nearest(points, points, _FLAT_NEIGHBORS + 1)]
    lengths = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    return float(np.median(lengths[lengths > 0])) if lengths.any() else 1.0


def delaunay_edges(points: Floats) -> Rows:
    """The triangulation's edges, which keep clusters joined, and those to each point's nearest.

    The latter make the graph rigid, and serve repeated points and sets that have no triangulation.
    """
    close = nearest_edges(points, _FLAT_NEIGHBORS)
    if len(points) <= points.shape[1] + 1:
        return close
    try:
        cells = Delaunay(points - points.mean(axis=0)).simplices
    except QhullError:  # all in a line or a plane
        return close
    sides = cells[:, list(itertools.combinations(range(cells.shape[1]), 2))].reshape(-1, 2)
    return as_edges(np.concatenate([sides, close]))


def as_edges(pairs: NDArray[Any]) -> Rows:
    """Each undirected edge once, as (lower, higher), in order, and without loops."""
    return in_order(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]))


class Relation:
    """Distinct (source, target) pairs in lexicographic order, numbered from 0."""

    def __init__(self, pairs: Rows, shape: tuple[int, int]) -> None:
        self.targets = pairs[:, 1].copy()
        self._width = shape[1]
        self._starts = np.searchsorted(pairs[:, 0], np.arange(shape[0] + 1))
        self._keys = np.append(pairs[:, 0] * self._width + self.targets, shape[0] * shape[1])

    def follow(self, sources: Rows) -> tuple[Rows, Rows]:
        """For each pair that starts at one of `sources`: that source's position, and its number."""
        return _ranges(self._starts[sources], self._starts[sources + 1])

    def find(self, sources: Rows, targets: Rows) -> Rows:
        """The number of each (source, target); -1 where it is not one of the pairs."""
        keys = sources * self._width + targets
        numbers = np.searchsorted(self._keys, keys)
        return np.where(self._keys[numbers] == keys, numbers, -1)


def positions_in(ordered: Rows, values: Rows) -> tuple[Rows, Rows]:
    """For each entry of `ordered` among `values`: that one's position, and its own."""
    return _ranges(np.searchsorted(ordered, values), np.searchsorted(ordered, values, "right"))


def _ranges(starts: Rows, stops: Rows) -> tuple[Rows, Rows]:
    """For each number in one of the ranges: that range's position, and the number."""
    counts = stops - starts
    positions = np.repeat(np.arange(len(starts)), counts)
    shifts = starts - (np.cumsum(counts) - counts)
    return positions, np.arange(len(positions)) + shifts[positions]


def in_order(pairs: NDArray[Any]) -> Rows:
    """Each pair once, in lexicographic order."""
    first, second = pairs.astype(np.int64).T
    return np.column_stack(np.divmod(np.unique(first << 32 | second), 1 << 32))


def triangles(edges: Rows, n_points: int) -> Rows:
    """Each three points that `as_edges` joins to one another."""
    higher = Relation(edges, (n_points, n_points))
    edge, onward = higher.follow(edges[:, 1])
    third = higher.targets[onward]
    closed = higher.find(edges[edge, 0], third) >= 0
    return np.column_stack([edges[edge], third])[closed]
