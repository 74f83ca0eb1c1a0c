"""Which assignments two point sets get, and which rewards.

The cells are those of the smaller set, the source, since most of its points have partners. Small
sets of like size get every assignment, and rewards that no pose changes. Where a pose is found, the
source is laid on the target: its candidates are then the nearest points, and edges are compared as
vectors, which is more selective and tells a set from its mirror image.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._convert import Floats, all_assignments, require_room
from .._warning import warn
from .neighbors import Rows, as_edges, in_order, nearest, nearest_edges, spacing
from .pose.alignment import Alignment, align, in_place
from .pose.motion import Motion
from .shape_costs import as_lengths, as_vectors, edge_terms, norms, triangle_terms

TOLERANCES = {"translation": 0.9, "rigid": 0.5, "similarity": 0.8}

# Numbers of (node, label).
_MOST_WITHOUT_POSE = 10_000
_MOST_WITHOUT_CANDIDATES = 250_000

_UNEQUAL = 1.5  # the ratio of sizes from which small sets get a pose too
_DEFAULT_CANDIDATES = 10
_FEWEST_IN_POSE, _MOST_IN_POSE = 4, 16  # candidates
_ERRORS_TO_JUDGE_BY = 30
_ERRORS_ALLOWED = 6  # a partner may be off by so many times the median
_LEAST_TOLERANCE = 0.2
# Noise and outliers change who is next to whom, so the target is searched more widely than the
# source is joined; and more widely still if it may be denser, while the images are few.
_SEARCHED_NEIGHBORS = 16
_FEW_IMAGES = 2_000_000
_FEW_TRIANGLES = 1_000_000
_SHARE_THAT_FITS = 0.5  # of the images of an edge among near candidates, roughly
_SHARE_OF_EDGES = 0.6  # beside triangles, whose relaxation is weaker
_ADVICE = "check `invariance` and `mirror`, or give `descriptors` or a list of `candidates`"


class PointSet(NamedTuple):
    points: Floats
    edges: Rows
    descriptors: Floats | None


class Settings(NamedTuple):
    invariance: str
    mirror: bool
    tolerance: float | None


def point_model(
    P: PointSet, Q: PointSet, candidates: Rows | int | None, settings: Settings
) -> tuple[Rows, tuple[Any, ...]]:
    """The assignments; and the pairs and their costs, and then any triples and theirs."""
    if isinstance(candidates, int) and P.descriptors is not None and Q.descriptors is not None:
        candidates = _nearest(P.descriptors, Q.descriptors, candidates)
    is_swapped = len(P.points) > len(Q.points)
    source, target = (Q, P) if is_swapped else (P, Q)
    if is_swapped and isinstance(candidates, np.ndarray):
        candidates = in_order(candidates[:, ::-1])

    pose, is_posed = _find_pose(source, target, candidates, settings)
    if isinstance(candidates, np.ndarray):
        assignments = candidates
    elif candidates is None:
        assignments = _default_candidates(source, target, pose if is_posed else None)
    else:
        places = _places(source, target, pose if is_posed else None)
        if is_swapped:
            assignments = in_order(_nearest(target.points, places, candidates)[:, ::-1])
        else:
            assignments = _nearest(places, target.points, candidates)
    terms = _terms(source, target, assignments, settings, pose, is_posed)
    return (assignments[:, ::-1] if is_swapped else assignments), terms


def needs_pose(n: int, m: int) -> bool:
    """Whether sets of these sizes are too large to get every assignment."""
    return n * m > _MOST_WITHOUT_POSE


def model_in_frame(
    P: PointSet,
    Q: PointSet,
    errors: Floats,
    candidates: int | None,
    most_terms: float,
    tolerance: float | None,
) -> tuple[Rows, tuple[Any, ...]]:
    """As `point_model`, for two of many sets that already lie in one frame, up to `errors`.

    A cluster needs each two of its points to be candidates, so the candidates are those of both
    sides. Only the nearest of them get rewards, where all would pass `most_terms`.
    """
    if len(P.points) > len(Q.points):
        assignments, terms = model_in_frame(Q, P, errors, candidates, most_terms, tolerance)
        return assignments[:, ::-1], terms
    pose = Alignment(P.points, 1.0, True, errors)
    if candidates is None:
        forth = _candidates_in_pose(pose, Q.points)
        back = _candidates_in_pose(pose._replace(places=Q.points), P.points)
    else:
        forth, back = (_nearest(X.points, Y.points, candidates) for X, Y in ((P, Q), (Q, P)))
    assignments = in_order(np.concatenate([forth, back[:, ::-1]]))
    nodes, labels = assignments.T
    order = np.lexsort((norms((P.points[nodes] - Q.points[labels]).T), nodes))
    ranks = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
    count = np.sqrt(most_terms / (_SHARE_THAT_FITS * max(len(P.edges), 1)))
    near = np.sort(order[ranks < max(int(count), _FEWEST_IN_POSE)])
    tolerance = tolerance or _tolerance_in_pose(pose, P.edges)
    pairs, costs = edge_terms(
        P.points, Q.points, P.edges, None, assignments[near], as_vectors, tolerance
    )
    return assignments, (near[pairs], costs)


def _find_pose(
    source: PointSet, target: PointSet, candidates: Rows | int | None, settings: Settings
) -> tuple[Alignment | None, bool]:
    """The pose, if one is needed, and whether the model is built in it or takes only its scale."""
    n, m = len(source.points), len(target.points)
    motion = Motion.of(settings.invariance, settings.mirror)
    is_large = needs_pose(n, m)
    has_hints = isinstance(candidates, np.ndarray) or source.descriptors is not None
    for_candidates = not has_hints and (is_large or (candidates is None and m >= _UNEQUAL * n))
    for_handedness = motion.turns and not motion.mirrors and n > 2
    if not (for_candidates or for_handedness or motion.scales):
        return None, False
    hints = candidates if isinstance(candidates, np.ndarray) else None
    if hints is None and source.descriptors is not None and target.descriptors is not None:
        hints = _nearest(source.descriptors, target.descriptors, min(1 + m // 8, 4))
    pose = align(source.points, target.points, motion, hints)
    if not pose.stands_out and is_large and (for_candidates or for_handedness):
        sizes = f"no pose of the {n} points on the {m} stands out"
        if for_handedness:
            warn(f"{sizes}, so the best guess is used, and the matches may be wrong; {_ADVICE}")
        elif candidates is not None or n * m > _MOST_WITHOUT_CANDIDATES:
            warn(
                f"{sizes}, so each may take only its {candidates or _DEFAULT_CANDIDATES} nearest, "
                f"which needs roughly aligned sets; {_ADVICE}"
            )
        else:
            warn(f"{sizes}, so every pair is tried, which is slow and may find little; {_ADVICE}")
    return pose, for_handedness or (for_candidates and pose.stands_out)


def _nearest(queries: Floats, points: Floats, count: int) -> Rows:
    size = len(queries) * min(count, len(points))
    require_room(size, "a list of so many candidates", "give fewer")
    return in_order(nearest(queries, points, count))


def _places(source: PointSet, target: PointSet, pose: Alignment | None) -> Floats:
    return pose.places if pose else in_place(source.points, target.points)


def _default_candidates(source: PointSet, target: PointSet, pose: Alignment | None) -> Rows:
    n, m = len(source.points), len(target.points)
    if pose and pose.stands_out and source.descriptors is None:
        return _candidates_in_pose(pose, target.points)
    if n * m <= _MOST_WITHOUT_CANDIDATES:
        return all_assignments(n, m).astype(np.intp)
    if source.descriptors is not None and target.descriptors is not None:
        return _nearest(source.descriptors, target.descriptors, _DEFAULT_CANDIDATES)
    return _nearest(_places(source, target, pose), target.points, _DEFAULT_CANDIDATES)


def _reach(pose: Alignment) -> float:
    """How far from its place a point's partner may be."""
    if not pose.stands_out or len(pose.errors) < _ERRORS_TO_JUDGE_BY:
        return np.inf
    return _ERRORS_ALLOWED * float(np.median(pose.errors))


