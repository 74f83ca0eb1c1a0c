"""How many landmarks of the house and hotel frames are matched rightly, by whom.

All solvers get the costs of `MultiProblem.from_points`, for frames that are not turned.
pygmtools takes the rewards as its affinities, and matches every point.
"""

from __future__ import annotations

import argparse
import itertools
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pygmtools
from common import data_folder, hardware, print_table

import dualmatch as dm

Matchings = dict[tuple[int, int], np.ndarray]  # for g < h, like Result.assignment


class Scene(NamedTuple):
    n_frames: int
    n_landmarks: int  # that each frame shows
    n_clutter: int
    is_occluded: bool  # whether each frame shows other landmarks


SCENES = {
    "all 30 landmarks, 6 frames": Scene(6, 30, 0, False),
    "20 of 30, 8 frames": Scene(8, 20, 0, True),
    "15, and 5 stray points, 8 frames": Scene(8, 15, 5, False),
}


def frames_of(name: str) -> np.ndarray:
    rows = np.loadtxt(data_folder("points") / f"cmu-{name}.csv", delimiter=",", skiprows=1)
    return rows[np.lexsort((rows[:, 1], rows[:, 0])), 2:].reshape(-1, 30, 2)


def draw(frames: np.ndarray, scene: Scene, seed: int) -> tuple[list[Any], list[Any]]:
    """Shuffled point sets from all over the sequence, and each point's landmark or -1."""
    rng = np.random.default_rng(seed)
    step = len(frames) // scene.n_frames
    sets, truth, shown = [], [], rng.permutation(30)[: scene.n_landmarks]
    for frame in frames[rng.integers(step) :: step][: scene.n_frames]:
        if scene.is_occluded:
            shown = rng.permutation(30)[: scene.n_landmarks]
        stray = rng.uniform(frame.min(axis=0), frame.max(axis=0), (scene.n_clutter, 2))
        order = rng.permutation(len(shown) + len(stray))
        sets.append(np.vstack([frame[shown], stray])[order])
        truth.append(np.append(shown, [-1] * len(stray)).astype(int)[order])
    return sets, truth


def together(problem: dm.MultiProblem, seconds: float) -> Matchings:
    result = dm.solve(problem, time_limit=seconds)
    return {pair: result.matching(*pair) for pair in problem.problems}


def pair_by_pair(problem: dm.MultiProblem, seconds: float) -> Matchings:
    each = seconds / len(problem.problems)
    return {pair: dm.solve(p, time_limit=each).assignment for pair, p in problem.problems.items()}


def by_pygmtools(solver: Callable[..., Any], problem: dm.MultiProblem) -> Matchings:
    m, n = problem.n_objects, problem.sizes[0]
    K = np.zeros((m, m, n * n, n * n), np.float32)
    for (g, h), pair in problem.problems.items():
        terms = pair.to_dict()
        nodes, labels = terms["assignments"].T
        for block, index in ((K[g, h], labels * n + nodes), (K[h, g], nodes * n + labels)):
            a, b = index[terms["pairs"]].T
            block[a, b] = block[b, a] = -terms["pairwise"] / 2
    K[range(m), range(m)] = np.eye(n * n)
    X = solver(K)
    return {pair: X[pair].argmax(axis=1) for pair in problem.problems}


def counts(matchings: Matchings, truth: list[Any]) -> np.ndarray:
    """The right, found and true matches; and the paths a-b-c that do not close, and all paths."""
    total = np.zeros(5)
    for (g, h), labels in matchings.items():
        partners = np.append(truth[h], -1)[labels]
        is_shared = (truth[g] >= 0) & np.isin(truth[g], truth[h])
        total[:3] += (
            (is_shared & (partners == truth[g])).sum(),
            (labels >= 0).sum(),
            is_shared.sum(),
        )
    for g, h, k in itertools.combinations(range(len(truth)), 3):
        onward = np.append(matchings[h, k], -1)[matchings[g, h]]
        total[3:] += (onward != matchings[g, k])[onward >= 0].sum(), (onward >= 0).sum()
    return total


def rows(n_draws: int, seconds: float) -> Iterator[list[object]]:
    solvers: dict[str, Callable[[dm.MultiProblem], Matchings]] = {
        "together": lambda problem: together(problem, seconds),
        "pair by pair": lambda problem: pair_by_pair(problem, seconds),
        "pygmtools `cao`": lambda problem: by_pygmtools(pygmtools.cao, problem),
        "pygmtools `mgm_floyd`": lambda problem: by_pygmtools(pygmtools.mgm_floyd, problem),
    }
    sequences = [frames_of(name) for name in ("house", "hotel")]
    for title, scene in SCENES.items():
        cases = [draw(frames, scene, seed) for frames in sequences for seed in range(n_draws)]
        for name, solver in solvers.items():
            total, spent = np.zeros(5), 0.0
            for sets, truth in cases:
                problem = dm.MultiProblem.from_points(sets, invariance="translation", tolerance=0.5)
                start = time.perf_counter()
                matchings = solver(problem)
                spent += time.perf_counter() - start
                total += counts(matchings, truth)
            shares = 100 * total[[0, 0, 3]] / total[[1, 2, 4]]
            yield [title, name, *(f"{share:.1f}" for share in shares), spent / len(cases)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=1, help="of frames, from each sequence")
    parser.add_argument("--seconds", type=float, default=1, help="dualmatch's time limit")
    arguments = parser.parse_args()
    print(hardware())
    header = ["frames", "solver", "precision, %", "recall, %", "open cycles, %", "seconds"]
    print_table(header, rows(arguments.draws, arguments.seconds))


if __name__ == "__main__":
    main()
