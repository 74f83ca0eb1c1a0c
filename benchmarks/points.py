"""from_points on landmarks, worms, large random sets and small copies, beside pycpd."""

from __future__ import annotations

import argparse
import itertools
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import data_folder, hardware, peak_memory, print_table
from pycpd import RigidRegistration
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from scipy.stats import special_ortho_group

import dualmatch as dm

FRAME_STEPS = {"rigid": 1, "translation": 1, "similarity": 2}  # every so many pairs are taken
WORM_POSES = 20
COPIES = 10
MOST_FOR_PYCPD = 1000  # it holds arrays of n x n x d


class Run(NamedTuple):
    right: float  # of the points that have a partner
    proven: bool
    seconds: float  # of building and solving


def match(P: np.ndarray, Q: np.ndarray, partners: int, seed: int, **model: Any) -> Run:
    """The first `partners` rows of P and Q correspond. Shuffles Q."""
    order = np.random.default_rng(seed).permutation(len(Q))
    start = time.perf_counter()
    result = dm.solve(dm.Problem.from_points(P, Q[order], **model))
    seconds = time.perf_counter() - start
    right = np.mean(result.assignment[:partners] == np.argsort(order)[:partners])
    return Run(right, result.status == "optimal", seconds)


def match_by_pycpd(P: np.ndarray, Q: np.ndarray, partners: int) -> Run:
    """Coherent point drift on centred sets of one size, and then a linear assignment.

    Its weights suit outliers, and squared distances suit deformation, so the better one counts.
    """
    start = time.perf_counter()
    P, Q = ((X - X.mean(axis=0)) / np.sqrt(X.var(axis=0).sum()) for X in (P, Q))
    registration = RigidRegistration(X=Q, Y=P, w=0.1, tolerance=1e-3)
    registration.register()
    costs = -registration.P, cdist(registration.TY, Q, "sqeuclidean")
    matchings = (linear_sum_assignment(cost)[1] for cost in costs)
    right = max(np.mean(labels[:partners] == np.arange(partners)) for labels in matchings)
    return Run(right, False, time.perf_counter() - start)


def posed(points: np.ndarray, invariance: str, seed: int) -> np.ndarray:
    """Turned and shifted at random, and under "similarity" scaled by 0.1 to 10."""
    rng = np.random.default_rng(seed)
    scale = 10 ** rng.uniform(-1, 1) if invariance == "similarity" else 1
    turn = special_ortho_group.rvs(points.shape[1], random_state=rng)
    return scale * points @ turn + rng.uniform(-100, 100, points.shape[1])


def summary(runs: list[Run]) -> list[object]:
    """The mean and the least share of right matches, and the median and the most seconds."""
    right, _, seconds = zip(*runs, strict=True)
    return [f"{np.mean(right):.1%}", f"{min(right):.1%}", statistics.median(seconds), max(seconds)]


def read_frames(name: str) -> np.ndarray:
    """(frame, landmark, 2) coordinates."""
    table = np.loadtxt(data_folder("points") / f"cmu-{name}.csv", delimiter=",", skiprows=1)
    table = table[np.lexsort((table[:, 1], table[:, 0]))]
    return table[:, 2:].reshape(len(np.unique(table[:, 0])), -1, 2)


def landmarks() -> None:
    print('Under "similarity" one frame is also turned and scaled.\n')

    def rows() -> Iterator[list[object]]:
        for name, apart in (("house", 50), ("house", 90), ("hotel", 50)):
            frames = read_frames(name)
            for invariance, step in FRAME_STEPS.items():
                runs = []
                for k in range(0, len(frames) - apart, step):
                    P, Q = frames[k], frames[k + apart]
                    Q = posed(Q, invariance, k) if invariance == "similarity" else Q
                    runs.append(match(P, Q, len(P), k, invariance=invariance))
                mean, worst, median, _ = summary(runs)
                proven = sum(run.proven and run.seconds <= 1 for run in runs)
                yield [name, apart, invariance, len(runs), mean, worst, proven, 1000 * median]

    header = ["sequence", "frames apart", "invariance", "pairs", "right", "right, worst pair"]
    print_table([*header, "proven in 1 s", "median ms"], rows())


