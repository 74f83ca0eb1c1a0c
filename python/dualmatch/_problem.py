"""The problem: give each node at most one label, and each label to at most one node."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._builders.affinity import from_affinity
from ._builders.arrays import from_arrays
from ._builders.matrices import from_matrices
from ._convert import Floats
from ._matchings import Names
from ._side import UNKNOWN, Side

_PICKLE_VERSION = 1


class Problem:
    """A graph matching problem. It is immutable, copies its input and can be pickled.

    A term counts once, when all its assignments are taken. Repeated terms add up, in either order;
    a term of an assignment with itself is a unary cost. A cost of ``+inf`` forbids.

    Args:
        n_nodes: The number of nodes.
        n_labels: The number of labels.
        assignments: (A, 2) integers, the allowed (node, label) pairs.
        unary: (A,) costs; zeros by default.
        pairs: (E, 2) indices into `assignments`.
        pairwise: (E,) costs.
        triples: (T, 3) indices into `assignments`.
        ternary: (T,) costs.
        unassigned: The cost of a node without a label, a scalar or (n_nodes,).
        unused: The cost of a label without a node, a scalar or (n_labels,).
        offset: A constant that every matching pays.

    Raises:
        ValueError: On NaN, ``-inf``, a wrong shape, an index out of range or a repeated
            (node, label). The message names the entry.
    """

    __module__ = "dualmatch"  # pickles name the public path
    __slots__ = ("__weakref__", "_core", "_labels", "_names", "_nodes")
    _core: Any  # a class of the extension: explicit terms, or factored matrices
    _nodes: Side
    _labels: Side
    _names: Names

    def __init__(
        self,
        n_nodes: int,
        n_labels: int,
        assignments: ArrayLike,
        unary: ArrayLike | None = None,
        pairs: ArrayLike | None = None,
        pairwise: ArrayLike | None = None,
        triples: ArrayLike | None = None,
        ternary: ArrayLike | None = None,
        unassigned: ArrayLike = 0.0,
        unused: ArrayLike = 0.0,
        offset: float = 0.0,
    ) -> None:
        terms = (unary, pairs, pairwise, triples, ternary)
        core = from_arrays(n_nodes, n_labels, assignments, *terms, unassigned, unused, offset)
        self._hold(core, UNKNOWN, UNKNOWN)

    @classmethod
    def from_matrices(
        cls,
        A: Any,
        B: Any,
        linear: Any = None,
        *,
        maximize: bool = False,
        unassigned: ArrayLike | None = None,
        unused: ArrayLike | None = None,
    ) -> Problem:
        """Minimises ``sum A[i,j] * B[p[i],p[j]] + sum linear[i,p[i]]`` over the matchings p.

        The problem stays in this factored form, and takes the memory of its matrices.

        Args:
            A: (n_nodes, n_nodes), dense or scipy.sparse, symmetric or not. A DataFrame's columns
                are paired with its rows by name.
            B: (n_labels, n_labels), likewise.
            linear: (n_nodes, n_labels) costs; inf forbids. An entry that a sparse one does not
                store is 0, not forbidden.
            maximize: Whether the sum is a score instead, as in graph alignment. A matching's cost
                is then minus its score, and ``-inf`` in `linear` forbids.
            unassigned: The cost of a node without a label.
            unused: The cost of a label without a node. With neither given, the smaller side is
                matched completely; with one, the other is 0.
        """
        return Problem._wrap(*from_matrices(A, B, linear, maximize, unassigned, unused))

    @classmethod
    def from_affinity(
        cls,
        K: Any,
        n_nodes: int,
        n_labels: int,
        *,
        unassigned: ArrayLike | None = None,
        unused: ArrayLike | None = None,
    ) -> Problem:
        """Maximises the score ``vec(X)' K vec(X)``; a matching's cost is minus its score.

        Args:
            K: Dense or scipy.sparse, symmetric or not, indexed by ``label * n_nodes + node`` as in
                pygmtools. A score of ``-inf`` forbids.
            n_nodes: The rows of X.
            n_labels: The columns of X.
            unassigned: The cost of a node without a label.
            unused: The cost of a label without a node. With neither given, the smaller side is
                matched completely; with one, the other is 0.
        """
        return Problem._wrap(*from_affinity(K, n_nodes, n_labels, unassigned, unused))

    @classmethod
    def from_points(
        cls,
        P: ArrayLike,
        Q: ArrayLike,
        *,
        descriptors: tuple[ArrayLike, ArrayLike] | None = None,
        descriptor_weight: float = 1.0,
        invariance: Literal["translation", "rigid", "similarity"] = "rigid",
        tolerance: float | None = None,
        edges: Literal["delaunay"] | int = "delaunay",
        candidates: ArrayLike | None = None,
        threshold: float = 0.0,
        mirror: bool = True,
    ) -> Problem:
        """Matches the points P (nodes) to the points Q (labels) so that local shape is kept.

        A perfect fit earns 1 for each point of the smaller set, and any point may stay unmatched.
        No setting depends on the unit of length. Needs scipy.

        Sets that are large or of unequal size are first laid on each other, in whatever pose they
        come. Edges are then compared as vectors. It warns where large sets have no clear pose.

        Args:
            P: (n, 2) or (n, 3) coordinates; also (n,) for points on a line, or OpenCV's (n, 1, 2).
            Q: m points, with as many coordinates.
            descriptors: An (n, D) and an (m, D) array, or (n,) and (m,), compared by Euclidean
                distance.
            descriptor_weight: What a match of equal descriptors earns.
            invariance: How Q may differ from P, besides noise. "translation" compares edges as
                vectors. "rigid" compares their lengths, and so allows rotation and reflection.
                "similarity" allows scaling too: it compares lengths on a common scale, and the
                angles of triangles, by costs of third order.
            tolerance: The distortion at which a match earns nothing: a share of an edge's length
                (by default 0.9 for "translation" and 0.5 for "rigid"), or radians (0.8).
                In a pose it is a share of the length, and by default follows the noise.
            edges: "delaunay" joins each point to its neighbours in the triangulation and to its 6
                nearest; a number k, to its k nearest only.
            candidates: The (A, 2) allowed (node, label) pairs, or a number k for each point's k
                nearest: by descriptor if there are any, else by position. By default they are the
                nearest in the pose; without one, all pairs up to 250,000, and past that k is 10.
            threshold: The cost of each match. About 0.5 leaves out points that fit poorly.
            mirror: Whether Q may be a mirror image. False suits a nearly symmetric shape that was
                only turned, such as an animal.
        """
        from ._builders.points import from_points  # needs scipy

        parts = from_points(
            P,
            Q,
            descriptors,
            descriptor_weight,
            invariance,
            tolerance,
            edges,
            candidates,
            threshold,
            mirror,
        )
        return Problem._wrap(*parts)

    @classmethod
    def from_graphs(
        cls,
        G: Any,
        H: Any,
        *,
        node_cost: Callable[[Any, Any], float] | None = None,
        edge_cost: Callable[[Any, Any], float] | None = None,
        weight: str | Callable[..., float | None] | None = None,
        unassigned: ArrayLike | None = None,
        unused: ArrayLike | None = None,
    ) -> Problem:
        """Matches the nodes of the networkx graph G to those of H; `Result.mapping` names them.

        By default each edge of G that lands on an edge of H costs -1, and any other edge 0.

        Args:
            G: A graph, directed or not. Self-loops count. In a multigraph parallel edges add up:
                each is paired with each edge on which it lands.
            H: A graph of the same kind.
            node_cost: The cost of matching two nodes, from their attribute dicts; inf forbids.
                It is no predicate: True would cost 1.
            edge_cost: The cost of an edge that lands on an edge, from their attribute dicts. Only
                a negative one draws edges onto edges, so subtract a reward from a difference.
            weight: Instead of `edge_cost`, an edge attribute (1 where it is missing), or a function
                of (u, v, attributes): the cost is minus the product of the two weights.
            unassigned: The cost of an unmatched node of G, a scalar or one for each, in G's order;
                a pandas Series goes by name.
            unused: The same for H. With neither given, the smaller graph is matched completely;
                with one, the other is 0.
        """
        from ._builders.graphs import from_graphs  # needs networkx

        return Problem._wrap(*from_graphs(G, H, node_cost, edge_cost, weight, unassigned, unused))

    @classmethod
    def _wrap(cls, core: Any, nodes: Side = UNKNOWN, labels: Side = UNKNOWN) -> Problem:
        """A problem around an object of the extension. It takes over the sides' arrays."""
        problem = cls.__new__(cls)
        problem._hold(core, nodes, labels)
        return problem

    def _hold(self, core: Any, nodes: Side, labels: Side) -> None:
        object.__setattr__(self, "_core", core)
        object.__setattr__(self, "_nodes", nodes.frozen())
        object.__setattr__(self, "_labels", labels.frozen())
        names = Names(core.n_nodes, core.n_labels, nodes.names, labels.names)
        object.__setattr__(self, "_names", names)

    def _explicit(self) -> _core.Problem:
        """The problem as a list of terms; a factored one is expanded, where that fits."""
        core: _core.Problem = (
            self._core if isinstance(self._core, _core.Problem) else self._core.expand()
        )
        return core

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return int(self._core.n_nodes)

    @property
    def n_labels(self) -> int:
        """The number of labels."""
        return int(self._core.n_labels)

    @property
    def positions(self) -> tuple[Floats, Floats] | None:
        """The nodes' and the labels' coordinates, where the problem came with both."""
        nodes, labels = self._nodes.positions, self._labels.positions
        return None if nodes is None or labels is None else (nodes, labels)

    def evaluate(self, assignment: ArrayLike | Mapping[Any, Any] | None) -> float:
        """The cost of a matching, given like `Result.assignment` or `Result.mapping`.

        It is inf where the matching breaks a rule, and for None, a result's lack of a matching.
        """
        if assignment is None:
            return np.inf
        return float(self._core.evaluate(self._names.matching("assignment", assignment)))

    def to_dict(self) -> dict[str, Any]:
        """New arrays, by argument name, from which ``Problem(**arrays)`` builds an equal problem.

        Assignments are in order of node, then label. Repeated terms are added up, and those that
        are zero or can never be active are gone.
        """
        return dict(self._explicit().arguments())

    def __repr__(self) -> str:
        core = self._core
        terms = "factored"
        if isinstance(core, _core.Problem):
            terms = f"{core.n_assignments} assignments, {core.n_pairs} pairs"
            terms += f", {core.n_triples} triples" if core.n_triples else ""
        return f"<dualmatch.Problem: {self.n_nodes} nodes, {self.n_labels} labels, {terms}>"

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"cannot change {name}: a Problem is immutable")

    __delattr__ = __setattr__

    def __getstate__(self) -> dict[str, Any]:
        return {
            "version": _PICKLE_VERSION,
            "form": type(self._core).__name__,
            "arguments": self._core.arguments(),
            "nodes": self._nodes._asdict(),
            "labels": self._labels._asdict(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_pickle("Problem", state["version"], _PICKLE_VERSION)
        core = getattr(_core, state["form"])(**state["arguments"])
        self._hold(core, Side(**state["nodes"]), Side(**state["labels"]))


def check_pickle(kind: str, version: int, newest: int) -> None:
    if version > newest:
        raise ValueError(
            f"this {kind} was pickled in format {version}, and this dualmatch reads formats up to "
            f"{newest}; upgrade dualmatch"
        )
