"""Pictures of a run and of a matching, drawn with matplotlib."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._convert import Floats, as_edge_list, as_point_sets, check_shape, refuse_where
from ._frames import aligned
from ._matchings import Names
from ._optional import optional_import
from ._result import HISTORY, Result

with optional_import("Plotting", "matplotlib", "plot"):
    from matplotlib import colormaps
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba

__all__ = ["convergence", "matching"]

_RIGHT, _WRONG, _INK = "#0072b2", "#d55e00", "#222222"  # distinct to the colour-blind
_SMALLEST_GAP = 1e-7  # a closed gap is drawn here, for want of 0 on a log axis
_SMALLEST_SPAN = 1e-3  # of the cost axis, relative: rounding errors are not worth a picture
_MARGIN = 0.25  # between the two sides, as a share of their size


def convergence(
    results: Result | Sequence[Result] | Mapping[str, Result], *, ax: Axes | None = None
) -> Axes:
    """Draws a run's cost and bound against time, or the gaps of several runs, log-log.

    Args:
        results: One result, or several. A dict's keys make the legend.
        ax: Where to draw; a new figure by default.
    """
    ax = ax or _new_axes()
    if isinstance(results, Result):
        run = _trace(results)
        for field, color in (("cost", _WRONG), ("bound", _RIGHT)):
            _steps(ax, run["seconds"], run[field], label=field, color=color)
        low, high = ax.get_ylim()
        margin = max(_SMALLEST_SPAN * abs(low + high) - (high - low), 0) / 2
        ax.set_ylim(low - margin, high + margin)
        ax.ticklabel_format(axis="y", useOffset=False)
        ax.set(ylabel="cost", title=f"{results.status}, gap {results.gap:.2g}")
    else:
        named = results.items() if isinstance(results, Mapping) else enumerate(results)
        for name, result in named:
            run = _trace(result)
            _steps(ax, run["seconds"], _gaps(run), label=str(name))
        ax.set(ylabel=f"gap (closed: {_SMALLEST_GAP:g})", yscale="log")
    ax.set(xlabel="seconds", xscale="log")
    first, last = ax.get_xlim()
    ax.set_xlim(min(first, last / 12), last * 1.1)  # wide enough to hold a power of 10
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def matching(
    result: Result | ArrayLike | Mapping[Any, Any],
    P: ArrayLike,
    Q: ArrayLike,
    *,
    images: tuple[ArrayLike, ArrayLike] | None = None,
    edges: ArrayLike | None = None,
    truth: ArrayLike | Mapping[Any, Any] | None = None,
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

    ax = ax or _new_axes(figsize=(9, 4.5))
    right = right + (_shift_beside(left, right) if images is None else _show_images(ax, images))
    colors = _hues(left[nodes]) if truth is None else _verdicts(is_right[nodes])
    lines = np.stack([left[nodes], right[labels[nodes]]], axis=1)
    ax.add_collection(LineCollection(list(lines), colors=colors, linewidths=0.8, alpha=0.45))
    _draw_points(ax, left, nodes, colors)
    _draw_points(ax, right, labels[nodes], colors)
    if edges is not None:
        ends = as_edge_list("edges", edges, len(left))
        names.check_nodes("edges", ends)
        matched = labels[ends][(labels[ends] >= 0).all(axis=1)]
        ax.add_collection(LineCollection([*left[ends], *right[matched]], colors=_INK, linewidths=1))
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def _new_axes(**options: Any) -> Axes:
    from matplotlib import pyplot  # picks a backend, which those who bring their axes may not want

    return pyplot.figure(layout="constrained", **options).add_subplot()


def _trace(result: Result) -> NDArray[np.void]:
    end = np.array([(result.iterations, result.seconds, result.cost, result.bound)], HISTORY)
    return np.concatenate([result.history, end])


def _gaps(run: NDArray[np.void]) -> Floats:
    cost, bound = run["cost"], run["bound"]
    with np.errstate(invalid="ignore"):
        gaps = np.where(cost == bound, 0.0, (cost - bound) / np.maximum(abs(cost), abs(bound)))
    return np.maximum(gaps, _SMALLEST_GAP)


def _steps(ax: Axes, seconds: NDArray[Any], values: NDArray[Any], **style: Any) -> None:
    ax.step(seconds, values, where="post", marker="o", markersize=4, markevery=[-1], **style)


def _hues(points: Floats) -> Floats:
    """Colours that run from left to right, so that the eye can follow a match without its line."""
    ranks = np.argsort(np.argsort(points[:, 0]))
    return np.asarray(colormaps["viridis"](0.9 * ranks / max(len(points) - 1, 1)))


def _verdicts(is_right: NDArray[np.bool_]) -> Floats:
    return np.where(is_right[:, None], to_rgba(_RIGHT), to_rgba(_WRONG))


def _draw_points(ax: Axes, points: Floats, matched: NDArray[Any], colors: Floats) -> None:
    faces = np.ones((len(points), 4))
    faces[matched] = colors
    size = np.clip(3000 / max(len(points), 1), 3, 40)
    ax.scatter(points[:, 0], points[:, 1], size, faces, edgecolors=_INK, linewidths=0.5, zorder=3)


def _shift_beside(left: Floats, right: Floats) -> Floats:
    if not (len(left) and len(right)):
        return np.zeros(2)
    margin = _MARGIN * max(np.ptp(left, axis=0).max(), np.ptp(right, axis=0).max()) or 1.0
    heights = [points[:, 1].min() + points[:, 1].max() for points in (left, right)]
    return np.array([left[:, 0].max() + margin - right[:, 0].min(), (heights[0] - heights[1]) / 2])


def _show_images(ax: Axes, images: tuple[ArrayLike, ArrayLike]) -> Floats:
    """Returns how far the second image is shifted."""
    first, second = (np.asarray(image) for image in images)
    shift = first.shape[1] * (1 + _MARGIN / 5)
    for image, start in ((first, -0.5), (second, shift - 0.5)):
        height, width = image.shape[:2]
        ax.imshow(image, cmap="gray", extent=(start, start + width, height - 0.5, -0.5))
    ax.set(xlim=(-0.5, shift + second.shape[1]), ylim=(max(len(first), len(second)), -0.5))
    return np.array([shift, 0.0])
