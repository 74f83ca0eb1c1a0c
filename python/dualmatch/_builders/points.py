"""Problems from two point sets.

A cell is an edge of P's graph, or a triangle of it. Where a matching takes a cell to neighbouring
points of Q, it earns ``1 - (distortion / tolerance)**2`` if that is positive. So the costs are
sparse rewards, and an outlier loses nothing. Each point shares a weight of 1 among its cells, so
that a perfect match of n points earns n.

Triangles alone pay nothing until three points are right, which leaves a search without a lead. So
under "similarity" edges get part of the weight, with each set measured in its own spacing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._convert import (
    Floats,
    all_assignments,
    as_assignments,
    as_integer,
    as_number,
    as_point_sets,
    as_rows,
    check_shape,
    refuse_where,
    require_room,
)
from .._frames import aligned, names_of
from .._side import Parts, Side
from .._warning import warn
from .arrays import from_arrays
from .neighbors import (
    Relation,
    Rows,
    as_edges,
    delaunay_edges,
    in_order,
    nearest,
    nearest_edges,
    spacing,
    triangles,
)

_MOST_WITHOUT_CANDIDATES = 250_000  # assignments
_DEFAULT_CANDIDATES = 10
# Noise and outliers change who is next to whom, so Q is searched more widely than P is joined.
_SEARCHED_NEIGHBORS = 16
_SHARE_OF_EDGES = 0.25  # beside triangles; small, since outliers distort the spacing
_TERMS_TO_JUDGE_BY = 1_000_000  # from so many, the size of the whole model is estimated
_BYTES_OF_BINARY_DESCRIPTORS = (32, 61, 64)  # ORB and BRIEF; AKAZE; BRISK and FREAK
_IMAGES_AT_ONCE = 1 << 15  # keeps the search in the cache


def _norms(vectors: Floats) -> Floats:
    """Of the vectors along the first axis."""
    return np.asarray(np.sqrt(np.einsum("k...,k...->...", vectors, vectors)))


# A shape takes (coordinate, corner, cell) to (feature, cell): numpy is fastest with the long axis
# last.
def _vectors(corners: Floats) -> Floats:
    return corners[:, 1] - corners[:, 0]


def _lengths(corners: Floats) -> Floats:
    return _norms(_vectors(corners))[None]


def _angles(corners: Floats) -> Floats:
    """NaN, which fits nothing, where two corners coincide."""
    sides = np.roll(corners, -1, axis=1) - corners
    with np.errstate(invalid="ignore"):
        sides /= _norms(sides)
    cosines = -(sides * np.roll(sides, 1, axis=1)).sum(axis=0)
    return np.asarray(np.arccos(np.clip(cosines, -1, 1)))


class _Invariance(NamedTuple):
    order: int  # the corners of a cell
    shape: Callable[[Floats], Floats]  # what the transformations keep of each cell
    tolerance: float


_INVARIANCES = {
    "translation": _Invariance(2, _vectors, 0.9),
    "rigid": _Invariance(2, _lengths, 0.5),
    "similarity": _Invariance(3, _angles, 0.5),
}


class _Wanted(NamedTuple):
    """P's cells, and what their images must be like."""

    cells: Rows
    shapes: Floats
    allowed: Floats  # the distortion at which each earns nothing
    shape: Callable[[Floats], Floats]


# Batches, in order of cell: the cells, their assignments with one corner a row, their distortions.
_Fits = Iterator[tuple[Rows, Rows, Floats]]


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
) -> Parts:
    given = P, Q
    P, Q = as_point_sets(*given)
    if not isinstance(invariance, str) or invariance not in _INVARIANCES:
        names = ", ".join(_INVARIANCES)
        raise ValueError(f"invariance is {invariance!r}; it must be one of {names}")
    model = _INVARIANCES[invariance]
    if tolerance is not None:
        model = model._replace(tolerance=_as_amount("tolerance", tolerance, may_be_zero=False))
    features = None
    if descriptors is not None:
        features = _as_descriptors(descriptors, *given, (len(P), len(Q)))
    descriptor_weight = _as_amount("descriptor_weight", descriptor_weight)
    threshold = _as_amount("threshold", threshold)
    _check_units(model.tolerance, threshold, 1 + (descriptor_weight if features else 0))

    assignments = _candidates(P, Q, features, candidates)
    unary = np.full(len(assignments), threshold)
    if features is not None:
        unary -= descriptor_weight * _likeness(*features, assignments)
    node_edges, label_edges = _edges(P, edges), _edges(Q, edges)
    terms = _terms(P, Q, node_edges, _searched(Q, label_edges), assignments, model)
    core = from_arrays(len(P), len(Q), assignments, unary, *terms)
    return Parts(core, Side(P, node_edges.astype(np.int32)), Side(Q, label_edges.astype(np.int32)))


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
    is_bytes = isinstance(of_p, np.ndarray) and of_p.dtype == np.uint8 and of_p.max(initial=0) > 1
    if is_bytes and first.shape[1] in _BYTES_OF_BINARY_DESCRIPTORS:
        warn(
            "the descriptors look like packed bits, as from ORB, and are compared as numbers; for "
            "the Hamming distance pass np.unpackbits(d, axis=1), and for numbers d.astype(float)"
        )
    return first, second


