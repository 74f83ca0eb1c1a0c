"""Solving a problem in factored form: against enumeration, QAPLIB and the options' promises."""

import csv
import time

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from matrix_cases import optimum, plain_costs, random_case, random_graph

import dualmatch as dm

from_matrices = dm.Problem.from_matrices


def random_options(case, seed):
    rng = np.random.default_rng([seed, 1])
    n, m = len(case["A"]), len(case["B"])
    count = rng.integers(min(n, m) + 1) if seed % 3 == 0 else 0
    fixed = np.column_stack([rng.permutation(n)[:count], rng.permutation(m)[:count]])
    start = rng.permutation(max(n, m))[:n]
    return {"fixed": fixed, "start": np.where(start < m, start, -1) if seed % 2 else None}


def check_against(best, case, result):
    assert result.bound <= best + 1e-12
    if result.assignment is not None:
        assert result.cost == from_matrices(**case).evaluate(result.assignment)
        assert result.cost == pytest.approx(plain_costs(case, [result.assignment])[0], abs=1e-12)


def dense_problem(size, seed=0):
    return from_matrices(*np.random.default_rng(seed).integers(0, 100, (2, size, size)))


def test_small_problems_are_proven():
    for seed in range(2000):
        case = random_case(seed, largest=6 if seed % 10 == 0 else 5)
        options = random_options(case, seed)
        best = optimum(case, options["fixed"])
        result = dm.solve(from_matrices(**case), gap=0, **options)
        check_against(best, case, result)
        assert result.status == ("optimal" if best < np.inf else "infeasible"), seed
        assert result.cost == pytest.approx(best, abs=1e-9), seed


@pytest.mark.parametrize("method", dm.METHODS[1:])
def test_the_other_methods_expand(method):
    for seed in range(40):
        case = random_case(seed, largest=4)
        options = random_options(case, seed)
        result = dm.solve(from_matrices(**case), method, max_iterations=20, **options)
        check_against(optimum(case, options["fixed"]), case, result)
        assert len(result.history) == result.iterations <= 20


def test_a_method_that_cannot_afford_the_expansion_says_so():
    with pytest.raises(ValueError, match=r"pair terms of these matrices .* 'auto' solves them"):
        dm.solve(dense_problem(400), "amp-o")


@pytest.mark.parametrize("scale", [1e-30, 1e-9, 1e9, 1e40])
def test_the_scale_does_not_matter(scale):
    A, B = np.random.default_rng(0).normal(size=(2, 7, 7))
    result = dm.solve(from_matrices(scale * A, scale * B))
    assert result.status == "optimal"
    assert result.cost / scale**2 == pytest.approx(optimum({"A": A, "B": B}))


@pytest.mark.parametrize("tiny", [1e-200, 5e-324])
def test_products_may_underflow(tiny):
    rng = np.random.default_rng(0)
    A, B = tiny * rng.integers(-3, 4, (2, 6, 6))
    case = {"A": A, "B": B, "linear": rng.random((6, 6))}
    assert dm.solve(from_matrices(**case)).cost == pytest.approx(optimum(case))


@pytest.mark.parametrize("name", ["A", "linear", "unassigned", "unused"])
@pytest.mark.parametrize("huge", [1e12, -1e12])
def test_one_huge_cost_does_not_break_the_bound(name, huge):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        case = dict(zip(["A", "B", "linear"], rng.normal(size=(3, 5, 5)), strict=True))
        case |= {"unassigned": rng.random(5), "unused": rng.random(5)}
        case["B"][rng.random((5, 5)) < 0.5] = 0
        case[name].flat[1] = huge
        result, best = dm.solve(from_matrices(**case), gap=0), optimum(case)
        assert result.status == "optimal"
        assert result.bound <= best + 1e-13 * abs(best)
        assert result.cost == pytest.approx(best, rel=1e-12)


def test_a_large_constant_in_whole_costs_does_not_blur_the_proof():
    for seed in range(20):
        A, B = 1e5 + np.random.default_rng(seed).integers(0, 3, (2, 4, 4))
        result = dm.solve(from_matrices(A, B), gap=0)
        assert (result.status, result.cost) == ("optimal", optimum({"A": A, "B": B}))


@pytest.mark.parametrize(("size", "density"), [(12, 1), (60, 1), (200, 0.05)])
@pytest.mark.parametrize("symmetric", [False, True])
def test_an_isomorphism_with_real_weights_is_proven_exactly(size, density, symmetric):
    rng = np.random.default_rng(size)
    A = rng.normal(size=(size, size)) * (rng.random((size, size)) < density)
    A = A + A.T if symmetric else A
    order = rng.permutation(size)
    problem = from_matrices(A, A[np.ix_(order, order)], maximize=True)
    result = dm.solve(problem, gap=0, time_limit=np.inf)
    assert (result.status, result.gap) == ("optimal", 0)
    assert result.bound <= result.cost == pytest.approx(-np.sum(A * A), rel=1e-14)


def test_interchangeable_nodes_and_labels_lose_no_optimum():
    for seed in range(300):
        case, rng = random_case(seed, largest=5), np.random.default_rng(seed)
        for name in "AB":
            kind = rng.integers(2, size=len(case[name])) % max(len(case[name]), 1)
            case[name] = case[name][np.ix_(kind, kind)]
        result, best = dm.solve(from_matrices(**case), gap=0), optimum(case)
        check_against(best, case, result)
        assert result.cost == pytest.approx(best, abs=1e-9), seed


