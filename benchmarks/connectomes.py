"""Aligns the left half of three nervous systems to the right, beside scipy's FAQ with restarts.

    OMP_NUM_THREADS=1 python benchmarks/connectomes.py [--seconds 5]

FAQ finishes the run that it is in when the time is up, so it gets somewhat more.
"""

from __future__ import annotations

import argparse
import csv
from pathlib import Path
from typing import Any

import numpy as np
from common import data_folder, hardware, peak_memory, print_table, read_csv
from scipy_faq import faq_with_restarts

import dualmatch as dm

NAMES = ["herm_chem", "male_chem", "maggot_subset"]


def halves(name: str) -> tuple[Any, Any, Any]:
    """The left's and the shuffled right's weights, and each left neuron's true partner."""
    folder = data_folder("connectomes")
    neurons = read_csv(folder / f"{name}_nodes.csv")
    pairs = {pair: k for k, pair in enumerate(sorted({neuron["pair"] for neuron in neurons}))}
    truth = np.random.default_rng(0).permutation(len(pairs))
    place = {
        neuron["node_id"]: (int(neuron["hemisphere"] == "R"), pairs[neuron["pair"]])
        for neuron in neurons
    }
    weights = np.zeros((2, len(pairs), len(pairs)))
    with (folder / f"{name}_edgelist.csv").open(newline="", encoding="utf-8") as file:
        for source, target, weight in csv.reader(file):
            (side, i), (other_side, j) = place[source], place[target]
            if side == other_side:
                weights[side, i, j] += float(weight)
    order = np.argsort(truth)
    return weights[0], weights[1][np.ix_(order, order)], truth


def align(name: str, seconds: float) -> dm.Result:
    left, right, _ = halves(name)
    return dm.solve(dm.Problem.from_matrices(left, right, maximize=True), time_limit=seconds)


def row(name: str, seconds: float) -> list[object]:
    left, right, truth = halves(name)
    result = align(name, seconds)
    peer = faq_with_restarts(left, right, seconds, maximize=True)
    ahead = result.history["seconds"][-result.history["cost"] >= peer.objective]
    (megabytes,) = peak_memory(
        f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})\n"
        f"import connectomes; connectomes.align({name!r}, {seconds})"
    )
    return [
        *(name, len(left), -result.cost, peer.objective, f"{peer.n_runs} in {peer.seconds:.1f} s"),
        float(ahead[0]) if len(ahead) else "never",
        *(-result.bound, 100 * float(np.mean(result.assignment == truth)), megabytes),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=5.0, help="for each solver and graph")
    seconds = parser.parse_args().seconds
    print(f"{hardware()}; {seconds:g} s for each solver and graph.\n")
    header = ["graph", "n", "objective", "FAQ's", "FAQ's runs", "s to reach FAQ's", "upper bound"]
    print_table([*header, "true pairs, %", "peak MB"], (row(name, seconds) for name in NAMES))


if __name__ == "__main__":
    main()
