"""The rewards for keeping local shape.

A cell is an edge of P's graph, or a triangle of it. Where a matching takes a cell to neighbouring
points of Q, it earns ``1 - (distortion / tolerance)**2`` if that is positive. So the costs are
sparse rewards, and an outlier loses nothing. Each point shares a weight of 1 among its cells, so
that a perfect match of n points earns n.

A triangle is rewarded only where its three edges are. Angles alone fit six times as many images,
and a relaxation then collects nearly the full reward from fractions of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._convert import Floats, require_room
from .neighbors import Relation, Rows, positions_in, triangles

_TERMS_TO_JUDGE_BY = 1_000_000  # from so many, the size of the whole model is estimated
IMAGES_AT_ONCE = 1 << 15  # keeps the search in the cache

# Takes an edge's vector to what must be kept of it. Coordinates and features are on the first
# axis: numpy is fastest with the long axis last.
Shape = Callable[[Floats], Floats]

# Batches, in order of cell: the cells, their assignments with one corner a row, and their
# distortions as shares of the tolerance.
_Fits = Iterator[tuple[Rows, Rows, Floats]]


class Terms(NamedTuple):
    assignments: Rows
    costs: Floats


def norms(vectors: Floats) -> Floats:
    """Of the vectors along the first axis."""
    return np.asarray(np.sqrt(np.einsum("k...,k...->...", vectors, vectors)))


def as_vectors(vectors: Floats) -> Floats:
    return vectors


def as_lengths(vectors: Floats) -> Floats:
    return norms(vectors)[None]


def edge_terms(
    P: Floats,
    Q: Floats,
    edges: Rows,
    searched: Rows | None,
    assignments: Rows,
    shape: Shape,
    tolerance: float,
) -> Terms:
    """The pairs of assignments that take an edge to a like one, of `searched` if given."""
    if not (len(edges) and len(assignments)):
        return _collect(edges, [])
    wanted = shape(_vectors(P, edges.T))
    allowed = tolerance * edge_scales(norms(wanted))

    def anywhere(searched: Rows) -> _Fits:
        """All edges have the same images, which are shaped once."""
        offered, count = shape(_vectors(Q, searched.T)), max(len(searched), 1)
        for batch in _batches(len(edges), count):
            distortion = norms(offered[:, None] - wanted[:, batch, None]) / allowed[batch, None]
            fits = np.flatnonzero(distortion < 1)
            edge, image = np.divmod(fits, count)
            edge += batch.start
            term = edges.T.take(edge, axis=1) * len(Q) + searched.T.take(image, axis=1)
            yield edge, term, distortion.take(fits)

    def among_candidates() -> _Fits:
        places = np.asfortranarray(Q[assignments[:, 1]])
        for edge, term in _images(edges, searched, assignments, (len(P), len(Q))):
            change = shape(_vectors(places, term)) - wanted.take(edge, axis=1)
            yield edge, term, norms(change) / allowed[edge]

    if searched is not None and len(assignments) == len(P) * len(Q):
        return _collect(edges, anywhere(searched))
    return _collect(edges, among_candidates())


def triangle_terms(
    P: Floats, Q: Floats, edges: Rows, assignments: Rows, pairs: Rows, tolerance: float
) -> Terms:
    """The triples of assignments, joined by `pairs`, that take a triangle to one of like angles."""
    cells = triangles(edges, len(P))
    if not len(pairs):
        return _collect(cells, [])
    wanted, count = _angles(P.T[:, cells.T]), len(assignments)
    pairs = pairs[np.lexsort(pairs.T[::-1])]
    joined = Relation(pairs, (count, count))
    # In this order, the pairs of one assignment with those of one node lie together.
    towards = pairs[:, 0] * len(P) + assignments[pairs[:, 1], 0]
    of_node, places = Relation(assignments, (len(P), len(Q))), Q.T[:, assignments[:, 1]]

    def fits() -> _Fits:
        for batch in _batches(len(cells), len(pairs) // len(edges)):
            cell, first = of_node.follow(cells[batch, 0])
            cell, term = cell + batch.start, first[None]
            for corners in cells.T[1:]:
                image, onward = positions_in(towards, term[0] * len(P) + corners[cell])
                cell, term = cell[image], np.vstack([term[:, image], pairs[onward, 1]])
            closed = joined.find(term[1], term[2]) >= 0
            cell, term = cell[closed], term[:, closed]
            yield cell, term, norms(_angles(places[:, term]) - wanted[:, cell]) / tolerance

    return _collect(cells, fits())


def edge_scales(lengths: Floats) -> Floats:
    """Deformation grows with an edge's length and noise does not, so half of each is allowed."""
    return (lengths + (np.median(lengths[lengths > 0]) if lengths.any() else 1.0)) / 2


