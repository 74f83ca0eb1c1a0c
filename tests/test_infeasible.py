"""An infeasible result says why."""

import math
import re

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

import dualmatch as dm

INF = math.inf


def both_forms(allowed, **options):
    n, m = np.shape(allowed)
    options = {"unassigned": INF, "unused": 0} | options
    linear = np.where(allowed, 0, INF)
    return [
        dm.Problem(n, m, np.argwhere(allowed), **options),
        dm.Problem.from_matrices(np.eye(n), np.eye(m), linear, **options),
    ]


@pytest.mark.parametrize(
    ("allowed", "options", "fixed", "reason"),
    [
        ([[1, 1], [0, 0]], {}, [], "node 1 must be matched, and has no allowed label"),
        ([[1, 0], [1, 0]], {"unused": INF}, [], "label 1 must be matched, and has no allowed node"),
        (np.ones((3, 2)), {}, [], "too few labels: 3 nodes must be matched, to only 2 labels"),
        (np.ones((1, 2)), {"unused": INF}, [], "too few nodes: 2 labels must be matched, to only"),
        (
            [[0, 1, 0], [1, 1, 1], [0, 1, 0]],
            {},
            [],
            "2 nodes (node 0, node 2) must be matched, and are allowed only 1 label (label 1)",
        ),
        (np.ones((2, 2)), {}, [(0, 0), (0, 1)], "collide: node 0 with label 0 and with label 1"),
        (np.ones((2, 2)), {}, [(0, 1), (1, 1)], "node 0 with label 1, and node 1 with label 1"),
        (np.eye(2), {}, [(0, 1)], "node 0 with label 1 is not an allowed assignment"),
        (
            [[1, 1], [1, 0]],
            {},
            [(0, 0)] * 2,
            "has no allowed label beside the fixed pairs",
        ),
    ],
)
def test_the_cause_is_named(allowed, options, fixed, reason):
    for problem in both_forms(allowed, **options):
        result = dm.solve(problem, fixed=fixed)
        assert result.status == "infeasible"
        assert reason in result.reason
        assert reason in repr(result)


def test_terms_that_forbid():
    pairs = [(0, 0), (1, 1)], None, [(0, 1)], [INF]
    result = dm.solve(dm.Problem(2, 2, *pairs), fixed=[(0, 0), (1, 1)])
    assert "a term forbids node 0 with label 0 beside node 1 with label 1" in result.reason
    result = dm.solve(dm.Problem(2, 2, *pairs, unassigned=INF))
    assert result.reason == "every matching has a cost of inf, which forbids"


def test_graphs_are_told_by_name():
    problem = dm.Problem.from_graphs(nx.path_graph("ab"), nx.path_graph("xy"))
    assert "node 'a' with label 'x', and" in dm.solve(problem, fixed={"a": "x", "b": "x"}).reason
    assert dm.solve(problem).reason is None


def test_a_crowded_group_is_found_whenever_there_is_one_and_is_true():
    n_groups = 0
    for seed in range(200):
        allowed = np.random.default_rng(seed).random((6, 6)) < 0.35
        is_feasible = (maximum_bipartite_matching(csr_array(allowed)) >= 0).all()
        reason = dm.solve(both_forms(allowed)[seed % 2]).reason
        assert (reason is None) == is_feasible
        if reason and "..." not in reason:
            nodes, labels = (
                [int(i) for i in re.findall(rf"{word} (\d+)", reason)] for word in ("node", "label")
            )
            assert np.flatnonzero(allowed[nodes].any(axis=0)).tolist() == labels
            assert len(labels) < len(nodes)
            n_groups += len(nodes) > 1
    assert n_groups > 20
