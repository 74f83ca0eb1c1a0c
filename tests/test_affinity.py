import math
import re

import numpy as np
import pytest
import scipy.sparse
from reference import all_matchings

import dualmatch as dm


def as_matrix(labels, n_labels):
    return (labels[:, None] == np.arange(n_labels)).astype(float)


def score(K, labels, n_labels):
    vector = as_matrix(labels, n_labels).ravel(order="F")
    return vector @ K @ vector


@pytest.mark.parametrize(("n", "m"), [(4, 4), (3, 5), (5, 3), (1, 1), (0, 0), (0, 2)])
@pytest.mark.parametrize("partial", [False, True])
def test_the_best_score_of_an_asymmetric_matrix_is_found(n, m, partial):
    K = np.random.default_rng(n).normal(-0.3, 1, (n * m, n * m))
    matchings = [p for p in all_matchings(n, m) if partial or (p >= 0).sum() == min(n, m)]
    result = dm.solve(dm.Problem.from_affinity(K, n, m, unassigned=0 if partial else None))
    assert result.status == "optimal"
    assert -result.cost == pytest.approx(score(K, result.assignment, m))
    assert -result.cost == pytest.approx(max(score(K, p, m) for p in matchings))


def test_it_agrees_with_pygmtools_and_beats_rrwm():
    import pygmtools as pygm

    rng = np.random.default_rng(0)
    n, m = 6, 8
    (edges1, weights1), (edges2, weights2) = (
        pygm.utils.dense_to_sparse(rng.random((k, k)) * (rng.random((k, k)) < 0.5))[:2]
        for k in (n, m)
    )
    features1, features2 = rng.random((n, 3)), rng.random((m, 3))
    K = pygm.utils.build_aff_mat(
        features1, weights1, edges1, features2, weights2, edges2, n, None, m
    )
    result = dm.solve(dm.Problem.from_affinity(K, n, m))
    theirs = pygm.utils.compute_affinity_score(as_matrix(result.assignment, m), K)
    assert -result.cost == pytest.approx(theirs)
    rrwm = pygm.hungarian(pygm.rrwm(K, n, m))
    assert -result.cost >= pygm.utils.compute_affinity_score(rrwm, K) - 1e-6


@pytest.mark.parametrize(
    "convert",
    [
        scipy.sparse.csr_array,
        scipy.sparse.coo_matrix,
        scipy.sparse.lil_array,
        np.asfortranarray,
        lambda K: np.kron(K, [[1, 0]])[:, ::2],
        lambda K: np.broadcast_to(K, K.shape),
        lambda K: K.astype(np.float32),
        lambda K: K.astype(np.uint8),
        lambda K: scipy.sparse.csc_array(K.astype(np.uint8)),
    ],
)
def test_any_layout_gives_the_same_problem(convert):
    K = np.random.default_rng(0).choice([0.0, 200, 255], (6, 6))
    expected = dm.Problem.from_affinity(K, 2, 3).to_dict()
    np.testing.assert_equal(dm.Problem.from_affinity(convert(K), 2, 3).to_dict(), expected)


@pytest.mark.parametrize(("K", "cost"), [(np.zeros((12, 12)), 0), (-np.eye(12), 3)])
@pytest.mark.parametrize("sizes", [(3, 4), (4, 3)])
def test_the_smaller_side_is_matched_when_nothing_is_gained(K, cost, sizes):
    result = dm.solve(dm.Problem.from_affinity(K, *sizes))
    assert (result.status, result.cost, len(result.mapping)) == ("optimal", cost, 3)


def test_minus_infinity_forbids():
    K = np.diag([-math.inf, 1, 1, 9])
    assert dm.solve(dm.Problem.from_affinity(K, 2, 2)).assignment.tolist() == [1, 0]


@pytest.mark.parametrize("convert", [np.asarray, scipy.sparse.csr_array])
def test_bad_matrices_are_refused(convert):
    K = np.ones((4, 4))
    with pytest.raises(
        ValueError, match=re.escape("K has shape (4, 4); it must have shape (6, 6)")
    ):
        dm.Problem.from_affinity(convert(K), 2, 3)
    for value, text in ((math.nan, "NaN"), (math.inf, "inf")):
        K[2, 1] = value
        with pytest.raises(ValueError, match=re.escape(f"K[2, 1] is {text}; a score must be")):
            dm.Problem.from_affinity(convert(K), 2, 2)
