"""Two graphs side by side, with the edits that turn the first into the second."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch
from numpy.typing import ArrayLike

from .._convert import Floats, as_finite
from .._tasks.edit import EditResult
from .._tasks.edit.steps import Step, steps_of
from ._canvas import FAINT, INK, RIGHT, WRONG, graph_layout, new_axes, shift_beside, widest_view

_COLORS = {"kept": FAINT, "changed": "#e69f00", "deleted": WRONG, "inserted": RIGHT}
_MOST_NAMED = 60  # nodes of a graph
MOST_LAID_OUT = 600
_BEND = 0.25  # between parallel edges


def edits(
    result: EditResult,
    G: Any,
    H: Any,
    *,
    node_label: Hashable = None,
    edge_label: Hashable = None,
    positions: tuple[Mapping[Any, ArrayLike], Mapping[Any, ArrayLike]] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws G beside H, and marks what is deleted, inserted and changed.

    Args:
        result: That of `edit_distance` for these graphs.
        G, H: The networkx graphs.
        node_label, edge_label: The attribute that was compared. It is written on the nodes and on
            the changed edges. Without it nothing counts as changed, and nodes show their names.
        positions: For G and for H, a dict with each node's (x, y). By default both get one layout,
            in which a node lies where its image does.
        ax: Where to draw; a new figure by default.
    """
    if not isinstance(result, EditResult):
        raise TypeError(f"result has type {type(result).__name__}; it must be an EditResult")
    for side, (name, graph) in enumerate((("G", G), ("H", H))):
        nodes = {step[side] for step in result.node_path} - {None}
        edges = [edge for step in result.edge_path if (edge := step[side]) is not None]
        if (
            nodes != set(graph)
            or len(edges) != graph.size()
            or not all(graph.has_edge(*e) for e in edges)
        ):
            raise ValueError(f"{name} is not the graph that this result is of")
    left, right = _common_layout(result) if positions is None else _given(positions, G, H)
    shift = shift_beside(*(np.reshape(list(side.values()), (-1, 2)) for side in (left, right)))
    right = {node: place + shift for node, place in right.items()}

    ax = ax or new_axes(figsize=(9, 4.5))
    node_steps = steps_of(result, (G, H), "node", node_label)
    edge_steps = steps_of(result, (G, H), "edge", edge_label)
    size = float(np.clip(4000 / max(len(G), len(H), 1), 6, 200))
    for side, (graph, places) in enumerate(((G, left), (H, right))):
        _draw_edges(ax, _of_side(edge_steps, side), places, graph.is_directed(), size)
        _draw_nodes(ax, _of_side(node_steps, side), places, size, node_label is None)
    _explain(ax, result, node_steps, edge_steps)
    ax.margins(0.06, 0.1)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return ax


_Item = tuple[str, Any, Any]  # of a step on one side: its kind, its node or edge, and the label


def _of_side(steps: list[Step], side: int) -> list[_Item]:
    return [
        (kind, items[side], labels[side])
        for kind, items, labels in steps
        if items[side] is not None
    ]


def _common_layout(result: EditResult) -> list[dict[Any, Floats]]:
    """The layout of the two graphs' union under the mapping."""
    if len(result.node_path) > MOST_LAID_OUT:
        raise ValueError(
            f"the graphs have {len(result.node_path)} nodes together, and up to {MOST_LAID_OUT} "
            "are laid out; give `positions`"
        )
    numbers = [
        {step[side]: k for k, step in enumerate(result.node_path) if step[side] is not None}
        for side in (0, 1)
    ]
    ends = [
        [number[node] for node in edge[:2]]
        for step in result.edge_path
        for edge, number in zip(step, numbers, strict=True)
        if edge is not None
    ]
    places = graph_layout(len(result.node_path), np.array(ends, np.intp).reshape(-1, 2))
    upright = places @ widest_view(np.pad(places, [(0, 0), (0, 1)]))[:2, ::-1]
    return [{node: upright[k] for node, k in number.items()} for number in numbers]


