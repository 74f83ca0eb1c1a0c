"""solve on many objects, against enumeration, and the clusters of point sets."""

import itertools
import pickle

import networkx as nx
import numpy as np
import pytest
from multi_reference import all_clusterings, build, cost_of, costs_of, random_specs
from reference import ctrl_c, hard_problem

import dualmatch as dm

SLACK = 1e-11


def check_clusters(clusters):
    """They are numbered without gaps, and have two points or more, of different objects."""
    members = [row[row >= 0] for row in clusters]
    assert all(len(set(row)) == len(row) for row in members)
    assert np.all(np.bincount(np.concatenate(members)) >= 2)


@pytest.mark.parametrize("batch", range(4))
def test_tiny_problems_agree_with_enumeration(batch):
    n_proven = 0
    for seed in range(500 * batch, 500 * (batch + 1)):
        sizes, specs = random_specs(seed)
        problem = build(sizes, specs)
        optimum = costs_of(specs, all_clusterings(sizes)).min()
        limit = [20, 20, 20, 1][seed % 4]
        result = dm.solve(problem, seed=seed, max_iterations=limit, threads=1 + (seed % 50 == 0))
        assert np.all(np.append(result.history["bound"], result.bound) <= optimum + SLACK), seed
        assert result.cost == problem.evaluate(result.clusters), seed
        if result.clusters is not None:
            check_clusters(result.clusters)
            assert result.cost == pytest.approx(cost_of(specs, result.clusters)), seed
            assert optimum - SLACK <= result.cost < np.inf, seed
        if result.status == "optimal":
            assert result.cost == pytest.approx(optimum, rel=2e-6, abs=SLACK), seed
        if result.status == "infeasible":
            assert optimum == np.inf and result.reason, seed
        n_proven += result.status in ("optimal", "infeasible")
    assert n_proven > 200


def hard_multi(n_objects=4, size=12):
    pairs = itertools.combinations(range(n_objects), 2)
    return dm.MultiProblem({pair: hard_problem(size, k) for k, pair in enumerate(pairs)})


def test_the_matchings_agree_in_both_directions_and_around_a_cycle():
    result = dm.solve(hard_multi(), max_iterations=2)
    for g, h, k in itertools.product(range(4), repeat=3):
        first, direct = result.matching(g, h), result.matching(g, k)
        onward = np.append(result.matching(h, k), -1)[first]
        assert np.array_equal(onward[first >= 0], direct[first >= 0])
    assert all(result.clusters[2][row[2]] == k for k, row in enumerate(result.members))
    with pytest.raises(ValueError, match="h is 4; it must be from 0 to 3"):
        result.matching(0, 4)


def test_a_result_is_short_and_can_be_pickled():
    result = dm.solve(hard_multi(), max_iterations=2)
    again = pickle.loads(pickle.dumps(result))
    assert repr(again) == repr(result) and len(repr(result)) < 250
    np.testing.assert_array_equal(again.clusters, result.clusters)


def test_graphs_keep_their_names():
    tree = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (2, 6)]  # it has no symmetry
    graphs = [
        nx.Graph((f"{c}{u}", f"{c}{v}") for u, v in tree[k:] + tree[:k])
        for k, c in enumerate("abc")
    ]
    pairs = itertools.combinations(range(3), 2)
    problem = dm.MultiProblem(
        {(g, h): dm.Problem.from_graphs(graphs[g], graphs[h]) for g, h in pairs}
    )
    result = dm.solve(pickle.loads(pickle.dumps(problem)))
    assert (result.cost, result.status) == (-18, "optimal")
    assert result.mapping(2, 0) == {f"c{k}": f"a{k}" for k in range(7)}


def test_a_result_is_carried_on_with_a_further_object():
    whole = hard_multi()
    first = dm.solve(
        dm.MultiProblem({pair: each for pair, each in whole.problems.items() if 3 not in pair}),
        max_iterations=2,
    )
    result = dm.solve(whole, start=first, max_iterations=1)
    assert result.cost < first.cost
    assert dm.solve(whole, start=result.clusters, time_limit=0).cost <= result.cost


