"""from_affinity against pygmtools' RRWM and Hungarian step, on the car and motor sets.

Both get the same dense K, and match every node. Our time includes the conversion of K.
"""

from __future__ import annotations

import statistics
import time

import numpy as np
import pygmtools
from common import hardware, instance_sets, print_table, reaches

import dualmatch as dm


def affinity_matrix(problem: dm.Problem) -> np.ndarray:
    """The symmetric K of a problem, in single precision as pygmtools builds it."""
    terms = problem.to_dict()
    index = terms["assignments"] @ [1, problem.n_nodes]
    K = np.zeros((problem.n_nodes * problem.n_labels,) * 2, np.float32)
    first, second = index[terms["pairs"]].T
    K[first, second] = K[second, first] = -terms["pairwise"] / 2
    K[index, index] = -terms["unary"]
    return K


def compare(path) -> dict[str, float]:
    source = dm.read(path)
    K, sizes = affinity_matrix(source), (source.n_nodes, source.n_labels)

    start = time.perf_counter()
    theirs = pygmtools.hungarian(pygmtools.rrwm(K, *sizes)).argmax(axis=1)
    their_seconds = time.perf_counter() - start
    their_cost = dm.Problem.from_affinity(K, *sizes).evaluate(theirs)
    start = time.perf_counter()
    result = dm.solve(dm.Problem.from_affinity(K, *sizes))
    seconds = time.perf_counter() - start
    as_good = [row["seconds"] for row in result.history if reaches(row["cost"], their_cost)]
    return {
        "worse": not reaches(result.cost, their_cost),
        "better": not reaches(their_cost, result.cost),
        "proven": result.status == "optimal",
        "theirs": their_seconds,
        "ours": seconds,
        "ours_to_match": seconds - result.seconds + min(as_good, default=result.seconds),
    }


def summarize(name: str, runs: list[dict[str, float]]) -> list[object]:
    counts = [sum(run[key] for run in runs) for key in ("better", "worse", "proven")]
    medians = [1000 * statistics.median(run[key] for run in runs) for key in ("theirs", "ours")]
    ratios = [[run["theirs"] / run[key] for run in runs] for key in ("ours", "ours_to_match")]
    spreads = [f"{statistics.geometric_mean(each):.3g} ({min(each):.2g})" for each in ratios]
    return [name, len(runs), *counts, *medians, *spreads]


if __name__ == "__main__":
    print(hardware(), end="\n\n")
    header = ["set", "files", "cost better", "cost worse", "proven optimal"]
    header += ["RRWM, median ms", "dualmatch, median ms"]
    header += ["times faster to the end (least)", "times faster to RRWM's cost (least)"]
    sets = instance_sets()
    print_table(header, (summarize(name, [*map(compare, sets[name])]) for name in ("car", "motor")))
