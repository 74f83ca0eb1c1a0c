"""The picture of --plot: the convergence and, where it can be drawn, the matching."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import plot  # first, since it says how to install matplotlib
from .._convert import Floats
from .._pose import fit_pose
from .._result import Result
from .._tasks.ranking import Margins
from ..plot._canvas import FAINT, INK, RIGHT, WRONG, graph_layout, widest_view
from ..plot._edits import MOST_LAID_OUT
from ..plot._margins import draw_by_margin
from .answer import Answer
from .clusters import ClustersAnswer
from .distance import DistanceAnswer
from .pair import PairAnswer
from .subject import Overlap, Subject
from .text import display_name

# isort: split
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

_MOST_NODES_DRAWN = 150
_MOST_NODES_NAMED = 40
_MOST_POINTS_SIDE_BY_SIDE = 250
_NARROW, _WIDE, _LEGEND = 4.8, 7.2, 1.5  # inches

_Panel = tuple[float, Callable[[Axes], object]]  # its width, and what draws it


def check_format(path: Path) -> None:
    formats = FigureCanvasBase.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise ValueError(f"--plot {path}: the name must end in one of .{', .'.join(formats)}")


def save(path: Path, answers: dict[str, Answer]) -> None:
    """Several answers get only their convergence."""
    first = next(iter(answers.values()))
    panels = _panels(first) if len(answers) == 1 and first.is_found else []
    figure = Figure(layout="constrained")
    if panels:
        widths = [_NARROW, *(width for width, _ in panels)]
        figure.set_size_inches(sum(widths), 4.5)
        ax, *others = figure.subplots(1, len(widths), width_ratios=widths)
        for beside, (_, draw) in zip(others, panels, strict=True):
            draw(beside)
    else:
        ax = figure.add_subplot()
    runs = {name: answer.result for name, answer in answers.items()}
    plot.convergence(first.result if len(runs) == 1 else runs, ax=ax)
    figure.savefig(path)


def _panels(answer: Answer) -> list[_Panel]:
    if isinstance(answer, ClustersAnswer):
        return [(_WIDE, partial(_draw_clusters, answer=answer))]
    if isinstance(answer, DistanceAnswer):
        if len(answer.edits.node_path) > MOST_LAID_OUT:
            return []
        G, H = answer.graphs
        return [(_WIDE, lambda ax: plot.edits(answer.edits, G, H, **answer.labels, ax=ax))]
    assert isinstance(answer, PairAnswer)
    panels: list[_Panel] = []
    if draw := _matching_drawer(answer):
        panels.append((_WIDE + _LEGEND * bool(answer.margins), draw))
    if answer.margins and (draw is None or answer.subject.edges):
        panels.append((_NARROW, partial(_draw_margins, margins=answer.margins)))
    if answer.best:
        panels.append((_NARROW, partial(_draw_best, best=answer.best)))
    return panels


def _matching_drawer(answer: PairAnswer) -> Callable[[Axes], object] | None:
    subject, result, margins = answer.subject, answer.result, answer.margins
    assert result.assignment is not None
    positions = [side.positions for side in subject.sides if side.positions is not None]
    if overlap := subject.overlap(result.assignment):
        return lambda ax: _draw_graphs(ax, subject, result, overlap)
    if subject.points:
        return lambda ax: _draw_points(ax, subject, result, margins)
    if len(positions) == 2 and np.isfinite(np.vstack(positions)).all():
        edges = subject.sides[0].neighbors
        return lambda ax: plot.matching(result, *positions, edges=edges, margins=margins, ax=ax)
    return None


def _draw_margins(ax: Axes, margins: Margins) -> None:
    order = np.lexsort((margins.upper, margins.lower))
    ranks = np.arange(1, len(order) + 1)
    ax.plot(ranks, margins.upper[order], "_", color=WRONG, label="at most")
    ax.plot(ranks, margins.lower[order], ".", color=RIGHT, label="at least")
    ax.set(xlabel="nodes, the least sure first", ylabel="margin")
    ax.locator_params("x", integer=True)
    ax.legend()


def _draw_best(ax: Axes, best: list[Result]) -> None:
    ranks = np.arange(1, len(best) + 1)
    ax.plot(ranks, [result.cost for result in best], "_", color=WRONG, label="cost")
    ax.plot(ranks, [result.bound for result in best], ".", color=RIGHT, label="bound")
    ax.set(xlabel="the best matchings", ylabel="cost")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.locator_params("x", integer=True)
    ax.legend()


def _draw_clusters(ax: Axes, answer: ClustersAnswer) -> None:
    """Without positions, it shows how many objects the clusters span."""
    positions, members = answer.positions, answer.result.members
    assert members is not None
    if positions and np.isfinite(np.vstack(positions)).all():
        titles = [Path(title).name for title in answer.titles]
        overlay = sum(answer.sizes) > _MOST_POINTS_SIDE_BY_SIDE
        plot.clusters(answer.result, positions, overlay=overlay, titles=titles, ax=ax)
        return
    spans = np.count_nonzero(members >= 0, axis=1)
    counts = np.bincount(spans, spans, minlength=len(answer.sizes) + 1)
    counts[1] = sum(answer.sizes) - spans.sum()
    ax.bar(np.arange(1, len(counts)), counts[1:], color=RIGHT)
    ax.set(xlabel="objects in the point's cluster", ylabel="points")
    ax.locator_params(integer=True)


def _short(file: str) -> str:
    return Path(display_name(file)).name.replace("$", r"\$")


def _draw_points(ax: Axes, subject: Subject, result: Result, margins: Margins | None) -> None:
    """P laid on Q, so that a long line is a doubtful match. Space is seen from Q's widest side."""
    assert subject.points and subject.points.positions and result.assignment is not None
    P, Q = subject.points.positions
    nodes = np.flatnonzero(result.assignment >= 0)
    labels = result.assignment[nodes]
    if len(nodes) > 1:
        pose = fit_pose(subject.points, result)
        P = P @ pose[:-1, :-1].T + pose[:-1, -1]
    view = widest_view(Q)
    P, Q = P @ view, Q @ view
    size = np.clip(2000 / max(len(P), len(Q)), 2, 50)
    first, second = map(_short, subject.files)
    ax.scatter(Q[:, 0], Q[:, 1], size, "none", edgecolors="#777777", linewidths=0.6, label=second)
    lines = np.stack([P[nodes], Q[labels]], axis=1)
    colors = np.tile(to_rgba(FAINT if margins else RIGHT), (len(P), 1))
    if margins:  # the lines are short, so the points take their colours
        colors[nodes] = draw_by_margin(ax, lines, nodes, margins)
        ax.set_title(f"{first} laid on {second}, whose points are hollow", size=10)
    ax.scatter(
        P[:, 0],
        P[:, 1],
        size / (1.5 if margins else 3),
        colors,
        linewidths=0,
        label=f"{first}, laid on it",
    )
    if not margins:
        label = f"{len(nodes)} matches"
        ax.add_collection(LineCollection(list(lines), colors=WRONG, linewidths=0.8, label=label))
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    alone = np.setdiff1d(np.arange(len(Q)), labels)
    _name(
        ax, subject, result, np.append(np.arange(len(P)), len(P) + alone), np.vstack([P, Q[alone]])
    )
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    ax.set_axis_off()


