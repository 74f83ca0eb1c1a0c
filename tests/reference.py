"""Truth that shares no code with the solver: random problems, their costs and their optima.

A `spec` is a dict of the arguments of `dm.Problem`, with every entry present as an array.
"""

import contextlib
import functools
import itertools
import math
import signal
import threading
import time

import numpy as np
import pytest

import dualmatch as dm


def random_spec(seed, *, max_size=5, triples=False, forbidden=True, complete=None):
    """A small problem whose kind the seed chooses.

    Kinds: square or rectangular, empty sides, isolated nodes, partial or complete on either side,
    costs of either or both signs, ties, forbidden entries, repeated and self terms.
    """
    rng = np.random.default_rng(seed)
    n_nodes, n_labels = rng.integers(0 if rng.random() < 0.1 else 2, max_size + 1, 2).tolist()
    if complete or rng.random() < 0.3:
        n_labels = n_nodes
    density = 1.0 if complete else rng.choice([0.4, 0.8, 1.0])
    assignments = rng.permutation(np.argwhere(rng.random((n_nodes, n_labels)) < density))
    count = len(assignments)
    low, high = [(-5, 5), (-5, 0), (0, 5)][rng.integers(3)]
    whole, forbids = rng.random() < 0.4, forbidden and rng.random() < 0.3

    def costs(size, low=low, high=high):
        values = rng.uniform(low, high, size)
        values = values.round() if whole else values
        return np.where(forbids & (rng.random(size) < 0.1), math.inf, values)

    def left_out(size, may_be_complete):
        kind = rng.integers(4 if may_be_complete and complete is None else 2)
        if complete or kind == 2:
            return np.full(size, math.inf)
        values = rng.uniform(-2, 4, size) * min(kind, 1)
        return np.where((kind == 3) & (rng.random(size) < 0.5), math.inf, values)

    n_pairs = int(count**2 * rng.choice([0.05, 0.3, 1.0]))
    n_triples = 2 * count if triples else 0
    return {
        "n_nodes": n_nodes,
        "n_labels": n_labels,
        "assignments": assignments,
        "unary": costs(count, -5, 5),
        "pairs": rng.integers(max(count, 1), size=(n_pairs, 2)),
        "pairwise": costs(n_pairs),
        "triples": rng.integers(max(count, 1), size=(n_triples, 3)),
        "ternary": costs(n_triples),
        "unassigned": left_out(n_nodes, n_nodes <= n_labels or rng.random() < 0.1),
        "unused": left_out(n_labels, n_labels <= n_nodes or rng.random() < 0.1),
        "offset": float(rng.choice([0.0, 3.5])),
    }


@functools.cache
def hard_problem(size=30, seed=0):
    """A dense problem with random costs, whose gap no method closes in the time of a test."""
    rng = np.random.default_rng(seed)
    pairs = np.column_stack(np.triu_indices(size * size, 1))
    assignments = np.argwhere(np.ones((size, size)))
    return dm.Problem(size, size, assignments, None, pairs, -rng.random(len(pairs)))


def all_matchings(n_nodes, n_labels):
    """Every partial matching, one a row, whether or not its assignments are allowed."""
    rows = [()]
    for _ in range(n_nodes):
        choices = itertools.product(rows, range(-1, n_labels))
        rows = [(*row, label) for row, label in choices if label < 0 or label not in row]
    return np.array(rows, dtype=int).reshape(len(rows), n_nodes)


def evaluate_all(spec, matchings):
    """The cost of each row, straight from the definition."""
    nodes, labels = spec["assignments"].T
    taken = matchings[:, nodes] == labels
    uses = (matchings[:, :, None] == np.arange(spec["n_labels"])).sum(axis=1)
    paid = [
        (taken, spec["unary"]),
        (taken[:, spec["pairs"]].all(axis=2), spec["pairwise"]),
        (taken[:, spec["triples"]].all(axis=2), spec["ternary"]),
        (matchings < 0, spec["unassigned"]),
        (uses == 0, spec["unused"]),
    ]
    total = spec["offset"] + sum(np.where(active, cost, 0.0).sum(axis=1) for active, cost in paid)
    allowed = (taken.sum(axis=1) == (matchings >= 0).sum(axis=1)) & (uses <= 1).all(axis=1)
    return np.where(allowed, total, math.inf)


def evaluate(spec, matching):
    return float(evaluate_all(spec, np.asarray(matching, dtype=int)[None])[0])


def brute_force(spec):
    """The least cost, inf where there is no matching, and a matching that has it."""
    matchings = all_matchings(spec["n_nodes"], spec["n_labels"])
    costs = evaluate_all(spec, matchings)
    return float(costs.min()), matchings[costs.argmin()]


def check_result(spec, result, optimum=None, gap=1e-6):
    """Asserts what every method promises: bound <= optimum <= cost, at every iteration, and a gap
    that covers the distance to the optimum."""
    optimum = brute_force(spec)[0] if optimum is None else optimum
    # This module's sums round too. The terms of its problems are below 100, apart from one.
    slack = 2e-15 * (100 + abs(optimum)) if optimum < math.inf else 0.0
    bounds = np.append(result.history["bound"], result.bound)
    assert np.all(bounds <= optimum + slack)
    assert np.all(bounds[1:] >= bounds[:-1] - slack)
    if result.assignment is None:
        assert result.cost == math.inf
    else:
        assert result.cost < math.inf
        assert result.cost == pytest.approx(evaluate(spec, result.assignment), rel=2e-15, abs=slack)
    if result.gap < math.inf and optimum < math.inf:
        assert (
            result.cost - optimum <= result.gap * max(abs(result.cost), abs(result.bound)) + slack
        )
    if result.status == "optimal":
        assert result.gap <= gap
    if result.status == "infeasible":
        assert optimum == math.inf


@contextlib.contextmanager
def ctrl_c(after):
    """Interrupts the main thread, and expects a KeyboardInterrupt within 0.2 s of its work."""
    sent = []

    def interrupt():
        sent.append(time.process_time())  # unlike the clock, it ignores a busy machine
        signal.raise_signal(signal.SIGINT)

    timer = threading.Timer(after, interrupt)
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        timer.cancel()
    assert time.process_time() - sent[0] < 0.2
