"""Stores what `make.py` does for many objects, margins and edit distance, in the folder `tasks-1`.

Run it with a new folder's name whenever one of these formats changes.
"""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np

import dualmatch as dm

FOLDER = Path(__file__).with_name("tasks-1")
SHARED = ["bound", "status"]
SOLVED = ["cost", "gap", "seconds", "iterations", "history", *SHARED]
MEMBERS = {
    dm.MultiProblem: ["sizes", "positions", "problems"],
    dm.Problem: ["n_nodes", "n_labels", "positions"],
    dm.MultiResult: ["clusters", "members", "reason", *SOLVED],
    dm.MultiProgress: ["iteration", "seconds", "cost", "bound", "gap", "clusters"],
    dm.Result: ["assignment", "mapping", "reason", *SOLVED],
    dm.Margins: ["result", "lower", "upper", "alternative", "status"],
    dm.EditResult: ["distance", "gap", "seconds", "node_path", "edge_path", "mapping", *SHARED],
    dm.CommonSubgraph: ["mapping", "edge_mapping", "edges", "seconds", *SHARED],
}


def describe(value):
    """All that is public of it, as JSON has it."""
    if type(value) in MEMBERS:
        described = {name: describe(getattr(value, name)) for name in MEMBERS[type(value)]}
        if isinstance(value, dm.Problem):
            described["terms"] = describe(value.to_dict())
        return described
    if isinstance(value, (np.ndarray, np.generic)):
        return describe(value.tolist())
    if hasattr(value, "items"):
        return {repr(key): describe(entry) for key, entry in value.items()}
    return [describe(entry) for entry in value] if isinstance(value, (list, tuple)) else value


def samples():
    rng = np.random.default_rng(0)
    shape = rng.random((4, 2))
    points = dm.MultiProblem.from_points([shape, shape[::-1] + 1, shape[1:]])
    G, H, K = nx.path_graph([2, "b", ("c", 1)]), nx.cycle_graph("xyz"), nx.path_graph("pq")
    pair = dm.Problem.from_graphs(G, H)
    graphs = dm.MultiProblem({(0, 1): pair, (1, 2): dm.Problem.from_graphs(H, K)}, [3, 3, 2, 1])
    seen = []
    return {
        "points": [points, dm.solve(points, callback=seen.append)],
        "graphs": [graphs, dm.solve(graphs)],
        "progress": seen[0],
        "margins": dm.margins(pair),
        "best": dm.k_best(pair, 2),
        "edits": dm.edit_distance(nx.MultiGraph([(0, 1), (0, 1), (1, 1)]), nx.MultiGraph(H)),
        "common": dm.common_subgraph(G, H),
    }


def main(folder):
    folder.mkdir()
    stored = samples()
    (folder / "samples.pickle").write_bytes(pickle.dumps(stored, 4))
    (folder / "described.json").write_text(json.dumps(describe(stored)) + "\n")
    dm.write(stored["points"][0], folder / "points.dd")
    command = [sys.executable, "-m", "dualmatch", "solve", "points.dd", "--json"]
    output = subprocess.check_output([*command, "--log", "log.jsonl"], cwd=folder)
    (folder / "results.jsonl").write_bytes(output)


if __name__ == "__main__":
    main(FOLDER.with_name(sys.argv[1]))
