"""The default method on the original worms, beside pylibmgm and the build in DUALMATCH_BASELINE.

    python benchmarks/worms.py [peer] [altered] [baseline]

peer      The times to pylibmgm's cost, to the optimum and to the proof, on one thread and on two.
altered   The same for copies with the sides swapped and nuclei missing.
baseline  What the other build has proven in so many times our time.
"""

from __future__ import annotations

import argparse
import math
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import median

import numpy as np
import peer
from common import (
    data_folder,
    hardware,
    instance_name,
    instance_sets,
    peak_memory,
    print_table,
    seconds_to_cost,
)
from release import in_baseline, solve_file

import dualmatch as dm

TIME_LIMIT = 60.0
MISSING = 0.05  # of each side's nuclei


def altered(problem: dm.Problem, seed: int) -> dm.Problem:
    """With the sides swapped and shuffled, and some of each missing."""
    rng = np.random.default_rng(seed)
    spec = problem.to_dict()
    sizes = (problem.n_labels, problem.n_nodes)
    kept = [round((1 - MISSING) * size) for size in sizes]
    ends = spec["assignments"][:, ::-1]
    ends = np.column_stack([rng.permutation(sizes[k])[ends[:, k]] for k in range(2)])
    stays = (ends < kept).all(axis=1)
    pairs = stays[spec["pairs"]].all(axis=1)
    renumbered = (np.cumsum(stays) - 1)[spec["pairs"][pairs]]
    return dm.Problem(*kept, ends[stays], spec["unary"][stays], renumbered, spec["pairwise"][pairs])


def altered_files(paths: Iterable[Path]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        for seed, path in enumerate(paths):
            copy = Path(folder, f"{instance_name(path)}-altered.dd")
            dm.write(altered(dm.read(path), seed), copy)
            yield copy


def proof_seconds(result: dm.Result) -> float:
    return result.seconds if result.status == "optimal" else math.inf


def gap_after(result: dm.Result, seconds: float) -> float:
    row = result.history[result.history["seconds"] <= seconds][-1]
    return float((row["cost"] - row["bound"]) / abs(row["bound"]))


def peer_row(path: Path, seeds: int) -> list[object]:
    model = peer.read(path)
    ours, two, theirs = [], [], []
    for seed in range(seeds):
        ours.append(solve_file(path, seed=seed, time_limit=TIME_LIMIT))
        two.append(solve_file(path, seed=seed, time_limit=TIME_LIMIT, threads=2))
        theirs.append(peer.solve(model))
    best = min(result.cost for result in ours + two)
    their_cost = median(solution.cost for solution in theirs)
    proof = median(map(proof_seconds, ours))
    return [
        instance_name(path),
        f"{best:.2f}",
        f"{their_cost:.2f}",
        median(solution.seconds for solution in theirs),
        median(seconds_to_cost(result, their_cost, 0.0) for result in ours),
        median(seconds_to_cost(result, best, 1e-6) for result in ours),
        f"{median(gap_after(result, 1.0) for result in ours):.2%}",
        f"{median(gap_after(result, 10.0) for result in ours):.3%}",
        proof,
        max(map(proof_seconds, ours)),
        proof / median(map(proof_seconds, two)),
        peak_memory(f"import dualmatch as dm; dm.solve(dm.read({str(path)!r}))")[0],
    ]


def baseline_row(path: Path, seeds: int, times: float) -> list[object]:
    runs = (solve_file(path, seed=seed, time_limit=TIME_LIMIT) for seed in range(seeds))
    ours = median(map(proof_seconds, runs))
    theirs = in_baseline(solve_file, path, time_limit=times * ours)
    return [instance_name(path), ours, theirs.seconds, theirs.status, f"{theirs.gap:.3%}"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="*", default=["peer", "altered"])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--times", type=float, default=12.0, help="the baseline's limit over ours")
    arguments = parser.parse_args()
    paths = instance_sets(data_folder("worms"))["worms"]
    header = ["file", "best cost", "pylibmgm's", "its time", "to its cost", "to the best"]
    header += ["gap at 1 s", "gap at 10 s", "proof", "slowest", "two threads, times faster", "MB"]
    print(hardware(), "\nMedians over the seeds; times in s.", end="\n\n")
    if "peer" in arguments.tables:
        print_table(header, (peer_row(path, arguments.seeds) for path in paths))
    if "altered" in arguments.tables:
        print_table(header, (peer_row(path, arguments.seeds) for path in altered_files(paths)))
    if "baseline" in arguments.tables:
        print_table(
            ["file", "our proof", "baseline's time", "its status", "its gap"],
            (baseline_row(path, arguments.seeds, arguments.times) for path in paths),
        )


if __name__ == "__main__":
    main()