def _candidates(
    P: Floats, Q: Floats, features: tuple[Floats, Floats] | None, given: ArrayLike | None
) -> Rows:
    if len(P) * len(Q) <= (_MOST_WITHOUT_CANDIDATES if given is None else 0):
        return all_assignments(len(P), len(Q)).astype(np.intp)
    if given is None:
        given = _DEFAULT_CANDIDATES
        if features is None:
            warn(
                f"{len(P)} x {len(Q)} points are too many to try every pair, so each point may "
                f"take only its {given} nearest, which needs roughly aligned sets; choose with "
                "`candidates`, or give `descriptors`"
            )
    if np.isscalar(given) or getattr(given, "ndim", None) == 0:
        count = as_integer("candidates", given, 1, _core.MAX_NODES)
        require_room(len(P) * min(count, len(Q)), "a list of so many candidates", "give fewer")
        return in_order(nearest(*(features or (_aligned(P, Q), Q)), count))
    pairs = as_assignments("candidates", given, "A")
    sizes = f"P has {len(P)} points and Q has {len(Q)}"
    refuse_where("candidates", pairs, (pairs < 0) | (pairs >= (len(P), len(Q))), sizes)
    return in_order(pairs)


def _aligned(P: Floats, Q: Floats) -> Floats:
    """P as it is, or moved to Q's centroid if it then lies closer to Q's points."""
    places = (P, P - P.mean(axis=0) + Q.mean(axis=0))
    return min(places, key=lambda place: _norms((place - Q[nearest(place, Q, 1)[:, 1]]).T).mean())


def _likeness(first: Floats, second: Floats, assignments: Rows) -> Floats:
    """1 for equal descriptors, falling to 0 at the mean square distance of all pairs."""
    if len(assignments) == 0:
        return np.zeros(0)
    apart = first.mean(axis=0) - second.mean(axis=0)
    mean_square = first.var(axis=0).sum() + second.var(axis=0).sum() + apart @ apart
    n_parts = 1 + len(assignments) * first.shape[1] // _IMAGES_AT_ONCE
    parts = np.array_split(assignments.T, n_parts, axis=1)
    distances = np.concatenate([_norms((first[i] - second[s]).T) for i, s in parts])
    return np.asarray(np.maximum(1 - distances**2 / (mean_square or 1.0), 0.0))


def _edges(points: Floats, kind: str | int) -> Rows:
    if not isinstance(kind, str):
        return nearest_edges(points, as_integer("edges", kind, 0, _core.MAX_NODES))
    if kind != "delaunay":
        raise ValueError(f"edges is {kind!r}; it must be 'delaunay' or a number of neighbours")
    return delaunay_edges(points)


