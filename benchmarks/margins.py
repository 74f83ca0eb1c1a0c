"""Margins and the k best: their time in solves, and the gain from setting unsure nodes aside."""

from __future__ import annotations

import json
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from common import best_time, hardware, instance_name, instance_sets, peak_memory, print_table

import dualmatch as dm

SHARES = (0.0, 0.05, 0.1, 0.2)
SOLVES_FOR_NUCLEI = 30


def solve_for_each_node(problem: dm.Problem) -> None:
    for pair in enumerate(dm.solve(problem).assignment):
        dm.solve(problem, forbidden=[pair])


def keypoint_times(paths: list[Path]) -> list[float]:
    """Medians, in solves of the same instance."""
    ratios = []
    for path in paths:
        problem = dm.read(path)
        calls = [
            lambda p=problem: dm.margins(p),
            lambda p=problem: solve_for_each_node(p),
            lambda p=problem: dm.k_best(p, 100),
        ]
        ratios.append(
            [best_time(call, 2) / best_time(lambda p=problem: dm.solve(p)) for call in calls]
        )
    return [statistics.median(column) for column in zip(*ratios, strict=True)]


def nuclei_row(path: Path, whole: dm.Margins, seconds: float) -> list[object]:
    problem = dm.read(path)
    solve = best_time(lambda: dm.solve(problem))
    limit = SOLVES_FOR_NUCLEI * solve
    found = dm.margins(problem, time_limit=limit)
    is_known = (found.lower >= 0.9 * found.upper) | (found.lower >= np.median(whole.upper))
    [peak] = peak_memory(
        f"import dualmatch as dm\ndm.margins(dm.read({str(path)!r}), time_limit={limit / 3})"
    )
    best = best_time(lambda: dm.k_best(problem, 100, time_limit=None), 1)
    known = f"{is_known.sum()} of {len(is_known)}"
    return [instance_name(path), solve, known, peak, seconds / solve, best / solve]


def wrong_matches_left(path: Path, found: dm.Margins) -> Iterator[tuple[int, int]]:
    """For each share of the matches set aside, the wrong ones that remain, and all that do."""
    truth = json.loads(path.with_name(instance_name(path) + ".gt").read_text(encoding="utf-8"))
    matches = [entry for entry in found.least_sure() if entry.label is not None]
    for share in SHARES:
        rest = matches[round(share * len(matches)) :]
        yield sum(entry.label not in truth[entry.node] for entry in rest), len(rest)


def main() -> None:
    print(hardware(), end="\n\n")
    sets = instance_sets()
    keypoints = {name: sets[name] for name in ("car", "motor")}
    keypoints["both"] = sets["car"] + sets["motor"]
    print_table(
        ["set", "all margins", "one solve for each node", "the 100 best"],
        ([name, *keypoint_times(paths)] for name, paths in keypoints.items()),
    )

    found, seconds = {}, {}
    for path in keypoints["both"] + sets["nuclei"]:
        problem, start = dm.read(path), time.perf_counter()
        found[path] = dm.margins(problem, time_limit=None)
        seconds[path] = time.perf_counter() - start
    print()
    print_table(
        ["instance", "solve, s", "known", "peak MB", "all margins", "the 100 best"],
        (nuclei_row(path, found[path], seconds[path]) for path in sets["nuclei"]),
    )

    groups = {name: sets[name] for name in ("car", "motor")}
    groups |= {instance_name(path): [path] for path in sets["nuclei"]}
    rows = []
    for name, paths in groups.items():
        wrong, left = np.sum([[*wrong_matches_left(path, found[path])] for path in paths], axis=0).T
        cells = [f"{w / wrong[0]:.0%} ({w / n:.1%})" for w, n in zip(wrong, left, strict=True)]
        rows.append([name, left[0], f"{wrong[0]} ({wrong[0] / left[0]:.1%})", *cells[1:]])
    print()
    print_table(["set", "matches", "wrong", *(f"without {s:.0%}" for s in SHARES[1:])], rows)


if __name__ == "__main__":
    main()
