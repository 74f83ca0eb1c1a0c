"""What the pictures share: colours, axes, and where things go."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .._convert import Floats

RIGHT, WRONG, INK = "#0072b2", "#d55e00", "#222222"  # distinct to the colour-blind
FAINT = "#999999"
SPACE = 0.25  # between two sides, as a share of their size
_LAYOUT_STEPS = 200


def new_axes(**options: Any) -> Axes:
    from matplotlib import pyplot  # picks a backend, which those who bring their axes may not want

    return pyplot.figure(layout="constrained", **options).add_subplot()


def shift_beside(left: Floats, right: Floats) -> Floats:
    if not (len(left) and len(right)):
        return np.zeros(2)
    margin = SPACE * max(np.ptp(left, axis=0).max(), np.ptp(right, axis=0).max()) or 1.0
    heights = [points[:, 1].min() + points[:, 1].max() for points in (left, right)]
    return np.array([left[:, 0].max() + margin - right[:, 0].min(), (heights[0] - heights[1]) / 2])


def widest_view(points: Floats) -> Floats:
    """The matrix that takes points to the plane; space is seen from their widest side."""
    if points.shape[1] == 2 or not len(points):
        return np.eye(points.shape[1], 2)
    spread = points - points.mean(axis=0)
    return np.asarray(np.linalg.eigh(spread.T @ spread)[1][:, :0:-1])


def graph_layout(n_nodes: int, ends: NDArray[np.intp]) -> Floats:
    """Places whose distances follow those in the graph, by stress majorisation."""
    steps = np.full((n_nodes, n_nodes), np.inf)
    steps[ends[:, 0], ends[:, 1]] = steps[ends[:, 1], ends[:, 0]] = 1
    np.fill_diagonal(steps, 0)
    for via in range(n_nodes):
        steps = np.minimum(steps, steps[:, via, None] + steps[via])
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].max(initial=0) + 1
    places: Floats = np.random.default_rng(0).normal(size=(n_nodes, 2))
    if n_nodes < 2:
        return places
    # Classical scaling gives a start without folds; the noise parts nodes that it puts together.
    squares = steps**2 - (steps**2).mean(axis=0)
    values, vectors = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
    places = vectors[:, -2:] * np.sqrt(np.abs(values[-2:])) + places / 10
    weights = np.divide(1, steps**2, out=np.zeros_like(steps), where=steps > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, 1e-10, hermitian=True)
    for _ in range(_LAYOUT_STEPS):
        lengths = np.hypot(*(axis[:, None] - axis for axis in places.T))
        pulls = weights * steps / np.maximum(lengths, 1e-9)
        places = inverse @ (pulls.sum(axis=1, keepdims=True) * places - pulls @ places)
    return np.asarray(places)