def worms() -> None:
    tables = (np.loadtxt(data_folder("points") / f"worm{k}.xyz", str) for k in (0, 1))
    P, Q = (table[np.argsort(table[:, 0]), 1:].astype(float) for table in tables)
    turned = [posed(Q, "rigid", seed) for seed in range(WORM_POSES)]

    def rows() -> Iterator[list[object]]:
        for pose, targets in (("aligned", [Q]), ("random", turned)):
            ours = [match(P, X, len(P), k, mirror=False) for k, X in enumerate(targets)]
            theirs = [match_by_pycpd(P, X, len(P)) for X in targets[:5]]
            for solver, runs in (("dualmatch", ours), ("pycpd", theirs)):
                good = sum(run.right >= 0.83 for run in runs)
                yield [pose, solver, len(runs), good, *summary(runs)]

    header = ["pose", "solver", "runs", "runs with 83%", "right", "right, worst run"]
    print_table([*header, "median s", "most s"], rows())


def cloud(size: int, dimensions: int, seed: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Random points, one for each unit of volume, and a noisy copy whose last tenth is new."""
    rng, partners = np.random.default_rng(seed), size - size // 10
    P, Q = rng.random((2, size, dimensions)) * size ** (1 / dimensions)
    Q[:partners] = P[:partners] + rng.normal(0, 0.03, (partners, dimensions))
    return P, Q, partners


def match_cloud(size: int, dimensions: int, invariance: str, seed: int) -> Run:
    P, Q, partners = cloud(size, dimensions, seed)
    return match(P, posed(Q, invariance, seed), partners, seed, invariance=invariance)


def clouds() -> None:
    imports = f"import sys; sys.path.append({str(Path(__file__).parent)!r}); import points"

    def rows() -> Iterator[list[object]]:
        for case in itertools.product((1000, 10_000), (2, 3), ("rigid", "similarity")):
            size, dimensions, invariance = case
            runs = [match_cloud(*case, seed) for seed in range(3 if size <= 1000 else 1)]
            mean, _, _, seconds = summary(runs)
            (peak,) = peak_memory(f"{imports}; points.match_cloud(*{case}, 0)")
            theirs: list[object] = ["", "", ""]
            if size <= MOST_FOR_PYCPD and invariance == "rigid":
                P, Q, partners = cloud(size, dimensions, 0)
                turned = match_by_pycpd(P, posed(Q, invariance, 0), partners)
                aligned = match_by_pycpd(P, Q, partners)
                theirs = [f"{turned.right:.1%}", turned.seconds, f"{aligned.right:.1%}"]
            yield [*case, mean, seconds, peak, *theirs]

    header = ["points", "dimensions", "invariance", "right", "most s", "peak MB"]
    print_table([*header, "pycpd: right", "s", "right if not turned"], rows())


def copies() -> None:
    def rows() -> Iterator[list[object]]:
        for few, many in ((5, 40), (6, 60), (10, 100)):
            runs = []
            kinds = itertools.product((2, 3), ("rigid", "similarity"), range(COPIES))
            for dimensions, invariance, seed in kinds:
                crowd = np.random.default_rng(seed).random((many, dimensions))
                sets = [posed(crowd[:few], invariance, seed), crowd][:: (-1) ** seed]
                runs.append(match(*sets, few, seed, invariance=invariance))
            found = sum(run.right == 1 for run in runs)
            yield [f"{few} of {many}", len(runs), found, 1000 * summary(runs)[2]]

    print_table(["exact copy", "draws", "found", "median ms"], rows())


if __name__ == "__main__":
    parts = {part.__name__: part for part in (landmarks, worms, clouds, copies)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="print this table alone")
    only = parser.parse_args().only
    print(hardware())
    for name in [only] if only else parts:
        print()
        parts[name]()
