"""Point sets in an unknown pose: large, unequal or symmetric ones, and `fit_pose`."""

import pickle

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.stats import special_ortho_group
from test_points import cloud, match, share_right

import dualmatch as dm

pytestmark = pytest.mark.filterwarnings("error")

SCALES = {"translation": 1, "rigid": 1, "similarity": 0.03}


def moved(points, invariance="rigid", seed=0):
    if invariance != "translation":
        points = points @ special_ortho_group.rvs(points.shape[1], random_state=seed)
    return SCALES[invariance] * points + 40


def noisy(points, noise=0.03):
    return points + np.random.default_rng(3).normal(0, noise, points.shape)


def mirrored(points):
    return points * (-1, 1, 1)[: points.shape[1]]


@pytest.mark.parametrize("invariance", SCALES)
@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_large_bent_set_with_outliers_is_found(invariance, dimensions):
    P = cloud(600, dimensions)
    Q = noisy(P + 0.5 * np.sin(P[:, ::-1] / 5))
    Q[540:] = cloud(600, dimensions, seed=1)[540:]
    labels = match(P, moved(Q, invariance), invariance=invariance)
    assert np.mean(labels[:540] == np.arange(540)) >= 0.97


@pytest.mark.parametrize("dimensions", [2, 3])
def test_sets_that_overlap_by_half_are_found_and_the_rest_is_mostly_left_out(dimensions):
    scene = cloud(900, dimensions)
    scene = scene[np.argsort(scene[:, 0])]
    labels = match(scene[:600], moved(noisy(scene[300:])))
    assert np.mean(labels[300:] == np.arange(300)) >= 0.97
    assert np.all(labels[:100] == -1)


def test_a_set_in_which_no_point_is_near_its_partner_is_found_by_its_outline():
    P = cloud(300, 3) * (2, 1, 0.5)
    assert share_right(P, moved(noisy(P, 0.25))) >= 0.7


def test_bending_by_several_spacings_is_followed():
    P = cloud(2500)
    assert share_right(P, moved(noisy(P + 2 * np.sin(P[:, ::-1] / 15)))) >= 0.97


def test_descriptors_lead_to_the_scale_of_a_sparser_set():
    Q, features = cloud(900), np.random.default_rng(1).normal(size=(900, 8))
    descriptors = noisy(features[:300], 0.3), features
    P = moved(noisy(Q[:300]), "similarity")
    problem = dm.Problem.from_points(
        P, Q, descriptors=descriptors, descriptor_weight=0, invariance="similarity"
    )
    assert np.mean(dm.solve(problem, max_iterations=12).assignment == np.arange(300)) >= 0.95


def test_a_large_mirror_image_is_found_only_if_allowed():
    P = cloud(120)
    assert share_right(P, moved(mirrored(P))) == 1
    with pytest.warns(UserWarning, match="no pose of the 120 points on the 120 stands out"):
        assert share_right(P, moved(mirrored(P)), mirror=False) < 0.2


def test_a_number_of_candidates_is_taken_in_the_pose_for_each_point_of_p():
    P = cloud(150)
    problem = dm.Problem.from_points(P, moved(P[:120]), candidates=2)
    assert np.bincount(problem.to_dict()["assignments"][:, 0]).tolist() == [2] * 150
    assert dm.solve(problem).assignment.tolist() == [*range(120), *[-1] * 30]


def test_unrelated_large_sets_get_a_warning_and_their_nearest():
    with pytest.warns(UserWarning, match="no pose .* stands out, so each may take only its 10"):
        problem = dm.Problem.from_points(cloud(510), cloud(510, seed=1))
    assert len(problem.to_dict()["assignments"]) == 5100


@pytest.mark.parametrize("invariance", SCALES)
@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize(("few", "many"), [(3, 40), (5, 40), (6, 60), (10, 100), (30, 1000)])
def test_a_copy_of_a_few_points_is_found_in_either_order(few, many, dimensions, invariance):
    crowd = cloud(many, dimensions, seed=few)
    copy = moved(crowd[:few], invariance, seed=many)
    assert share_right(copy, crowd, invariance=invariance) == 1
    labels = match(crowd, copy, invariance=invariance)
    assert labels.tolist() == [*range(few), *[-1] * (many - few)]


