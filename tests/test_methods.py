"""What every method promises, against brute force."""

import functools
import math

import numpy as np
import pytest
from reference import (
    all_matchings,
    brute_force,
    check_result,
    ctrl_c,
    evaluate_all,
    hard_problem,
    random_spec,
)

import dualmatch as dm

pytestmark = pytest.mark.parametrize("method", dm.METHODS)

PAIRWISE_ONLY = ("hbp-o", "hbp-c", "dd")


@functools.cache
def case(seed, **kind):
    spec = random_spec(seed, **kind)
    return spec, dm.Problem(**spec), *brute_force(spec)


def effort(method):
    return {"method": method, "max_iterations": None if method == "auto" else 40}


def test_the_optimum_lies_between_bound_and_cost(method):
    for seed in range(2000):
        spec, problem, optimum, _ = case(seed)
        result = dm.solve(problem, tighten=seed % 2, **effort(method))
        check_result(spec, result, optimum)
        if method == "auto":
            assert result.status == ("optimal" if optimum < math.inf else "infeasible")


def test_third_order_costs_are_solved_or_refused(method):
    if method in PAIRWISE_ONLY:
        with pytest.raises(ValueError, match=f"method '{method}' cannot take third-order costs"):
            dm.solve(case(0, triples=True, complete=True)[1], method)
        return
    for seed in range(300):
        spec, problem, optimum, _ = case(seed, triples=True)
        result = dm.solve(problem, tighten=seed % 2, **effort(method))
        check_result(spec, result, optimum)
        assert method != "auto" or result.status in ("optimal", "infeasible")


def test_without_forbidden_pairs_the_first_iteration_has_a_matching(method):
    for seed in range(100):
        _, problem, optimum, _ = case(seed, forbidden=False)
        result = dm.solve(problem, method, max_iterations=1)
        assert (result.status == "infeasible") == (optimum == math.inf)
        assert (result.assignment is None) == (optimum == math.inf)


def test_an_optimal_start_stays_optimal(method):
    for seed in range(100):
        _, problem, optimum, best = case(seed)
        result = dm.solve(problem, method, start=best, max_iterations=2)
        assert result.cost == pytest.approx(optimum, abs=1e-9)


def test_fixed_pairs_hold_in_any_order(method):
    for seed in range(100):
        spec, problem, _, _ = case(seed)
        fixed = spec["assignments"][:2]
        matchings = all_matchings(spec["n_nodes"], spec["n_labels"])
        holds = (matchings[:, fixed[:, 0]] == fixed[:, 1]).all(axis=1)
        optimum = evaluate_all(spec, matchings[holds]).min(initial=math.inf)
        result = dm.solve(problem, fixed=fixed, **effort(method))
        check_result(spec, result, optimum)
        if result.assignment is not None:
            assert result.assignment[fixed[:, 0]].tolist() == fixed[:, 1].tolist()


def test_three_nodes_that_share_two_labels_are_infeasible(method):
    costs = np.array([[math.inf, 1, math.inf], [math.inf, 3, math.inf], [2, math.inf, 3]])
    problem = dm.Problem(3, 3, np.argwhere(costs), costs.ravel(), unassigned=math.inf)
    result = dm.solve(problem, method)
    assert (result.status, result.assignment, result.cost) == ("infeasible", None, math.inf)


def test_a_seed_repeats_its_run(method):
    problem = hard_problem(12)
    first, second = (dm.solve(problem, method, max_iterations=8, seed=7) for _ in range(2))
    assert first.assignment.tolist() == second.assignment.tolist()
    columns = ["iteration", "cost", "bound"]
    assert first.history[columns].tolist() == second.history[columns].tolist()


def test_the_callback_sees_each_iteration_and_can_stop_the_run(method):
    problem, seen = hard_problem(12), []

    def callback(now):
        seen.append((now.iteration, now.seconds, now.cost, now.bound))
        assert problem.evaluate(now.assignment) == now.cost
        assert now.gap == pytest.approx((now.cost - now.bound) / abs(now.bound))
        return now.iteration == 3

    result = dm.solve(problem, method, callback=callback)
    assert (result.status, result.iterations) == ("stopped", 3)
    assert result.history.tolist() == seen


def test_ctrl_c_ends_the_run_at_once(method):
    problem = hard_problem(40)
    with ctrl_c(after=0.03):
        dm.solve(problem, method, max_iterations=10**9)
