"""The untightened bounds against the optima of their relaxations, and Proposition 1."""

import functools
import itertools
import math

import numpy as np
import pytest
from reference import brute_force
from relaxations import Relaxations

import dualmatch as dm

SLACK = 1e-6
SEEDS = range(40)

RELAXATION_OF = {
    "gm-o": ("r1", 0),
    "gm-i": ("r1", 1),
    "amp-o": ("r2", 0),
    "amp-i": ("r2", 1),
    "amp-c": ("r4",),
    "amcf-o": ("r3", 0),
    "amcf-i": ("r3", 1),
    "amcf-c": ("r5",),
    "hbp-o": ("r3", 0),
    "hbp-c": ("r5",),
}


@functools.cache
def case(seed):
    """A problem on which the relaxations differ: weak unary costs, and few pairs with a term."""
    rng = np.random.default_rng(seed)
    n_nodes, n_labels = rng.integers(4, 6, 2).tolist()
    assignments = np.argwhere(rng.random((n_nodes, n_labels)) < 0.9)
    edges = rng.random((n_nodes, n_nodes)) < 0.6
    pairs = np.column_stack(np.triu_indices(len(assignments), 1))
    pairs = pairs[edges[tuple(assignments[pairs, 0].T)] & (rng.random(len(pairs)) < 0.7)]
    pairwise = rng.uniform(-4, [0, 4][seed % 2], len(pairs))
    complete = seed % 4 == 3
    spec = {
        "n_nodes": n_nodes,
        "n_labels": n_labels,
        "assignments": assignments,
        "unary": rng.uniform(-2, 1, len(assignments)),
        "pairs": pairs,
        "pairwise": np.where(rng.random(len(pairs)) < 0.03, math.inf, pairwise),
        "unassigned": rng.random(n_nodes) + (math.inf if complete and n_nodes <= n_labels else 0),
        "unused": rng.random(n_labels) + (math.inf if complete and n_labels < n_nodes else 0),
    }
    problem = dm.Problem(**spec, offset=seed % 3)
    return problem.to_dict(), problem


@functools.cache
def optimum(seed, name, *arguments):
    return getattr(Relaxations(case(seed)[1]), name)(*arguments)


def seeds_for(name, side=0):
    """(R1) has no way to say that a vertex of the other side must be matched."""
    costs = ["unused", "unassigned"][side]
    return [seed for seed in SEEDS if name != "r1" or case(seed)[0][costs].max() < math.inf]


def check_bounds(method, problems, relaxed, exact):
    """No bound passes its relaxation's optimum, though most come near and could go further."""
    first, last = (
        np.array([dm.solve(p, method, tighten=False, max_iterations=k).bound for p in problems])
        for k in (0, 300)
    )
    # Every run starts with a simple bound that belongs to no relaxation.
    assert np.all(last <= np.maximum(relaxed, first) + SLACK)
    assert np.median((relaxed - last) / np.abs(relaxed)) < 0.03
    assert np.sum(relaxed < exact - 0.01) >= 5


@pytest.mark.parametrize("method", RELAXATION_OF)
def test_no_bound_passes_its_relaxation(method):
    seeds = seeds_for(*RELAXATION_OF[method])
    check_bounds(
        method,
        [case(seed)[1] for seed in seeds],
        np.array([optimum(seed, *RELAXATION_OF[method]) for seed in seeds]),
        np.array([least_cost(seed) for seed in seeds]),
    )


@functools.cache
def least_cost(seed):
    return brute_force(case(seed)[0])[0]


def test_no_bound_of_dd_passes_its_relaxation():
    groups = [range(4), range(4, 8)]  # two cliques, which leave dd no choice of subproblems
    assignments = np.argwhere(np.ones((8, 4)))
    pairs = [
        (a, b)
        for a, b in itertools.combinations(range(len(assignments)), 2)
        if assignments[a, 0] // 4 == assignments[b, 0] // 4
    ]
    problems = [
        dm.Problem(8, 4, assignments, rng.normal(-3, 1, 32), pairs, rng.normal(0, 3, len(pairs)))
        for rng in map(np.random.default_rng, range(30))
    ]
    relaxed = np.array([Relaxations(problem).dd(groups) for problem in problems])
    exact = np.array([brute_force(problem.to_dict())[0] for problem in problems])
    check_bounds("dd", problems, relaxed, exact)


@pytest.mark.parametrize("side", [0, 1])
def test_proposition_1(side):
    for seed in SEEDS:
        assert optimum(seed, "r2", side) == pytest.approx(optimum(seed, "r3", side), abs=SLACK)
        assert optimum(seed, "r4") == pytest.approx(optimum(seed, "r5"), abs=SLACK)
        assert max(optimum(seed, "r2", side), optimum(seed, "r4")) <= least_cost(seed) + SLACK
    weaker_by = [optimum(s, "r2", side) - optimum(s, "r1", side) for s in seeds_for("r1", side)]
    assert min(weaker_by) > -SLACK
    assert max(weaker_by) > 0.01
