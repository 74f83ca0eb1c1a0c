"""Matrices of edit distances, and common subgraphs."""

import math
import multiprocessing
import pickle
import random
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from edit_cases import CLASSES, enumerated_distance, random_costs, random_graph

import dualmatch as dm

LABELS = {"node_label": "x", "edge_label": "x"}


def some_graphs(rng, count, graph_class=nx.Graph, most_nodes=4):
    return [random_graph(rng, graph_class, rng.randint(0, most_nodes)) for _ in range(count)]


@pytest.mark.parametrize("seed", range(24))
def test_each_entry_is_that_of_enumeration(seed):
    rng = random.Random(seed)
    graphs = some_graphs(rng, 6, CLASSES[seed % 4])
    others = some_graphs(rng, 3, CLASSES[seed % 4]) if seed % 3 == 0 else None
    arguments, costs = random_costs(rng)
    truth = np.array([[enumerated_distance(G, H, costs) for H in others or graphs] for G in graphs])
    limit = np.median(truth)
    with ThreadPoolExecutor(2) as pool:
        for executor in (None, pool):
            distance, bound = dm.edit_distances(iter(graphs), others, None, executor, **arguments)
            assert distance == pytest.approx(truth)
            assert bound == pytest.approx(truth)
            distance, bound = dm.edit_distances(graphs, others, limit, executor, **arguments)
            is_near = truth <= limit * (1 + 1e-14)
            assert distance[is_near] == pytest.approx(truth[is_near])
            assert (bound[~is_near] > limit).all()
            assert (bound <= truth * (1 + 1e-15)).all()
            assert (distance >= truth * (1 - 1e-15)).all()


def test_a_matrix_suits_those_who_take_it_as_precomputed():
    graphs = some_graphs(random.Random(0), 30, most_nodes=8)
    for upper_bound in (None, 3):
        distance, _ = dm.edit_distances(graphs, upper_bound=upper_bound, **LABELS)
        assert np.isfinite(distance).all()
        assert (distance == distance.T).all()
        assert (distance.diagonal() == 0).all()


def test_other_processes_take_blocks_although_the_costs_do_not_pickle():
    graphs = some_graphs(random.Random(1), 9)
    costs = {"node_subst_cost": lambda u, v: abs(u["x"] - v["x"]), "edge_del_cost": 2}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        shared = dm.edit_distances(graphs, executor=pool, **costs)
    assert np.array_equal(shared, dm.edit_distances(graphs, **costs))


def test_very_many_kinds_are_priced_block_by_block(monkeypatch):
    rng = random.Random(2)
    graphs = some_graphs(rng, 12)
    for graph in graphs:
        nx.set_node_attributes(graph, {node: [rng.random()] for node in graph}, "at")
    costs = {"node_subst_cost": lambda u, v: abs(u["at"][0] - v["at"][0])}
    whole = dm.edit_distances(graphs, **costs)
    monkeypatch.setattr("dualmatch._tasks.edit.many._MOST_KINDS", 8)
    assert np.allclose(dm.edit_distances(graphs, **costs), whole)


def test_a_function_is_called_once_for_equal_attributes():
    calls = []
    graphs = some_graphs(random.Random(3), 20)
    dm.edit_distances(graphs, node_match=lambda u, v: calls.append((u["x"], v["x"])))
    assert len(calls) == len(set(calls)) == 9


def test_no_graphs_give_no_rows(capsys):
    assert dm.edit_distances([], [nx.Graph()], progress=True)[0].shape == (0, 1)
    assert "0 of 0 pairs" in capsys.readouterr().err


def test_the_time_limit_is_for_each_pair(capsys):
    graphs = [nx.gnp_random_graph(40, 0.2, seed) for seed in range(3)]
    distance, bound = dm.edit_distances(graphs, time_limit=0.03, progress=True)
    assert ((bound < distance) == ~np.eye(3, dtype=bool)).all()
    assert "9 of 9 pairs" in capsys.readouterr().err


@pytest.mark.parametrize("is_shared", [False, True])
def test_ctrl_c_ends_all_threads(is_shared):
    graphs = [nx.gnp_random_graph(40, 0.2, seed) for seed in range(4)]
    with ThreadPoolExecutor(2) as pool, pytest.raises(KeyboardInterrupt):
        threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
        dm.edit_distances(graphs, executor=pool if is_shared else None, time_limit=None)


def test_bad_lists_are_named():
    with pytest.raises(TypeError, match=r"for just one, write \[G\]"):
        dm.edit_distances(nx.path_graph(2))
    with pytest.raises(ValueError, match=r"others\[1\] is directed and graphs\[0\] is undirected"):
        dm.edit_distances([nx.Graph()], [nx.Graph(), nx.DiGraph()])
    with pytest.raises(ValueError, match="gap is -1"):
        dm.edit_distances([], gap=-1)


def test_the_common_subgraph_is_the_largest():
    alike = lambda a, b: 0 if a["x"] == b["x"] else math.inf  # noqa: E731
    costs = {"node_subst_cost": alike, "edge_subst_cost": alike, "edge_del_cost": lambda _: 1}
    costs |= dict.fromkeys(["node_del_cost", "node_ins_cost", "edge_ins_cost"], lambda _: 0)
    for seed in range(200):
        rng = random.Random(seed)
        G, H = (random_graph(rng, CLASSES[seed % 4], rng.randint(0, 5), 2) for _ in range(2))
        common = dm.common_subgraph(G, H, **LABELS)
        most = G.number_of_edges() - enumerated_distance(G, H, costs)
        assert (len(common.edges), common.bound, common.status) == (most, most, "optimal")
        assert set(common.mapping) == set(G.edge_subgraph(common.edges))
        assert all(G.nodes[u] == H.nodes[v] for u, v in common.mapping.items())
        assert len(set(common.edge_mapping.values())) == most
        for old, new in common.edge_mapping.items():
            assert G.edges[old] == H.edges[new]
            assert {common.mapping[end] for end in old[:2]} == set(new[:2])


def test_a_common_subgraphs_gap_and_progress_count_edges():
    G, H = (nx.gnp_random_graph(40, 0.2, seed) for seed in range(2))
    seen = []
    common = dm.common_subgraph(G, H, gap=0.7, callback=seen.append, time_limit=None)
    assert common.status == "optimal"
    assert 0.3 * common.bound <= len(common.edges) < common.bound
    assert (seen[-1].cost, seen[-1].bound) == (-len(common.edges), -common.bound)
    assert pickle.loads(pickle.dumps(common)).edges == common.edges
    assert len(repr(common)) < 120
