"""The edit distance of two graphs in files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._result import HISTORY, Progress, Result
from .._tasks.edit import EditResult, edit_distance
from .._tasks.edit.graphs import import_networkx
from .._tasks.edit.steps import KINDS, steps_of
from .answer import Answer, Inputs
from .graphml import is_xml, parse_graphml
from .graphs import parse_labelled_edges
from .matches import headings
from .numbers import is_number
from .report import counted, listed, shown
from .table import quoted
from .text import as_text, display_name, read_bytes

_ITEMS = ("node", "edge")


def read_graphs(
    files: list[str], mark: str | None, directed: bool, settings: dict[str, Any]
) -> tuple[list[Any], Inputs]:
    """`settings` are arguments of `edit_distance`."""
    labels = [settings.get(f"{item}_label") for item in _ITEMS]
    graphs, descriptions = zip(*(_read(f, mark, directed, labels) for f in files), strict=True)
    if graphs[0].is_directed() != graphs[1].is_directed():
        one, other = files if graphs[0].is_directed() else files[::-1]
        raise ValueError(
            f"{one} is directed, and {other} is not; a list of edges is directed with --directed, "
            "and a GraphML file by its edgedefault"
        )
    for item, label in zip(_ITEMS, labels, strict=True):
        if label is None and f"{item}_subst_cost" in settings:
            raise ValueError(
                f"--{item}-subst-cost is paid where labels differ; give --{item}-label"
            )
    return list(graphs), Inputs(tuple(files), descriptions)


def _read(file: str, mark: str | None, directed: bool, labels: list[Any]) -> tuple[Any, str]:
    networkx, name, data = import_networkx(), display_name(file), read_bytes(file)
    if is_xml(data):
        graph = parse_graphml(name, data)
        if directed and not graph.is_directed():
            raise ValueError(f"{name}: its edgedefault is undirected, so --directed does not fit")
        ignored = _settle_labels(name, graph, labels)
    else:
        names, edges, ignored = parse_labelled_edges(
            file, as_text(data, name), directed, mark, labels[1]
        )
        if labels[0] not in (None, "name"):
            raise ValueError(
                f"{name}: in a list of edges the nodes have only their names, which --node-label "
                "name compares; for other labels, use GraphML"
            )
        graph = networkx.MultiDiGraph() if directed else networkx.MultiGraph()
        graph.add_nodes_from((node, {"name": node}) for node in names)
        graph.add_edges_from((u, v, {labels[1]: _comparable(label)}) for u, v, label in edges)
    n_parallel = graph.size() - len(set(graph.edges()))
    edges_text = counted(graph.size(), "directed " * graph.is_directed() + "edge")
    parallel = f", {n_parallel} of them parallel to another" * bool(n_parallel)
    return graph, f"{counted(len(graph), 'node')}, {edges_text}{parallel}{ignored}"


def _settle_labels(name: str, graph: Any, labels: list[Any]) -> str:
    """Returns the end of a description, with the attributes that are not compared."""
    ignored = []
    views = graph.nodes(data=True), graph.edges(data=True)
    for item, label, view in zip(_ITEMS, labels, views, strict=True):
        rows = [attributes for *_, attributes in view]
        known = list(dict.fromkeys(key for row in rows for key in row))
        if item == "node" and label == "name" and label not in known:
            graph.add_nodes_from((node, {label: node}) for node in list(graph))
        elif label is not None and rows and label not in known:
            others = f"they have {', '.join(map(quoted, known))}" if known else "they have none"
            raise ValueError(f"{name}: no {item} has the attribute {quoted(label)}; {others}")
        else:
            for row in rows if label is not None else ():
                row[label] = _comparable(row.get(label))
        ignored += [f"the {item}s' {quoted(key)}" for key in known if key not in (label, "id")]
    return f"; ignoring {', '.join(ignored[:3])}{', ...' * (len(ignored) > 3)}" if ignored else ""


def _comparable(label: Any) -> Any:
    """One file's "1" is another's 1.0, and an empty label is none."""
    if not isinstance(label, str):
        return label
    try:
        return (
            (int(label) if label.isdecimal() else float(label))
            if is_number(label)
            else label or None
        )
    except ValueError:
        return label


def solve_distance(
    graphs: list[Any], inputs: Inputs, settings: dict[str, Any], options: dict[str, Any]
) -> DistanceAnswer:
    history: list[tuple[int, float, float, float]] = []
    others = dict(options)
    callback, most = others.pop("callback"), others.pop("cutoff", None)

    def listen(now: Progress) -> None:
        history.append((now.iteration, now.seconds, now.cost, now.bound))
        if callback:
            callback(now)

    G, H = graphs
    edits = edit_distance(G, H, upper_bound=most, callback=listen, **settings, **others)
    position, mapping = {node: k for k, node in enumerate(H)}, edits.mapping
    assignment = np.array([position[mapping[u]] if u in mapping else -1 for u in G], np.intp)
    n_iterations = history[-1][0] if history else 0
    fields = edits.distance, edits.bound, edits.gap, edits.status, n_iterations, edits.seconds
    result = Result(assignment, *fields, np.array(history, HISTORY))
    labels = {f"{item}_label": settings.get(f"{item}_label") for item in _ITEMS}
    return DistanceAnswer(inputs, result, edits, graphs, labels)


@dataclass
class DistanceAnswer(Answer):
    inputs: Inputs
    result: Result
    edits: EditResult
    graphs: list[Any]
    labels: dict[str, Any]  # `node_label` and `edge_label`

    @property
    def is_found(self) -> bool:
        """Beyond --cutoff there is no path that was asked for."""
        return self.edits.distance < np.inf and self.edits.status != "cutoff"

    def lines(self, elsewhere: str | None) -> list[str]:
        edits = self.edits
        matches = [f"{shown(u)}->{shown(v)}" for u, v in edits.mapping.items()]
        lines = listed("matching", matches or ["empty"], "matches", elsewhere)
        for item in _ITEMS:
            counts = ", ".join(f"{count} {kind}" for kind, count in self._counts(item).items())
            lines.append(f"{item}s     {counts}")
        return [
            *lines,
            f"distance  {edits.distance:.10g}",
            f"bound     {edits.bound:.10g}",
            f"gap       {edits.gap:.3g}",
            f"status    {edits.status}, after {edits.seconds:.3f} s",
        ]

    def _counts(self, item: str) -> dict[str, int]:
        steps = steps_of(self.edits, self.graphs, item, self.labels[f"{item}_label"])
        return {kind: sum(step.kind == kind for step in steps) for kind in KINDS}

    def fields(self) -> dict[str, Any]:
        edits = self.edits
        return {
            **{
                name: getattr(edits, name)
                for name in ("distance", "bound", "gap", "status", "seconds")
            },
            "mapping": edits.mapping,
            "node_path": edits.node_path,
            "edge_path": [[edge and edge[:2] for edge in step] for step in edits.edge_path],
        }

    def rows(self) -> list[Sequence[object]]:
        return [headings(self.inputs.files), *self.edits.mapping.items()]