def test_a_linear_problem_is_solved_at_once():
    costs = np.random.default_rng(0).random((150, 200))
    result = dm.solve(from_matrices(np.zeros((150, 150)), np.ones((200, 200)), costs), gap=0)
    assert (result.status, result.iterations) == ("optimal", 1)
    assert result.cost == pytest.approx(costs[scipy.optimize.linear_sum_assignment(costs)].sum())


def test_short_candidate_lists_are_proven():
    rng = np.random.default_rng(0)
    A, B = rng.normal(size=(2, 30, 30))
    is_allowed = rng.permutation((rng.random((30, 30)) < 0.05) | np.eye(30, dtype=bool))
    problem = from_matrices(A, B, np.where(is_allowed, 0, np.inf))
    result = dm.solve(problem, time_limit=60)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(dm.solve(dm.Problem(**problem.to_dict())).cost)


@pytest.mark.parametrize("isa", ["portable", "avx2", "avx512"])
@pytest.mark.parametrize(("size", "density"), [(80, 0.5), (150, 0.06)])
def test_a_noisy_copy_is_aligned_on_every_instruction_set(monkeypatch, isa, size, density):
    monkeypatch.setenv("DUALMATCH_ISA", isa)
    rng = np.random.default_rng(0)
    graph = random_graph(rng, size, density, directed=True)
    A, B = graph * (rng.random((2, size, size)) < 0.93)
    order = rng.permutation(size)
    problem = from_matrices(A, B[np.ix_(order, order)], maximize=True)
    assert dm.solve(problem, max_iterations=3, time_limit=None).cost <= -(A * B).sum()


def test_seeds_spread_through_a_graph_too_large_for_tables():
    rng = np.random.default_rng(0)
    size = 10_000
    A = scipy.sparse.coo_array((np.ones(4 * size), rng.integers(size, size=(2, 4 * size)))).tocsr()
    A.resize(size, size)
    order = rng.permutation(size)
    seeds = np.column_stack([order, np.arange(size)])[:3000]
    problem = from_matrices(A, A[order][:, order], maximize=True)
    result = dm.solve(problem, fixed=seeds, time_limit=None, gap=0.1, max_iterations=20)
    assert result.status == "optimal"


@pytest.mark.parametrize("threads", [1, 3])
def test_a_seed_gives_one_result(threads):
    problem = dense_problem(24)
    first, second, other = (
        dm.solve(problem, max_iterations=8, time_limit=None, seed=seed, threads=threads)
        for seed in (1, 1, 2)
    )
    assert first.assignment.tolist() == second.assignment.tolist()
    assert first.history[["cost", "bound"]].tolist() == second.history[["cost", "bound"]].tolist()
    assert first.history["cost"].tolist() != other.history["cost"].tolist()


def test_the_callback_sees_the_history_and_can_stop():
    seen = []
    result = dm.solve(dense_problem(20), callback=lambda now: seen.append(now) or len(seen) == 6)
    assert (result.status, result.iterations) == ("stopped", 6)
    assert [(now.cost, now.bound) for now in seen] == result.history[["cost", "bound"]].tolist()
    assert (np.diff(result.history["cost"]) <= 0).all()
    assert (np.diff(result.history["bound"]) >= 0).all()


def test_a_wide_gap_ends_the_run_early():
    result = dm.solve(dense_problem(20), gap=0.5)
    assert result.status == "optimal"
    assert 0 < result.gap <= 0.5


@pytest.mark.parametrize(("size", "method"), [(30, "auto"), (1200, "auto"), (60, "amp-o")])
@pytest.mark.parametrize("limit", [0, 0.15])
def test_the_time_limit_holds(size, method, limit):
    problem = dense_problem(size)
    before = time.process_time()  # a busy machine cannot stretch this
    result = dm.solve(problem, method, time_limit=limit)
    assert time.process_time() - before < limit + 0.1  # freeing the tables takes part of that
    assert result.status == "time_limit"
    assert -np.inf < result.bound < result.cost == problem.evaluate(result.assignment)


@pytest.fixture
def qaplib(data):
    with (data / "qaplib" / "values.csv").open() as file:
        best = {row["name"]: float(row["best_known"]) for row in csv.DictReader(file)}
    best["esc8f"] = 6  # by enumeration; the file and the list both say 18
    return {name: (data / "qaplib" / f"{name}.dat", value) for name, value in best.items()}


def test_every_qaplib_file_gets_a_valid_bound(qaplib):
    for name, (path, best) in qaplib.items():
        result = dm.solve(dm.read(path), max_iterations=1, time_limit=None)
        assert result.bound <= best <= result.cost, name


def test_qaplib_up_to_twelve_is_proven(qaplib):
    problems = [(dm.read(path), best) for path, best in qaplib.values()]
    for problem, best in problems:
        if problem.n_nodes <= 12:
            result = dm.solve(problem, gap=0)
            assert (result.status, result.cost, result.bound) == ("optimal", best, best)


@pytest.mark.parametrize("name", ["bur26a", "els19", "esc32b", "lipa40a", "nug30", "tai25b"])
def test_qaplib_optima_are_reached(qaplib, name):
    path, best = qaplib[name]
    result = dm.solve(dm.read(path), time_limit=60, callback=lambda now: now.cost <= best)
    assert result.cost == best


# Gilmore and Lawler's bound leaves far wider gaps.
@pytest.mark.parametrize(("name", "gap"), [("sko42", 0.13), ("wil50", 0.07)])
def test_full_matrices_get_the_convex_bound(qaplib, name, gap):
    path, best = qaplib[name]
    result = dm.solve(dm.read(path), gap=gap, max_iterations=200, time_limit=None)
    assert result.status == "optimal"
    assert result.bound <= best
