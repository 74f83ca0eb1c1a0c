"""Truth for many objects that shares no code with the solver."""

import functools
import itertools

import numpy as np
from reference import evaluate_all

import dualmatch as dm


def random_specs(seed, *, writable=False):
    """The sizes of up to four objects and their pairs' specs, of a kind that the seed chooses.

    Kinds: missing pairs, empty objects, sparse candidates, ties and infinite costs; and unless a
    file must hold them, complete matchings, costs of staying alone, triples and offsets.
    """
    rng = np.random.default_rng(seed)
    n_objects = rng.choice([2, 3, 3, 3, 4])
    most = 2 if n_objects == 4 else 3
    sizes = rng.integers(0 if rng.random() < 0.1 else 1, most + 1, n_objects).tolist()
    is_complete = not writable and rng.random() < 0.25
    if rng.random() < 0.4:
        sizes = [most] * n_objects
    given, density = rng.choice([0.6, 1, 1]), rng.choice([0.6, 0.9, 1])
    whole, forbids, is_rich = rng.random(3) < (0.4, 0.3, 0 if writable else 0.5)

    def costs(size, low=-5, high=3):
        values = rng.uniform(low, high, size)
        values = values.round() if whole else values
        return np.where(forbids & (rng.random(size) < 0.1), np.inf, values)

    def left_out(size, other):
        if is_complete and size <= other:
            return np.full(size, np.inf)
        return costs(size, -1, 2) if is_rich else np.zeros(size)

    specs = {}
    for g, h in itertools.combinations(range(n_objects), 2):
        if rng.random() > given:
            continue
        assignments = np.argwhere(rng.random((sizes[g], sizes[h])) < density)
        count = len(assignments)
        n_pairs, n_triples = count * rng.choice([0, 1, 3]), 4 * count * is_rich
        specs[g, h] = {
            "n_nodes": sizes[g],
            "n_labels": sizes[h],
            "assignments": assignments,
            "unary": costs(count),
            "pairs": rng.integers(max(count, 1), size=(n_pairs, 2)),
            "pairwise": costs(n_pairs),
            "triples": rng.integers(max(count, 1), size=(n_triples, 3)),
            "ternary": rng.uniform(-2, 2, n_triples),
            "unassigned": left_out(sizes[g], sizes[h]),
            "unused": left_out(sizes[h], sizes[g]),
            "offset": float(rng.choice([0, 3.5, -2])) * is_rich,
        }
    return tuple(sizes), specs


def build(sizes, specs):
    return dm.MultiProblem({pair: dm.Problem(**spec) for pair, spec in specs.items()}, sizes)


@functools.cache
def all_clusterings(sizes):
    """For each object, its points' clusters in every partition that keeps its points apart."""
    rows = [()]
    for size in sizes:
        for earlier in range(size):
            rows = [
                (*row, cluster)
                for row in rows
                for cluster in range(max(row, default=-1) + 2)
                if cluster not in row[len(row) - earlier :]
            ]
    table = np.array(rows, int).reshape(len(rows), sum(sizes))
    return np.split(table, np.cumsum(sizes)[:-1], axis=1)


def costs_of(specs, clusterings):
    """The cost of each row of the objects' tables, straight from the definition."""
    total = np.zeros(len(clusterings[0]))
    for (g, h), spec in specs.items():
        nodes, labels = clusterings[g][:, :, None], clusterings[h][:, None, :]
        together = (nodes == labels) & (nodes >= 0)
        total += evaluate_all(spec, together @ np.arange(1, spec["n_labels"] + 1) - 1)
    return total


def cost_of(specs, clusters):
    return float(costs_of(specs, [np.asarray(row)[None] for row in clusters])[0])