@pytest.mark.parametrize("invariance", SCALES)
def test_a_noisy_copy_of_a_few_points_is_found(invariance):
    crowd = cloud(100)
    assert share_right(moved(noisy(crowd[:10]), invariance), crowd, invariance=invariance) == 1


def test_two_points_are_found_by_their_distance():
    crowd = cloud(40)
    assert sorted(match(moved(crowd[:2]), crowd)) == [0, 1]


@pytest.mark.parametrize("invariance", ["rigid", "similarity"])
@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("half", [3, 12, 150])
def test_without_mirror_a_symmetric_shape_is_only_turned(half, dimensions, invariance):
    side = cloud(half, dimensions) + 0.3
    P = np.concatenate([side, mirrored(side)])
    for seed in range(3):
        Q = moved(noisy(P, 0.01), invariance, seed)
        assert share_right(P, Q, invariance=invariance, mirror=False) == 1


def test_descriptors_choose_among_the_turns_of_a_symmetric_shape():
    angles = np.arange(6) * np.pi / 3
    P, colors = np.column_stack([np.cos(angles), np.sin(angles)]), np.eye(6)
    for turn in range(6):
        descriptors = colors, np.roll(colors, turn, axis=0)
        problem = dm.Problem.from_points(P, P, descriptors=descriptors, mirror=False)
        assert dm.solve(problem).assignment.tolist() == [(k + turn) % 6 for k in range(6)]


def test_a_lattice_is_not_shifted_by_a_row():
    P = np.argwhere(np.ones((14, 14)))[1:].astype(float)
    assert share_right(P, noisy(P)) == 1
    assert share_right(P, moved(noisy(P)), mirror=False) == 1


def test_two_real_worms_are_matched_in_any_pose(data):
    first, second = (np.loadtxt(data / "points" / f"worm{k}.xyz", str) for k in (0, 1))
    P, Q = (worm[np.argsort(worm[:, 0]), 1:].astype(float) for worm in (first, second))
    result = dm.solve(dm.Problem.from_points(P, moved(Q), mirror=False), gap=1e-3, time_limit=None)
    assert np.mean(result.assignment == np.arange(len(P))) >= 0.83


def pose_of(P, Q, **model):
    problem = pickle.loads(pickle.dumps(dm.Problem.from_points(P, Q, **model)))
    return dm.fit_pose(problem, dm.solve(problem))


@pytest.mark.parametrize("invariance", SCALES)
@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_pose_is_that_of_the_inliers(invariance, dimensions):
    P = cloud(20, dimensions)
    Q = np.concatenate([P[:18], P[18:] + 0.2])
    pose = pose_of(P, moved(Q, invariance), invariance=invariance)
    expected = np.column_stack([moved(P, invariance), np.ones(20)])
    np.testing.assert_allclose(np.column_stack([P, np.ones(20)]) @ pose.T, expected, atol=1e-9)


def test_the_pose_of_noisy_points_is_scipys():
    P = cloud(20, 3)
    Q = moved(noisy(P))
    turn = Rotation.align_vectors(Q - Q.mean(axis=0), P - P.mean(axis=0))[0]
    np.testing.assert_allclose(pose_of(P, Q)[:3, :3], turn.as_matrix(), atol=1e-9)


def test_the_pose_mirrors_only_where_it_may_and_must():
    P, flat = cloud(12, 3), cloud(12, 3) * (1, 1, 0)
    assert np.linalg.det(pose_of(P, mirrored(P))) == pytest.approx(-1)
    assert np.linalg.det(pose_of(P, mirrored(P), mirror=False)) == pytest.approx(1)
    assert np.linalg.det(pose_of(flat, mirrored(flat))) == pytest.approx(1)


def test_a_pose_that_cannot_be_fitted_is_refused():
    plain, points = dm.Problem(1, 1, [[0, 0]]), dm.Problem.from_points(cloud(5), cloud(5))
    with pytest.raises(ValueError, match="the problem has no positions"):
        dm.fit_pose(plain, dm.solve(plain))
    with pytest.raises(ValueError, match="the result is not of this problem, of 5 and 5 points"):
        dm.fit_pose(points, dm.solve(plain))
    with pytest.raises(TypeError, match="result has type list; it must be a Result"):
        dm.fit_pose(points, [0, 1, 2, 3, 4])
    with pytest.raises(ValueError, match="a pose needs 2 or more matches, and there are"):
        pose_of([[0, 0]], [[1, 1]])
