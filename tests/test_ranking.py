"""Margins and the k best matchings, against enumeration and against one solve for each node."""

import itertools
import math
import pickle

import networkx as nx
import numpy as np
import pytest
from enumerated import small_case
from reference import ctrl_c, hard_problem

import dualmatch as dm


def true_margins(best, matchings, costs):
    differs = matchings != best
    return np.where(differs, costs[:, None], math.inf).min(axis=0, initial=math.inf) - costs[0]


def stop_after(count):
    calls = itertools.count(1)
    return lambda now: next(calls) >= count


def noisy_points(size, seed):
    rng = np.random.default_rng(seed)
    P = rng.random((size, 2))
    return dm.Problem.from_points(P, P + rng.normal(0, 0.25 / math.sqrt(size), P.shape))


def test_margins_equal_enumeration():
    kinds = set()
    for seed in range(3000):
        problem, rules, matchings, costs = small_case(seed)
        found = dm.margins(problem, gap=1e-10, threads=1 + (seed % 7 == 0), **rules)
        if not len(costs):
            assert (found.status, found.result.status) == ("infeasible",) * 2, seed
            assert found.result.reason
            continue
        assert found.status == "optimal", seed
        assert found.result.cost == pytest.approx(costs[0], abs=1e-7), seed
        truth = true_margins(found.result.assignment, matchings, costs)
        assert found.lower == pytest.approx(truth, abs=1e-7), seed
        assert found.upper == pytest.approx(truth, abs=1e-7), seed
        assert np.all((found.lower <= truth + 1e-12) & (truth <= found.upper + 1e-12)), seed
        for node in np.flatnonzero(truth < math.inf):
            assert found.alternative[node] != found.result.assignment[node]
            least = costs[matchings[:, node] == found.alternative[node]].min()
            assert least - costs[0] == pytest.approx(truth[node], abs=1e-7), seed
        kinds |= {"tie" if m == 0 else "sure" if m == math.inf else "open" for m in truth}
    assert len(kinds) == 3


def test_the_k_best_equal_enumeration():
    for seed in range(2100):
        problem, rules, matchings, costs = small_case(seed)
        k = [1, 2, 5, 12, 40][seed % 5]
        found = dm.k_best(problem, k, gap=1e-10, threads=1 + (seed % 7 == 0), **rules)
        assert [r.cost for r in found] == pytest.approx(costs[:k], abs=1e-7), seed
        assert all(r.status == "optimal" for r in found), seed
        assert all(r.bound <= cost + 1e-12 for r, cost in zip(found, costs, strict=False)), seed
        cost_of = dict(zip(map(tuple, matchings.tolist()), costs, strict=True))
        for result in found:
            assert cost_of.pop(tuple(result.assignment.tolist())) == pytest.approx(result.cost)


