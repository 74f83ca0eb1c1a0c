"""Stores what users keep, as the installed dualmatch writes it, in a folder named for its version.

Run it once with each release. `costs.json` has what that release made of each problem.
"""

import io
import itertools
import json
import math
import pickle
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import scipy.sparse

import dualmatch as dm

TEXTS = {
    "dd": "p 2 3 3 1\na 0 0 1 -1\na 1 1 2 -0.1\na 2 1 0 inf\n"
    "e 0 1 0.25\ni0 0 1 2\ni1 2 3 4\nn0 0 1\n",
    "qaplib": "3\n0 1 2\n3 0 4\n5 6 0\n0 9 1\n2 0 7\n4 3 0\n",
    "uai": "MARKOV\n2\n2 2\n2\n1 0\n2 0 1\n2\n0.3 0.7\n4\n0.1 0 0.2 0.4\n",
}


def problems():
    rng = np.random.default_rng(0)
    A, B, linear = rng.integers(0, 5, (3, 3, 3))
    P, Q = rng.random((2, 4, 3))
    G, H = nx.path_graph([2, "b", ("c", 1)]), nx.cycle_graph("xyz")
    nx.set_edge_attributes(H, {("x", "y"): 2.5}, "w")
    terms = (
        [(0, 0), (1, 1), (2, 2), (0, 1)],
        [1, -2, 3, math.inf],
        [(0, 1)],
        [-4],
        [(0, 1, 2)],
        [-8],
    )
    return {
        "empty": dm.Problem(0, 0, []),
        "terms": dm.Problem(3, 3, *terms, unassigned=[1, 2, math.inf], unused=0.5, offset=7),
        "infeasible": dm.Problem(2, 1, [(0, 0), (1, 0)], unassigned=math.inf),
        "matrices": dm.Problem.from_matrices(A, B, linear, maximize=True, unassigned=1),
        "sparse": dm.Problem.from_matrices(scipy.sparse.csr_array(A[:2, :2]), B),
        "affinity": dm.Problem.from_affinity(rng.normal(size=(6, 6)), 2, 3),
        "points": dm.Problem.from_points(P[:3, :2], Q[:3, :2]),
        "similar": dm.Problem.from_points(P, 2 * P, invariance="similarity", descriptors=(Q, Q)),
        "graphs": dm.Problem.from_graphs(G, H, weight="w"),
        "edge_cost": dm.Problem.from_graphs(G, H, edge_cost=lambda e, f: -f.get("w", 1)),
        **{name: dm.read(io.StringIO(text)) for name, text in TEXTS.items()},
    }


def matchings(problem):
    labels = itertools.product(range(-1, problem.n_labels), repeat=problem.n_nodes)
    return [np.array(m, int) for m in labels if all(m.count(s) == 1 for s in m if s >= 0)]


def describe(problem, result):
    return {
        "costs": [problem.evaluate(matching) for matching in matchings(problem)],
        "positions": problem.positions and [side.tolist() for side in problem.positions],
        "mapping": repr(result.mapping),
        "result": [getattr(result, name) for name in ("cost", "bound", "gap", "status", "seconds")],
        "history": [list(row) for row in result.history.tolist()],
    }


def main():
    folder = Path(__file__).with_name(dm.__version__)
    folder.mkdir(exist_ok=True)
    stored = {name: (problem, dm.solve(problem)) for name, problem in problems().items()}
    seen = []
    dm.solve(stored["qaplib"][0], "amp-o", callback=seen.append, max_iterations=1)
    (folder / "solved.pickle").write_bytes(pickle.dumps(stored, 4))
    (folder / "progress.pickle").write_bytes(pickle.dumps(seen[0], 2))
    described = {name: describe(*pair) for name, pair in stored.items()}
    (folder / "costs.json").write_text(json.dumps(described) + "\n")
    for name in ("dd.dd", "points.dd.gz", "points.dd.bz2", "points.dd.xz"):
        dm.write(stored[name.partition(".")[0]][0], folder / name)
    for name in ("qaplib", "uai"):
        (folder / name).write_text(TEXTS[name])
    command = [sys.executable, "-m", "dualmatch", "solve", "dd.dd", "qaplib", "uai", "--json"]
    output = subprocess.check_output([*command, "--log", "log.jsonl"], cwd=folder)
    (folder / "results.jsonl").write_bytes(output)


if __name__ == "__main__":
    main()
