"""networkx graphs as the arrays that the core takes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..._convert import Indices
from ..._optional import optional_import
from .costs import Pricing, Tariff


class Coded(NamedTuple):
    """One graph. Nodes go by their positions."""

    nodes: list[int]  # their kinds
    starts: Sequence[int]  # for each edge, as the next two
    ends: Sequence[int]
    kinds: list[int]


class Pack(NamedTuple):
    """Several graphs, one after the other."""

    sizes: Indices  # (k, 2): the numbers of nodes and of edges
    nodes: Indices  # their kinds
    edges: Indices  # (e, 3): two nodes and a kind


class Block(NamedTuple):
    """All that the core needs to compare some graphs with others. It holds no function."""

    sources: Pack
    targets: Pack
    of_nodes: Tariff
    of_edges: Tariff
    directed: bool

    def mirrors(self, back: Block) -> bool:
        """Whether `back`, from the targets to the sources, has the same distances."""
        return self.of_nodes.mirrors(back.of_nodes) and self.of_edges.mirrors(back.of_edges)


def import_networkx() -> Any:
    with optional_import("Edit distance", "networkx", "networkx"):
        import networkx
    return networkx


class Coder:
    """Converts the graphs of one call, each once."""

    def __init__(self, nodes: Pricing, edges: Pricing) -> None:
        self.nodes, self.edges = nodes, edges
        self._graph_class = import_networkx().Graph
        self._first_name: str | None = None
        self._directed = False

    def code(self, name: str, graph: Any) -> Coded:
        """Its edges are in the order of `edge_names`."""
        self._check(name, graph)
        position = {node: k for k, node in enumerate(graph)}
        directed = self._directed
        edges = [
            (start, position[other], attributes)
            for node, neighbours in graph.adjacency()
            for start in [position[node]]
            for other, attributes in neighbours.items()
            if directed or start <= position[other]
        ]
        if graph.is_multigraph():
            edges = [(u, v, each) for u, v, parallel in edges for each in parallel.values()]
        starts, ends, of_edges = zip(*edges, strict=True) if edges else ((), (), ())
        of_nodes = [attributes for _, attributes in graph.nodes(data=True)]
        return Coded(self.nodes.kinds_of(of_nodes), starts, ends, self.edges.kinds_of(of_edges))

    def _check(self, name: str, graph: Any) -> None:
        if not isinstance(graph, self._graph_class):
            raise TypeError(f"{name} has type {type(graph).__name__}; it must be a networkx graph")
        if self._first_name is None:
            self._first_name, self._directed = name, graph.is_directed()
        if graph.is_directed() != self._directed:
            one, other = (self._first_name, name) if self._directed else (name, self._first_name)
            raise ValueError(
                f"{one} is directed and {other} is undirected; use to_directed() or to_undirected()"
            )

    def warn_of_absent_labels(self) -> None:
        self.nodes.warn_of_absent_label()
        self.edges.warn_of_absent_label()

    def block(self, sources: Pack, targets: Pack) -> Block:
        old_nodes, new_nodes, of_nodes = _price(self.nodes, sources.nodes, targets.nodes)
        old, new, of_edges = _price(self.edges, sources.edges[:, 2], targets.edges[:, 2])
        if self.edges.has_functions:
            sources = sources._replace(edges=np.column_stack([sources.edges[:, :2], old]))
            targets = targets._replace(edges=np.column_stack([targets.edges[:, :2], new]))
        sources = Pack(sources.sizes, old_nodes, sources.edges)
        targets = Pack(targets.sizes, new_nodes, targets.edges)
        return Block(sources, targets, of_nodes, of_edges, self._directed)


def _price(pricing: Pricing, old: Indices, new: Indices) -> tuple[Indices, Indices, Tariff]:
    """Functions are called only on the kinds that occur, which are numbered anew for that."""
    if not pricing.has_functions:
        kinds = np.arange(pricing.n_kinds, dtype=np.int32)
        return old, new, pricing.tariff(kinds, kinds)
    sources, old_kinds = np.unique(old, return_inverse=True)
    targets, new_kinds = np.unique(new, return_inverse=True)
    return old_kinds.astype(np.int32), new_kinds.astype(np.int32), pricing.tariff(sources, targets)


def pack(graphs: Sequence[Coded]) -> Pack:
    def joined(lists: Iterable[Sequence[int]]) -> Indices:
        return np.fromiter(chain.from_iterable(lists), np.int32)

    sizes = joined((len(graph.nodes), len(graph.kinds)) for graph in graphs)
    edges = joined(graph[field] for field in (1, 2, 3) for graph in graphs)
    nodes = joined(graph.nodes for graph in graphs)
    return Pack(sizes.reshape(-1, 2), nodes, edges.reshape(3, -1).T.copy())


def edge_names(graph: Any, coded: Coded) -> list[tuple[Any, ...]]:
    """As in ``graph.edges``: two nodes, and in a multigraph a key."""
    nodes = list(graph)
    pairs = [(nodes[u], nodes[v]) for u, v in zip(coded.starts, coded.ends, strict=True)]
    if not graph.is_multigraph():
        return pairs
    return [(u, v, key) for u, v in dict.fromkeys(pairs) for key in graph[u][v]]
