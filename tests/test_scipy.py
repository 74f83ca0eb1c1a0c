"""quadratic_assignment, side by side with scipy's."""

import re
import subprocess
import sys

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from matrix_cases import optimum

import dualmatch as dm

both_methods = pytest.mark.parametrize("method", ["faq", "2opt", "FAQ"])


def matrices(size, seed=0):
    return np.random.default_rng(seed).integers(0, 50, (2, size, size))


def objective(A, B, order):
    return (A * B[np.ix_(order, order)]).sum()


@both_methods
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("seeds", [None, [[1, 4], [3, 0]]])
def test_it_has_scipys_fields_and_a_result_at_least_as_good(method, maximize, seeds):
    A, B = matrices(16)
    options = {"maximize": maximize, "partial_match": seeds, "rng": np.random.default_rng(0)}
    theirs = scipy.optimize.quadratic_assignment(A, B, method, options)
    ours = dm.quadratic_assignment(A, B, method, options)
    sign = -1 if maximize else 1
    assert isinstance(ours, scipy.optimize.OptimizeResult)
    assert set(ours) == set(theirs) | {"bound", "gap"}
    assert [type(ours[name]) for name in theirs] == [type(value) for value in theirs.values()]
    assert ours.fun == objective(A, B, ours.col_ind)
    assert sign * ours.bound <= sign * ours.fun <= sign * theirs.fun
    assert seeds is None or ours.col_ind[[1, 3]].tolist() == [4, 0]


@both_methods
def test_unsorted_seeds_hold(method):
    A, B = matrices(6)
    result = dm.quadratic_assignment(A, B, method, {"partial_match": [[3, 0], [1, 4]]})
    assert result.col_ind[[3, 1]].tolist() == [0, 4]
    assert result.fun == result.bound == optimum({"A": A, "B": B}, [[3, 0], [1, 4]])


@pytest.mark.parametrize(
    ("A", "B", "options"),
    [
        (np.zeros((0, 0)), np.zeros((0, 0)), {}),
        (2, 3, {}),
        (*matrices(2), {"partial_match": [0, 1]}),
        (*matrices(3), {"partial_match": [[0, 1], [1, 2], [2, 0]]}),
    ],
)
def test_trivial_cases_agree_with_scipy(A, B, options):
    theirs = scipy.optimize.quadratic_assignment(A, B, options=options)
    ours = dm.quadratic_assignment(A, B, options=options)
    assert (ours.col_ind.tolist(), ours.fun) == (theirs.col_ind.tolist(), theirs.fun)
    assert ours.nit <= theirs.nit


def test_narrow_and_sparse_matrices():
    A = np.array([[0, 200], [200, 0]], np.uint8)
    assert dm.quadratic_assignment(A, scipy.sparse.csr_array(A)).fun == 80000


@pytest.mark.parametrize("how", ["P0", "partial_guess"])
def test_a_good_start_is_not_lost(how):
    A, B = matrices(25)
    seeds = {"partial_match": [[5, 7]]}
    good = dm.quadratic_assignment(A, B, options=seeds | {"maxiter": 40})
    if how == "P0":
        P = np.delete(np.delete(np.eye(25)[good.col_ind], 5, 0), 7, 1)
        options = {"P0": 0.3 * P + 0.7 / 24, "maxiter": 1}
    else:
        options = {"partial_guess": list(enumerate(good.col_ind)), "time_limit": 0}
    method = "faq" if how == "P0" else "2opt"
    assert dm.quadratic_assignment(A, B, method, seeds | options).fun <= good.fun


def test_a_seed_overrules_a_guess():
    options = {"partial_match": [[0, 2]], "partial_guess": [[0, 1], [1, 2], [3, 0]]}
    result = dm.quadratic_assignment(*matrices(4), "2opt", options | {"time_limit": 0})
    assert result.col_ind.tolist() == [2, 1, 3, 0]