def _candidates_in_pose(pose: Alignment, target: Floats) -> Rows:
    """The labels within reach, and a few more unless the point lies outside the target."""
    places = pose.places
    pairs = nearest(places, target, _MOST_IN_POSE).reshape(len(places), -1, 2)
    distances = norms((places[:, None] - target[pairs[..., 1]]).T).T
    neighbors = nearest(places, places, _FEWEST_IN_POSE + 1)[:, 1].reshape(len(places), -1)
    is_kept = distances <= norms((places - places[neighbors[:, -1]]).T)[:, None]
    is_kept[:, _FEWEST_IN_POSE:] = False
    return in_order(pairs[is_kept | (distances <= _reach(pose))])


def _terms(
    source: PointSet,
    target: PointSet,
    assignments: Rows,
    settings: Settings,
    pose: Alignment | None,
    is_posed: bool,
) -> tuple[Any, ...]:
    P, Q, edges = source.points, target.points, source.edges
    searched = _searched(source, target, len(assignments))
    if pose and is_posed:
        tolerance = settings.tolerance or _tolerance_in_pose(pose, edges)
        return edge_terms(pose.places, Q, edges, searched, assignments, as_vectors, tolerance)
    tolerance = settings.tolerance or TOLERANCES[settings.invariance]
    if settings.invariance != "similarity":
        shape = as_vectors if settings.invariance == "translation" else as_lengths
        return edge_terms(P, Q, edges, searched, assignments, shape, tolerance)
    has_scale = pose and (pose.stands_out or len(Q) < _UNEQUAL * len(P))
    P = P * (pose.scale if pose and has_scale else spacing(Q) / spacing(P))
    pairs, pairwise = edge_terms(
        P, Q, edges, searched, assignments, as_lengths, TOLERANCES["rigid"]
    )
    # About the number of images of the triangles, of which a quarter fit.
    if len(pairs) ** 2 * len(P) > _FEW_TRIANGLES * len(edges) * len(assignments):
        return pairs, pairwise
    triples, ternary = triangle_terms(P, Q, edges, assignments, pairs, tolerance)
    return pairs, _SHARE_OF_EDGES * pairwise, triples, (1 - _SHARE_OF_EDGES) * ternary


def _tolerance_in_pose(pose: Alignment, edges: Rows) -> float:
    """A wide one lets an outlier take a label from its owner, where the noise is low."""
    lengths = norms((pose.places[edges[:, 0]] - pose.places[edges[:, 1]]).T)
    share = _reach(pose) / np.median(lengths[lengths > 0]) if lengths.any() else np.inf
    return float(np.clip(share, _LEAST_TOLERANCE, TOLERANCES["translation"]))


def _searched(source: PointSet, target: PointSet, n_assignments: int) -> Rows | None:
    """The (label, label) on which an edge may land, in both directions. Among few candidates it may
    land on any."""
    n, m = len(source.points), len(target.points)
    if n_assignments < n * m and n_assignments <= _MOST_IN_POSE * n:
        return None
    count = max(_SEARCHED_NEIGHBORS, 3 * len(target.edges) // max(m, 1))
    affordable = _FEW_IMAGES // max(len(source.edges) * m, 1)
    count = max(count, min(count * m // max(n, 1), affordable))
    edges = as_edges(np.concatenate([target.edges, nearest_edges(target.points, count)]))
    return in_order(np.concatenate([edges, edges[:, ::-1]]))