def _searched(Q: Floats, label_edges: Rows) -> Rows:
    """The (label, label) on which an edge of P may land, in both directions."""
    count = max(_SEARCHED_NEIGHBORS, 3 * len(label_edges) // max(len(Q), 1))
    edges = as_edges(np.concatenate([label_edges, nearest_edges(Q, count)]))
    return in_order(np.concatenate([edges, edges[:, ::-1]]))


def _terms(
    P: Floats, Q: Floats, edges: Rows, searched: Rows, assignments: Rows, model: _Invariance
) -> tuple[Any, ...]:
    """The pairs and their costs, and then any triples and theirs."""
    if model.order == 2:
        return _fit_cells(P, Q, edges, searched, assignments, model)
    pairs, pairwise = _fit_cells(
        P / spacing(P), Q / spacing(Q), edges, searched, assignments, _INVARIANCES["rigid"]
    )
    triples, ternary = _fit_cells(P, Q, triangles(edges, len(P)), searched, assignments, model)
    return pairs, _SHARE_OF_EDGES * pairwise, triples, (1 - _SHARE_OF_EDGES) * ternary


def _fit_cells(
    P: Floats, Q: Floats, cells: Rows, searched: Rows, assignments: Rows, model: _Invariance
) -> tuple[Rows, Floats]:
    """The assignments that take a cell to a similar one, and their costs."""
    terms, costs = [np.empty((0, model.order), np.intp)], [np.empty(0)]
    if len(cells) and len(assignments):
        shapes = model.shape(P.T[:, cells.T])
        allowed = np.full(len(cells), model.tolerance)
        if model.order == 2:
            allowed *= _edge_scales(_norms(shapes))
        worth = (1 / np.bincount(cells.ravel())[cells]).sum(axis=1)
        wanted = _Wanted(cells, shapes, allowed, model.shape)
        if len(assignments) == len(P) * len(Q):
            found = _fits_anywhere(wanted, Q, searched)
        else:
            found = _fits_among(wanted, Q, searched, assignments, len(P))
        n_terms = 0
        for cell, term, distortion in found:
            terms.append(term.T)
            costs.append(worth[cell] * ((distortion / allowed[cell]) ** 2 - 1))
            n_terms += len(cell)
            if len(cell) and n_terms > _TERMS_TO_JUDGE_BY:
                advice = "give fewer `candidates` or `edges`, or a lower `tolerance`"
                require_room(n_terms * len(cells) / (cell[-1] + 1), "this model", advice)
    return np.concatenate(terms), np.concatenate(costs)


def _fits_anywhere(wanted: _Wanted, Q: Floats, searched: Rows) -> _Fits:
    """Where every assignment is allowed, all cells have the same images, which are shaped once."""
    one_cell = np.zeros((1, wanted.cells.shape[1]), np.intp)
    anywhere = all_assignments(1, len(Q)).astype(np.intp)
    images = [term for _, term in _images(one_cell, searched, anywhere, (1, len(Q)))]
    labels = np.hstack(images)
    offered = np.hstack([wanted.shape(Q.T.take(part, axis=1)) for part in images])
    step = max(_IMAGES_AT_ONCE // max(labels.shape[1], 1), 1)
    for start in range(0, len(wanted.cells), step):
        batch = slice(start, start + step)
        distortion = _norms(offered[:, None] - wanted.shapes[:, batch, None])
        fits = np.flatnonzero(distortion < wanted.allowed[batch, None])
        cell, image = np.divmod(fits, max(labels.shape[1], 1))
        nodes = wanted.cells.T.take(start + cell, axis=1)
        yield start + cell, nodes * len(Q) + labels.take(image, axis=1), distortion.take(fits)


def _fits_among(
    wanted: _Wanted, Q: Floats, searched: Rows, assignments: Rows, n_nodes: int
) -> _Fits:
    places = Q.T.take(assignments[:, 1], axis=1)
    for cell, term in _images(wanted.cells, searched, assignments, (n_nodes, len(Q))):
        change = wanted.shape(places.take(term, axis=1)) - wanted.shapes.take(cell, axis=1)
        distortion = _norms(change)
        fits = distortion < wanted.allowed[cell]
        yield cell[fits], term.compress(fits, axis=1), distortion[fits]


def _edge_scales(lengths: Floats) -> Floats:
    """Deformation grows with an edge's length and noise does not, so half of each is allowed."""
    return (lengths + (np.median(lengths[lengths > 0]) if lengths.any() else 1.0)) / 2


def _images(
    cells: Rows, searched: Rows, assignments: Rows, shape: tuple[int, int]
) -> Iterator[tuple[Rows, Rows]]:
    """In batches, each cell with each way to assign its corners, one corner a row: the first goes
    to any candidate, and the others to candidates among that label's neighbours."""
    allowed, near = Relation(assignments, shape), Relation(searched, (shape[1], shape[1]))
    all_cells, all_firsts = allowed.follow(cells[:, 0])
    branches = (1 + len(searched) // shape[1]) ** (cells.shape[1] - 1)
    step = max(_IMAGES_AT_ONCE // branches, 1)
    for start in range(0, len(all_cells), step):
        cell, term = all_cells[start : start + step], all_firsts[None, start : start + step]
        for corners in cells.T[1:]:
            image, onward = near.follow(allowed.targets[term[0]])
            found = allowed.find(corners[cell[image]], near.targets[onward])
            image, found = image[found >= 0], found[found >= 0]
            cell, term = cell[image], np.vstack([term.take(image, axis=1), found])
        yield cell, term
