"""`forbidden` and `cutoff`, against enumeration."""

import math

import networkx as nx
import numpy as np
import pytest
from enumerated import small_case

import dualmatch as dm


@pytest.mark.parametrize("method", ["auto", "amp-o"])
def test_forbidden_pairs_leave_the_best_of_the_other_matchings(method):
    changed = 0
    for seed in range(600 if method == "auto" else 150):
        problem, rules, matchings, costs = small_case(seed, forbids=False)
        if not problem.n_nodes or not len(costs):
            continue
        rng = np.random.default_rng(seed)
        bans = [(node, matchings[0, node]) for node in rng.integers(problem.n_nodes, size=2)]
        bans.append((rng.integers(problem.n_nodes), rng.integers(-1, problem.n_labels)))
        allowed = np.all([matchings[:, node] != label for node, label in bans], axis=0)
        optimum = costs[allowed].min(initial=math.inf)
        result = dm.solve(problem, method, forbidden=bans, start=matchings[0], gap=0, **rules)
        assert result.bound <= optimum + 1e-9, seed
        if result.assignment is not None:
            assert all(result.assignment[node] != label for node, label in bans), seed
        if method == "auto":
            assert result.cost == pytest.approx(optimum, abs=1e-9), seed
            assert (result.status == "infeasible") == (optimum == math.inf)
        changed += optimum > costs[0]
    assert changed > 50


def test_a_cutoff_is_reported_exactly_where_the_optimum_is_above_it():
    for seed in range(900):
        problem, rules, _, costs = small_case(seed)
        if not len(costs):
            continue
        for shift in (-3, -0.25, 0.25):
            result = dm.solve(problem, cutoff=costs[0] + shift, **rules)
            assert result.status == ("cutoff" if shift < 0 else "optimal"), seed
            assert min(costs[0] + shift, costs[0] - 1e-3) < result.bound <= costs[0] + 1e-9, seed


@pytest.mark.parametrize("form", ["matrices", "terms"])
def test_a_cutoff_ends_a_search_that_could_not_finish(form):
    rng = np.random.default_rng(0)
    A, B = rng.integers(10, size=(2, 22, 22))
    problem = dm.Problem.from_matrices(A, B)
    if form == "terms":
        problem = dm.Problem(**problem.to_dict())
    first = dm.solve(problem, max_iterations=60, time_limit=None)
    result = dm.solve(problem, cutoff=first.bound - 1, time_limit=None)
    assert (first.status, result.status) == ("iteration_limit", "cutoff")
    assert first.bound - 1 < result.bound < first.cost


def test_a_cutoff_equal_to_the_optimum_is_not_passed():
    problem = dm.Problem.from_matrices([[0, 1], [2, 0]], [[0, 3], [1, 0]])
    assert dm.solve(problem, cutoff=5).status == "optimal"
    assert dm.solve(problem, cutoff=4.5).status == "cutoff"


def test_forbidden_pairs_go_by_name():
    G, H = nx.path_graph("abc"), nx.path_graph("xyz")
    problem = dm.Problem.from_graphs(G, H)
    for bans in ({"a": "x"}, [("a", "x")], {"a": ["x", "y", None]}, {("a", "x"), ("b", None)}):
        assert dm.solve(problem, forbidden=bans).mapping == {"a": "z", "b": "y", "c": "x"}
    with pytest.raises(ValueError, match="forbidden: the problem has no label 'q' for node 'a'"):
        dm.solve(problem, forbidden={"a": "q"})


def test_a_large_sparse_network_takes_forbidden_pairs():
    G = nx.barabasi_albert_graph(7000, 2, seed=1)
    bans = [(node, node) for node in (0, 6998, 6999)]
    result = dm.solve(dm.Problem.from_graphs(G, G), forbidden=bans, max_iterations=3, time_limit=60)
    assert all(result.assignment[node] != label for node, label in bans)
    assert np.mean(result.assignment == np.arange(7000)) > 0.9


def test_the_reason_names_forbidden_pairs():
    problem = dm.Problem.from_matrices(np.ones((2, 2)), np.ones((2, 2)))
    result = dm.solve(problem, forbidden=[(0, 0), (0, 1)])
    assert result.reason == (
        "node 0 must be matched, and has no allowed label beside the forbidden pairs"
    )
    result = dm.solve(problem, fixed=[(0, 1)], forbidden=[(0, 1)])
    assert result.reason == "the pair of node 0 with label 1 is both fixed and forbidden"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"forbidden": [(0, -2)]}, r"forbidden\[0\].*label"),
        ({"forbidden": [(2, 0)]}, r"forbidden\[0\].*node"),
        ({"cutoff": math.nan}, "cutoff is NaN"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        dm.solve(dm.Problem.from_matrices(np.eye(2), np.eye(2)), **options)


def test_many_problems_take_forbidden_pairs_and_arrays_of_labels():
    problem = dm.Problem(1, 3, [(0, 0), (0, 1), (0, 2)], [-3, -2, -1])
    [result] = dm.solve_many([problem], forbidden={0: np.array([0, 1])})
    assert result.cost == -1


def test_a_forbidden_lack_of_a_label_warns_where_positions_are_also_names():
    problem = dm.Problem.from_graphs(nx.path_graph([3, 1, 2, 0]), nx.path_graph("abcd"))
    with pytest.warns(UserWarning, match="read as positions"):
        dm.solve(problem, forbidden=[(3, None)])
