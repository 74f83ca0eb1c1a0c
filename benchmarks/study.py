"""The paper's study: all its methods on a folder of instances, and its Figure 1.

A set's curve is the geometric mean of its instances' gaps, each the best known at that time.
"""

from __future__ import annotations

import argparse
import math
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from common import hardware, instance_sets, print_table, sets_with_worms
from numpy.typing import NDArray

import dualmatch as dm

METHODS = [method for method in dm.METHODS if method != "auto"]
COLORS = {"gm": "#009e73", "amp": "#d55e00", "amcf": "#0072b2", "hbp": "#cc79a7", "dd": "#222222"}
LINES = {"": "-", "o": "-", "i": ":", "c": "--"}
CLOSED = 1e-6  # the gap at which a run stops as optimal

Floats = NDArray[np.float64]
# For each set and method, the runs on its instances; none where the method refused one.
Runs = dict[str, dict[str, list[dm.Result]]]


def parse_arguments() -> argparse.Namespace:
    def set_limit(text: str) -> tuple[str, float]:
        name, _, seconds = text.partition("=")
        return name, float(seconds)

    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", nargs="?", type=Path, help="of dd files (default: dd and worms in the data)")
    add("--per-set", type=int, metavar="N", help="run N instances of each set (default: all)")
    add("--time-limit", type=float, default=10.0, metavar="S", help="of a run (default: 10)")
    add(
        "--set-limit",
        type=set_limit,
        action="append",
        default=[],
        metavar="SET=S",
        help="the time limit for one set",
    )
    add("--no-tighten", action="store_true", help="add no triplet factors")
    add(
        "--figure",
        type=Path,
        default=Path(__file__).parents[1] / "docs" / "study.png",
        help="where to save it (default: docs/study.png)",
    )
    return parser.parse_args()


def run_set(paths: list[Path], time_limit: float, tighten: bool) -> dict[str, list[dm.Result]]:
    problems = [dm.read(path) for path in paths]
    runs: dict[str, list[dm.Result]] = {}
    for method in METHODS:
        try:
            runs[method] = [
                dm.solve(problem, method=method, time_limit=time_limit, tighten=tighten)
                for problem in problems
            ]
        except ValueError as refusal:
            print(f"{method} left out: {refusal}", file=sys.stderr)
            runs[method] = []
    return runs


def gap(cost: Floats, bound: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.where(cost > bound, (cost - bound) / np.maximum(abs(cost), abs(bound)), 0.0)


def gaps_at(result: dm.Result, times: Floats) -> Floats:
    """A run's gap at each time; NaN before the end of its first iteration."""
    gaps = gap(result.history["cost"], result.history["bound"])
    seconds = np.append(result.history["seconds"], result.seconds)
    final = result.gap if result.iterations or result.status == "optimal" else math.nan
    steps = np.concatenate([[math.nan], gaps, [final]])
    return np.maximum(steps[np.searchsorted(seconds, times, side="right")], CLOSED)


def mean_gaps(results: list[dm.Result], times: Floats) -> Floats:
    if not results:
        return np.full(len(times), math.nan)
    return np.asarray(np.exp(np.mean([np.log(gaps_at(run, times)) for run in results], axis=0)))


def draw(runs: Runs, limits: dict[str, float], path: Path) -> None:
    columns = min(3, len(runs))
    rows = math.ceil(len(runs) / columns)
    figure = plt.figure(figsize=(max(8, 4 * columns), 3.3 * rows + 0.6), layout="constrained")
    for panel, (name, by_method) in enumerate(runs.items(), start=1):
        axes = figure.add_subplot(rows, columns, panel)
        times = np.geomspace(1e-4, limits[name], 300)
        for method, results in by_method.items():
            family, _, variant = method.partition("-")
            gaps = mean_gaps(results, times)
            axes.plot(times, gaps, LINES[variant], color=COLORS[family], label=method, lw=1.5)
        count = max(map(len, by_method.values()))
        title = f"{name} ({count} instance{'s' * (count != 1)})"
        axes.set(title=title, xscale="log", yscale="log", xlabel="seconds", ylabel="relative gap")
        axes.set_ylim(min(axes.get_ylim()[0], 0.09), 1.2)
        axes.tick_params(which="minor", labelbottom=False, labelleft=False)
        axes.grid(color="0.9")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=4 if columns < 3 else 11)
    figure.savefig(path, dpi=90)


def percent(share: float) -> str:
    return (
        "-"
        if math.isnan(share)
        else f"{float(f'{100 * share:.2g}'):g}"
        if share > 1.001 * CLOSED
        else "0"
    )


def progress(results: list[dm.Result], time_limit: float) -> str:
    early, late = mean_gaps(results, np.array([time_limit / 10, math.inf]))
    return f"{percent(early)} / {percent(late)} / {sum(r.status == 'optimal' for r in results)}"


def blame(method: str, by_method: dict[str, list[dm.Result]]) -> str:
    """How far a method's costs and bounds are from the best cost that any method found."""
    if not by_method[method]:
        return "-"
    best = np.min([[run.cost for run in runs] for runs in by_method.values() if runs], axis=0)
    costs, bounds = np.transpose([(run.cost, run.bound) for run in by_method[method]])
    return f"{percent(gap(costs, best).mean())} / {percent(gap(best, bounds).mean())}"


def main() -> None:
    arguments = parse_arguments()
    folder, per_set = arguments.folder, arguments.per_set
    sets = instance_sets(folder, per_set) if folder else sets_with_worms(per_set)
    limits = dict.fromkeys(sets, arguments.time_limit) | dict(arguments.set_limit)
    if unknown := limits.keys() - sets.keys():
        sys.exit(f"--set-limit names {', '.join(unknown)}; the sets are {', '.join(sets)}")
    tighten = not arguments.no_tighten
    runs = {name: run_set(paths, limits[name], tighten) for name, paths in sets.items()}
    header = ["method", *(f"{name} ({len(sets[name])}, {limits[name]:g} s)" for name in sets)]
    print("Gap in % at a tenth of the limit / at the end / instances proven optimal\n")
    print_table(header, ([m, *(progress(runs[s][m], limits[s]) for s in sets)] for m in METHODS))
    print("\nMean % of the final cost above / of the final bound below the best cost found\n")
    print_table(header, ([m, *(blame(m, runs[s]) for s in sets)] for m in METHODS))
    draw(runs, limits, arguments.figure)
    print(f"\n{hardware()}")


if __name__ == "__main__":
    main()
