"""Input with one meaning is taken; input that may be meant otherwise gets a warning."""

import io
import math
import operator
import re

import networkx as nx
import numpy as np
import pytest
from networkx.algorithms import isomorphism
from reference import hard_problem

import dualmatch as dm

pytestmark = pytest.mark.filterwarnings("error")

POINTS = np.random.default_rng(0).random((12, 2))
MODEL = "MARKOV 2 2 3 1 2 0 1 6 0.1 0.2 0.1 0.1 0.1 0.4"


def weighted_path(names, weights):
    graph = nx.path_graph(names)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "w")
    nx.set_node_attributes(graph, dict(zip(graph, "CNOS", strict=False)), "element")
    return graph


G, H = weighted_path("abc", [1, 2]), weighted_path("wxyz", [5, 2, 1])
SHUFFLED = dm.Problem.from_graphs(nx.path_graph([2, 0, 1]), nx.path_graph([1, 2, 0]))


def assert_same(problem, expected):
    np.testing.assert_equal(problem.to_dict(), expected.to_dict())


@pytest.mark.parametrize("fixed", [[(0, 0)], {(0, 0)}, np.array([[0, 0]]), {0: 0}.items()])
def test_positions_that_are_also_names(fixed):
    with pytest.warns(UserWarning, match="fixed is read as positions .* pass a dict") as caught:
        assert dm.solve(SHUFFLED, fixed=fixed).mapping[2] == 1
    assert caught[0].filename == __file__
    assert dm.solve(SHUFFLED, fixed={0: 0}).mapping[0] == 0


def test_a_list_of_labels_that_are_also_names():
    result = dm.solve(SHUFFLED)
    assert SHUFFLED.evaluate(result.assignment) == SHUFFLED.evaluate(result.mapping) == -2
    assert dm.solve(SHUFFLED, start=result.assignment).cost == -2
    with pytest.warns(UserWarning, match="assignment is read as positions"):
        SHUFFLED.evaluate([1, 2, 0])
    with pytest.warns(UserWarning, match="start is read as positions"):
        dm.solve(SHUFFLED, start=[1, 2, 0])


def test_where_only_one_reading_is_possible():
    from_one = dm.Problem.from_graphs(nx.path_graph([1, 2, 3]), nx.path_graph([1, 2, 3]))
    assert dm.solve(from_one, fixed=[(0, 2)]).mapping[1] == 3
    with pytest.raises(ValueError, match=r"out of range; to go by names .* pass a dict"):
        dm.solve(from_one, fixed=[(3, 1)])
    assert dm.solve(dm.Problem.from_graphs(G, H), fixed=[("a", "z")]).mapping["a"] == "z"
    plain = dm.Problem.from_graphs(nx.path_graph(3), nx.path_graph(3))
    assert dm.solve(plain, fixed=[(0, 2)], start=[2, 1, 0]).cost == -2


def test_states_are_not_labels():
    model = dm.read(io.StringIO(MODEL))
    assert model.evaluate({0: 1, 1: 2}) == model.evaluate([1, 4]) == pytest.approx(-math.log(0.4))
    for states in ([0, 1], np.array([0, 1])):
        with pytest.warns(UserWarning, match="also the variables' states"):
            assert model.evaluate(states) == math.inf
    with pytest.warns(UserWarning, match="also the variables' states"):
        result = dm.solve(model, fixed=[(1, 0)])
    assert "variable 1 with label 0 (state 0 of variable 0) is not an allowed" in result.reason


def test_a_dict_may_leave_nodes_out():
    problem = dm.Problem(2, 2, [(0, 1), (1, 0)], [1, 2], unassigned=10)
    assert [problem.evaluate(m) for m in ({}, {1: 0}, {0: 1, 1: None}, {0: -1})] == [20, 12, 11, 20]
    with pytest.raises(ValueError, match="assignment: the problem has no node 2"):
        problem.evaluate({2: None})


