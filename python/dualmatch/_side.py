"""What a problem knows of its nodes and labels beside their costs."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

from ._convert import Floats, Indices


class Side(NamedTuple):
    """The nodes, or the labels. Pickles store the names of these fields."""

    positions: Floats | None = None  # (n, 2) or (n, 3)
    neighbors: Indices | None = None  # (k, 2)
    names: tuple[Hashable, ...] | None = None
    invariance: tuple[str, bool] | None = None  # and `mirror`, of the nodes of `from_points`

    def frozen(self) -> Side:
        """Itself, with arrays that can no longer be written."""
        for array in (self.positions, self.neighbors):
            if array is not None:
                array.flags.writeable = False
        return self


UNKNOWN = Side()


class Parts(NamedTuple):
    """What a builder returns, and a `Problem` holds."""

    core: Any  # a class of the extension: explicit terms, or factored matrices
    nodes: Side = UNKNOWN
    labels: Side = UNKNOWN
