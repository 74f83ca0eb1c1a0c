"""Aligns sparse networks, with the default options.

    OMP_NUM_THREADS=1 python benchmarks/networks.py [real] [synthetic] [prototype --script FILE]

real       The pairs with a known alignment, beside one run of scipy's FAQ on the smaller ones.
synthetic  Two copies of a random graph that each lack 5% of its edges, at two sizes. A run is
           stopped once it keeps 99% of the edges that the truth keeps.
prototype  The time to the edges that the prototype aligner keeps, which comes with the data. Its
           script takes a pair's path, and ends with a line "... N edges, A% right, T s".
"""

from __future__ import annotations

import argparse
import lzma
import math
import pickle
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from common import data_folder, hardware, peak_memory, print_table, read_csv
from scipy_faq import faq_with_restarts

import dualmatch as dm


class Pair(NamedTuple):
    A: Any
    B: Any
    truth: Any  # (k, 2) nodes and their labels

    def truth_conserved(self) -> float:
        nodes, labels = self.truth.T
        return float(self.A[nodes][:, nodes].multiply(self.B[labels][:, labels]).sum() / 2)


def adjacency(edges: Any, size: int) -> Any:
    half = scipy.sparse.csr_array((np.ones(len(edges)), edges.T), shape=(size, size))
    return half + half.T


def real_pair(name: str) -> Pair:
    def rows(part: str) -> Any:
        with lzma.open(data_folder("networks") / f"{name}.{part}.csv.xz", "rt") as file:
            return np.loadtxt(file, delimiter=",", skiprows=1, dtype=np.int32)

    A, B = (adjacency(edges, edges.max() + 1) for edges in (rows("a"), rows("b")))
    return Pair(A, B, rows("truth"))


def synthetic_pair(size: int, exponent: float) -> Pair:
    """Five edges a node. The k-th node's chance to be an end is k to the minus exponent."""
    rng = np.random.default_rng(0)
    chances = np.arange(1.0, size + 1) ** -exponent
    ends = np.sort(rng.choice(size, (5 * size, 2), p=chances / chances.sum()))
    edges = np.unique(ends[ends[:, 0] < ends[:, 1]], axis=0)
    in_a, in_b = rng.random((2, len(edges))) < 0.95
    labels = rng.permutation(size)
    truth = np.column_stack([np.arange(size), labels])
    return Pair(adjacency(edges[in_a], size), adjacency(labels[edges[in_b]], size), truth)


def align_file(path: str, enough: float, **options: Any) -> None:
    """Replaces a pickled pair by its result."""
    A, B = pickle.loads(Path(path).read_bytes())
    problem = dm.Problem.from_matrices(A, B, maximize=True)
    result = dm.solve(problem, callback=lambda now: -now.cost >= 2 * enough, **options)
    Path(path).write_bytes(pickle.dumps(result))


def align(pair: Pair, enough: float = 1e300, **options: Any) -> tuple[dm.Result, float]:
    """In a process of its own, with the peak of its memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pair")
        path.write_bytes(pickle.dumps(pair[:2]))
        (megabytes,) = peak_memory(
            f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})\n"
            f"import networks; networks.align_file({str(path)!r}, {enough}, **{options})"
        )
        return pickle.loads(path.read_bytes()), megabytes


def seconds_to(result: dm.Result, conserved: float) -> float | str:
    times = result.history["seconds"][-result.history["cost"] >= 2 * conserved]
    return float(times[0]) if len(times) else "never"


def accuracy(result: dm.Result, pair: Pair) -> float:
    assert result.assignment is not None
    return 100 * float(np.mean(result.assignment[pair.truth[:, 0]] == pair.truth[:, 1]))


def faq(pair: Pair) -> list[object]:
    """It takes full matrices of one size."""
    size = max(pair.A.shape[0], pair.B.shape[0])
    A, B = (np.pad(matrix.toarray(), (0, size - matrix.shape[0])) for matrix in pair[:2])
    peer = faq_with_restarts(A, B, 0.0, maximize=True)
    return [round(peer.objective / 2), peer.seconds]


def report_real(arguments: argparse.Namespace) -> None:
    def row(name: str) -> list[object]:
        pair = real_pair(name)
        result, megabytes = align(pair, time_limit=arguments.seconds, threads=arguments.threads)
        truth, size = pair.truth_conserved(), pair.A.shape[0]
        return [
            *(name, size, pair.A.nnz // 2, round(truth), round(-result.cost / 2)),
            *(round(-result.bound / 2), seconds_to(result, 0.995 * truth), result.seconds),
            *(accuracy(result, pair), megabytes),
            *(faq(pair) if size <= arguments.largest_for_faq else ["", ""]),
        ]

    names = [row["name"] for row in read_csv(data_folder("networks") / "reference.csv")]
    header = ["pair", "nodes", "edges", "the truth keeps", "we keep", "upper bound"]
    header += ["s to 99.5% of the truth's", "s in all", "true pairs, %", "peak MB", "FAQ keeps"]
    print_table([*header, "FAQ's s"], (row(name) for name in names if arguments.only in name))


def report_prototype(arguments: argparse.Namespace) -> None:
    def row(name: str, conserved: int) -> list[object]:
        command = [sys.executable, arguments.script, data_folder("networks") / name]
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
        right, seconds = map(float, re.findall(r"([\d.]+)% right, ([\d.]+) s", output)[-1])
        pair = real_pair(name)
        runs = [align(pair, conserved, seed=seed)[0] for seed in range(3)]
        ours = statistics.median(r.seconds if -r.cost >= 2 * conserved else math.inf for r in runs)
        return [name, conserved, seconds, ours, right]

    print_table(
        ["pair", "edges kept", "its s", "our s, median of three seeds", "its true pairs, %"],
        (
            row(line["name"], int(line["trial_conserved"]))
            for line in read_csv(data_folder("networks") / "reference.csv")
            if arguments.only in line["name"]
        ),
    )


def report_synthetic(arguments: argparse.Namespace) -> None:
    def row(degrees: str, exponent: float, size: int) -> list[object]:
        pair = synthetic_pair(size, exponent)
        truth = pair.truth_conserved()
        result, megabytes = align(pair, 0.99 * truth, time_limit=60, threads=arguments.threads)
        share = -50 * result.cost / truth
        return [
            degrees,
            size,
            pair.A.nnz // 2,
            share,
            result.seconds,
            accuracy(result, pair),
            megabytes,
        ]

    header = ["degrees", "nodes", "edges", "of the truth's edges, %", "seconds", "true pairs, %"]
    print_table(
        [*header, "peak MB"],
        (
            row(degrees, exponent, size)
            for degrees, exponent in [("even", 0.0), ("power law", 0.6)]
            for size in (arguments.nodes // 10, arguments.nodes)
        ),
    )


def main() -> None:
    reports = {"real": report_real, "synthetic": report_synthetic, "prototype": report_prototype}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("reports", nargs="*", default="real", choices=reports)
    parser.add_argument("--seconds", type=float, default=10.0, help="for a real pair")
    parser.add_argument("--only", default="", help="a part of the real pairs' names")
    parser.add_argument("--largest-for-faq", type=int, default=1200, help="in nodes")
    parser.add_argument("--nodes", type=int, default=200_000, help="of the larger synthetic pairs")
    parser.add_argument("--script", help="the prototype's")
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    if "prototype" in arguments.reports and not arguments.script:
        parser.error("the report prototype needs --script")
    print(hardware())
    for name, report in reports.items():
        if name in arguments.reports:
            print()
            report(arguments)


if __name__ == "__main__":
    main()
