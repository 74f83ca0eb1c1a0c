"""Problems from two networkx graphs."""

from __future__ import annotations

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

with optional_import("from_graphs", "networkx", "networkx"):
    import networkx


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
    core: _core.Problem | _core.MatrixProblem
    if edge_cost is None:
        of_g, of_h = weights_of(g.edges, h.edges, weight)
        A = _adjacency(g, -of_g, directed, share=0.5)  # an edge counts once
        B = _adjacency(h, of_h, directed, share=1.0)
        core = _core.MatrixProblem(A, B, np.zeros(0) if unary is None else unary, *left_out)
    else:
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


def _index(name: str, graph: Any) -> _Graph:
    if not isinstance(graph, networkx.Graph):
        raise TypeError(
            f"{name} has type {type(graph).__name__}; it must be a networkx graph "
            "(from_matrices takes adjacency matrices)"
        )
    if graph.is_multigraph():
        raise ValueError(f"{name} is a multigraph; merge its parallel edges first")
    index = {node: position for position, node in enumerate(graph)}
    edges: Items = {(u, v): attributes for u, v, attributes in graph.edges(data=True)}
    ends = np.array([(index[u], index[v]) for u, v in graph.edges], np.intp).reshape(-1, 2)
    return _Graph(dict(graph.nodes(data=True)), edges, ends)


def _is_complete(graph: _Graph, directed: bool) -> bool:
    n = len(graph.nodes)
    n_links = np.count_nonzero(graph.ends[:, 0] != graph.ends[:, 1])
    return bool(n_links * (1 if directed else 2) == n * (n - 1))


def _adjacency(graph: _Graph, weights: Floats, directed: bool, share: float) -> SparseMatrix:
    """An undirected edge, unless it is a loop, has `share` of its weight in each direction."""
    ends, edge = _arcs(graph, directed)
    is_split = (ends[:, 0] != ends[:, 1]) & (not directed)
    rows, columns = np.array(ends.T, np.int32, order="C")
    return len(graph.nodes), rows, columns, weights[edge] * np.where(is_split, share, 1.0)


def _arcs(graph: _Graph, directed: bool) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The ends of each edge in each of its directions, and which edge that is. A loop has one."""
    ends = graph.ends
    back = np.flatnonzero((ends[:, 0] != ends[:, 1]) & (not directed))
    return np.concatenate([ends, ends[back, ::-1]]), np.concatenate([np.arange(len(ends)), back])


def _edge_terms(
    g: _Graph, h: _Graph, costs: Floats, directed: bool
) -> tuple[NDArray[np.intp], Floats]:
    """A term for each way in which an edge of G can land on an edge of H."""
    targets, edge = _arcs(h, directed)
    costs = costs[:, edge]
    rows, columns = np.nonzero(costs)
    return g.ends[rows] * len(h.nodes) + targets[columns], costs[rows, columns]
