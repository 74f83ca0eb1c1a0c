import itertools
import math
import pickle
import re
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from reference import all_matchings

import dualmatch as dm

BOTH_FORMS = pytest.mark.parametrize("options", [{}, {"edge_cost": lambda e, f: -1}])


def random_graph(size, seed, directed):
    rng = np.random.default_rng(seed)
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(((seed, k), {"x": rng.normal()}) for k in rng.permutation(size).tolist())
    pairs = [(u, v) for u in graph for v in graph if rng.random() < 0.4]
    graph.add_edges_from((u, v, {"w": rng.normal()}) for u, v in pairs)
    return graph


def node_cost(first, second):
    return abs(first["x"] - second["x"])


def edge_cost(first, second):
    return -first["w"] * second["w"]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("options", [{"edge_cost": edge_cost}, {"weight": "w"}])
@pytest.mark.parametrize("sizes", [(4, 4), (3, 5), (5, 3)])
def test_every_matching_has_the_cost_that_the_functions_give(directed, options, sizes):
    G, H = (random_graph(size, seed, directed) for seed, size in enumerate(sizes))
    problem = dm.Problem.from_graphs(G, H, node_cost=node_cost, unassigned=0.5, **options)

    def cost(to):
        kept = [(u, v) for u, v in G.edges if u in to and v in to and H.has_edge(to[u], to[v])]
        return (
            sum(node_cost(G.nodes[u], H.nodes[to[u]]) for u in to)
            + sum(edge_cost(G.edges[u, v], H.edges[to[u], to[v]]) for u, v in kept)
            + 0.5 * (len(G) - len(to))
        )

    costs = []
    for labels in all_matchings(*sizes):
        costs.append(cost({u: list(H)[s] for u, s in zip(G, labels, strict=True) if s >= 0}))
        assert problem.evaluate(labels) == pytest.approx(costs[-1])
    assert cost(dm.solve(problem).mapping) == pytest.approx(min(costs))


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "options", [{}, {"weight": "w"}, {"weight": lambda u, v, e: e["w"]}, {"edge_cost": edge_cost}]
)
def test_parallel_edges_add_up(kind, options):
    rng = np.random.default_rng(0)
    G, H = (
        kind([(u, v, {"w": rng.normal()}) for u, v in rng.integers(size, size=(20, 2)).tolist()])
        for size in (3, 4)
    )
    problem = dm.Problem.from_graphs(G, H, **options)
    for labels in itertools.permutations(range(4), 3):
        to = {u: list(H)[label] for u, label in zip(G, labels, strict=True)}
        cost = sum(
            edge_cost(e, f) if options else -1
            for u, v, e in G.edges(data=True)
            for f in H.get_edge_data(to[u], to[v], default={}).values()
        )
        assert problem.evaluate(to) == pytest.approx(cost)


@BOTH_FORMS
def test_a_multigraph_is_matched_to_a_simple_graph(options):
    G = nx.MultiGraph(["ab", "ab", "ba", "bc"])
    assert dm.solve(dm.Problem.from_graphs(G, nx.path_graph(2), **options)).cost == -3


@BOTH_FORMS
@pytest.mark.parametrize("directed", [False, True])
def test_a_planted_graph_is_found_edge_for_edge(options, directed):
    H = nx.gnp_random_graph(30, 0.2, seed=1, directed=directed)
    chosen = np.random.default_rng(1).permutation(30)[:12].tolist()
    G = nx.relabel_nodes(H.subgraph(chosen), {node: f"g{node}" for node in chosen})
    result = dm.solve(dm.Problem.from_graphs(G, H, **options))
    assert (result.status, result.cost) == ("optimal", -G.number_of_edges())
    assert all(H.has_edge(result.mapping[u], result.mapping[v]) for u, v in G.edges)


@BOTH_FORMS
@pytest.mark.parametrize(
    ("G", "H", "cost", "matched"),
    [
        (nx.Graph(), nx.Graph(), 0, 0),
        (nx.Graph(), nx.path_graph(2), 0, 0),
        (nx.empty_graph(4), nx.empty_graph(3), 0, 3),
        (nx.Graph([("a", "a")]), nx.Graph([(0, 1), (1, 1)]), -1, 1),
    ],
)
def test_degenerate_graphs(options, G, H, cost, matched):
    result = dm.solve(dm.Problem.from_graphs(G, H, **options))
    assert (result.status, result.cost, len(result.mapping)) == ("optimal", cost, matched)


@BOTH_FORMS
def test_names_work_in_fixed_and_survive_pickling(options):
    problem = dm.Problem.from_graphs(nx.path_graph("abc"), nx.path_graph("xyz"), **options)
    result = dm.solve(pickle.loads(pickle.dumps(problem)), fixed={"a": "z"})
    assert result.mapping == {"a": "z", "b": "y", "c": "x"}


@BOTH_FORMS
def test_an_infinite_node_cost_forbids(options):
    G, H = nx.path_graph("ab"), nx.path_graph("xyz")
    nx.set_node_attributes(G, {"a": "C", "b": "O"}, "atom")
    nx.set_node_attributes(H, {"x": "O", "y": "N", "z": "C"}, "atom")
    problem = dm.Problem.from_graphs(
        G, H, node_cost=lambda u, v: 0 if u == v else math.inf, **options
    )
    assert dm.solve(problem).mapping == {"a": "z", "b": "x"}


@pytest.mark.parametrize(
    ("H", "options", "error", "message"),
    [
        (np.eye(2), {}, TypeError, "H has type ndarray; it must be a networkx graph"),
        (nx.Graph(), {"node_cost": 3}, TypeError, "node_cost is 3; it must be a function"),
        (nx.DiGraph(), {}, ValueError, "one graph is directed and the other is not"),
        (
            nx.Graph(),
            {"weight": "w", "edge_cost": max},
            ValueError,
            "edge_cost or weight, not both",
        ),
        (
            nx.path_graph(2),
            {"node_cost": lambda u, v: math.nan},
            ValueError,
            "node_cost of 'a' in G and 0 in H is NaN",
        ),
        (
            nx.path_graph(2),
            {"edge_cost": lambda e, f: None},
            TypeError,
            "edge_cost of ('a', 'b') in G and (0, 1) in H is None; it must be a real number",
        ),
        (
            nx.Graph([(0, 1, {"w": math.inf})]),
            {"weight": "w"},
            ValueError,
            "H.edges[(0, 1)]['w'] is inf; a weight must be a finite number",
        ),
    ],
)
def test_bad_input_is_refused_by_name(H, options, error, message):
    with pytest.raises(error, match=re.escape(message)):
        dm.Problem.from_graphs(nx.path_graph("ab"), H, **options)


def test_large_sparse_graphs_take_the_memory_of_their_edges():
    path = nx.path_graph(20_000)
    tracemalloc.start()
    problem = dm.Problem.from_graphs(path, path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 100e6
    assert problem.evaluate(np.arange(20_000)) == -19_999
