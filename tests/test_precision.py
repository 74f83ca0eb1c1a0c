"""When a run may say "optimal": rounding, large costs and the step of the costs."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from reference import brute_force, hard_problem, random_spec

import dualmatch as dm


def choice(unary, offset):
    return dm.Problem(1, 2, [(0, 0), (0, 1)], unary, unassigned=math.inf, offset=offset)


def path(weights):
    upper = np.diag(np.array(weights, dtype=float), 1)
    return upper + upper.T


@pytest.mark.parametrize("method", dm.METHODS)
def test_an_offset_is_no_excuse_for_a_worse_matching(method):
    cancelled = dm.solve(choice([1e9 + 0.4, 1e9], -1e9), method=method)
    assert (cancelled.cost, cancelled.status) == (0, "optimal")
    for gap in (0, 1e-6):
        huge = dm.solve(choice([50, 1], 1e15), method=method, gap=gap)
        assert (huge.cost, huge.bound, huge.status) == (1e15 + 1, 1e15 + 1, "optimal")


@pytest.mark.parametrize("unary", [[2**52 + 1, 2**52], [1 + 2**-50, 1], [1e9 + 1e-5, 1e9]])
def test_costs_that_differ_in_their_last_places_are_told_apart(unary):
    assert dm.solve(choice(unary, 0), gap=0).assignment.tolist() == [1]


@pytest.mark.parametrize("weights", [(1e4, 1, 1), (1e3, 1, 1), (1e6, 1e3, 1), (3000.5, 50.2, 1.1)])
def test_a_heavy_edge_does_not_end_the_search(weights):
    A = path(weights)
    for order in map(list, itertools.permutations(range(4))):
        problem = dm.Problem.from_matrices(A, A[np.ix_(order, order)], maximize=True)
        result = dm.solve(problem)
        assert result.status == "optimal"
        assert -result.cost == pytest.approx((A * A).sum(), rel=1e-15)


@pytest.mark.parametrize("where", ["offset", "every assignment", "one node"])
def test_a_large_cost_that_every_matching_pays_does_not_end_the_search(where):
    for seed in range(60):
        spec = random_spec(seed, forbidden=False, complete=True)
        optimum = brute_force(spec)[0]
        pays = spec["assignments"][:, 0] == 0 if where == "one node" else where != "offset"
        large = {"unary": spec["unary"] + 1e9 * pays, "offset": 1e9 * (where == "offset")}
        found = dm.solve(dm.Problem(**spec | large)).assignment
        assert dm.Problem(**spec).evaluate(found) == pytest.approx(optimum, abs=1e-3)


def test_a_loose_gap_still_counts_the_offset():
    spec = hard_problem(12).to_dict() | {"offset": 1e6}
    result = dm.solve(dm.Problem(**spec), gap=0.01, time_limit=None)
    assert (result.status, result.iterations) == ("optimal", 0)
    assert 0 < result.gap <= 0.01


def test_a_run_that_a_limit_ends_within_the_gap_is_optimal():
    spec = hard_problem(12).to_dict() | {"offset": 1e12}
    result = dm.solve(dm.Problem(**spec), max_iterations=3)
    assert (result.status, result.iterations) == ("optimal", 3)
    assert result.gap == pytest.approx((result.cost - result.bound) / result.cost)


@pytest.mark.parametrize("method", ["auto", "amp-c", "dd"])
def test_bounds_are_rounded_up_to_a_decimal_step(method):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        spec = hard_problem(6).to_dict()
        spec["pairwise"] = -rng.choice([5.5, 2.75, 0.825], len(spec["pairwise"]))
        result = dm.solve(dm.Problem(**spec), method=method, max_iterations=3, gap=0)
        steps = result.history["bound"] / 0.275
        assert len(steps) > 0
        assert steps == pytest.approx(steps.round(), abs=1e-9)


def test_a_bound_on_whole_weights_is_whole():
    for seed in range(4):
        rng = np.random.default_rng(seed)
        G, H = (nx.gnm_random_graph(25, 50, seed=2 * seed + k) for k in range(2))
        for _, _, edge in [*G.edges(data=True), *H.edges(data=True)]:
            edge["weight"] = int(rng.integers(1, 20))
        for graph in (G, H):
            nx.set_node_attributes(graph, dict(enumerate(rng.integers(0, 50, 25).tolist())), "x")
        problem = dm.Problem.from_graphs(
            G, H, node_cost=lambda u, v: abs(u["x"] - v["x"]), weight="weight"
        )
        bounds = dm.solve(problem, max_iterations=60).history["bound"]
        assert bounds.tolist() == bounds.round().tolist()


def test_ties_that_cannot_be_enumerated_end_with_the_gap_that_is_left():
    # A term's cost depends on its nodes alone, so all 9! matchings tie, and no step divides them.
    spec = hard_problem(9).to_dict()
    first, second = spec["assignments"][spec["pairs"], 0].T
    spec |= {
        "pairwise": -np.random.default_rng(0).random((9, 9))[first, second],
        "unassigned": math.inf,
    }
    result = dm.solve(dm.Problem(**spec), gap=0, time_limit=None, max_iterations=300)
    assert result.status == ("optimal" if result.gap == 0 else "stalled")
    assert result.gap < 1e-13


@pytest.mark.parametrize("name", ["car1", "motor1", "house-sparse1", "opengm1", "nuclei-pairs"])
def test_an_ordinary_problem_is_optimal_at_a_gap_of_zero(data, name):
    result = dm.solve(dm.read(data / "dd" / f"{name}.dd.xz"), gap=0, time_limit=None)
    assert (result.status, result.gap) == ("optimal", 0)
