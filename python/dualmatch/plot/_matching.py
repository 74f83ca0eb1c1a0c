"""Two point sets side by side, with a line for each match."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from numpy.typing import ArrayLike, NDArray

from .._convert import Floats, as_edge_list, as_point_sets, check_shape, refuse_where
from .._frames import aligned
from .._matchings import Names
from .._result import Result
from .._tasks.ranking import Margins
from .._warning import warn
from ._canvas import INK, RIGHT, SPACE, WRONG, new_axes, shift_beside
from ._margins import draw_by_margin


def matching(
    result: Result | ArrayLike | Mapping[Any, Any],
    P: ArrayLike,
    Q: ArrayLike,
    *,
    images: tuple[ArrayLike, ArrayLike] | None = None,
    edges: ArrayLike | None = None,
    truth: ArrayLike | Mapping[Any, Any] | None = None,
    margins: Margins | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws two point sets side by side, with a line for each match. Unmatched points are hollow.

    Args:
        result: A result, or its `assignment`.
        P: The nodes' positions, as for `Problem.from_points`; a third coordinate is left out.
        Q: The labels' positions.
        images: The two pictures, of which the positions are (column, row) pixels.
        edges: (E, 2) pairs of nodes, drawn on the left and, as matched, on the right.
        truth: The right matching, like `Result.assignment` or `Result.mapping`. Matches are then
            blue if right and red if wrong; otherwise each has a colour of its own.
        margins: From `dualmatch.margins`. Matches are then coloured by their margins, with a
            legend, and a cross marks those that `truth` shows to be wrong.
        ax: Where to draw; a new figure by default.
    """
    keys = (result._node_names, result._label_names) if isinstance(result, Result) else (None, None)
    P, Q = aligned("P", P, 0, keys[0], "the nodes"), aligned("Q", Q, 0, keys[1], "the labels")
    left, right = (points[:, :2] for points in as_point_sets(P, Q, may_differ=True))
    names = Names(len(left), len(right), *keys)
    given = result.assignment if isinstance(result, Result) else result
    if given is None:
        raise ValueError("the result has no matching to draw")
    labels = names.matching("assignment", given)
    check_shape("assignment", labels.shape, (len(left),))
    refuse_where("assignment", labels, labels >= len(right), f"Q has {len(right)} points")
    nodes = np.flatnonzero(labels >= 0)
    is_right = labels == (labels if truth is None else names.matching("truth", truth))
    if margins is not None:
        _check_margins(margins, labels)

    ax = ax or new_axes(figsize=(9, 4.5))
    right = right + (shift_beside(left, right) if images is None else _show_images(ax, images))
    lines = np.stack([left[nodes], right[labels[nodes]]], axis=1)
    if margins is None:
        colors = _hues(left[nodes]) if truth is None else _verdicts(is_right[nodes])
        ax.add_collection(LineCollection(list(lines), colors=colors, linewidths=0.8, alpha=0.45))
    else:
        colors = draw_by_margin(ax, lines, nodes, margins, ~is_right[nodes])
    _draw_points(ax, left, nodes, colors)
    _draw_points(ax, right, labels[nodes], colors)
    if edges is not None:
        ends = as_edge_list("edges", edges, len(left))
        names.check_nodes("edges", ends)
        matched = labels[ends][(labels[ends] >= 0).all(axis=1)]
        ax.add_collection(LineCollection([*left[ends], *right[matched]], colors=INK, linewidths=1))
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def _check_margins(margins: Margins, labels: NDArray[np.int32]) -> None:
    if not isinstance(margins, Margins):
        raise TypeError(f"margins has type {type(margins).__name__}; it must be a Margins")
    if len(margins.lower) != len(labels):
        raise ValueError(
            f"margins is of {len(margins.lower)} nodes, and P has {len(labels)} points"
        )
    if not np.array_equal(margins.result.assignment, labels):  # type: ignore[arg-type]
        warn("the margins are those of another matching; draw margins.result")


def _hues(points: Floats) -> Floats:
    """Colours that run from left to right, so that the eye can follow a match without its line."""
    ranks = np.argsort(np.argsort(points[:, 0]))
    return np.asarray(colormaps["viridis"](0.9 * ranks / max(len(points) - 1, 1)))


def _verdicts(is_right: NDArray[np.bool_]) -> Floats:
    return np.where(is_right[:, None], to_rgba(RIGHT), to_rgba(WRONG))


def _draw_points(ax: Axes, points: Floats, matched: NDArray[Any], colors: Floats) -> None:
    faces = np.ones((len(points), 4))
    faces[matched] = colors
    size = np.clip(3000 / max(len(points), 1), 3, 40)
    ax.scatter(points[:, 0], points[:, 1], size, faces, edgecolors=INK, linewidths=0.5, zorder=3)


def _show_images(ax: Axes, images: tuple[ArrayLike, ArrayLike]) -> Floats:
    """Returns how far the second image is shifted."""
    first, second = (np.asarray(image) for image in images)
    shift = first.shape[1] * (1 + SPACE / 5)
    for image, start in ((first, -0.5), (second, shift - 0.5)):
        height, width = image.shape[:2]
        ax.imshow(image, cmap="gray", extent=(start, start + width, height - 0.5, -0.5))
    ax.set(xlim=(-0.5, shift + second.shape[1]), ylim=(max(len(first), len(second)), -0.5))
    return np.array([shift, 0.0])