def _vectors(points: Floats, ends: Rows) -> Floats:
    return np.asarray(points.T.take(ends[1], axis=1) - points.T.take(ends[0], axis=1))


def _angles(corners: Floats) -> Floats:
    """From (coordinate, corner, triangle). NaN, which fits nothing, where two corners coincide."""
    sides = np.roll(corners, -1, axis=1) - corners
    with np.errstate(invalid="ignore"):
        sides /= norms(sides)
    cosines = -(sides * np.roll(sides, 1, axis=1)).sum(axis=0)
    return np.asarray(np.arccos(np.clip(cosines, -1, 1)))


def _batches(count: int, images_of_each: int) -> Iterator[slice]:
    step = max(IMAGES_AT_ONCE // max(images_of_each, 1), 1)
    return (slice(start, start + step) for start in range(0, count, step))


def _collect(cells: Rows, found: Iterable[tuple[Rows, Rows, Floats]]) -> Terms:
    """Prices the images that fit, and refuses early a model that will be too large."""
    terms, costs = [np.empty((0, cells.shape[1]), np.intp)], [np.empty(0)]
    worth = (1 / np.bincount(cells.ravel())[cells]).sum(axis=1)
    n_terms = 0
    for cell, term, distortion in found:
        fits = distortion < 1
        terms.append(term.compress(fits, axis=1).T)
        costs.append(worth[cell[fits]] * (distortion[fits] ** 2 - 1))
        n_terms += len(costs[-1])
        if len(cell) and n_terms > _TERMS_TO_JUDGE_BY:
            advice = "give fewer `candidates` or `edges`, or a lower `tolerance`"
            require_room(n_terms * len(cells) / (cell[-1] + 1), "this model", advice)
    return Terms(np.concatenate(terms), np.concatenate(costs))


def _images(
    edges: Rows, searched: Rows | None, assignments: Rows, shape: tuple[int, int]
) -> Iterator[tuple[Rows, Rows]]:
    """In batches, each edge with each way to assign its ends, one end a row: the first goes to any
    candidate, and the second to any, or to those among that label's neighbours."""
    allowed = Relation(assignments, shape)
    all_edges, all_firsts = allowed.follow(edges[:, 0])
    if searched is None:
        for batch in _batches(len(all_edges), 1 + len(assignments) // shape[0]):
            image, second = allowed.follow(edges[all_edges[batch], 1])
            term = np.vstack([all_firsts[batch][image], second])
            differ = np.not_equal(*allowed.targets[term])
            yield all_edges[batch][image[differ]], term.compress(differ, axis=1)
        return
    near = Relation(searched, (shape[1], shape[1]))
    for batch in _batches(len(all_edges), 1 + len(searched) // shape[1]):
        edge, first = all_edges[batch], all_firsts[batch]
        image, onward = near.follow(allowed.targets[first])
        second = allowed.find(edges[edge[image], 1], near.targets[onward])
        image, second = image[second >= 0], second[second >= 0]
        yield edge[image], np.vstack([first[image], second])