def test_a_picture_takes_names_too():
    from matplotlib.figure import Figure

    result, ax = dm.solve(SHUFFLED), Figure().add_subplot()
    dm.plot.matching(result, POINTS[:3, None], POINTS[:3, 0], truth=result.mapping, ax=ax)
    assert len(np.unique(ax.collections[0].get_colors(), axis=0)) == 1
    with pytest.warns(UserWarning, match="edges is read as positions"):
        dm.plot.matching(result, POINTS[:3], POINTS[:3], edges=[(2, 0)], ax=ax)


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("node_cost", isomorphism.categorical_node_match("element", None)),
        ("node_cost", lambda a, b: np.bool_(a == b)),
        ("node_cost", lambda a, b: 1.0 if a == b else 0.0),
        ("edge_cost", isomorphism.numerical_edge_match("w", 1)),
        ("edge_cost", lambda e, f: math.exp(-abs(e["w"] - f["w"]))),
    ],
)
def test_likeness_is_no_cost(name, function):
    with pytest.warns(UserWarning, match=f"{name} is highest for like"):
        dm.Problem.from_graphs(G, H, **{name: function})


def test_true_costs_get_no_warning():
    by_element = dm.Problem.from_graphs(G, H, node_cost=lambda a, b: a != b)
    assert dm.solve(by_element).mapping == {"a": "w", "b": "x", "c": "y"}
    heavy = weighted_path("xyz", [7, 9])
    product = dm.Problem.from_graphs(G, heavy, edge_cost=lambda e, f: -e["w"] * f["w"])
    assert dm.solve(product).cost == -25
    H_only = nx.Graph([(0, 1, {"length": 3})])
    assert (
        dm.solve(dm.Problem.from_graphs(G, H_only, edge_cost=lambda e, f: -f["length"])).cost == -3
    )


def test_a_difference_needs_a_reward():
    with pytest.warns(UserWarning, match=r"never negative.*f\['w'\]\) - 8`"):
        dm.Problem.from_graphs(G, H, edge_cost=lambda e, f: abs(e["w"] - f["w"]))
    problem = dm.Problem.from_graphs(G, H, edge_cost=lambda e, f: abs(e["w"] - f["w"]) - 8)
    assert dm.solve(problem).mapping == {"a": "z", "b": "y", "c": "x"}


def test_in_a_complete_graph_every_edge_lands():
    full = nx.Graph([(0, 1, {"w": 2}), (1, 2, {"w": 1}), (0, 2, {"w": 9})])
    problem = dm.Problem.from_graphs(G, full, edge_cost=lambda e, f: abs(e["w"] - f["w"]))
    assert dm.solve(problem).mapping == {"a": 2, "b": 1, "c": 0}


@pytest.mark.parametrize(
    "weight", [lambda u, v, d: d["w"], lambda d: d["w"], operator.itemgetter("w")]
)
def test_weight_may_be_a_function(weight):
    assert_same(
        dm.Problem.from_graphs(G, H, weight=weight), dm.Problem.from_graphs(G, H, weight="w")
    )


def test_weights_that_name_nothing():
    with pytest.warns(UserWarning, match=r"no edge of G has that attribute \(they have 'w'\)"):
        assert_same(dm.Problem.from_graphs(G, H, weight="weight"), dm.Problem.from_graphs(G, H))
    with pytest.warns(UserWarning, match="no edge of H has that attribute"):
        dm.Problem.from_graphs(G, nx.Graph([(0, 1, {"weight": 2})]), weight="w")
    assert dm.solve(dm.Problem.from_graphs(nx.path_graph(2), H, weight="w")).cost == -5
    with pytest.raises(TypeError, match="weight is True; it must be an attribute's name"):
        dm.Problem.from_graphs(G, H, weight=True)
    with pytest.raises(TypeError, match="use edge_cost"):
        dm.Problem.from_graphs(G, H, weight=lambda e, f: 1)


