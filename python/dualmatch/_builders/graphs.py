"""Problems from two graphs: those of networkx, or bare lists of edges."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._convert import Floats, all_assignments, as_left_out_costs, require_room
from .._optional import optional_import
from .._side import Parts, Side
from .arrays import from_arrays
from .graph_costs import CostFunction, Items, check_edge_cost, check_node_cost, tabulate, weights_of
from .matrices import SparseMatrix


class EdgeList(NamedTuple):
    """A weighted graph. Parallel edges add up."""

    names: tuple[Hashable, ...]  # of the nodes
    ends: NDArray[np.intp]  # (k, 2)
    weights: Floats


class _Graph(NamedTuple):
    nodes: Items
    edges: Items
    ends: NDArray[np.intp]  # of the edges, by index


def from_graphs(
    G: Any,
    H: Any,
    node_cost: CostFunction | None,
    edge_cost: CostFunction | None,
    weight: Any,
    unassigned: ArrayLike | None,
    unused: ArrayLike | None,
) -> Parts:
    g, h = _index("G", G), _index("H", H)
    directed = G.is_directed()
    if H.is_directed() != directed:
        raise ValueError("one graph is directed and the other is not; use to_directed() on that")
    if edge_cost is not None and weight is not None:
        raise ValueError("give edge_cost or weight, not both")
    n, m = len(g.nodes), len(h.nodes)
    left_out = as_left_out_costs(n, m, unassigned, unused, (g.nodes, h.nodes))
    unary = None
    if node_cost is not None:
        table = tabulate("node_cost", node_cost, g.nodes, h.nodes)
        check_node_cost(node_cost, (g.nodes, h.nodes), table)
        unary = table.ravel()
    if edge_cost is None:
        of_g, of_h = weights_of(g.edges, h.edges, weight)
        lists = EdgeList(tuple(g.nodes), g.ends, of_g), EdgeList(tuple(h.nodes), h.ends, of_h)
        return from_edge_lists(*lists, directed, unary, left_out)
    what = f"an edge_cost for {len(g.edges)} x {len(h.edges)} edges"
    require_room(len(g.edges) * len(h.edges) * (1 if directed else 2), what, "use `weight`")
    costs = tabulate("edge_cost", edge_cost, g.edges, h.edges)
    must_land = any(
        (cost_if_alone > 0).all() and _is_complete(other, directed)
        for cost_if_alone, other in zip(left_out, (h, g), strict=True)
    )
    check_edge_cost(edge_cost, (g.edges, h.edges), costs, must_land)
    terms = _edge_terms(g, h, costs, directed)
    core = from_arrays(n, m, all_assignments(n, m), unary, *terms, None, None, *left_out)
    return Parts(core, Side(names=tuple(g.nodes)), Side(names=tuple(h.nodes)))


def from_edge_lists(
    g: EdgeList,
    h: EdgeList,
    directed: bool,
    unary: Floats | None = None,
    left_out: tuple[Floats, Floats] | None = None,
) -> Parts:
    """An edge that lands on an edge costs minus the product of their weights."""
    A = _adjacency(g._replace(weights=-g.weights), directed, share=0.5)  # an edge counts once
    B = _adjacency(h, directed, share=1.0)
    left_out = left_out or as_left_out_costs(len(g.names), len(h.names), None, None)
    core = _core.MatrixProblem(A, B, np.zeros(0) if unary is None else unary, *left_out)
    return Parts(core, Side(names=g.names), Side(names=h.names))


def edge_keys(ends: NDArray[np.intp], directed: bool) -> NDArray[np.int64]:
    """A number for each edge, which parallel edges share. ``divmod(key, 2**32)`` are its ends."""
    first, second = ends.astype(np.int64).T
    if not directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    return np.asarray(first << 32 | second)


def _index(name: str, graph: Any) -> _Graph:
    with optional_import("from_graphs", "networkx", "networkx"):
        import networkx

    if not isinstance(graph, networkx.Graph):
        raise TypeError(
            f"{name} has type {type(graph).__name__}; it must be a networkx graph "
            "(from_matrices takes adjacency matrices)"
        )
    index = {node: position for position, node in enumerate(graph)}
    listed = graph.edges(data=True, keys=True) if graph.is_multigraph() else graph.edges(data=True)
    edges: Items = {edge[:-1]: edge[-1] for edge in listed}
    ends = np.array([(index[edge[0]], index[edge[1]]) for edge in edges], np.intp).reshape(-1, 2)
    return _Graph(dict(graph.nodes(data=True)), edges, ends)


def _is_complete(graph: _Graph, directed: bool) -> bool:
    n = len(graph.nodes)
    links = graph.ends[graph.ends[:, 0] != graph.ends[:, 1]]
    n_links = len(np.unique(edge_keys(links, directed)))
    return bool(n_links * (1 if directed else 2) == n * (n - 1))


def _adjacency(graph: EdgeList, directed: bool, share: float) -> SparseMatrix:
    """An undirected edge, unless it is a loop, has `share` of its weight in each direction."""
    ends, edge = _arcs(graph.ends, directed)
    is_split = (ends[:, 0] != ends[:, 1]) & (not directed)
    rows, columns = np.array(ends.T, np.int32, order="C")
    return len(graph.names), rows, columns, graph.weights[edge] * np.where(is_split, share, 1.0)


def _arcs(ends: NDArray[np.intp], directed: bool) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The ends of each edge in each of its directions, and which edge that is. A loop has one."""
    back = np.flatnonzero((ends[:, 0] != ends[:, 1]) & (not directed))
    return np.concatenate([ends, ends[back, ::-1]]), np.concatenate([np.arange(len(ends)), back])


def _edge_terms(
    g: _Graph, h: _Graph, costs: Floats, directed: bool
) -> tuple[NDArray[np.intp], Floats]:
    """A term for each way in which an edge of G can land on an edge of H."""
    targets, edge = _arcs(h.ends, directed)
    costs = costs[:, edge]
    rows, columns = np.nonzero(costs)
    return g.ends[rows] * len(h.nodes) + targets[columns], costs[rows, columns]
