"""Graph edit distance and common subgraphs of networkx graphs."""

from .distance import EditResult, edit_distance, graph_edit_distance
from .many import edit_distances
from .subgraph import CommonSubgraph, common_subgraph

__all__ = [
    "CommonSubgraph",
    "EditResult",
    "common_subgraph",
    "edit_distance",
    "edit_distances",
    "graph_edit_distance",
]