def test_calls_repeat_unless_chance_is_asked_for():
    A, B = matrices(30)

    def n_outcomes(**options):
        results = [
            dm.quadratic_assignment(A, B, options=options | {"maxiter": 1}) for _ in range(5)
        ]
        return len({tuple(result.col_ind) for result in results})

    assert n_outcomes() == n_outcomes(rng=3, P0="randomized") == 1
    assert n_outcomes(P0="randomized") > 1
    assert n_outcomes(shuffle_input=True) > 1
    assert n_outcomes(rng=np.random.default_rng(0)) > 1
    assert n_outcomes(rng=np.random.RandomState(0)) > 1


@pytest.mark.parametrize(
    "options", [{"rng": np.random}, {"P0": "randomized"}, {"shuffle_input": 1}]
)
def test_numpys_global_seed_repeats_the_calls(options, request):
    request.addfinalizer(lambda: np.random.set_bit_generator(np.random.MT19937()))  # or scipy warns
    A, B = matrices(30)

    def two_calls():
        np.random.seed(1)
        given = options | {"maxiter": 1}
        return [dm.quadratic_assignment(A, B, options=given).col_ind.tolist() for _ in range(2)]

    first, second = two_calls()
    assert first != second
    assert two_calls() == [first, second]


def test_a_generous_maxiter_ends_when_nothing_improves():
    A, B = matrices(20)
    result = dm.quadratic_assignment(A, B, options={"maxiter": 1000})
    assert 30 < result.nit < 200
    assert result.fun <= dm.quadratic_assignment(A, B).fun


def test_options_set_the_effort():
    assert dm.quadratic_assignment(*matrices(20)).nit == 30
    assert dm.quadratic_assignment(*matrices(20), options={"maxiter": 4}).nit == 4
    assert dm.quadratic_assignment(*matrices(10), options={"time_limit": 60}).gap == 0


PAIRS = [[[0, 0]] * 4, [[0, 0, 0]], [[[0, 0], [1, 1]]], [[-1, 0]], [[3, 0]], [[0, 1], [1, 1]]]


@pytest.mark.parametrize(
    "arguments",
    [
        {"A": np.ones((2, 3))},
        {"B": np.ones((2, 3))},
        {"B": np.ones((2, 2))},
        {"A": np.ones((3, 3, 3))},
        {"options": {"P0": "identity"}},
        {"options": {"P0": np.eye(2)}},
        {"options": {"P0": np.ones((3, 3))}},
        {"options": {"maxiter": 0}},
        {"options": {"maxiter": 1.5}},
        {"options": {"tol": 0}},
        *({"options": {"partial_match": pairs}} for pairs in PAIRS),
        *({"method": "2opt", "options": {"partial_guess": pairs}} for pairs in PAIRS),
    ],
)
def test_errors_are_scipys(arguments):
    arguments = {"A": np.eye(3), "B": np.eye(3)} | arguments
    with pytest.raises((ValueError, TypeError)) as theirs:
        scipy.optimize.quadratic_assignment(**arguments)
    with pytest.raises(theirs.type, match=re.escape(str(theirs.value))):
        dm.quadratic_assignment(**arguments)


def test_unknown_methods_and_options():
    with pytest.raises(ValueError, match="method foo must be in"):
        dm.quadratic_assignment(np.eye(2), np.eye(2), "foo")
    with pytest.warns(scipy.optimize.OptimizeWarning, match="Unknown solver options: tol, foo"):
        dm.quadratic_assignment(np.eye(2), np.eye(2), "2opt", {"tol": 1, "foo": 1})


def test_it_works_without_scipy():
    code = (
        "import sys; sys.modules['scipy'] = None; import dualmatch as dm;"
        "result = dm.quadratic_assignment([[0, 1], [0, 0]], [[0, 5], [3, 0]]);"
        "print(result.col_ind, result['fun'])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[1 0] 3"
