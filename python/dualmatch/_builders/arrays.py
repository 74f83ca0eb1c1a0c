"""Problems from arrays of assignments and terms. The other builders of terms end here too."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._convert import (
    Floats,
    Indices,
    as_assignments,
    as_cost_of_each,
    as_floats,
    as_indices,
    as_integer,
    as_number,
)
from .._frames import aligned, names_of


def from_arrays(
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
) -> _core.Problem:
    n_nodes = as_integer("n_nodes", n_nodes, 0, _core.MAX_NODES)
    n_labels = as_integer("n_labels", n_labels, 0, _core.MAX_NODES)
    allowed = as_assignments("assignments", assignments, "A")
    unary = aligned("unary", unary, 0, names_of(assignments), "assignments")
    return _core.Problem(
        n_nodes,
        n_labels,
        allowed,
        np.zeros(0) if unary is None else as_floats("unary", unary, (len(allowed),)),
        *_as_terms("pairs", pairs, "pairwise", pairwise, ("E", 2)),
        *_as_terms("triples", triples, "ternary", ternary, ("T", 3)),
        as_cost_of_each("unassigned", unassigned, n_nodes),
        as_cost_of_each("unused", unused, n_labels),
        as_number("offset", offset),
    )


def _as_terms(
    name: str,
    ends: ArrayLike | None,
    cost_name: str,
    costs: ArrayLike | None,
    shape: tuple[str, int],
) -> tuple[Indices, Floats]:
    if (ends is None) != (costs is None):
        raise ValueError(f"{name} and {cost_name} must be given together")
    indices = as_indices(name, () if ends is None else ends, shape)
    costs = aligned(cost_name, costs, 0, names_of(ends), name)
    return indices, as_floats(cost_name, () if costs is None else costs, (len(indices),))
