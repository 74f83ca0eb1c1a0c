"""Problems from two networkx graphs."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._convert import Floats, all_assignments, as_left_out_costs, as_number
from ._optional import optional_import
from ._problem import Problem, Side

with optional_import("from_graphs", "networkx", "networkx"):
    import networkx

Attributes = Mapping[str, Any]
CostFunction = Callable[[Attributes, Attributes], float]
Items = dict[Hashable, Attributes]  # nodes or edges, by name


class _Graph(NamedTuple):
    nodes: Items
    edges: Items
    ends: NDArray[np.intp]  # of the edges, by index


def from_graphs(
    G: Any,
    H: Any,
    node_cost: CostFunction | None,
    edge_cost: CostFunction | None,
    weight: str | None,
    unassigned: ArrayLike | None,
    unused: ArrayLike | None,
) -> Problem:
    g, h = _index("G", G), _index("H", H)
    directed = G.is_directed()
    if H.is_directed() != directed:
        raise ValueError("one graph is directed and the other is not; use to_directed() on that")
    if edge_cost is not None and weight is not None:
        raise ValueError("give edge_cost or weight, not both")
    n, m = len(g.nodes), len(h.nodes)
    unassigned, unused = as_left_out_costs(n, m, unassigned, unused)
    linear = None if node_cost is None else _tabulate("node_cost", node_cost, g.nodes, h.nodes)
    if edge_cost is None:
        A, B = _adjacency("G", g, weight, directed), _adjacency("H", h, weight, directed)
        if not directed:
            A[~np.eye(n, dtype=bool)] /= 2  # each edge is there twice
        problem = Problem.from_matrices(-A, B, linear, unassigned=unassigned, unused=unused)
    else:
        costs = _tabulate("edge_cost", edge_cost, g.edges, h.edges)
        unary = None if linear is None else linear.ravel()
        terms = _edge_terms(g, h, costs, directed)
        problem = Problem(
            n, m, all_assignments(n, m), unary, *terms, unassigned=unassigned, unused=unused
        )
    return Problem._wrap(problem._core, Side(names=tuple(g.nodes)), Side(names=tuple(h.nodes)))


def _index(name: str, graph: Any) -> _Graph:
    if not isinstance(graph, networkx.Graph):
        raise TypeError(
            f"{name} has type {type(graph).__name__}; it must be a networkx graph "
            "(from_matrices takes adjacency matrices)"
        )
    if graph.is_multigraph():
        raise ValueError(f"{name} is a multigraph; merge its parallel edges first")
    index = {node: position for position, node in enumerate(graph)}
    edges = {(u, v): attributes for u, v, attributes in graph.edges(data=True)}
    ends = np.array([(index[u], index[v]) for u, v in edges], np.intp).reshape(-1, 2)
    return _Graph(dict(graph.nodes(data=True)), dict(edges.items()), ends)


def _tabulate(name: str, function: CostFunction, rows: Items, columns: Items) -> Floats:
    table = np.empty((len(rows), len(columns)))
    for costs, (row, first) in zip(table, rows.items(), strict=True):
        for position, (column, second) in enumerate(columns.items()):
            cost = function(first, second)
            if not (isinstance(cost, (int, float)) and cost > -math.inf):
                cost = _as_cost(f"{name} of {row!r} in G and {column!r} in H", cost)
            costs[position] = cost
    return table


def _as_cost(name: str, value: Any) -> float:
    cost = as_number(name, value)
    if not cost > -math.inf:
        text = "NaN" if math.isnan(cost) else cost
        raise ValueError(f"{name} is {text}; a cost must be a finite number, or +inf to forbid")
    return cost


def _adjacency(name: str, graph: _Graph, weight: str | None, directed: bool) -> Floats:
    matrix = np.zeros((len(graph.nodes),) * 2)
    for (u, v), (edge, attributes) in zip(graph.ends, graph.edges.items(), strict=True):
        entry = f"{name}.edges[{edge!r}][{weight!r}]"
        matrix[u, v] = as_number(entry, 1 if weight is None else attributes.get(weight, 1))
        if not math.isfinite(matrix[u, v]):
            raise ValueError(f"{entry} is {matrix[u, v]}; a weight must be a finite number")
        if not directed:
            matrix[v, u] = matrix[u, v]
    return matrix


def _edge_terms(
    g: _Graph, h: _Graph, costs: Floats, directed: bool
) -> tuple[NDArray[np.intp], Floats]:
    """A term for each way in which an edge of G can land on an edge of H."""
    targets = h.ends
    if not directed:
        proper = targets[:, 0] != targets[:, 1]  # a loop has one direction
        targets = np.concatenate([targets, targets[proper, ::-1]])
        costs = np.concatenate([costs, costs[:, proper]], axis=1)
    rows, columns = np.nonzero(costs)
    return g.ends[rows] * len(h.nodes) + targets[columns], costs[rows, columns]
