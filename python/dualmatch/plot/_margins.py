"""Margins as colours: a few classes, from a tie to a node that has no other choice."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from .._convert import Floats
from .._tasks.ranking import Margins
from ._canvas import FAINT, INK

_QUANTILES = (0.1, 0.25, 0.5)  # the classes are finer where the doubt is
_ROUNDING = 1e-12  # of the cost: a margin below it is a tie
_TIE = "#000000"


class _Shades(NamedTuple):
    """For each node how to draw it, by its margin's lower limit; and what that means."""

    colors: Floats
    widths: Floats
    is_open: NDArray[np.bool_]  # the upper limit lies in a higher class
    legend: list[Artist]


def draw_by_margin(
    ax: Axes, lines: Floats, nodes: NDArray[np.intp], margins: Margins, is_wrong: Any = False
) -> Floats:
    """Draws the line of each of these nodes, and the legend. Returns their colours."""
    shades = _shades_of(margins, nodes)
    order = np.argsort(shades.widths, kind="stable")  # the doubtful lie on top
    style: dict[str, Any] = {"colors": shades.colors[order], "linewidths": shades.widths[order]}
    dashes = ["dashed" if is_open else "solid" for is_open in shades.is_open[order]]
    ax.add_collection(LineCollection(list(lines[order]), linestyles=dashes or "solid", **style))
    if np.any(is_wrong):
        x, y = lines[is_wrong].mean(axis=1).T
        shades.legend.extend(ax.plot(x, y, "x", color=INK, zorder=4, label=f"wrong ({len(x)})"))
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
    ax.legend(handles=shades.legend, title="margin (matches)", **place)
    return shades.colors


def _shades_of(margins: Margins, nodes: NDArray[np.intp]) -> _Shades:
    lower, upper = margins.lower[nodes], margins.upper[nodes]
    cost = abs(margins.result.cost)
    is_tie = upper <= (_ROUNDING * cost if np.isfinite(cost) else 0.0)
    known = lower[np.isfinite(lower) & (lower > 0) & ~is_tie]
    cuts = sorted({_rounded_down(x) for x in np.quantile(known, _QUANTILES)}) if len(known) else []
    titles = [f"{low:g} to {high:g}" for low, high in itertools.pairwise([0, *cuts])]
    titles = ["0, a tie", *titles, f"{max(cuts, default=0):g} or more", "no other choice"]
    ramp = colormaps["plasma"](np.linspace(0.3, 0.8, len(cuts))) if cuts else np.empty((0, 4))
    palette = np.vstack([to_rgba(_TIE), ramp, to_rgba("#56b4e9"), to_rgba(FAINT)])
    widths = np.array([2.2, *np.linspace(2.2, 1.2, len(cuts)), 0.7, 0.7])

    classes = np.where(is_tie, 0, 1 + np.searchsorted(cuts, lower, side="right"))
    classes[np.isinf(lower)] = len(titles) - 1
    is_open = ~is_tie & (1 + np.searchsorted(cuts, upper, side="right") > classes)
    legend: list[Artist] = [
        Line2D([], [], color=palette[k], linewidth=widths[k], label=f"{titles[k]} ({count})")
        for k, count in zip(*np.unique(classes, return_counts=True), strict=True)
    ]
    if is_open.any():
        label = f"may be higher ({np.count_nonzero(is_open)})"
        legend.append(Line2D([], [], color=INK, linewidth=0.8, linestyle="dashed", label=label))
    return _Shades(palette[classes], widths[classes], is_open, legend)


def _rounded_down(value: float) -> float:
    """To two digits."""
    digits, exponent = f"{value:.12e}".split("e")
    return float(f"{digits[:3]}e{exponent}")
