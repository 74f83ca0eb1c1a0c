"""Problem.from_matrices: what it takes, what it refuses, and inputs that break other solvers."""

import pickle

import numpy as np
import pytest
import scipy.sparse
from matrix_cases import all_matchings, optimum, plain_costs, random_case, random_graph

import dualmatch as dm

from_matrices = dm.Problem.from_matrices


def test_evaluate_is_the_definition():
    for seed in range(300):
        case = random_case(seed, largest=3)
        matchings = all_matchings(len(case["A"]), len(case["B"]))
        problem = from_matrices(**case)
        for form in (problem, pickle.loads(pickle.dumps(problem)), dm.Problem(**problem.to_dict())):
            costs = [form.evaluate(matching) for matching in matchings]
            np.testing.assert_allclose(costs, plain_costs(case, matchings), atol=1e-12)


def test_a_label_taken_twice_costs_infinity():
    assert from_matrices(np.eye(2), np.eye(2)).evaluate([1, 1]) == np.inf


@pytest.mark.parametrize(("dtype", "entry"), [(np.uint8, 200), (np.int32, 50000), (bool, 1)])
@pytest.mark.parametrize("convert", [np.asarray, scipy.sparse.csr_array])
@pytest.mark.parametrize("maximize", [False, True])
def test_narrow_integers_do_not_overflow(dtype, entry, convert, maximize):
    A = convert(np.array([[0, entry], [entry, 0]], dtype))
    result = dm.solve(from_matrices(A, A, maximize=maximize))
    assert result.cost == (-2 if maximize else 2) * entry**2


def test_maximising_negates_the_score():
    rng = np.random.default_rng(0)
    A, B, linear = rng.normal(size=(3, 5, 5))
    linear[0, :4] = -np.inf
    result = dm.solve(from_matrices(A, B, linear, maximize=True))
    assert result.assignment[0] == 4
    assert result.cost == pytest.approx(optimum({"A": -A, "B": B, "linear": -linear}))


def read_only(matrix):
    matrix = matrix.copy()
    matrix.flags.writeable = False
    return matrix


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        lambda matrix: np.repeat(np.repeat(matrix, 2, 0), 3, 1)[::2, ::3],
        read_only,
        lambda matrix: matrix.astype(np.float32),
        lambda matrix: matrix.astype(">f8"),
        np.ndarray.tolist,
        scipy.sparse.csc_matrix,
        scipy.sparse.coo_array,
        scipy.sparse.lil_array,
    ],
)
def test_every_layout_gives_the_same_result(convert):
    matrices = np.random.default_rng(1).integers(-3, 4, (3, 14, 14)) / 4
    plain = dm.solve(from_matrices(*matrices), max_iterations=3)
    other = dm.solve(from_matrices(*map(convert, matrices)), max_iterations=3)
    assert (other.cost, other.bound) == (plain.cost, plain.bound)
    assert other.assignment.tolist() == plain.assignment.tolist()


def test_the_input_is_copied():
    A = np.ones((2, 2))
    problem = from_matrices(A, A, A)
    A[:] = 7
    assert problem.evaluate([0, 1]) == 6


def test_sparse_input_stays_sparse():
    ring = scipy.sparse.eye_array(200_000, k=1)
    problem = from_matrices(ring, ring, maximize=True)
    assert len(pickle.dumps(problem)) < 20e6
    assert dm.solve(problem).cost == -199_999


@pytest.mark.parametrize(
    ("A", "B", "assignment", "cost"),
    [
        (np.zeros((0, 0)), np.zeros((0, 0)), [], 0),
        ([], np.ones((2, 2)), [], 0),
        (np.ones((2, 2)), [], [-1, -1], 0),
        ([[0]], [[0]], [0], 0),
        ([[3]], [[5]], [0], 15),
        ([[1]], np.diag([4, 2, 3]), [1], 2),
        (np.diag([4, 2, 3]), [[1]], [-1, 0, -1], 2),
        (np.zeros((3, 3)), np.zeros((3, 3)), [0, 1, 2], 0),
    ],
)
def test_empty_and_tiny_problems(A, B, assignment, cost):
    result = dm.solve(from_matrices(A, B))
    assert (result.status, result.cost, result.bound) == ("optimal", cost, cost)
    assert result.assignment.tolist() == assignment


