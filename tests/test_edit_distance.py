"""The edit distance of two graphs."""

import math
import os
import pickle
import random
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from edit_cases import check_path, enumerated_distance, random_case, random_graph

import dualmatch as dm

LABELS = {"node_label": "x", "edge_label": "x"}


def hard_pair(n_nodes=40):
    rng = random.Random(0)
    return [random_graph(rng, nx.Graph, n_nodes, density=0.1) for _ in range(2)]


@pytest.mark.parametrize(("seeds", "most_nodes"), [(range(2400), 4), (range(5000, 5040), 6)])
def test_the_distance_is_that_of_enumeration(seeds, most_nodes):
    for seed in seeds:
        rng, G, H, arguments, costs = random_case(seed, most_nodes)
        roots = (rng.choice([*G]), rng.choice([*H])) if G and H and rng.random() < 0.3 else None
        truth = enumerated_distance(G, H, costs, roots)
        result = dm.edit_distance(G, H, roots=roots, gap=0, **arguments)
        assert result.distance == pytest.approx(truth, rel=1e-9), seed
        assert result.bound <= truth * (1 + 1e-15), seed
        assert result.status == ("optimal" if truth < math.inf else "infeasible"), seed
        assert roots is None or roots in result.node_path
        check_path(G, H, result, costs)

        limit = truth * rng.choice([0.5, 0.99, 1, 1.2]) if truth < math.inf else 5
        within = dm.graph_edit_distance(G, H, roots=roots, upper_bound=limit, **arguments)
        assert within == (pytest.approx(truth, rel=1e-9) if truth <= limit else None), seed


@pytest.mark.parametrize("graph_class", [nx.Graph, nx.DiGraph])
def test_unit_costs_give_what_networkx_gives(graph_class):
    rng = random.Random(1)
    same = nx.isomorphism.categorical_node_match("x", None)
    for _ in range(10):
        G, H = (random_graph(rng, graph_class, rng.randint(1, 5), density=0.4) for _ in range(2))
        for graph in (G, H):
            graph.remove_edges_from([*nx.selfloop_edges(graph)])
        assert dm.graph_edit_distance(G, H, same, same) == nx.graph_edit_distance(G, H, same, same)


def test_both_solvers_agree_on_dense_graphs():
    """Costs too small to matter take a pair from two matrices to terms."""
    rng = random.Random(2)
    for seed in range(12):
        G, H = (nx.gnp_random_graph(rng.randint(8, 11), 0.7, rng, seed % 2) for _ in range(2))
        for graph in (G, H):
            nx.set_edge_attributes(graph, {edge: rng.random() for edge in graph.edges}, "x")
        plain, noisy = (
            dm.edit_distance(G, H, edge_del_cost=math.pi, roots=(0, 1), edge_subst_cost=cost)
            for cost in (0, lambda e, f: e["x"] * f["x"] / 1e9)
        )
        assert plain.status == noisy.status == "optimal"
        assert plain.distance == pytest.approx(noisy.distance)


def test_decimal_costs_add_up_as_they_are_written():
    costs = {"node_ins_cost": 0.1, "edge_ins_cost": 0.1}
    assert dm.graph_edit_distance(nx.Graph(), nx.path_graph(2), upper_bound=0.3, **costs) == 0.3


def test_a_renamed_copy_is_at_distance_zero_whatever_the_costs():
    G = nx.grid_2d_graph(4, 5)
    H = nx.Graph(random.Random(0).sample([*nx.convert_node_labels_to_integers(G).edges], 31))
    result = dm.edit_distance(G, H, edge_del_cost=math.pi, node_ins_cost=math.e)
    assert (result.distance, result.bound, result.status) == (0, 0, "optimal")


def test_costs_that_swamp_the_distance_give_no_false_proof():
    for seed in range(0, 200, 4):
        _, G, H, _, costs = random_case(seed)
        costs["edge_del_cost"] = lambda _: math.pi * 1e17
        truth = enumerated_distance(G, H, costs)
        result = dm.edit_distance(G, H, time_limit=0.05, **costs)
        assert result.bound <= truth * (1 + 1e-15)
        assert result.status != "optimal" or result.distance == pytest.approx(truth, rel=1e-6)


