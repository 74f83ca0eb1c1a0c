"""MultiProblem: its costs, its checks, its pickles and its files."""

import io
import itertools
import pickle
import re
import warnings

import networkx as nx
import numpy as np
import pytest
from multi_reference import all_clusterings, build, costs_of, random_specs

import dualmatch as dm

ONE = "p 2 2 1 0\na 0 0 0 -1\n"


def free(n, m):
    return dm.Problem(n, m, np.argwhere(np.ones((n, m))))


def read(text):
    return dm.MultiProblem.read(io.StringIO(text))


def written(problem):
    dm.write(problem, text := io.StringIO())
    return text.getvalue()


def check_costs(problem, sizes, specs, seed):
    assert problem.sizes == sizes
    tables = all_clusterings(sizes)
    tables = [t[np.random.default_rng(seed).integers(len(t), size=8)] for t in tables]
    costs = [problem.evaluate(clusters) for clusters in zip(*tables, strict=True)]
    assert costs == pytest.approx(costs_of(specs, tables))


def test_the_cost_is_that_of_the_definition_also_after_pickling():
    for seed in range(150):
        sizes, specs = random_specs(seed)
        problem = build(sizes, specs)
        check_costs(
            pickle.loads(pickle.dumps(problem)) if seed % 2 else problem, sizes, specs, seed
        )


def test_a_file_keeps_every_cost_and_has_every_pair():
    for seed in range(150):
        sizes, specs = random_specs(seed, writable=True)
        text = written(build(sizes, specs))
        pairs = itertools.combinations(range(len(sizes)), 2)
        assert re.findall("gm.*", text) == [f"gm {g} {h}" for g, h in pairs]
        check_costs(read(text), sizes, specs, seed)
        assert read(text).problems.keys() <= specs.keys()


def test_clusters_may_have_any_numbers_but_only_one_point_of_an_object():
    problem = dm.MultiProblem({(0, 1): dm.Problem(2, 2, [[0, 1]], [-3])}, sizes=[2, 2, 2])
    assert problem.evaluate([[2**31 - 1, None], [7, 2**31 - 1], [7, -1]]) == -3
    assert problem.evaluate([[-1, -1], [-1, -1], [4, 4]]) == np.inf
    assert problem.evaluate([[0, -1], [0, -1], [-1, -1]]) == problem.evaluate(None) == np.inf
    for clusters, message in (
        ([[0, 1], [0, 1]], "clusters has 2 objects; the problem has 3"),
        ([[0, 1], [0], [0, 1]], r"clusters\[1\] has 1 entries"),
        ([[0, 1], [0, -2], [0, 1]], r"clusters\[1\]\[1\] is -2"),
    ):
        with pytest.raises(ValueError, match=message):
            problem.evaluate(clusters)


