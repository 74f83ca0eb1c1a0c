import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from reference import hard_problem

import dualmatch as dm

P = np.array([[0.0, 0], [4, 0], [0, 3]])
Q = np.array([[1.0, 1], [2, 5]])


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_one_run_shows_its_cost_and_bound(ax):
    result = dm.solve(hard_problem(12), max_iterations=3)
    cost, bound = dm.plot.convergence(result, ax=ax).lines
    assert cost.get_ydata().tolist() == [*result.history["cost"], result.cost]
    assert bound.get_ydata().tolist() == [*result.history["bound"], result.bound]


def test_several_runs_show_their_gaps(ax):
    results = {
        "open": dm.solve(hard_problem(12), max_iterations=3),
        "closed": dm.solve(dm.Problem(0, 0, [])),
    }
    first, second = dm.plot.convergence(results, ax=ax).lines
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["open", "closed"]
    assert first.get_ydata()[-1] == pytest.approx(results["open"].gap)
    assert second.get_ydata()[-1] > 0


def test_each_match_is_a_line_and_a_wrong_one_stands_out(ax):
    lines, left, right = dm.plot.matching([1, -1, 0], P, Q, truth=[1, 0, -1], ax=ax).collections
    shown = right.get_offsets()
    np.testing.assert_allclose(lines.get_segments(), [[P[0], shown[1]], [P[2], shown[0]]])
    assert shown[:, 0].min() > left.get_offsets()[:, 0].max()
    assert len(np.unique(lines.get_colors(), axis=0)) == 2


def test_points_stay_on_their_pixels_of_the_images(ax):
    dm.plot.matching([0, 1, -1], P, Q, images=(np.zeros((4, 6)), np.zeros((8, 3, 3))), ax=ax)
    left_edge = ax.images[1].get_extent()[0]
    assert left_edge > ax.images[0].get_extent()[1]
    np.testing.assert_allclose(ax.collections[2].get_offsets() - [left_edge + 0.5, 0], Q)
    assert ax.yaxis_inverted()


def test_what_cannot_be_drawn_is_refused(ax):
    with pytest.raises(ValueError, match="the result has no matching to draw"):
        dm.plot.matching(dm.solve(dm.Problem(3, 2, [], unassigned=np.inf)), P, Q, ax=ax)
    with pytest.raises(ValueError, match=r"assignment\[2\] is 2; Q has 2 points"):
        dm.plot.matching([0, 1, 2], P, Q, ax=ax)


def test_edges_are_drawn_on_the_left_and_where_they_land(ax):
    *_, right, edges = dm.plot.matching([1, -1, 0], P, Q, edges=[[0, 1], [0, 2]], ax=ax).collections
    expected = [P[[0, 1]], P[[0, 2]], right.get_offsets()[[1, 0]]]
    np.testing.assert_allclose(edges.get_segments(), expected)


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_margins_are_classes_from_a_tie_to_no_other_choice(ax):
    points = np.column_stack([np.arange(5), np.zeros(5)])
    result = dm.solve(dm.Problem.from_matrices(np.eye(5), np.eye(5), -np.eye(5)))
    lower, upper = np.array([[0, 0, 2, 2, np.inf], [0, np.inf, 2, 9, np.inf]])
    margins = dm.Margins(result, lower, upper, np.full(5, -1), "time_limit")
    dm.plot.matching(result, points, points, margins=margins, truth=[1, 0, 2, 3, 4], ax=ax)
    assert legend_of(ax) == [
        "0, a tie (1)",
        "0 to 2 (1)",
        "2 or more (2)",
        "no other choice (1)",
        "may be higher (1)",
        "wrong (2)",
    ]
    assert len(np.unique(ax.collections[0].get_colors(), axis=0)) == 4
    with pytest.raises(ValueError, match="margins is of 5 nodes, and P has 3"):
        dm.plot.matching([0, 1, -1], P, Q, margins=margins, ax=ax)


def test_a_cluster_has_one_colour_and_in_the_overlay_one_place(ax):
    sets, clusters = [P, 2 * P[::-1, ::-1] + 7, Q], [[5, 9, 2], [2, 9, 5], [-1, -1]]
    points = dm.plot.clusters(clusters, sets, overlay=True, ax=ax).collections[0]
    places, colors = points.get_offsets(), points.get_facecolors()
    np.testing.assert_allclose(places[:3], places[5:2:-1], atol=1e-9)
    np.testing.assert_array_equal(colors[:3], colors[5:2:-1])
    assert len(np.unique(colors, axis=0)) == 4 and (colors[6:] == 1).all()
    with pytest.raises(ValueError, match=r"points\[2\] has shape \(3, 2\)"):
        dm.plot.clusters(clusters, [P, P, P], ax=ax)


def test_edits_are_counted_in_the_legend(ax):
    G = nx.MultiDiGraph([(0, 1, {"w": 1}), (0, 1, {"w": 1}), (1, 1, {"w": 1})])
    H = nx.DiGraph([("a", "b", {"w": 2}), ("b", "b", {"w": 1})])
    H.add_node("c")
    result = dm.edit_distance(G, H, edge_label="w")
    dm.plot.edits(result, G, H, edge_label="w", ax=ax)
    expected = ["kept: 2 nodes, 1 edge", "changed: 1 edge", "deleted: 1 edge", "inserted: 1 node"]
    assert (legend_of(ax), len(ax.patches)) == (expected, 5)
    with pytest.raises(ValueError, match="G is not the graph that this result is of"):
        dm.plot.edits(result, H, G, ax=ax)
    empty = nx.Graph()
    assert (
        dm.plot.edits(dm.edit_distance(empty, empty), empty, empty, ax=ax).get_title()
        == "distance 0"
    )
