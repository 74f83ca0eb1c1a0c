import re

import numpy as np
import pytest
from scipy.stats import special_ortho_group

import dualmatch as dm

INVARIANCES = ["translation", "rigid", "similarity"]
ITERATIONS = 12  # the matching comes long before its proof


def cloud(size, dimensions=2, seed=0):
    """Points about 1 apart."""
    return np.random.default_rng(seed).random((size, dimensions)) * size ** (1 / dimensions)


def match(P, Q, **model):
    """For each point of P, the row of Q that it gets, or -1. The solver sees Q shuffled."""
    order = np.random.default_rng(1).permutation(len(Q))
    problem = dm.Problem.from_points(P, Q[order], **model)
    labels = dm.solve(problem, max_iterations=ITERATIONS).assignment
    return np.where(labels >= 0, order[labels], -1)


def share_right(P, Q, **model):
    return np.mean(match(P, Q, **model) == np.arange(len(P)))


@pytest.mark.parametrize("invariance", INVARIANCES)
@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("edges", ["delaunay", 4])
def test_each_invariance_holds(invariance, dimensions, edges):
    P = cloud(15, dimensions)
    Q = P + np.random.default_rng(2).normal(0, 0.01, P.shape) + 100
    if invariance != "translation":
        Q = Q @ special_ortho_group.rvs(dimensions, random_state=0)
    if invariance == "similarity":
        Q *= 7
    assert share_right(P, Q, invariance=invariance, edges=edges) == 1


@pytest.mark.parametrize("invariance", INVARIANCES)
@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_costs_do_not_depend_on_the_unit(invariance, unit):
    P, Q = cloud(12), cloud(14, seed=1)
    plain = dm.Problem.from_points(P, Q, invariance=invariance).to_dict()
    scaled = dm.Problem.from_points(P * unit, Q * unit, invariance=invariance).to_dict()
    assert len(plain["pairs"]) + len(plain["triples"]) > 0
    for name, values in plain.items():
        np.testing.assert_allclose(scaled[name], values, atol=1e-9)


def test_a_threshold_leaves_the_outliers_of_both_sides_out():
    P, Q = cloud(20), cloud(20)
    P[17:], Q[17:] = cloud(20, seed=1)[17:], cloud(20, seed=2)[17:]
    assert match(P, Q, threshold=0.5, tolerance=0.02).tolist() == [*range(17), -1, -1, -1]


def test_descriptors_tell_a_squares_corners_apart():
    square, colors = np.array([[0, 0], [0, 1], [1, 1], [1, 0]]), 200 * np.eye(4, dtype=np.uint8)
    problem = dm.Problem.from_points(square, square, descriptors=(colors, colors[[1, 2, 3, 0]]))
    assert dm.solve(problem).assignment.tolist() == [3, 0, 1, 2]


def test_candidates_come_from_descriptors_positions_or_a_list():
    def allowed(**model):
        problem = dm.Problem.from_points([[0, 0], [5, 0]], [[5, 1], [0, 1]], **model)
        return problem.to_dict()["assignments"].tolist()

    assert allowed(candidates=1) == [[0, 1], [1, 0]]
    assert allowed(candidates=1, descriptors=([[1], [2]], [[1], [2]])) == [[0, 0], [1, 1]]
    assert allowed(candidates=[[1, 1], [0, 1], [1, 1]]) == [[0, 1], [1, 1]]
    assert len(allowed(candidates=9)) == 4


@pytest.mark.parametrize("invariance", INVARIANCES)
@pytest.mark.parametrize(
    "P",
    [[], [[1, 2]], [[0, 0], [0, 1]], np.zeros((6, 3)), np.repeat(cloud(4), 2, axis=0)],
    ids=["empty", "one", "two", "all equal", "each twice"],
)
@pytest.mark.parametrize("mirror", [True, False])
def test_degenerate_sets_are_solved(invariance, P, mirror):
    for Q in (P, []):
        for first, second in ((P, Q), (Q, P)):
            problem = dm.Problem.from_points(first, second, invariance=invariance, mirror=mirror)
            result = dm.solve(problem)
            assert result.status == "optimal"
            assert len(result.assignment) == len(first)


def test_points_in_a_line_or_a_plane_are_matched():
    line = np.cumsum([0, 1, 3, 7, 2, 5, 11])[:, None] * [1.0, 2.0]
    plane = np.column_stack([cloud(10), np.zeros(10)])
    assert share_right(line, line) == share_right(plane, plane) == 1


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"P": np.ones((3, 4))}, "P has shape (3, 4); it must have shape (n, 2) or (n, 3)"),
        ({"Q": np.ones((3, 3))}, "P has shape (3, 2) and Q (3, 3); both must be 2-D or both 3-D"),
        ({"Q": [[0, 0], [np.nan, 0]]}, "Q[1, 0] is NaN; it must be a finite number"),
        ({"Q": [[0, 0], [1e200, 0]]}, "Q[1, 0] is 1e+200; its magnitude must be at most 1e+100"),
        ({"invariance": "affine"}, "invariance is 'affine'; it must be one of translation"),
        ({"edges": "knn"}, "edges is 'knn'; it must be 'delaunay' or a number of neighbours"),
        ({"tolerance": 0}, "tolerance is 0.0; it must be finite and more than 0"),
        ({"candidates": 0}, "candidates is 0; it must be from 1"),
        ({"candidates": [[0, 3]]}, "candidates[0, 1] is 3; P has 3 points and Q has 3"),
        ({"descriptors": (np.eye(3), np.eye(2))}, "descriptors[1] has shape (2, 2); it must have"),
    ],
)
def test_bad_input_is_refused_by_name(model, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        dm.Problem.from_points(**{"P": cloud(3), "Q": cloud(3)} | model)


@pytest.mark.parametrize(
    ("name", "model", "turn", "share"),
    [
        ("house", {}, 1, 0.95),
        ("house", {"invariance": "similarity"}, 3 - 4j, 0.95),
        ("hotel", {"invariance": "similarity"}, 3 - 4j, 0.95),
    ],
)
def test_the_landmarks_of_frames_50_apart_are_found(data, name, model, turn, share):
    table = np.loadtxt(data / "points" / f"cmu-{name}.csv", delimiter=",", skiprows=1)
    frames = table[:, 2:].reshape(-1, 30, 2)
    turned = frames @ [[turn.real, turn.imag], [-turn.imag, turn.real]]
    firsts = np.linspace(0, len(frames) - 51, 3, dtype=int)
    assert np.mean([share_right(frames[k], turned[k + 50], **model) for k in firsts]) >= share
