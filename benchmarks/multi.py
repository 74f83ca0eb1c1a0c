"""Multi-graph matching on the instances in the data's folder multi, beside pylibmgm.

    python benchmarks/multi.py [peer] [best] [bounds] [scale] [files] [--only NAME ...]

peer    Our time to pylibmgm's final cost, at its defaults and with max_batches=2.
best    Our time to the best cost known.
bounds  Our time to a proof, or to a bound above the best known.
scale   Blends of the two worms: ten times the pairs, and two threads.
files   Whether pylibmgm reads our problem and solution files, and agrees on the cost.
"""

from __future__ import annotations

import argparse
import json
import math
import multiprocessing
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

import numpy as np
from common import (
    data_folder,
    hardware,
    peak_memory,
    print_table,
    read_csv,
    seconds_to_cost,
    unpacked,
)
from peer import Solution, pylibmgm

import dualmatch as dm

PEER_LIMIT = 30.0
LONG_LIMITS = {"nuclei-10": (30.0, 30.0), "worms-3": (30.0, 120.0)}  # for the cost, and the bound
TO_PROVE = ("willow-duck-10", "synthetic-deform-8")  # though their optimum is not published
TOLERANCE = 1e-8  # relative; the references have six decimals
N_POINTS = 550


class Instance(NamedTuple):
    name: str
    best_cost: float
    best_bound: float
    optimum_known: bool
    peer_cost: float

    @property
    def path(self) -> Path:
        return data_folder("multi") / f"{self.name}.dd.xz"

    @property
    def limits(self) -> tuple[float, float]:
        return LONG_LIMITS.get(self.name, (10.0, 10.0))


def instances(only: list[str]) -> list[Instance]:
    return [
        Instance(
            row["name"],
            float(row["best_cost"]),
            float(row["best_bound"]),
            row["optimum_known"] == "1",
            float(row["pylibmgm_cost"]),
        )
        for row in read_csv(data_folder("multi") / "reference.csv")
        if not only or row["name"] in only
    ]


def time_to(problem: dm.MultiProblem, cost: float, limit: float, seed: int) -> float:
    enough = cost + 1e-5 + TOLERANCE * abs(cost)
    result = dm.solve(problem, time_limit=limit, seed=seed, callback=lambda now: now.cost <= enough)
    return seconds_to_cost(result, enough, 0.0)


def _run_peer(path: Path, max_batches: int | None, pipe: Connection) -> None:
    if max_batches is not None:
        pylibmgm.QAPSolver.default_stopping_criteria.max_batches = max_batches
    pylibmgm.omp_set_num_threads(1)
    model = pylibmgm.io.parse_dd_file(path)
    pipe.send("read")
    start = time.perf_counter()
    solution = pylibmgm.solver.solve_mgm(model)
    seconds = time.perf_counter() - start
    pipe.send(Solution(solution.evaluate(), seconds))


def solve_by_peer(instance: Instance, path: Path, max_batches: int | None) -> Solution:
    """It has no time limit, so a run that we stop counts with the cost of the references."""
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.Process(target=_run_peer, args=(path, max_batches, theirs))
    child.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(PEER_LIMIT) else Solution(instance.peer_cost, PEER_LIMIT)
    finally:
        child.kill()
        child.join()


def peer_table(chosen: list[Instance], seeds: int) -> None:
    ratios = []

    def rows() -> Iterator[list[object]]:
        for instance in chosen:
            with unpacked(instance.path) as path:
                runs = [solve_by_peer(instance, path, batches) for batches in (None, 2)]
                problem = dm.MultiProblem.read(path)
            ours = [
                median(time_to(problem, run.cost, PEER_LIMIT, seed) for seed in range(seeds))
                for run in runs
            ]
            ratios.append(max(time / run.seconds for time, run in zip(ours, runs, strict=True)))
            cells = [(f"{r.cost:.2f}", r.seconds, t) for r, t in zip(runs, ours, strict=True)]
            yield [instance.name, *cells[0], *cells[1], ratios[-1]]

    times = ["its time", "ours to it"]
    header = ["instance", "pylibmgm's cost", *times, "with max_batches=2", *times, "worse ratio"]
    print_table(header, rows())
    print(f"\nRatios: geometric mean {geometric_mean(ratios):.3g}, highest {max(ratios):.3g}.\n")


def best_table(chosen: list[Instance], seeds: int) -> None:
    def row(instance: Instance) -> list[object]:
        problem = dm.MultiProblem.read(instance.path)
        times = [time_to(problem, instance.best_cost, instance.limits[0], s) for s in range(seeds)]
        return [instance.name, f"{instance.best_cost:.2f}", median(times), max(times)]

    print_table(["instance", "best cost known", "time to it", "slowest"], map(row, chosen))


