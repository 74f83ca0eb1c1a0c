"""Edit distance and common subgraphs: published optima, dense graphs, many pairs, and molecules.

`many` needs DUALMATCH_BASELINE, as release.py does, and `molecules` the group `benchmark`.
"""

from __future__ import annotations

import argparse
import gc
import itertools
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import edit_data
import networkx as nx
import numpy as np
from common import best_time, hardware, print_table
from edit_data import MYOPIC, UNIT, Pair
from release import in_baseline

import dualmatch as dm

TIME_COLUMNS = ["pairs", "median ms", "proven in 1 s", "proven in the limit", "longest s"]


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def summary(runs: Sequence[tuple[bool, float]]) -> list[object]:
    """Of whether each run ended with a proof, and its seconds."""
    times = [seconds for _, seconds in runs]
    proofs = [seconds for is_proven, seconds in runs if is_proven]
    quick = sum(seconds <= 1 for seconds in proofs)
    return [len(runs), 1e3 * statistics.median(times), quick, len(proofs), max(times)]


def solve_pair(pair: Pair, time_limit: float) -> tuple[bool, float]:
    result, seconds = timed(dm.edit_distance, pair.G, pair.H, **pair.costs, time_limit=time_limit)
    known = pair.distance
    if known is not None and not result.bound - 1e-6 <= known <= result.distance + 1e-6:
        sys.exit(f"a pair of {pair.group} has the published distance {known}, but {result}")
    return result.status == "optimal", seconds


def print_groups(pairs: Iterable[Pair], group: Callable[[Pair], str], time_limit: float) -> None:
    pairs, runs = list(pairs), {}
    gc.freeze()  # or collections of all the sets' graphs would count as a pair's time
    for pair in pairs:
        runs.setdefault(group(pair), []).append(solve_pair(pair, time_limit))
    if len(runs) > 1:
        runs["all"] = [*itertools.chain(*runs.values())]
    print_table(["set", *TIME_COLUMNS], ([name, *summary(some)] for name, some in runs.items()))


def published(options: argparse.Namespace) -> None:
    """The 675 optima of molecules and proteins."""
    pairs = [pair for pair in edit_data.published_pairs() if not pair.group.startswith("imdb")]
    print_groups(pairs[:: options.every], lambda pair: pair.group, options.time_limit)


def checked(options: argparse.Namespace) -> None:
    """All other known distances."""
    hubs = [pair for pair in edit_data.published_pairs() if pair.group.startswith("imdb")]
    pairs = (hubs + edit_data.checked_pairs())[:: options.every]
    print_groups(pairs, lambda pair: pair.group.split()[0], min(options.time_limit, 1))


def dense(options: argparse.Namespace) -> None:
    pairs = edit_data.random_pairs("imdb", 1000)[:: options.every]
    print_groups(pairs, lambda pair: pair.group, options.time_limit)


def plain_distance(G: nx.Graph, H: nx.Graph, upper_bound: float) -> float:
    """The reduction for unit costs as a user of `solve` would write it. Nodes are 0, 1, ..."""
    n, m = len(G), len(H)
    labels = [np.array([x for _, x in graph.nodes(data="label")]) for graph in (G, H)]
    ends = [np.array(graph.edges, int).reshape(-1, 2) for graph in (G, H)]
    kinds = [np.array([x for *_, x in graph.edges(data="label")], str) for graph in (G, H)]
    arcs = np.concatenate([ends[1], ends[1][:, ::-1]])
    problem = dm.Problem(
        n,
        m,
        np.indices((n, m)).reshape(2, -1).T,
        (labels[0][:, None] != labels[1]).ravel().astype(float),
        (ends[0][:, None] * m + arcs).reshape(-1, 2),
        (kinds[0][:, None] != np.tile(kinds[1], 2)).ravel() - 2.0,
        unassigned=1,
        unused=1,
        offset=len(ends[0]) + len(ends[1]),
    )
    is_decided = lambda now: now.bound > upper_bound or now.cost <= upper_bound  # noqa: E731
    return dm.solve(problem, callback=is_decided if upper_bound < np.inf else None).cost


def plain_distances(rows: list[nx.Graph], columns: list[nx.Graph], upper_bound: float) -> Any:
    return timed(lambda: [[plain_distance(G, H, upper_bound) for H in columns] for G in rows])