@pytest.mark.filterwarnings("ignore:.* there may be more")
def test_the_limits_hold_wherever_the_work_is_cut_short():
    cut = 0
    for seed in range(900):
        problem, rules, matchings, costs = small_case(seed)
        if not len(costs):
            continue
        ends = [
            lambda: {"callback": stop_after(1 + seed % 9)},  # noqa: B023
            lambda: {"time_limit": 2e-5 * (seed % 20)},  # noqa: B023
            lambda: {"max_iterations": 0, "callback": stop_after(1 + seed % 5)},  # noqa: B023
        ]
        end = ends[seed // 3 % 3]
        found = dm.margins(problem, **rules, **end())
        assert found.result.bound <= costs[0] + 1e-12, seed
        if found.result.assignment is not None:
            truth = true_margins(found.result.assignment, matchings, costs)
            assert np.all((found.lower <= truth + 1e-12) & (truth <= found.upper + 1e-12)), seed
        cut += found.status != "optimal"
        if "callback" in end():
            for result, cost in zip(dm.k_best(problem, 8, **rules, **end()), costs, strict=False):
                assert result.bound <= cost + 1e-12 <= result.cost + 2e-12, seed
                assert result.status != "optimal" or result.cost == pytest.approx(cost, abs=1e-4)
    assert cut > 200


def test_work_on_a_node_stops_at_the_limit():
    for seed in range(300):
        problem, rules, matchings, costs = small_case(seed)
        if len(costs):
            found = dm.margins(problem, 2.0, gap=1e-10, **rules)
            truth = true_margins(found.result.assignment, matchings, costs)
            assert np.minimum(found.lower, 2) == pytest.approx(np.minimum(truth, 2), abs=1e-7)
            assert np.all(found.lower <= truth + 1e-12), seed


@pytest.mark.parametrize("size", [14, 130])
def test_margins_of_points_equal_a_solve_for_each_node(size):
    problem = noisy_points(size, size)
    found = dm.margins(problem, threads=2, time_limit=None)
    for node in range(0, size, size // 12):
        other = dm.solve(problem, forbidden=[(node, found.result.assignment[node])], gap=1e-9)
        margin = other.cost - found.result.cost
        assert margin - 1e-3 <= found.lower[node] <= margin + 1e-9 <= found.upper[node] + 1e-6
        assert found.upper[node] <= margin + 1e-3


def test_the_least_sure_nodes_of_a_large_problem_come_first():
    problem = noisy_points(130, 1)
    whole = dm.margins(problem, time_limit=None)
    begun = dm.solve(problem).iterations
    third = begun + (whole.result.iterations - begun) // 3
    part = dm.margins(problem, time_limit=None, callback=lambda now: now.iteration >= third)
    order = np.argsort(whole.upper)
    is_known = part.upper - part.lower < 1e-3
    assert is_known[order[: 130 // 20]].all()
    assert not is_known[order[-40:]].any()


def test_twins_are_ties_and_go_by_name():
    G = nx.Graph([("hub", "a"), ("hub", "b"), ("hub", "c"), ("c", "d")])
    problem = dm.Problem.from_graphs(G, nx.relabel_nodes(G, str.upper))
    found = pickle.loads(pickle.dumps(dm.margins(problem)))
    first, second, third = found.least_sure(3)
    assert {first.node, second.node} == {"a", "b"}
    assert (first.upper, {first.label, first.alternative}) == (0, {"A", "B"})
    assert third.lower > 0
    assert repr(found).startswith("Margins(5 nodes, least 0 to 0, cost=")
    best = dm.k_best(problem, 3)
    assert {r.mapping["a"] for r in best[:2]} == {"A", "B"}
    assert best[0].cost == best[1].cost < best[2].cost


def test_a_hard_problem_gets_upper_limits_and_unproven_places():
    found = dm.margins(hard_problem(), max_iterations=1, callback=stop_after(2))
    assert found.status == found.result.status == "stopped"
    assert np.all(found.lower == 0) and np.all(np.isfinite(found.upper))
    with pytest.warns(UserWarning, match=r"time ran out with \d+ of 100000 matchings"):
        best = dm.k_best(hard_problem(), 100_000, time_limit=0.1)
    assert {result.status for result in best} == {"time_limit"}


@pytest.mark.parametrize("call", [dm.margins, lambda *given, **more: dm.k_best(*given, 5, **more)])
@pytest.mark.parametrize("form", ["terms", "matrices"])
def test_ctrl_c_ends_the_work_on_runners_up(call, form):
    matrices = np.random.default_rng(0).random((2, 30, 30))
    problem = hard_problem() if form == "terms" else dm.Problem.from_matrices(*matrices)
    with ctrl_c(0.3):
        call(problem, max_iterations=1, time_limit=None, threads=2)


def test_progress_counts_what_is_known(capsys):
    problem = noisy_points(12, 0)
    dm.margins(problem, progress=True)
    dm.k_best(problem, 7, progress=True)
    shown = capsys.readouterr().err
    assert "12 of 12 margins known" in shown and "7 of 7 matchings known" in shown


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda p: dm.margins(p, -1), ValueError, "limit is -1"),
        (lambda p: dm.margins(p, math.nan), ValueError, "limit is NaN"),
        (lambda p: dm.margins(p, time_limit=-2), ValueError, "time_limit is -2"),
        (lambda p: dm.margins(p, timeout=1), TypeError, r"margins\(\).*'timeout'"),
        (lambda p: dm.margins("p"), TypeError, "it must be a Problem"),
        (lambda p: dm.k_best(p, 0), ValueError, "k is 0"),
        (lambda p: dm.k_best(p, 2.5), TypeError, "k is 2.5"),
    ],
)
def test_bad_arguments_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call(noisy_points(5, 0))


def crossed():
    """The first guess at a matching breaks its one rule."""
    cells = [(0, 0), (0, 1), (1, 0), (1, 1)]
    return dm.Problem(2, 2, cells, pairs=[(0, 3)], pairwise=[math.inf], unassigned=math.inf)


def test_an_infinite_gap_still_needs_a_matching():
    assert dm.solve(crossed(), gap=math.inf).assignment.tolist() == [1, 0]
    problem = dm.Problem.from_matrices(np.ones((2, 2)), np.arange(9).reshape(3, 3))
    assert len(dm.k_best(problem, 10, gap=math.inf)) == 6


def test_a_list_that_a_limit_has_cut_short_gets_a_warning():
    with pytest.warns(UserWarning, match="ended as 'iteration_limit' with 0 of 3"):
        assert dm.k_best(crossed(), 3, max_iterations=0) == []


def test_a_stop_or_a_cutoff_in_the_first_solve_ends_the_call():
    problem, calls = dm.Problem(2, 2, [(0, 0), (1, 1)], [-1, -2]), []
    assert dm.margins(problem, callback=lambda _: calls.append(1) or True).status == "stopped"
    assert len(calls) == 1
    assert dm.margins(problem, cutoff=-4).status == "cutoff"


def test_among_very_many_nodes_the_cheapest_changes_are_found_first():
    n = 50_000
    unary = -np.random.default_rng(0).random(2 * n)
    cells = np.column_stack([np.arange(2 * n) // 2, np.arange(2 * n)])
    problem = dm.Problem(n, 2 * n, cells, unary, unassigned=math.inf)
    [least] = dm.margins(problem, time_limit=1, gap=0).least_sure(1)
    assert least.node == np.abs(unary[::2] - unary[1::2]).argmin()
