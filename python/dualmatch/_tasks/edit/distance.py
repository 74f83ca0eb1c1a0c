"""The edit distance of two graphs."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from ... import _core
from ..._convert import Indices, as_flag, as_number
from ..._many import check_options
from ..._progress import ProgressLine
from ..._result import HISTORY, Progress, Result, Status
from ..._solve import core_options
from .costs import Match, PairCost, Pricing, SingleCost
from .graphs import Coder, edge_names, import_networkx, pack

Edge = tuple[Any, ...]
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class EditResult:
    """The cheapest edit path found, and a bound on the cheapest there is.

    Attributes:
        distance: The cost of the path; inf where none was found without a forbidden operation.
        bound: No path costs less than this.
        gap: ``(distance - bound) / distance``; 0 where they are equal.
        status: "optimal", "cutoff" (the bound is above `upper_bound`), "infeasible" (every path
            has an operation that costs inf), "time_limit", "stalled" or "stopped".
        seconds: The time taken, conversion included.
        node_path: A pair (u, v) for each node u of G that becomes the node v of H, (u, None) for a
            deletion and (None, v) for an insertion.
        edge_path: The same for edges, which are named as in ``G.edges`` and ``H.edges``.
    """

    __module__ = "dualmatch"

    distance: float
    bound: float
    gap: float
    status: Status
    seconds: float
    node_path: list[tuple[Hashable | None, Hashable | None]] = field(repr=False)
    edge_path: list[tuple[Edge | None, Edge | None]] = field(repr=False)

    @property
    def mapping(self) -> dict[Hashable, Hashable]:
        """The nodes of G that are kept, and the nodes of H that they become."""
        return {u: v for u, v in self.node_path if u is not None and v is not None}


def edit_distance(
    G: Any,
    H: Any,
    node_match: Match = None,
    edge_match: Match = None,
    node_subst_cost: PairCost = None,
    node_del_cost: SingleCost = None,
    node_ins_cost: SingleCost = None,
    edge_subst_cost: PairCost = None,
    edge_del_cost: SingleCost = None,
    edge_ins_cost: SingleCost = None,
    roots: tuple[Hashable, Hashable] | None = None,
    upper_bound: float | None = None,
    timeout: float | None = None,
    *,
    node_label: Hashable = None,
    edge_label: Hashable = None,
    time_limit: float | None = 10.0,
    gap: float = 1e-6,
    seed: int | None = 0,
    threads: int = 1,
    patience: float | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
) -> EditResult:
    """Finds the cheapest way to edit G into H, and a lower bound on its cost.

    Each of the six costs is a number, or a function of attribute dicts as in networkx. It is 0 or
    more, 1 by default, and inf forbids. A function is called once for equal attributes.

    Args:
        G, H: networkx graphs, both directed or both undirected. They may have self-loops and
            parallel edges.
        node_label, edge_label: The attribute to compare. Those that lack it are alike.
        node_match, edge_match: In place of a label, a function that says whether two attribute
            dicts are alike. With neither, all are.
        node_subst_cost, edge_subst_cost: A number is paid only where the two are not alike. A
            function is always asked, whatever the labels are.
        node_del_cost, edge_del_cost: For deleting one of G.
        node_ins_cost, edge_ins_cost: For inserting one of H.
        roots: A node of G and the node of H that it must become.
        upper_bound: The run stops as "cutoff" once the distance is known to be above this.
        timeout: networkx's name for `time_limit`, which it replaces if given.
        time_limit, gap, seed, threads, patience, callback, progress: As for `solve`. A `Progress`
            has the distance for its cost, and for each node of G a position among those of H.

    Raises:
        ValueError: On a cost that is negative or NaN, on a root that is not in its graph, and where
            just one graph is directed.
    """
    began = time.perf_counter()
    coder = Coder(
        Pricing("node", node_label, node_match, node_subst_cost, node_del_cost, node_ins_cost),
        Pricing("edge", edge_label, edge_match, edge_subst_cost, edge_del_cost, edge_ins_cost),
    )
    if timeout is not None:
        time_limit = as_number("timeout", timeout)
    line = ProgressLine() if as_flag("progress", progress) else None
    limits = {"time_limit": time_limit, "gap": gap, "patience": patience}
    options = checked_options(
        upper_bound, **limits, seed=seed, threads=threads, callback=callback, line=line
    )
    source, target = coder.code("G", G), coder.code("H", H)
    coder.warn_of_absent_labels()
    coder.nodes.deadline = coder.edges.deadline = began + options["time_limit"]
    block = coder.block(pack([source]), pack([target]))
    is_priced = coder.nodes.is_complete and coder.edges.is_complete
    if roots is not None:
        options["fixed"] = _root_positions(G, H, roots)
    options["start"] = _namesakes(G, H)
    options["time_limit"] = max(options["time_limit"] - (time.perf_counter() - began), 0.0)

    result = None
    try:
        fields, edge_images = _core.edit_distance(block, options)
        result = Result(*fields[:-1], np.zeros(0, HISTORY))
        if not is_priced:  # the path holds, but the bound is for fewer substitutions
            result = replace(result, bound=0.0, gap=1.0, status="time_limit")
    finally:
        if line is not None:
            line.close(result)
    assert result.assignment is not None
    node_path = _path(list(G), list(H), result.assignment.tolist())
    edge_path = _path(edge_names(G, source), edge_names(H, target), edge_images.tolist())
    seconds = time.perf_counter() - began
    return EditResult(
        result.cost, result.bound, result.gap, result.status, seconds, node_path, edge_path
    )


def graph_edit_distance(
    G1: Any,
    G2: Any,
    node_match: Match = None,
    edge_match: Match = None,
    node_subst_cost: PairCost = None,
    node_del_cost: SingleCost = None,
    node_ins_cost: SingleCost = None,
    edge_subst_cost: PairCost = None,
    edge_del_cost: SingleCost = None,
    edge_ins_cost: SingleCost = None,
    roots: tuple[Hashable, Hashable] | None = None,
    upper_bound: float | None = None,
    timeout: float | None = None,
    **options: Any,
) -> float | None:
    """The edit distance, with the arguments and the result of `networkx.graph_edit_distance`.

    With no `timeout` it runs until the distance is proven. With one, it returns the best so far.

    Args:
        **options: The further arguments of `edit_distance`, such as `node_label`.

    Returns:
        The distance, or None where no path within `upper_bound` was found.
    """
    networkx = import_networkx()
    if timeout is not None and as_number("timeout", timeout) <= 0:
        raise networkx.NetworkXError(f"timeout is {timeout}; it must be greater than 0")
    costs = (node_subst_cost, node_del_cost, node_ins_cost)
    costs_of_edges = (edge_subst_cost, edge_del_cost, edge_ins_cost)
    limits = (roots or None, upper_bound, timeout)
    options = {"time_limit": None, "gap": _PROOF} | options
    try:
        result = edit_distance(
            G1, G2, node_match, edge_match, *costs, *costs_of_edges, *limits, **options
        )
    except _UnknownRootError as error:
        raise networkx.NodeNotFound(str(error)) from None
    most = math.inf if upper_bound is None else float(upper_bound) * (1 + _ROUNDING)
    is_within = result.status != "cutoff" and result.distance <= most
    return result.distance if is_within and result.distance < math.inf else None


_PROOF = 1e-9  # the gap that counts as closed
_ROUNDING = 1e-13  # by which a distance may be above the limit that it equals


class _UnknownRootError(ValueError):
    """networkx has an exception of its own for this."""


def checked_options(upper_bound: float | None, **given: Any) -> dict[str, Any]:
    """The core's options. The filter may settle a pair before the solver has seen them."""
    cutoff = math.inf if upper_bound is None else as_number("upper_bound", upper_bound)
    if math.isnan(cutoff):
        raise ValueError("upper_bound is NaN; it must be a number, or None")
    options = core_options(cutoff=cutoff, **given)
    limits = {name: options[name] for name in ("time_limit", "gap", "patience")}
    if not all(limit >= 0 for limit in limits.values()):
        check_options(limits)
    return options


def _root_positions(G: Any, H: Any, roots: Any) -> Indices:
    if isinstance(roots, (str, bytes)) or not hasattr(roots, "__len__") or len(roots) != 2:
        raise ValueError(f"roots is {roots!r}; it must be a node of G and a node of H")
    positions = []
    for root, graph, which in zip(roots, (G, H), ("first", "second"), strict=True):
        if root not in graph:
            raise _UnknownRootError(f"roots: the {which} graph has no node {root!r}")
        positions.append(list(graph).index(root))
    return np.array([positions], np.int32)


def _namesakes(G: Any, H: Any) -> Indices | None:
    """Two versions of one graph are often nearest where each node keeps its name."""
    position = {node: k for k, node in enumerate(H)}
    start = [position.get(node, -1) for node in G]
    return np.array(start, np.int32) if max(start, default=-1) >= 0 else None


def _path(old: Sequence[T], new: Sequence[T], images: list[int]) -> list[tuple[T | None, T | None]]:
    kept = set(images)
    changes: list[tuple[T | None, T | None]] = [
        (item, new[image] if image >= 0 else None) for item, image in zip(old, images, strict=True)
    ]
    return changes + [(None, item) for k, item in enumerate(new) if k not in kept]