@pytest.mark.parametrize("A", [np.zeros((3, 3)), np.ones((3, 3))])
def test_forbidden_entries_can_leave_no_matching(A):
    inf = np.inf
    result = dm.solve(from_matrices(A, A, [[inf, 1, inf], [inf, 3, inf], [2, inf, 3]]))
    assert (result.status, result.assignment, result.cost) == ("infeasible", None, inf)


@pytest.mark.parametrize("with_linear", [False, True])
def test_seeds_hold_in_any_order(with_linear):
    A, B, linear = np.random.default_rng(2).normal(size=(3, 6, 6))
    case = {"A": A, "B": B, "linear": 5 * linear * with_linear}
    result = dm.solve(from_matrices(**case), fixed=[[3, 0], [1, 4]])
    assert result.assignment[[3, 1]].tolist() == [0, 4]
    assert result.cost == pytest.approx(optimum(case, [[3, 0], [1, 4]]))


@pytest.mark.parametrize("fixed", [[[0, 1], [0, 2]], [[0, 1], [2, 1]]])
def test_seeds_that_clash_are_infeasible(fixed):
    assert dm.solve(from_matrices(np.eye(3), np.eye(3)), fixed=fixed).status == "infeasible"


@pytest.mark.parametrize("limits", [{}, {"time_limit": 0}, {"max_iterations": 1}])
@pytest.mark.parametrize("sizes", [(7, 9), (9, 7)])
def test_an_optimal_start_stays(limits, sizes):
    rng = np.random.default_rng(3)
    problem = from_matrices(*(rng.normal(size=(size, size)) for size in sizes))
    best = dm.solve(problem)
    again = dm.solve(problem, start=best.assignment, seed=5, **limits)
    assert again.assignment.tolist() == best.assignment.tolist()


@pytest.mark.parametrize(
    ("size", "host", "density", "directed"),
    [(12, 40, 0.3, False), (50, 150, 0.1, False), (30, 200, 0.1, True), (300, 300, 0.02, False)],
)
@pytest.mark.parametrize("is_smaller_first", [True, False])
def test_a_planted_graph_is_found_edge_for_edge(size, host, density, directed, is_smaller_first):
    rng = np.random.default_rng(4)
    large = random_graph(rng, host, density, directed)
    chosen = rng.permutation(host)[:size]
    small = large[np.ix_(chosen, chosen)]
    graphs = (small, large) if is_smaller_first else (large, small)
    result = dm.solve(from_matrices(*graphs, maximize=True), time_limit=60)
    found = result.assignment if is_smaller_first else np.argsort(result.assignment)[-size:]
    assert result.status == "optimal"
    assert (large[np.ix_(found, found)] >= small).all()


def with_entry(value):
    matrix = np.zeros((3, 3))
    matrix[1, 2] = value
    return matrix


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"A": with_entry(np.nan)}, r"A\[1, 2\] is NaN"),
        ({"B": scipy.sparse.csr_array(with_entry(np.nan))}, r"B\[1, 2\] is NaN"),
        ({"B": with_entry(np.inf)}, r"B\[1, 2\] is inf"),
        ({"A": with_entry(np.inf), "maximize": True}, r"A\[1, 2\] is inf"),
        ({"A": with_entry(1e60)}, r"A\[1, 2\] is 1e\+60; it must be a number of magnitude 1e\+49"),
        ({"linear": with_entry(np.nan)}, r"linear\[1, 2\] is NaN"),
        ({"linear": with_entry(-np.inf)}, r"linear\[1, 2\] is -inf"),
        ({"linear": with_entry(np.inf), "maximize": True}, r"linear\[1, 2\] is inf; .* -inf to"),
        ({"linear": np.zeros((3, 2))}, r"linear has shape \(3, 2\); it must have shape \(3, 3\)"),
        ({"A": np.zeros((2, 3))}, r"A has shape \(2, 3\); it must be a square matrix"),
        ({"B": np.zeros(3)}, r"B has shape \(3,\); it must be a square matrix"),
        ({"A": [[1j]]}, r"A\[0, 0\] is 1j; it must be a real number"),
        ({"unused": [0, np.nan, 0]}, r"unused\[1\] is NaN"),
    ],
)
def test_bad_input_is_refused_by_entry(arguments, message):
    with pytest.raises(ValueError, match=message):
        from_matrices(**{"A": np.eye(3), "B": np.eye(3), **arguments})