@pytest.mark.parametrize("shape", [(12, 1, 2), (1, 12, 2)])
def test_opencvs_points(shape):
    P = POINTS.reshape(shape)
    assert_same(dm.Problem.from_points(P, P), dm.Problem.from_points(POINTS, POINTS))


@pytest.mark.parametrize("invariance", ["translation", "rigid", "similarity"])
def test_points_on_a_line(invariance):
    x = POINTS[:, 0]
    problem = dm.Problem.from_points(x, x[::-1, None] + 3, invariance=invariance)
    assert dm.solve(problem).assignment.tolist() == list(range(12))[::-1]
    with pytest.raises(ValueError, match="both must be 2-D or both 3-D, or both 1-D"):
        dm.Problem.from_points(x, POINTS)


def test_one_number_as_a_descriptor():
    d = np.arange(12.0)
    problem = dm.Problem.from_points(POINTS, POINTS, descriptors=(d, d), candidates=np.array(3))
    column = (d[:, None], d[:, None])
    assert_same(problem, dm.Problem.from_points(POINTS, POINTS, descriptors=column, candidates=3))


@pytest.mark.parametrize("size", [np.uint8(16), np.array(16), np.array([16])])
def test_numpy_integers_as_sizes(size):
    K = np.diag(np.arange(256.0))
    assert_same(dm.Problem.from_affinity(K[None], size, size), dm.Problem.from_affinity(K, 16, 16))
    assert dm.Problem(size, size, []).n_labels == 16


def test_the_advice_for_a_padded_batch_gives_pygmtools_own_matrix():
    import pygmtools as pygm

    rng = np.random.default_rng(0)
    n_nodes, n_labels, N, M = 2, 3, 4, 5
    first, second = rng.random((N, 3)), rng.random((M, 3))

    def affinity(n, m):
        edges = [np.argwhere(np.ones((k, k)) - np.eye(k)) for k in (n, m)]
        features = [
            X[e[:, 0]] - 2 * X[e[:, 1]] for X, e in zip((first, second), edges, strict=True)
        ]
        return pygm.utils.build_aff_mat(
            first[:n], features[0], edges[0], second[:m], features[1], edges[1], n, None, m
        )

    K = affinity(N, M)
    with pytest.raises(ValueError, match="a corner of it is the wrong part") as error:
        dm.Problem.from_affinity(K, n_nodes, n_labels)
    names = {"K": K, "N": N, "M": M, "n_nodes": n_nodes, "n_labels": n_labels}
    unpadded = eval(str(error.value).partition("take ")[2], names)
    np.testing.assert_allclose(unpadded, affinity(n_nodes, n_labels))


def test_no_seed_is_a_new_seed():
    problem = hard_problem(20)
    runs = [dm.solve(problem, seed=None, max_iterations=2) for _ in range(6)]
    assert len({tuple(run.assignment) for run in runs}) > 1


def points(**options):
    return dm.Problem.from_points(POINTS, POINTS, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: points(candidates=True), "candidates is True, which is read as 1"),
        (lambda: points(edges=True), "edges is True, which is read as 1"),
        (lambda: points(tolerance=10), "tolerance is 10, so nearly any shape fits"),
        (lambda: points(threshold=5), "threshold is 5 and a match earns 1 at most"),
        (lambda: points(descriptors=[np.full((12, 32), 9, np.uint8)] * 2), "np.unpackbits"),
        (lambda: dm.Problem(1, 1, [], unassigned=False), "unassigned is a cost, so True is"),
        (lambda: dm.Problem.from_graphs(G, H, unused=[True] * 4), "unused is a cost, so True is"),
        (lambda: dm.Problem.from_matrices([[1]], [[1]], maximize="no"), "maximize is 'no', and"),
        (lambda: dm.solve(SHUFFLED, time_limit=False), "time_limit is False, which is read as 0"),
        (lambda: dm.Problem(3, 3, (np.array([0, 1]), np.array([2, 0]))), "each is read as a row"),
    ],
)
def test_other_doubts(call, message):
    with pytest.warns(UserWarning, match=re.escape(message)):
        call()
