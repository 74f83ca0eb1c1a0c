"""The graphs of the folder `edit`, their published distances, and the costs behind those."""

from __future__ import annotations

import functools
import json
import lzma
import math
import random
from typing import Any, NamedTuple

import networkx as nx
from common import data_folder, read_csv


class Pair(NamedTuple):
    group: str
    G: nx.Graph
    H: nx.Graph
    costs: dict[str, Any]
    distance: float | None = None  # where it is published


@functools.cache
def graphs(name: str) -> dict[str, nx.Graph]:
    """A set's graphs by name. Nodes and edges have the attribute "label"."""
    found = {}
    with lzma.open(data_folder("edit") / f"{name}.jsonl.xz") as lines:
        for record in map(json.loads, lines):
            graph = found[record["name"]] = nx.Graph()
            graph.add_nodes_from((k, {"label": x}) for k, x in enumerate(record["nodes"]))
            graph.add_edges_from((u, v, {"label": x}) for u, v, x in record["edges"])
            nx.set_node_attributes(graph, dict(enumerate(record.get("sequences", ()))), "sequence")
    return found


@functools.cache
def _levenshtein(first: str, second: str) -> int:
    row = list(range(len(second) + 1))
    for i, a in enumerate(first, 1):
        above, row = row, [i]
        for j, b in enumerate(second):
            row.append(min(above[j] + (a != b), above[j + 1] + 1, row[j] + 1))
    return row[-1]


def _change_element(u: dict[str, str], v: dict[str, str]) -> float:
    return 0.75 * _levenshtein(u["sequence"], v["sequence"]) if u["label"] == v["label"] else 16.5


def _types(edge: dict[str, str]) -> set[str]:
    return set(edge["label"].split("+"))


UNIT: dict[str, Any] = {"node_label": "label", "edge_label": "label"}
COSTS = {
    "unit": UNIT,
    "chem": UNIT
    | {"node_subst_cost": 5.5, "node_del_cost": 2.75, "node_ins_cost": 2.75}
    | {"edge_subst_cost": 0.825, "edge_del_cost": 0.825, "edge_ins_cost": 0.825},
    "protein": {
        "node_subst_cost": _change_element,
        "node_del_cost": 8.25,
        "node_ins_cost": 8.25,
        "edge_subst_cost": lambda e, f: 0.25 * len(_types(e) ^ _types(f)),
        "edge_del_cost": lambda e: 0.25 * len(_types(e)),
        "edge_ins_cost": lambda e: 0.25 * len(_types(e)),
    },
}
MYOPIC = {
    "node_label": "element",
    "node_subst_cost": math.inf,
    "node_del_cost": 0,
    "node_ins_cost": 0,
    "edge_subst_cost": lambda e, f: abs(e["order"] - f["order"]),
    "edge_del_cost": lambda e: e["order"],
    "edge_ins_cost": lambda e: e["order"],
}


def _pair(row: dict[str, str], costs: str, distance: str) -> Pair:
    G, H = (graphs(row["set"])[row[side]] for side in "ab")
    return Pair(f"{row['set']} {row['bin']}", G, H, COSTS[costs], float(distance))


def published_pairs() -> list[Pair]:
    rows = read_csv(data_folder("edit") / "fori_published.csv")
    return [_pair(row, row["costs"], row["ged"]) for row in rows]


def checked_pairs() -> list[Pair]:
    """Each distance of pairs.csv."""
    rows = read_csv(data_folder("edit") / "pairs.csv")
    return [_pair(row, "unit", row["unit_ged"]) for row in rows if row["unit_ged"]] + [
        _pair(row, row["native_costs"], row["native_ged"]) for row in rows if row["native_ged"]
    ]


def random_pairs(name: str, count: int, sizes: range = range(1000), seed: int = 0) -> list[Pair]:
    rng = random.Random(seed)
    fitting = [graph for graph in graphs(name).values() if len(graph) in sizes]
    return [Pair(name, *rng.sample(fitting, 2), UNIT) for _ in range(count)]


def smiles_pairs() -> list[tuple[str, str, float]]:
    """With myopic-mces' published value, which is exact below 10, and else a lower bound."""
    rows = read_csv(data_folder("edit") / "mces_pairs.csv")
    return [(r["smiles_a"], r["smiles_b"], float(r["myopic10"])) for r in rows if r["set"] == "bio"]


def molecule(smiles: str) -> nx.Graph:
    from rdkit import Chem

    parsed, graph = Chem.MolFromSmiles(smiles), nx.Graph()
    graph.add_nodes_from((a.GetIdx(), {"element": a.GetSymbol()}) for a in parsed.GetAtoms())
    for bond in parsed.GetBonds():
        ends = bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()
        graph.add_edge(*ends, order=bond.GetBondTypeAsDouble())
    return graph
