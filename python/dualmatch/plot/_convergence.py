"""The cost and the bound of a run against time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .._convert import Floats
from .._multi_result import MultiResult
from .._result import HISTORY, Result
from ._canvas import RIGHT, WRONG, new_axes

_SMALLEST_GAP = 1e-7  # a closed gap is drawn here, for want of 0 on a log axis
_SMALLEST_SPAN = 1e-3  # of the cost axis, relative: rounding errors are not worth a picture

Run = Result | MultiResult


def convergence(
    results: Run | Sequence[Run] | Mapping[str, Run], *, ax: Axes | None = None
) -> Axes:
    """Draws a run's cost and bound against time, or the gaps of several runs, log-log.

    Args:
        results: One result, or several. A dict's keys make the legend.
        ax: Where to draw; a new figure by default.
    """
    ax = ax or new_axes()
    if isinstance(results, Run):
        run = _trace(results)
        for field, color in (("cost", WRONG), ("bound", RIGHT)):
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


def _trace(result: Run) -> NDArray[np.void]:
    end = np.array([(result.iterations, result.seconds, result.cost, result.bound)], HISTORY)
    return np.concatenate([result.history, end])


def _gaps(run: NDArray[np.void]) -> Floats:
    cost, bound = run["cost"], run["bound"]
    with np.errstate(invalid="ignore"):
        gaps = np.where(cost == bound, 0.0, (cost - bound) / np.maximum(abs(cost), abs(bound)))
    return np.maximum(gaps, _SMALLEST_GAP)


def _steps(ax: Axes, seconds: NDArray[Any], values: NDArray[Any], **style: Any) -> None:
    ax.step(seconds, values, where="post", marker="o", markersize=4, markevery=[-1], **style)
