"""pandas' names decide which entries belong together, and every form of a matrix means the same."""

import io
import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import dualmatch as dm

pytestmark = pytest.mark.filterwarnings("error")

A, B, LINEAR = np.random.default_rng(0).integers(1, 20, (3, 3, 3))
ORDER = [1, 2, 0]


def frame(values, rows, columns=None):
    return pd.DataFrame(values, list(rows), list(columns or rows))


def assert_same(problem, expected):
    np.testing.assert_equal(problem.to_dict(), expected.to_dict())


@pytest.mark.parametrize("names", ["abc", [0, 1, 2], [7, 3, 5], [("x", 1), ("x", 2), ("y", 1)]])
def test_columns_are_paired_with_rows_by_name(names):
    a, b = (frame(M, names).iloc[:, ORDER] for M in (A, B))
    problem = dm.Problem.from_matrices(a, b)
    for p in itertools.permutations(range(3)):
        assert problem.evaluate(p) == (A * B[np.ix_(p, p)]).sum()
    assert dm.quadratic_assignment(a, b).fun == dm.quadratic_assignment(A, B).fun
    assert_same(dm.Problem.from_affinity(a, 1, 3), dm.Problem.from_affinity(A, 1, 3))


def test_a_csv_file_has_numbers_for_rows_and_text_for_columns():
    text = frame(A, [7, 3, 5]).iloc[:, ORDER].to_csv()
    problem = dm.Problem.from_matrices(pd.read_csv(io.StringIO(text), index_col=0), B)
    assert_same(problem, dm.Problem.from_matrices(A, B))


@pytest.mark.parametrize(
    "a", [pd.DataFrame(A), pd.DataFrame(A, columns=list("cab")), frame(A, "abc", "xyz")]
)
def test_unrelated_names_go_by_position(a):
    assert_same(dm.Problem.from_matrices(a, B), dm.Problem.from_matrices(A, B))


@pytest.mark.parametrize(
    "a", [frame(A, "abc", "bcd"), frame(A, "aab", "aba"), pd.DataFrame(A, index=ORDER)]
)
def test_doubtful_names_go_by_position_with_a_warning(a):
    with pytest.warns(UserWarning, match="the columns of A .* read by position") as caught:
        problem = dm.Problem.from_matrices(a, B)
    assert caught[0].filename == __file__
    assert_same(problem, dm.Problem.from_matrices(A, B))


def test_linear_and_left_out_costs_follow_the_matrices():
    problem = dm.Problem.from_matrices(
        frame(A, "abc"),
        frame(B, "xyz"),
        frame(LINEAR, "abc", "xyz").iloc[ORDER, ::-1],
        unassigned=pd.Series({"c": 3, "a": 1, "b": 2}),
        unused=pd.Series({"y": 5, "x": 4, "z": 6}),
    )
    expected = dm.Problem.from_matrices(A, B, LINEAR, unassigned=[1, 2, 3], unused=[4, 5, 6])
    assert_same(problem, expected)


def test_a_transposed_linear_is_told_by_its_names():
    problem = dm.Problem.from_matrices(
        frame(A, "abc"), frame(B, "xyz"), frame(LINEAR, "abc", "xyz").T
    )
    assert_same(problem, dm.Problem.from_matrices(A, B, LINEAR))


def test_a_series_follows_a_graphs_nodes():
    G = nx.path_graph([2, 0, 1])
    problem = dm.Problem.from_graphs(G, G, unassigned=pd.Series({1: 10, 0: 20, 2: 30}))
    assert problem.to_dict()["unassigned"].tolist() == [30, 20, 10]
    with pytest.warns(UserWarning, match="the rows of unassigned have names in another order"):
        dm.Problem.from_graphs(G, G, unassigned=pd.Series([1, 2, 3]))


def test_costs_follow_their_assignments():
    table = pd.DataFrame({"label": [2, 0], "node": [0, 1], "cost": [-1, -2]}, list("pq"))
    problem = dm.Problem(2, 3, table[["label", "node"]], table.cost.sort_values())
    assert_same(problem, dm.Problem(2, 3, [(0, 2), (1, 0)], [-1, -2]))


def test_coordinates_and_descriptors_go_by_name():
    P, D = np.random.default_rng(0).random((2, 6, 2))
    p, d = frame(P, "abcdef", "xy"), frame(D, "abcdef", "uv")
    options = {"invariance": "translation"}
    problem = dm.Problem.from_points(
        p, p[["y", "x"]], descriptors=(d[::-1], d[["v", "u"]]), **options
    )
    assert_same(problem, dm.Problem.from_points(P, P, descriptors=(D, D), **options))
    with pytest.warns(UserWarning, match="the column 'id' of [PQ] is read as a coordinate"):
        dm.Problem.from_points(*[p.assign(id=range(6))] * 2)


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint8, np.int64, np.float32, np.float64])
@pytest.mark.parametrize("form", ["coo", "csr with repeats", "csr", "csc", "lil", "dok", "dia"])
def test_a_sparse_matrix_means_its_toarray(dtype, form):
    rng = np.random.default_rng(0)
    rows, columns = np.sort(rng.integers(0, 4, 150)), rng.integers(0, 3, 150)
    values = (100 * rng.random(150)).astype(dtype)
    M = scipy.sparse.coo_array((values, (rows, columns)), (4, 4))
    if form == "csr with repeats":
        M = scipy.sparse.csr_array((values, columns, np.searchsorted(rows, range(5))), (4, 4))
    else:
        M = M.asformat(form)
    dense, n_stored = M.toarray(), M.nnz
    assert_same(dm.Problem.from_matrices(M, M, M), dm.Problem.from_matrices(dense, dense, dense))
    assert_same(dm.Problem.from_affinity(M, 2, 2), dm.Problem.from_affinity(dense, 2, 2))
    assert dm.quadratic_assignment(M, M).fun == dm.quadratic_assignment(dense, dense).fun
    assert M.nnz == n_stored


def test_an_absent_entry_of_a_sparse_linear_is_zero():
    linear = scipy.sparse.csr_array([[5, 0], [0, math.inf]])
    result = dm.solve(dm.Problem.from_matrices(np.zeros((2, 2)), np.zeros((2, 2)), linear))
    assert (result.assignment.tolist(), result.cost) == ([1, 0], 0)