def bounds_table(chosen: list[Instance], _seeds: int) -> None:
    def row(instance: Instance) -> list[object]:
        must_prove = instance.optimum_known or instance.name in TO_PROVE
        enough = math.inf if must_prove else instance.best_bound + 1e-3
        problem = dm.MultiProblem.read(instance.path)
        result = dm.solve(
            problem, time_limit=instance.limits[1], callback=lambda now: now.bound > enough
        )
        is_met = result.status == "optimal" or result.bound > enough
        values = (f"{value:.2f}" for value in (instance.best_bound, result.bound, result.cost))
        aim = "proof" if must_prove else "higher bound"
        return [instance.name, *values, aim, result.seconds if is_met else math.inf]

    print_table(["instance", "best bound known", "bound", "cost", "aim", "time"], map(row, chosen))


def blended_worms(n_objects: int) -> dm.MultiProblem:
    """Each object is a noisy blend of the two worms, with a few nuclei missing."""
    tables = (np.loadtxt(data_folder("points") / f"worm{k}.xyz", str) for k in (0, 1))
    P, Q = (table[np.argsort(table[:, 0]), 1:].astype(float) for table in tables)
    rng = np.random.default_rng(0)
    blends = (P + rng.uniform() * (Q - P) + rng.normal(size=P.shape) for _ in range(n_objects))
    objects = [rng.permutation(blend)[:N_POINTS] for blend in blends]
    return dm.MultiProblem.from_points(objects, invariance="translation")


def solve_blends(n_objects: int, threads: int, gap: float, output: str) -> None:
    result = dm.solve(blended_worms(n_objects), gap=gap, threads=threads, time_limit=120.0)
    near = seconds_to_cost(result, result.cost, 1e-3)
    np.save(output, [near, result.seconds, result.gap])


def scale_table(gap: float, sizes: list[int]) -> None:
    def row(n_objects: int, threads: int) -> list[object]:
        with tempfile.TemporaryDirectory() as folder:
            output = str(Path(folder, "figures.npy"))
            [megabytes] = peak_memory(
                f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r}); import multi\n"
                f"multi.solve_blends({n_objects}, {threads}, {gap}, {output!r})"
            )
            near, seconds, reached = np.load(output).tolist()
        pairs = math.comb(n_objects, 2)
        return [n_objects, pairs, threads, near, seconds, f"{reached:.1%}", megabytes]

    runs = [*((size, 1) for size in sizes), (sizes[-1], 2)]
    header = ["objects", "pairs", "threads", "within 0.1% of the last cost"]
    print_table([*header, f"to a gap of {gap:.0%}", "gap", "MB"], (row(*run) for run in runs))


def files_table(chosen: list[Instance], _seeds: int) -> None:
    def row(instance: Instance) -> list[object]:
        with tempfile.TemporaryDirectory() as folder:
            problem, solution = Path(folder, "problem.dd"), Path(folder, "solution.json")
            dm.write(dm.MultiProblem.read(instance.path), problem)
            command = ["solve", str(problem), "--max-iterations", "3", "--output", str(solution)]
            subprocess.run(
                [sys.executable, "-m", "dualmatch", *command], check=True, capture_output=True
            )
            ours = json.loads(solution.read_text(encoding="utf-8"))["energy"]
            model = pylibmgm.io.parse_dd_file(problem)
            theirs = pylibmgm.io.import_solution(solution, model).evaluate()
        agrees = math.isclose(ours, theirs, rel_tol=1e-9)
        return [instance.name, f"{ours:.6f}", f"{theirs:.6f}", "yes" if agrees else "NO"]

    print_table(["instance", "our cost", "pylibmgm's", "agrees"], map(row, chosen))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="*", default=["peer", "best", "bounds"])
    parser.add_argument("--only", nargs="+", default=[], metavar="NAME")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--gap", type=float, default=0.05, help="at which the scale's runs end")
    parser.add_argument("--objects", type=int, nargs="+", default=[10, 30], help="of the scale")
    arguments = parser.parse_args()
    tables: dict[str, Callable[[list[Instance], int], None]] = {
        "peer": peer_table,
        "best": best_table,
        "bounds": bounds_table,
        "scale": lambda *_: scale_table(arguments.gap, arguments.objects),
        "files": files_table,
    }
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"there is no table {min(unknown)}")
    print(hardware(), "\nMedians over the seeds; times in s, without reading.", end="\n\n")
    for name in arguments.tables:
        tables[name](instances(arguments.only), arguments.seeds)
        print()


if __name__ == "__main__":
    main()
