"""What an edit path does to each node or edge, in words."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from .costs import Pricing
from .distance import EditResult

KINDS = ("kept", "changed", "deleted", "inserted")


class Step(NamedTuple):
    kind: str  # one of KINDS
    items: tuple[Any, Any]  # in G and in H, or None
    labels: tuple[Any, Any]


def steps_of(result: EditResult, graphs: Sequence[Any], item: str, label: Hashable) -> list[Step]:
    """`item` is "node" or "edge". It is changed where the attribute `label` differs."""
    pricing = Pricing(item, label, None, None, None, None)
    views: list[Any] = [getattr(graph, f"{item}s") for graph in graphs]
    steps = []
    for old, new in getattr(result, f"{item}_path"):
        rows: list[Any] = [
            {} if x is None else of[x] for x, of in zip((old, new), views, strict=True)
        ]
        if old is None or new is None:
            kind = "inserted" if old is None else "deleted"
        else:
            kind = "kept" if len(set(pricing.kinds_of(rows))) == 1 else "changed"
        steps.append(Step(kind, (old, new), (rows[0].get(label), rows[1].get(label))))
    return steps
