"""Problems from two point sets: the checks of the input, and the unary costs."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._convert import (
    Floats,
    as_assignments,
    as_flag,
    as_integer,
    as_number,
    as_point_sets,
    as_rows,
    check_shape,
    refuse_where,
)
from .._frames import aligned, names_of
from .._side import Parts, Side
from .._warning import warn
from .arrays import from_arrays
from .neighbors import Rows, delaunay_edges, in_order, nearest_edges
from .point_model import TOLERANCES, PointSet, Settings, point_model
from .shape_costs import IMAGES_AT_ONCE, norms

_BYTES_OF_BINARY_DESCRIPTORS = (32, 61, 64)  # ORB and BRIEF; AKAZE; BRISK and FREAK


def from_points(
    P: ArrayLike,
    Q: ArrayLike,
    descriptors: tuple[ArrayLike, ArrayLike] | None,
    descriptor_weight: float,
    invariance: str,
    tolerance: float | None,
    edges: str | int,
    candidates: ArrayLike | None,
    threshold: float,
    mirror: bool,
) -> Parts:
    given = P, Q
    P, Q = as_point_sets(*given)
    features = None
    if descriptors is not None:
        features = _as_descriptors(descriptors, *given, (len(P), len(Q)))
    model = Model.of(
        invariance, mirror, tolerance, threshold, descriptor_weight, features is not None
    )
    chosen = _as_candidates(candidates, len(P), len(Q))

    nodes = PointSet(P, edges_of(P, edges), features[0] if features else None)
    labels = PointSet(Q, edges_of(Q, edges), features[1] if features else None)
    return Parts(
        model.problem(nodes, labels, *point_model(nodes, labels, chosen, model.settings)),
        Side(P, nodes.edges.astype(np.int32), invariance=(invariance, model.settings.mirror)),
        Side(Q, labels.edges.astype(np.int32)),
    )


class Model(NamedTuple):
    """The checked options that say what a match costs."""

    settings: Settings
    threshold: float
    descriptor_weight: float

    @staticmethod
    def of(
        invariance: str,
        mirror: bool,
        tolerance: float | None,
        threshold: float,
        descriptor_weight: float,
        has_descriptors: bool,
    ) -> Model:
        if not isinstance(invariance, str) or invariance not in TOLERANCES:
            names = ", ".join(TOLERANCES)
            raise ValueError(f"invariance is {invariance!r}; it must be one of {names}")
        if tolerance is not None:
            tolerance = _as_amount("tolerance", tolerance, may_be_zero=False)
        settings = Settings(invariance, as_flag("mirror", mirror), tolerance)
        descriptor_weight = _as_amount("descriptor_weight", descriptor_weight)
        threshold = _as_amount("threshold", threshold)
        _check_units(tolerance or 0, threshold, 1 + descriptor_weight * has_descriptors)
        return Model(settings, threshold, descriptor_weight)

    def problem(
        self, P: PointSet, Q: PointSet, assignments: Rows, terms: tuple[Any, ...]
    ) -> _core.Problem:
        unary = np.full(len(assignments), self.threshold)
        if P.descriptors is not None and Q.descriptors is not None:
            unary -= self.descriptor_weight * _likeness(P.descriptors, Q.descriptors, assignments)
        return from_arrays(len(P.points), len(Q.points), assignments, unary, *terms)


def _check_units(tolerance: float, threshold: float, most_reward: float) -> None:
    """Elsewhere both are often given in pixels or degrees."""
    if tolerance > np.pi:
        warn(
            f"tolerance is {tolerance:g}, so nearly any shape fits; it is no distance, but a share "
            "of an edge's length, or radians for 'similarity': 0.5 is usual"
        )
    if threshold >= most_reward:
        warn(
            f"threshold is {threshold:g} and a match earns {most_reward:g} at most, so no point "
            "gains by one; it is no distance, but the cost of each match: 0.5 is usual"
        )


def _as_amount(name: str, value: float, may_be_zero: bool = True) -> float:
    amount = as_number(name, value)
    if not (0 < amount <= _core.MAX_COST or (may_be_zero and amount == 0)):
        rule = "0 or more" if may_be_zero else "more than 0"
        raise ValueError(f"{name} is {amount}; it must be finite and {rule}")
    return amount


def _as_descriptors(given: Any, P: Any, Q: Any, sizes: tuple[int, int]) -> tuple[Floats, Floats]:
    if not isinstance(given, (tuple, list)) or len(given) != 2:
        raise TypeError("descriptors must be a pair of arrays, (P's, Q's)")
    of_p = aligned("descriptors[0]", given[0], 0, names_of(P), "P")
    of_q = aligned("descriptors[1]", given[1], 0, names_of(Q), "Q")
    of_q = aligned("descriptors[1]", of_q, 1, names_of(of_p, 1), "those of descriptors[0]")
    first, second = as_rows("descriptors[0]", of_p), as_rows("descriptors[1]", of_q)
    check_shape("descriptors[0]", first.shape, (sizes[0], "D"))
    check_shape("descriptors[1]", second.shape, (sizes[1], first.shape[1] if all(sizes) else "D"))
    warn_of_packed_bits(of_p, first.shape[1])
    return first, second


def warn_of_packed_bits(given: Any, width: int) -> None:
    is_bytes = isinstance(given, np.ndarray) and given.dtype == np.uint8
    if is_bytes and given.max(initial=0) > 1 and width in _BYTES_OF_BINARY_DESCRIPTORS:
        warn(
            "the descriptors look like packed bits, as from ORB, and are compared as numbers; for "
            "the Hamming distance pass np.unpackbits(d, axis=1), and for numbers d.astype(float)"
        )


def _as_candidates(given: ArrayLike | None, n_nodes: int, n_labels: int) -> Rows | int | None:
    if given is None:
        return None
    if np.isscalar(given) or getattr(given, "ndim", None) == 0:
        return as_integer("candidates", given, 1, _core.MAX_NODES)
    pairs = as_assignments("candidates", given, "A")
    sizes = f"P has {n_nodes} points and Q has {n_labels}"
    refuse_where("candidates", pairs, (pairs < 0) | (pairs >= (n_nodes, n_labels)), sizes)
    return in_order(pairs)


def _likeness(first: Floats, second: Floats, assignments: Rows) -> Floats:
    """1 for equal descriptors, falling to 0 at the mean square distance of all pairs."""
    if len(assignments) == 0:
        return np.zeros(0)
    apart = first.mean(axis=0) - second.mean(axis=0)
    mean_square = first.var(axis=0).sum() + second.var(axis=0).sum() + apart @ apart
    n_parts = 1 + len(assignments) * first.shape[1] // IMAGES_AT_ONCE
    parts = np.array_split(assignments.T, n_parts, axis=1)
    distances = np.concatenate([norms((first[i] - second[s]).T) for i, s in parts])
    return np.asarray(np.maximum(1 - distances**2 / (mean_square or 1.0), 0.0))


def edges_of(points: Floats, kind: str | int) -> Rows:
    if not isinstance(kind, str):
        return nearest_edges(points, as_integer("edges", kind, 0, _core.MAX_NODES))
    if kind != "delaunay":
        raise ValueError(f"edges is {kind!r}; it must be 'delaunay' or a number of neighbours")
    return delaunay_edges(points)