@pytest.mark.parametrize("large", [1e9, 1e11, 1e13])
def test_a_large_cost_hides_no_operation(large):
    G, H = nx.gnm_random_graph(10, 15, seed=1), nx.gnm_random_graph(11, 18, seed=2)
    plain = dm.graph_edit_distance(G, H)
    truth = plain - 1 + large  # one node must be inserted
    assert dm.graph_edit_distance(G, H, node_ins_cost=large, upper_bound=truth) == truth
    unpaid = dm.edit_distance(G, H, node_del_cost=1000 * large)
    assert (unpaid.distance, unpaid.status) == (plain, "optimal")


def test_a_loose_gap_pays_no_forbidden_operation():
    G, H = nx.gnm_random_graph(12, 14, seed=0), nx.gnm_random_graph(12, 24, seed=0)
    H.add_edges_from(((u + 5) % 12, (v + 5) % 12) for u, v in G.edges)
    assert dm.edit_distance(G, H, edge_del_cost=math.inf, gap=1).distance < math.inf


def test_very_many_parallel_edges_are_paired_by_their_labels():
    G, H = (nx.MultiGraph((0, 1, {"x": k % n}) for k in range(60_000)) for n in (2, 3))
    assert dm.edit_distance(G, H, edge_label="x").distance == 20_000


def test_the_time_limit_ends_the_calls_of_a_cost_function():
    G = nx.Graph((k, k + 1, {"x": k}) for k in range(400))
    calls = []
    result = dm.edit_distance(G, G, edge_subst_cost=lambda *_: calls.append(1) or 0, time_limit=0)
    assert len(calls) < 20_000
    assert (result.bound, result.status) == (0, "time_limit")
    assert result.distance == sum(None in edit for edit in result.edge_path)


def test_an_upper_bound_that_is_too_low_ends_the_run():
    result = dm.edit_distance(*hard_pair(), upper_bound=60, **LABELS)
    assert result.status == "cutoff"
    assert 60 < result.bound <= result.distance


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"timeout": 0.05}])
def test_a_run_that_is_cut_short_has_a_path_and_a_bound(limit):
    G, H = hard_pair()
    result = dm.edit_distance(G, H, **limit)
    assert result.status == "time_limit"
    assert 0 < result.bound < result.distance
    costs = {"subst": lambda a, b: 0, "del": lambda a: 1, "ins": lambda b: 1}
    check_path(G, H, result, {f"{i}_{o}_cost": costs[o] for i in ("node", "edge") for o in costs})


@pytest.mark.parametrize("labels", [{}, LABELS])
def test_the_callback_hears_of_distances_and_may_stop(labels, capsys):
    seen = []
    result = dm.edit_distance(
        *hard_pair(),
        edge_del_cost=0.3,
        callback=lambda now: seen.append(now) or len(seen) == 3,
        progress=True,
        **labels,
    )
    assert result.status == "stopped"
    assert (seen[-1].cost, seen[-1].bound) == (result.distance, result.bound)
    assert f"cost {result.distance:.7g}" in capsys.readouterr().err


def test_a_loose_gap_ends_the_run():
    result = dm.edit_distance(*hard_pair(), gap=0.9, time_limit=None)
    assert result.status == "optimal"
    assert 0 < result.gap == (result.distance - result.bound) / result.distance <= 0.9


def test_ctrl_c_ends_a_run_without_a_limit():
    with pytest.raises(KeyboardInterrupt):
        dm.graph_edit_distance(*hard_pair(), callback=lambda _: signal.raise_signal(signal.SIGINT))


def test_a_result_pickles_and_has_a_short_repr():
    result = dm.edit_distance(nx.cycle_graph(60), nx.path_graph(60))
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.distance, copy.mapping, copy.edge_path) == (1, result.mapping, result.edge_path)
    assert len(repr(result)) < 120


