"""The most edges that two graphs have in common."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

from ..._convert import as_flag
from ..._progress import ProgressLine
from ..._result import Progress, Status
from .costs import Match
from .distance import Edge, checked_options, edit_distance

_DEFAULT_GAP = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class CommonSubgraph:
    """The largest common subgraph found, and a bound on the largest there is.

    Attributes:
        mapping: The nodes of G that the common edges touch, and their nodes in H.
        edge_mapping: The common edges as G names them, and as H does.
        bound: No common subgraph has more edges than this.
        status: "optimal", "time_limit", "stalled" or "stopped".
        seconds: The time taken, conversion included.
    """

    __module__ = "dualmatch"

    mapping: dict[Hashable, Hashable]
    edge_mapping: dict[Edge, Edge]
    bound: int
    status: Status
    seconds: float

    @property
    def edges(self) -> list[Edge]:
        """The common edges as G names them, for ``G.edge_subgraph``."""
        return list(self.edge_mapping)

    def __repr__(self) -> str:
        return (
            f"CommonSubgraph({len(self.edge_mapping)} edges on {len(self.mapping)} nodes, "
            f"bound={self.bound}, status={self.status!r}, seconds={self.seconds:.3g})"
        )


def common_subgraph(
    G: Any,
    H: Any,
    *,
    node_label: Hashable = None,
    edge_label: Hashable = None,
    node_match: Match = None,
    edge_match: Match = None,
    time_limit: float | None = 10.0,
    gap: float = _DEFAULT_GAP,
    seed: int | None = 0,
    threads: int = 1,
    patience: float | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
) -> CommonSubgraph:
    """Finds the common subgraph with the most edges. It need not be connected, nor induced.

    Nodes and edges correspond only where they are alike. The arguments are those of
    `edit_distance`. A `Progress` counts each common edge as a cost of -1.
    """
    gap = checked_options(None, gap=gap, callback=callback)["gap"]
    line = ProgressLine() if as_flag("progress", progress) else None

    def listen(lost: Progress) -> bool:
        cost, bound = lost.cost - G.number_of_edges(), lost.bound - G.number_of_edges()
        now = replace(lost, cost=cost, bound=bound, gap=_gap(-cost, -bound))
        if line is not None:
            line.update(now)
        return bool(callback is not None and callback(now)) or now.gap <= gap

    is_heard = callback is not None or line is not None or gap > _DEFAULT_GAP
    try:
        # The distance is the number of G's edges that are lost.
        result = edit_distance(
            G,
            H,
            node_match,
            edge_match,
            node_subst_cost=math.inf,
            node_del_cost=0,
            node_ins_cost=0,
            edge_subst_cost=math.inf,
            edge_del_cost=1,
            edge_ins_cost=0,
            node_label=node_label,
            edge_label=edge_label,
            time_limit=time_limit,
            gap=0,
            seed=seed,
            threads=threads,
            patience=patience,
            callback=listen if is_heard else None,
        )
    finally:
        if line is not None:
            line.close(None)
    edges = {old: new for old, new in result.edge_path if old is not None and new is not None}
    touched = {node for edge in edges for node in edge[:2]}
    mapping = {u: v for u, v in result.mapping.items() if u in touched}
    bound = G.number_of_edges() - math.ceil(result.bound)
    status = "optimal" if _gap(len(edges), bound) <= gap else result.status
    return CommonSubgraph(mapping, edges, bound, status, result.seconds)


def _gap(n_edges: float, bound: float) -> float:
    return (bound - n_edges) / bound if bound > n_edges else 0.0
