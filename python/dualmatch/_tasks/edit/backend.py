"""The backend that ``networkx.graph_edit_distance(G, H, backend="dualmatch")`` loads.

It has no `networkx.backend_info` entry point, which every ``import networkx`` would load.
"""

from __future__ import annotations

from typing import Any

from .distance import graph_edit_distance

__all__ = ["convert_from_nx", "convert_to_nx", "graph_edit_distance"]


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Any:
    """The graph serves as it is. So it is kept out of networkx's cache, which warns at each use."""
    cache = getattr(graph, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop("dualmatch", None)
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result
