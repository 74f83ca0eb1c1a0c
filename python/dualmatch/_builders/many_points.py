"""The pair problems of many point sets.

Finding a pose takes most of a large pair's time. So each large set is laid once on the largest,
and the pairs are built in that common frame. Their poses then agree, even on a symmetric shape.
"""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._convert import (
    Floats,
    as_indices,
    as_integer,
    as_list,
    as_many_point_sets,
    as_rows,
    check_shape,
    refuse_where,
    require_room,
)
from .._frames import aligned, names_of
from .._side import Side
from .point_model import PointSet, Settings, model_in_frame, needs_pose, point_model
from .points import Model, edges_of, warn_of_packed_bits
from .pose.alignment import align
from .pose.motion import Motion

_TERMS_IN_FRAME = 25_000_000  # of all pairs together; they take 24 bytes each
_BYTES_PER_TERM, _BYTES_PER_ASSIGNMENT = 24, 32
_ITEMS_OF_A_PAIR = 10  # what an empty problem takes, in the units of `require_room`


class _Placed(NamedTuple):
    points: PointSet  # in the common frame
    errors: Floats


def from_many_points(
    points: Any,
    descriptors: Any,
    pairs: Any,
    edges: str | int,
    candidates: int | None,
    model: Model,
) -> tuple[dict[tuple[int, int], _core.Problem], list[Side]]:
    """The problem of each pair, and what is known of each object."""
    if isinstance(points, np.ndarray) and points.ndim == 2:
        raise ValueError(
            "points is one array of 2 dimensions; it must be a list with the points of each object"
        )
    given = as_list("points", points, "a list with the points of each object")
    positions = as_many_point_sets("points", given)
    features = _as_descriptors(descriptors, given, positions)
    wanted = _as_pairs(pairs, len(positions))
    if candidates is not None:
        candidates = as_integer("candidates", candidates, 1, _core.MAX_NODES)

    settings = model.settings
    sets = [PointSet(X, edges_of(X, edges), d) for X, d in zip(positions, features, strict=True)]
    large = [(g, h) for g, h in wanted if needs_pose(len(positions[g]), len(positions[h]))]
    shares_frame = len(large) > 1 and descriptors is None
    placed = (
        _in_one_frame(sets, sorted({*itertools.chain(*large)}), settings) if shares_frame else {}
    )

    problems, n_bytes = {}, 0
    for g, h in wanted:
        if g in placed and h in placed:
            errors = max(placed[g].errors, placed[h].errors, key=_typical)
            P, Q, share = placed[g].points, placed[h].points, _TERMS_IN_FRAME / len(large)
            parts = model_in_frame(P, Q, errors, candidates, share, settings.tolerance)
        else:
            parts = point_model(sets[g], sets[h], candidates, settings)
        problem = problems[g, h] = model.problem(sets[g], sets[h], *parts)
        n_bytes += _BYTES_PER_TERM * (problem.n_pairs + problem.n_triples)
        n_bytes += _BYTES_PER_ASSIGNMENT * problem.n_assignments
        if len(problems) ** 2 >= len(wanted):  # enough to judge by
            _core.require_memory(
                n_bytes * len(wanted) / len(problems),
                f"a model of {len(wanted)} pairs of objects",
                "give fewer `pairs`, `candidates` or `edges`",
            )
    invariance = settings.invariance, settings.mirror
    return problems, [Side(X.points, X.edges.astype(np.int32), invariance=invariance) for X in sets]


def _typical(errors: Floats) -> float:
    return float(np.median(errors)) if len(errors) else 0.0


def _in_one_frame(
    sets: list[PointSet], objects: list[int], settings: Settings
) -> dict[int, _Placed]:
    """The sets whose pose stands out: on the largest, or else, as in a sequence, on a neighbour."""
    motion = Motion.of(settings.invariance, settings.mirror)
    first = max(objects, key=lambda g: len(sets[g].points))
    placed = {first: _Placed(sets[first], np.zeros(0))}
    for g in sorted(objects, key=lambda g: abs(g - first))[1:]:
        neighbor = min(placed, key=lambda h: abs(h - g))
        for target in dict.fromkeys([first, neighbor]):
            pose = align(sets[g].points, placed[target].points.points, motion)
            if pose.stands_out:
                placed[g] = _Placed(sets[g]._replace(points=pose.places), pose.errors)
                break
    return placed


def _as_pairs(given: Any, n_objects: int) -> list[tuple[int, int]]:
    if given is None:
        count = n_objects * (n_objects - 1) // 2
        require_room(_ITEMS_OF_A_PAIR * count, f"a model of {count} pairs", "give fewer `pairs`")
        return list(itertools.combinations(range(n_objects), 2))
    pairs = as_indices("pairs", given if hasattr(given, "shape") else list(given), ("k", 2))
    refuse_where("pairs", pairs, (pairs < 0) | (pairs >= n_objects), f"there are {n_objects} sets")
    refuse_where("pairs", pairs[:, 0], pairs[:, 0] == pairs[:, 1], "a pair needs two objects")
    return sorted({(min(pair), max(pair)) for pair in pairs.tolist()})


def _as_descriptors(given: Any, points: list[Any], positions: list[Floats]) -> list[Floats | None]:
    if given is None:
        return [None] * len(points)
    given = as_list("descriptors", given, "a list with an array for each object")
    if len(given) != len(points):
        raise ValueError(f"descriptors has {len(given)} arrays, and points {len(points)}")
    features: list[Floats | None] = []
    width: int | str = "D"
    for g, values in enumerate(given):
        name = f"descriptors[{g}]"
        values = aligned(name, values, 0, names_of(points[g]), f"points[{g}]")
        values = aligned(name, values, 1, names_of(given[0], 1), "those of descriptors[0]")
        rows = as_rows(name, values)
        check_shape(name, rows.shape, (len(positions[g]), width if len(positions[g]) else "D"))
        if len(rows) and width == "D":
            width = rows.shape[1]
            warn_of_packed_bits(values, rows.shape[1])
        features.append(rows)
    return features