def test_the_callback_sees_consistent_clusters_and_stops_the_run(capsys):
    problem, seen = hard_multi(), []
    result = dm.solve(
        problem, callback=lambda now: seen.append(now) or len(seen) == 2, progress=True
    )
    assert result.status == "stopped"
    assert [problem.evaluate(now.clusters) for now in seen] == [now.cost for now in seen]
    assert capsys.readouterr().err.endswith("stopped\n")


def test_ctrl_c_ends_the_run():
    problem = hard_multi(3, 20)
    with ctrl_c(after=0.1):
        dm.solve(problem, time_limit=None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "amp-c"}, "many objects are solved only by 'auto'"),
        ({"fixed": [[0, 0]]}, "fixed is for one pair of objects"),
        ({"forbidden": [[0, 0]]}, "forbidden is for one pair of objects"),
        ({"start": [[0]]}, r"start\[0\] has 1 entries"),
        ({"start": {0: 1}}, "start has type dict"),
        ({"time_limit": -1}, "time_limit"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        dm.solve(hard_multi(), **options)


def test_solve_many_takes_problems_and_files_of_both_kinds(tmp_path):
    pair = dm.Problem(1, 1, [[0, 0]], [-1])
    problem = dm.MultiProblem(dict.fromkeys([(0, 1), (0, 2), (1, 2)], pair))
    dm.write(problem, tmp_path / "three.dd")
    assert [r.cost for r in dm.solve_many([problem, tmp_path / "three.dd", pair])] == [-3, -3, -1]


def posed_copies(n_points, n_objects, noise):
    """Turned and shuffled copies of a cloud, each without a tenth of it, and their true points."""
    rng = np.random.default_rng(0)
    cloud = rng.random((n_points, 2)) * np.sqrt(n_points)
    truth = [rng.permutation(n_points)[n_points // 10 + g :] for g in range(n_objects)]
    turns = [np.linalg.qr(rng.normal(size=(2, 2)))[0] for _ in truth]
    sets = [cloud[kept] @ turn for kept, turn in zip(truth, turns, strict=True)]
    return [X + rng.normal(0, noise, X.shape) for X in sets], truth


@pytest.mark.parametrize(("n_points", "least"), [(20, 0.8), (200, 0.95)])
def test_point_sets_in_any_pose_are_clustered(n_points, least):
    sets, truth = posed_copies(n_points, 4, 0.01)
    result = dm.solve(dm.MultiProblem.from_points(sets), max_iterations=5)
    for g, h in itertools.combinations(range(4), 2):
        partners = np.append(truth[h], -1)[result.matching(g, h)]
        assert np.mean((partners == truth[g])[np.isin(truth[g], truth[h])]) > least


def test_descriptors_settle_a_symmetric_shape():
    square, colors = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]), np.eye(4)
    turned = [np.roll(colors, g, axis=0) for g in range(3)]
    result = dm.solve(dm.MultiProblem.from_points([square] * 3, descriptors=turned))
    assert result.matching(0, 2).tolist() == [2, 3, 0, 1]


def test_a_set_may_be_empty_and_a_bad_one_is_named():
    P = np.random.default_rng(0).random((5, 2))
    assert dm.solve(dm.MultiProblem.from_points([P, [], P])).matching(0, 2).tolist() == [*range(5)]
    for points, options, message in (
        ([P, P, np.ones((5, 3))], {}, r"points\[0\] has shape \(5, 2\) and points\[2\] \(5, 3\)"),
        ([P, P * np.nan], {}, r"points\[1\]\[0, 0\] is NaN"),
        ([P, P], {"pairs": [(0, 2)]}, r"pairs\[0, 1\] is 2; there are 2 sets"),
        ([P, P], {"descriptors": [P, P[1:]]}, r"descriptors\[1\] has shape \(4, 2\)"),
        (P, {}, "points is one array of 2 dimensions"),
    ):
        with pytest.raises(ValueError, match=message):
            dm.MultiProblem.from_points(points, **options)


def test_patience_counts_from_the_first_whole_solution():
    rng = np.random.default_rng(0)
    shape = rng.random((20, 2))
    problem = dm.MultiProblem.from_points([rng.permutation(shape) for _ in range(6)])
    assert dm.solve(problem, patience=0).members.shape == (20, 6)
