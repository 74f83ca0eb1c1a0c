"""The clusters of many point sets."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from .._builders.pose.motion import Motion, fit
from .._convert import Floats, as_list, as_many_point_sets, check_shape, refuse_where
from .._frames import aligned
from .._multi_problem import as_clusters
from .._multi_result import Clusters, MultiResult
from ._canvas import FAINT, INK, SPACE, new_axes, widest_view

_ANY_POSE = Motion(turns=True, scales=True, mirrors=True)
_ROUNDS = 3  # of fitting the objects to their mean
_MOST_NUMBERED = 250  # points of all objects
_WIDTH_TO_HEIGHT = 1.6  # of the grid of objects
_GOLDEN = (math.sqrt(5) - 1) / 2


def clusters(
    result: MultiResult | Iterable[ArrayLike],
    points: Iterable[ArrayLike],
    *,
    overlay: bool = False,
    titles: Iterable[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws many point sets, with a colour for each cluster. Points that are alone are hollow.

    Args:
        result: The result of a `MultiProblem`, or its `clusters`.
        points: Each object's positions, as for `MultiProblem.from_points`.
        overlay: Whether to lay the objects on their mean shape, turned, scaled and mirrored to fit,
            with a line from each point to its cluster's centre. A long line is then a doubtful
            match. Otherwise they stand side by side.
        titles: What to call the objects that stand side by side; by default their numbers.
        ax: Where to draw; a new figure by default.
    """
    rows, sets = _checked(result, points)
    captions = [str(title) for title in (range(len(sets)) if titles is None else titles)]
    if len(captions) != len(sets):
        raise ValueError(f"titles has {len(captions)} entries, and points {len(sets)}")
    ax = ax or new_axes(figsize=(9, 5.5))
    posed, centers = _on_mean_shape(rows, sets)
    view = widest_view(centers if len(centers) > 2 else np.vstack(posed))
    centers = centers @ view
    colors = _colors(centers)
    if overlay:
        places = [X @ view for X in posed]
    else:
        places = _in_grid(ax, [X @ widest_view(X) for X in sets], captions)

    everyone, cluster = np.vstack(places), np.concatenate(rows)
    is_member = cluster >= 0
    faces = np.ones((len(cluster), 4))
    faces[is_member] = colors[cluster[is_member]]
    size = np.clip((8000 if overlay else 3000) / max(len(cluster), 1), 2, 40)
    rims = ["none" if member else FAINT for member in is_member]
    ax.scatter(
        everyone[:, 0], everyone[:, 1], size, faces, edgecolors=rims, linewidths=0.6, zorder=3
    )
    if overlay:
        lines = list(np.stack([everyone[is_member], centers[cluster[is_member]]], axis=1))
        ax.add_collection(LineCollection(lines, colors=faces[is_member], linewidths=0.6))
    elif len(cluster) <= _MOST_NUMBERED:
        style: dict[str, Any] = {"size": 6, "color": INK, "textcoords": "offset points"}
        for (x, y), number in zip(everyone[is_member], cluster[is_member], strict=True):
            ax.annotate(str(number), (x, y), (3, 3), **style)
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def _checked(result: Any, points: Any) -> tuple[Clusters, list[Floats]]:
    """The clusters, numbered without gaps, and the points."""
    given = result.clusters if isinstance(result, MultiResult) else result
    if given is None:
        raise ValueError("the result has no clusters to draw")
    rows = as_clusters("clusters", given)
    frames = as_list("points", points, "a list with the points of each object")
    if len(frames) != len(rows) or not rows:
        raise ValueError(f"points has {len(frames)} objects, and the clusters {len(rows)}")
    for g, names in enumerate(result._names if isinstance(result, MultiResult) else ()):
        frames[g] = aligned(f"points[{g}]", frames[g], 0, names, f"object {g}")
    sets = as_many_point_sets("points", frames)
    for g, (row, X) in enumerate(zip(rows, sets, strict=True)):
        check_shape(f"points[{g}]", X.shape, (len(row), X.shape[1]))
        refuse_where(f"clusters[{g}]", row, row < -1, "it must be a cluster, or -1")
    numbers = np.union1d(np.concatenate(rows), [-1])
    return [np.searchsorted(numbers, row) - 1 for row in rows], sets


def _on_mean_shape(rows: Clusters, sets: list[Floats]) -> tuple[list[Floats], Floats]:
    """The posed sets and the clusters' centres, by generalised Procrustes analysis.

    The set with most members stays as it is, and keeps the mean from shrinking.
    """
    n_clusters = 1 + max(row.max(initial=-1) for row in rows)
    sums, counts = np.zeros((n_clusters, sets[0].shape[1])), np.zeros(n_clusters)
    posed = list(sets)

    def count(g: int, sign: int) -> None:
        np.add.at(sums, rows[g][rows[g] >= 0], sign * posed[g][rows[g] >= 0])
        np.add.at(counts, rows[g][rows[g] >= 0], sign)

    first = max(range(len(rows)), key=lambda g: np.count_nonzero(rows[g] >= 0))
    count(first, 1)
    for turn in range(_ROUNDS):
        for g in sorted(range(len(rows)), key=lambda g: abs(g - first))[1:]:
            if turn:
                count(g, -1)
            known = np.flatnonzero(np.append(counts, 0)[rows[g]] > 0)
            if len(known) > 1:
                centers = sums[rows[g][known]] / counts[rows[g][known], None]
                posed[g] = fit(sets[g][known], centers, _ANY_POSE)(sets[g])
            count(g, 1)
    return posed, sums / counts[:, None]


def _colors(centers: Floats) -> Floats:
    """Clusters that follow each other from left to right get colours that are far apart."""
    ranks = np.argsort(np.argsort(centers[:, 0]))
    return np.asarray(colormaps["turbo"](0.05 + 0.9 * (ranks * _GOLDEN % 1))).reshape(-1, 4)


def _in_grid(ax: Axes, sets: list[Floats], titles: list[str]) -> list[Floats]:
    """Each set at the size of a cell, below its title."""
    boxes = [X - (X.min(axis=0) + X.max(axis=0)) / 2 if len(X) else X for X in sets]
    boxes = [X / (2 * np.abs(X).max(initial=0) or 1.0) for X in boxes]
    extent = np.maximum(2 * np.abs(np.vstack(boxes)).max(axis=0, initial=0), SPACE)
    cell = extent + SPACE * extent.min() ** 0.5
    n_rows = max(round(math.sqrt(len(sets) * cell[0] / cell[1] / _WIDTH_TO_HEIGHT)), 1)
    n_columns = math.ceil(len(sets) / n_rows)
    places = []
    for g, (X, title) in enumerate(zip(boxes, titles, strict=True)):
        center = cell * (g % n_columns, -(g // n_columns))
        places.append(X + center)
        top = center[0], center[1] + extent[1] / 2
        style: dict[str, Any] = {"ha": "center", "size": 8, "parse_math": False}
        ax.annotate(title, top, (0, 9), textcoords="offset points", annotation_clip=False, **style)
    return places