def many(options: argparse.Namespace) -> None:
    """Microseconds for each pair of a block, conversion included."""
    small = [*edit_data.graphs("aids700").values()]
    larger = [graph for graph in edit_data.graphs("muta").values() if 20 <= len(graph) <= 40]
    gc.freeze()

    def ours(rows: list[nx.Graph], columns: list[nx.Graph], **more: Any) -> float:
        seconds = best_time(lambda: dm.edit_distances(rows, columns, **UNIT, **more))
        return 1e6 * seconds / (len(rows) * len(columns))

    def beside_plain(task: str, graphs: list[nx.Graph], upper_bound: float) -> list[object]:
        rows, columns = graphs[0::20][:30], graphs[10::20][:30]
        theirs, seconds = in_baseline(plain_distances, rows, columns, upper_bound)
        distance, _ = dm.edit_distances(rows, columns, upper_bound, **UNIT)
        answer = (lambda d: d) if upper_bound == np.inf else (lambda d: d <= upper_bound)
        assert np.array_equal(answer(distance), answer(np.array(theirs)))
        own, other = ours(rows, columns, upper_bound=upper_bound, threads=1), 1e6 * seconds
        return [task, "the plain reduction", distance.size, own, other / distance.size]

    def beside_networkx() -> list[object]:
        rows, columns = small[0::200], small[100::200]
        same = nx.isomorphism.categorical_node_match("label", None)
        times = [
            timed(nx.graph_edit_distance, G, H, same, timeout=3)[1] for G in rows for H in columns
        ]
        theirs = 1e6 * statistics.mean(times)
        return [
            "aids700",
            "networkx, cut at 3 s",
            len(times),
            ours(rows, columns, threads=1),
            theirs,
        ]

    def on_two_cores() -> list[object]:
        rows, columns = small[:100], small[100:200]
        two, one = (ours(rows, columns, threads=threads) for threads in (2, 1))
        return ["aids700, two threads", "one thread", len(rows) * len(columns), two, one]

    lines = [
        beside_networkx(),
        beside_plain("aids700", small, np.inf),
        beside_plain("muta, 20 to 40 nodes: at most 5?", larger, 5),
        on_two_cores(),
    ]
    print_table(
        ["task", "beside", "pairs", "µs a pair", "the other's", "times faster"],
        ([*line, line[-1] / line[-2]] for line in lines),
    )


def myopic_distance(first: str, second: str, known: float | None, time_limit: float) -> bool:
    G, H = edit_data.molecule(first), edit_data.molecule(second)
    result = dm.edit_distance(G, H, **MYOPIC, time_limit=time_limit)
    if known is not None and (result.distance < known or known < min(result.bound, 10)):
        sys.exit(f"{first} and {second} have the published value {known}, but {result}")
    return result.status == "optimal"


def molecules(options: argparse.Namespace) -> None:
    """From SMILES. The peers get every 25th pair, and 2 s for each."""
    from myopic_mces import MCES
    from rdkit import Chem
    from rdkit.Chem import rdRascalMCES

    limit = 2

    def myopic(first: str, second: str, threshold: float) -> bool:
        limits = {"msg": False, "threads": 1, "timeLimit": limit}
        _, seconds = timed(MCES, first, second, threshold, solver_options=limits, catch_errors=True)
        return seconds < limit

    def threshold(first: str, second: str) -> bool:
        G, H = edit_data.molecule(first), edit_data.molecule(second)
        result = dm.edit_distance(G, H, **MYOPIC, upper_bound=10, time_limit=limit)
        return result.status != "time_limit"

    def bonds(first: str, second: str) -> bool:
        G, H = edit_data.molecule(first), edit_data.molecule(second)
        common = dm.common_subgraph(
            G, H, node_label="element", edge_label="order", time_limit=limit
        )
        return common.status == "optimal"

    def rascal(first: str, second: str) -> bool:
        settings = rdRascalMCES.RascalOptions()
        settings.similarityThreshold, settings.completeAromaticRings = 0, False
        settings.timeout, settings.maxBondMatchPairs = limit, 10**5
        settings.returnEmptyMCES = True
        found = rdRascalMCES.FindMCES(*map(Chem.MolFromSmiles, (first, second)), settings)
        return not any(result.timedOut for result in found)

    pairs = edit_data.smiles_pairs()[:: options.every]
    whole = [timed(myopic_distance, *pair, options.time_limit) for pair in pairs]
    print_table(["task", *TIME_COLUMNS], [["myopic distance, exact", *summary(whole)]])
    contest = [
        ("exact distance", "dualmatch", lambda a, b: myopic_distance(a, b, None, limit)),
        ("exact distance", "myopic-mces", lambda a, b: myopic(a, b, -1)),
        ("distance up to 10", "dualmatch", threshold),
        ("distance up to 10", "myopic-mces", lambda a, b: myopic(a, b, 10)),
        ("most common bonds", "dualmatch", bonds),
        ("most common bonds", "RASCAL", rascal),
    ]
    print()
    print_table(
        ["task", "by", *TIME_COLUMNS],
        (
            [task, name, *summary([timed(solver, a, b) for a, b, _ in pairs[::25]])]
            for task, name, solver in contest
        ),
    )


def main() -> None:
    parts = {part.__name__: part for part in (published, checked, dense, many, molecules)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts), help="all, by default")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--every", type=int, default=1, help="take only every so many pairs")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)}")
    print(hardware())
    for name in options.parts or parts:
        print()
        parts[name](options)


if __name__ == "__main__":
    main()