def test_views_and_mixed_classes_are_taken():
    G = nx.MultiGraph([(0, 1), (1, 0), (1, 2), (2, 3)]).subgraph([2, 1, 0])
    result = dm.edit_distance(G, nx.path_graph("abc"))
    assert result.distance == 1
    assert {old for old, _ in result.edge_path} == set(G.edges)


def test_labels_may_be_arrays_or_missing():
    G, H = nx.empty_graph(3), nx.empty_graph(3)
    nx.set_node_attributes(G, {0: np.array([1, 2]), 1: float("nan")}, "x")
    nx.set_node_attributes(H, {2: [1, 2]}, "x")
    assert dm.edit_distance(G, H, node_label="x").distance == 0
    with pytest.warns(UserWarning, match="node_label is 'y', but no node has that"):
        dm.edit_distance(G, H, node_label="y")


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"node_del_cost": -1}, ValueError, "node_del_cost is -1.0; it must be 0 or more"),
        ({"edge_ins_cost": math.nan}, ValueError, "edge_ins_cost is NaN"),
        ({"edge_subst_cost": lambda e, f: -2}, ValueError, r"edge_subst_cost\({}, {}\) is -2"),
        ({"node_ins_cost": lambda v: None}, TypeError, r"node_ins_cost\({}\) is None"),
        ({"node_ins_cost": "weight"}, TypeError, "a number, or a function"),
        ({"node_del_cost": 1e200}, ValueError, "or inf to forbid"),
        ({"node_match": "x"}, TypeError, "node_label takes the name"),
        ({"edge_label": ["x", "y"]}, TypeError, "must name one attribute"),
        ({"node_match": max, "node_label": "x"}, ValueError, "not both"),
        ({"roots": (0, 7)}, ValueError, "the second graph has no node 7"),
        ({"roots": 0}, ValueError, "a node of G and a node of H"),
        ({"upper_bound": math.nan}, ValueError, "upper_bound is NaN"),
        ({"time_limit": -1}, ValueError, "time_limit is -1"),
        ({"threads": 0}, ValueError, "threads is 0"),
        ({"H": nx.DiGraph()}, ValueError, "H is directed and G is undirected"),
        ({"G": np.eye(2)}, TypeError, "G has type ndarray; it must be a networkx graph"),
    ],
)
def test_bad_input_is_named(arguments, error, message):
    with pytest.raises(error, match=message):
        dm.edit_distance(**{"G": nx.path_graph(2), "H": nx.path_graph(2)} | arguments)


def test_networkxs_own_errors_are_kept():
    with pytest.raises(nx.NodeNotFound):
        dm.graph_edit_distance(nx.path_graph(2), nx.path_graph(2), roots=(5, 0))
    with pytest.raises(nx.NetworkXError):
        dm.graph_edit_distance(nx.path_graph(2), nx.path_graph(2), timeout=0)


BACKEND = """
import sys
import networkx as nx

assert "dualmatch" not in sys.modules
G, H = nx.cycle_graph(6), nx.wheel_graph(7)
nx.set_node_attributes(G, 1, "x")
print(nx.graph_edit_distance(G, H, backend="dualmatch"))
print(nx.graph_edit_distance(G, G, backend="dualmatch"))
print(nx.graph_edit_distance(G, H, upper_bound=6, backend="dualmatch"))
print(nx.graph_edit_distance(G, H, node_label="x", backend="dualmatch"))
"""


def test_networkx_finds_the_backend(tmp_path):
    """The entry point is that of pyproject.toml, unless the package is installed with it."""
    if "dualmatch" not in nx.config.backends:
        project = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
        entry = project.split('[project.entry-points."networkx.backends"]\n')[1].splitlines()[0]
        folder = tmp_path / "backend-1.dist-info"
        folder.mkdir()
        (folder / "METADATA").write_text("Name: backend\nVersion: 1\n")
        (folder / "entry_points.txt").write_text("[networkx.backends]\n" + entry.replace('"', ""))
    path = os.pathsep.join([str(tmp_path), *sys.path])
    command = [sys.executable, "-W", "error", "-c", BACKEND]
    text = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": path}, text=True)
    assert text.split() == ["7.0", "0.0", "None", "13.0"]