def _draw_graphs(ax: Axes, subject: Subject, result: Result, overlap: Overlap) -> None:
    first, second = map(_short, subject.files)
    kinds = ("in both", f"only in {first}", f"only in {second}")
    legend = [f"{kind}: {len(ends)}" for kind, ends in zip(kinds, overlap, strict=True)]
    colors = [RIGHT, WRONG, FAINT]
    if max(len(side.names or ()) for side in subject.sides) > _MOST_NODES_DRAWN:
        _draw_by_degree(ax, overlap, legend, colors)
    else:
        _draw_overlay(ax, subject, result, overlap, legend, colors)
    ax.legend(title="edges", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _draw_by_degree(ax: Axes, overlap: Overlap, legend: list[str], colors: list[str]) -> None:
    """Shows whether the core or the fringe is aligned, where a drawing would be a tangle."""
    degrees = np.bincount(np.concatenate(overlap).ravel())
    classes = [np.log2(degrees[ends].min(axis=1)).astype(int) for ends in overlap]
    n_classes = np.concatenate(classes).max() + 1
    ticks = ["1", *(f"{2**k}-{2 ** (k + 1) - 1}" for k in range(1, n_classes))]
    below = np.zeros(n_classes)
    for of_edges, label, color in zip(classes, legend, colors, strict=True):
        counts = np.bincount(of_edges, minlength=n_classes)
        ax.bar(ticks, counts, bottom=below, label=label, color=color)
        below = below + counts
    ax.set(xlabel="degree of the edge's lesser end, in both graphs together", ylabel="edges")
    ax.set_ylim(0, 1.05 * below.max())
    ax.tick_params(axis="x", labelrotation=30)


def _draw_overlay(
    ax: Axes,
    subject: Subject,
    result: Result,
    overlap: Overlap,
    legend: list[str],
    colors: list[str],
) -> None:
    """The two graphs laid on one another."""
    nodes, inverse = np.unique(np.concatenate(overlap), return_inverse=True)
    places = graph_layout(len(nodes), inverse.reshape(-1, 2))
    for ends, label, color in zip(overlap, legend, colors, strict=True):
        lines = list(places[np.searchsorted(nodes, ends)])
        ax.add_collection(LineCollection(lines, colors=color, label=label, linewidths=1.2))
    ax.scatter(places[:, 0], places[:, 1], s=14, color=INK, zorder=3)
    _name(ax, subject, result, nodes, places)
    ax.margins(0.08)
    ax.set_axis_off()


def _name(
    ax: Axes, subject: Subject, result: Result, nodes: NDArray[np.intp], places: Floats
) -> None:
    """The nodes are numbered as in an `Overlap`."""
    if len(nodes) > _MOST_NODES_NAMED:
        return
    mapping = result.mapping or {}
    first, second = (
        side.names or range(len(() if side.positions is None else side.positions))
        for side in subject.sides
    )
    texts = [f"{name} → {mapping[name]}" if name in mapping else f"{name}" for name in first]
    texts += [f"→ {name}" for name in second]
    style: dict[str, Any] = {"ha": "center", "size": 8, "parse_math": False}
    for node, (x, y) in zip(nodes, places, strict=True):
        ax.annotate(texts[node], (x, y), (0, 6), textcoords="offset points", **style)
