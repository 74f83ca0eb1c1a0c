"""What the command knows of a problem's input, beside the problem."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._builders.graphs import edge_keys
from .._problem import Problem
from .._side import Side

Ends = NDArray[np.intp]  # (k, 2)


class Overlap(NamedTuple):
    """The distinct edges under a matching, between the first graph's nodes."""

    kept: Ends
    only_first: Ends
    only_second: Ends  # its unmatched nodes are numbered on from the first graph's


@dataclass(frozen=True)
class Subject:
    files: tuple[str, ...]  # one that holds the problem, or a table for each side
    sides: tuple[Side, Side]
    descriptions: tuple[str, ...] = ()  # of the tables
    fixed: NDArray[np.intp] | None = None
    edges: tuple[Ends, Ends] | None = None
    directed: bool = False
    points: Problem | None = None  # kept only for tables of points, whose picture needs the pose

    def overlap(self, assignment: NDArray[np.intp]) -> Overlap | None:
        """None unless the tables are graphs."""
        if self.edges is None:
            return None
        node_of = len(assignment) + np.arange(self.edges[1].max() + 1)
        node_of[assignment[assignment >= 0]] = np.flatnonzero(assignment >= 0)
        first, second = (
            distinct(edge_keys(ends, self.directed))
            for ends in (self.edges[0], node_of[self.edges[1]])
        )
        is_kept = np.isin(first, second, assume_unique=True)
        parts = first[is_kept], first[~is_kept], np.setdiff1d(second, first, assume_unique=True)
        return Overlap(*(np.column_stack(np.divmod(keys, 2**32)) for keys in parts))


def distinct(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    """As np.unique, which hashes from numpy 2.3 on and then takes many times as long."""
    keys = np.sort(keys)
    return np.append(keys[:1], keys[1:][keys[1:] != keys[:-1]])