def _given(positions: Sequence[Mapping[Any, ArrayLike]], G: Any, H: Any) -> list[dict[Any, Floats]]:
    if isinstance(positions, Mapping) or len(positions) != 2:
        raise TypeError("positions must be two dicts, (G's, H's)")
    sides = []
    for side, (graph, given) in enumerate(zip((G, H), positions, strict=True)):
        if missing := [node for node in graph if node not in given]:
            raise ValueError(f"positions[{side}] lacks the node {missing[0]!r}")
        sides.append({u: as_finite(f"positions[{side}][{u!r}]", given[u], (2,)) for u in graph})
    return sides


def _draw_nodes(
    ax: Axes, nodes: list[_Item], places: dict[Any, Floats], size: float, by_name: bool
) -> None:
    points = np.reshape([places[node] for _, node, _ in nodes], (-1, 2))
    rims = [_COLORS[kind] for kind, *_ in nodes]
    faces = ["white" if kind == "kept" else _COLORS[kind] for kind, *_ in nodes]
    ax.scatter(points[:, 0], points[:, 1], size, faces, edgecolors=rims, zorder=3)
    for (kind, node, label), (x, y) in zip(nodes, points, strict=True):
        text = _text(node if by_name else label)
        if len(nodes) <= _MOST_NAMED:
            is_dark = kind in ("deleted", "inserted") and len(text) < 3
            _write(ax, text, x, y, "white" if is_dark else INK, is_above=len(text) >= 3)


def _draw_edges(
    ax: Axes, edges: list[_Item], places: dict[Any, Floats], is_directed: bool, size: float
) -> None:
    """Parallel and opposite edges bend apart, and a loop is a circle above its node."""
    lengths = [np.linalg.norm(places[edge[0]] - places[edge[1]]) for _, edge, _ in edges]
    unit = float(np.median([length for length in lengths if length > 0] or 1.0))
    totals = Counter(frozenset(edge[:2]) for _, edge, _ in edges)
    turns = {ends: itertools.count() for ends in totals}
    for kind, edge, label in edges:
        start, end, ends = places[edge[0]], places[edge[1]], frozenset(edge[:2])
        turn = next(turns[ends])
        style: dict[str, Any] = {"color": _COLORS[kind], "linewidth": 1 if kind == "kept" else 2.2}
        if len(ends) == 1:
            radius = unit * (0.15 + 0.05 * turn)
            ax.add_patch(Circle((start[0], start[1] + radius), radius, fill=False, **style))
            x, y = start[0], start[1] + 2 * radius
        else:
            bend = (
                _BEND * (turn - (totals[ends] - 1) / 2) * (1 if tuple(start) < tuple(end) else -1)
            )
            style |= {"arrowstyle": "-|>" if is_directed else "-", "mutation_scale": 10}
            style |= {"connectionstyle": f"arc3,rad={bend}", "shrinkA": 0, "shrinkB": size**0.5 / 2}
            ax.add_patch(FancyArrowPatch(tuple(start), tuple(end), **style))
            x, y = (start + end) / 2 + bend / 2 * (end - start)[::-1] * (1, -1)
        if kind == "changed" and len(places) <= _MOST_NAMED:
            _write(ax, _text(label), x, y, INK, is_above=False)


def _text(label: object) -> str:
    return "" if label is None else f"{label:g}" if isinstance(label, float) else str(label)


def _write(ax: Axes, text: str, x: float, y: float, color: str, is_above: bool) -> None:
    style: dict[str, Any] = {"ha": "center", "va": "center", "size": 7, "parse_math": False}
    ax.annotate(text, (x, y), (0, 11 * is_above), textcoords="offset points", color=color, **style)


def _explain(ax: Axes, result: EditResult, nodes: list[Step], edges: list[Step]) -> None:
    counts = [Counter(kind for kind, *_ in steps) for steps in (nodes, edges)]
    handles = []
    for kind, color in _COLORS.items():
        parts = [
            f"{count[kind]} {noun}{'s' * (count[kind] != 1)}"
            for count, noun in zip(counts, ("node", "edge"), strict=True)
            if count[kind]
        ]
        if parts:
            handles.append(Line2D([], [], color=color, label=f"{kind}: {', '.join(parts)}"))
    if handles:
        ax.legend(
            handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False
        )
    bound = "" if result.status == "optimal" else f", and at least {result.bound:g}"
    ax.set_title(f"distance {result.distance:g}{bound}")