@pytest.mark.parametrize(
    ("problems", "sizes", "message"),
    [
        ({(1, 0): free(1, 1)}, None, r"the pair \(1, 0\) is reversed"),
        ({(1, 1): free(1, 1)}, None, "joins an object to itself"),
        ({(-1, 1): free(1, 1)}, None, r"an object of the pair \(-1, 1\) is -1"),
        ({(0, 10**9): free(1, 1)}, None, "the limit is 100000"),
        (
            {(0, 1): free(2, 3), (1, 2): free(2, 2)},
            None,
            r"the pair \(1, 2\) has 2 nodes, but object 1 has 3 points in the pair \(0, 1\)",
        ),
        ({(0, 1): free(2, 3)}, [2, 2], "object 1 has 2 points in sizes"),
        ({(0, 2): free(2, 2)}, [2, 2], "sizes has 2 objects"),
        ({}, [9_000_000] * 2, "the number of points of all objects is 18000000"),
        ([free(1, 1)], None, "it must be a dict"),
        ({0: free(1, 1)}, None, "problems has the key 0"),
        ({(0, 1): "a.dd"}, None, r"problems\[\(0, 1\)\] has type str"),
    ],
)
def test_bad_pairs_are_named(problems, sizes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        dm.MultiProblem(problems, sizes)


def test_matrices_too_large_to_write_out_are_refused_by_their_pair():
    pair = dm.Problem.from_matrices(np.ones((400, 400)), np.ones((400, 400)))
    with pytest.raises(
        ValueError, match=r"the pair \(0, 1\): writing out .* give sparser matrices"
    ):
        dm.MultiProblem({(0, 1): pair})


def test_an_object_must_keep_the_order_of_its_names():
    G, H, turned = nx.path_graph("abc"), nx.path_graph("xyz"), nx.path_graph("zyx")
    problems = {(0, 1): dm.Problem.from_graphs(G, H), (1, 2): dm.Problem.from_graphs(turned, G)}
    with pytest.raises(ValueError, match=r"point 0 of object 1 is 'x' in the pair \(0, 1\), and"):
        dm.MultiProblem(problems)


def test_a_pair_outlives_what_it_came_from():
    pair = read(f"gm 0 1\n{ONE}gm 1 2\n{ONE}").problems[1, 2]
    again = dm.MultiProblem({(0, 1): pair})
    del pair
    assert dm.solve(again.problems[0, 1]).cost == -1
    assert repr(again) == (
        "<dualmatch.MultiProblem: 2 objects of 2 points, 1 problems, 1 assignments, 0 terms>"
    )


def test_a_newer_pickle_asks_for_an_upgrade():
    state = {**dm.MultiProblem({}).__getstate__(), "version": 99}
    with pytest.raises(ValueError, match=r"MultiProblem was pickled in format 99.*upgrade"):
        dm.MultiProblem({}).__setstate__(state)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"gm 0 1\n{ONE}gm 0 1\n{ONE}", "line 4: the section 'gm 0 1' repeats that of line 1"),
        (f"gm 0 1\n{ONE}gm 2 1\n{ONE}", "line 4: the section 'gm 2 1' is reversed"),
        (f"gm 1 1\n{ONE}", "line 1: the section 'gm 1 1' joins an object to itself"),
        (
            f"gm 0 1\n{ONE}gm 1 2\np 3 2 0 0\n",
            "line 5: the section 'gm 1 2' gives object 1 3 points, and that of line 2 gives it 2",
        ),
        (f"gm 0 1\np 0 0 0 0\na 0 5 0 1\ngm 0 2\n{ONE}", "line 5: .* gives it at least 6"),
        (f"gm 0 1\n{ONE}gm 0 2\np 2 2 2 0\na 0 0 0 1\n", "line 6: .*'gm 0 2' ends after 1 'a'"),
        (f"gm 0 1\np 2 2 1 1\na 0 0 0 1\ngm 0 2\n{ONE}", "line 4: .*'gm 0 1' ends after 0 'e'"),
        (f"gm 0 1\n{ONE}gm 0 2\n", "line 4: the section 'gm 0 2' ends without the header"),
        (f"gm 0 1\n{ONE}gm 0", "line 4: the second graph is missing"),
        (f"gm 0 1\n{ONE}{ONE}", "line 4: a second header.*is a 'gm' line missing"),
        (ONE, "line 1: a multi-graph file begins with 'gm g h'"),
        (f"gm 0 100000\n{ONE}", "line 1: .* past the limit of 100000 objects"),
        ("gm 0 1\np 0 0 0 0\ngm 0 2\np 1 10000000 0 0\n", "line 4: the number of points of all"),
    ],
)
def test_a_bad_file_is_refused_with_the_place(text, message):
    with pytest.raises(ValueError, match=f"<stream>, {message}"):
        read(text)


def test_counts_of_zero_leave_the_sizes_to_all_sections():
    problem = read("gm 0 1\np 0 0 0 0\na 0 0 0 -1\ngm 1 2\np 0 4 0 0\na 0 2 1 -2\n")
    assert problem.sizes == (1, 3, 4)
    assert problem.evaluate([[0], [0, -1, 1], [-1, 1, -1, -1]]) == -3


def test_a_file_cut_between_sections_gets_a_warning():
    sections = [f"gm {g} {h}\n{ONE}" for g, h in itertools.combinations(range(4), 2)]
    with pytest.warns(UserWarning, match="line 15: the file ends before the section 'gm 2 3'"):
        read("".join(sections[:5]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for kept in (sections, sections[:3], sections[1:]):
            read("".join(kept))


def test_sections_may_begin_past_the_limit_for_a_header():
    terms = "e 0 0 0" + " " * 200 + "\n"
    assert read(
        f"gm 0 1\np 1 1 1 0\na 0 0 0 1\n{terms * 330_000}gm 1 2\nc\n{'#' * 10**6}\np 1 1 0 0\n"
    ).sizes == (1, 1, 1)


def test_read_names_the_reader_of_several_sections():
    with pytest.raises(ValueError, match=r"line 4: .*MultiProblem\.read"):
        dm.read(io.StringIO(f"gm 0 1\n{ONE}gm 0 2\n{ONE}"))


def test_what_a_file_cannot_hold_is_refused_by_its_pair(tmp_path):
    problem = dm.MultiProblem({(1, 2): dm.Problem.from_matrices(np.eye(2), np.eye(2))})
    with pytest.raises(ValueError, match=r"the pair \(1, 2\): the dd format cannot hold a cost of"):
        dm.write(problem, tmp_path / "a.dd")
    with pytest.raises(ValueError, match="with the pairs that have no problem written out"):
        dm.write(dm.MultiProblem({}, [20_000] * 2), tmp_path / "a.dd")
    assert not list(tmp_path.iterdir())


def test_a_packed_file_keeps_the_positions(tmp_path):
    sets = list(np.random.default_rng(0).random((3, 6, 2)))
    dm.write(dm.MultiProblem.from_points(sets, pairs=[(1, 0), (1, 2)]), tmp_path / "a.dd.gz")
    problem = dm.MultiProblem.read(tmp_path / "a.dd.gz")
    np.testing.assert_array_equal(problem.positions, sets)
    assert list(problem.problems) == [(0, 1), (1, 2)]
