"""The pose that a matching of two point sets implies."""

from __future__ import annotations

import numpy as np

from ._builders.pose.motion import Motion, fit
from ._convert import Floats
from ._problem import Problem
from ._result import Result

_FAR = 4  # times the median distance; normal noise in the plane passes it once in 65,000 pairs
_MOST_FITS = 20


def fit_pose(problem: Problem, result: Result) -> Floats:
    """The homogeneous matrix that takes the matched points of P to their partners in Q.

    It is the least-squares fit that the problem's `invariance` and `mirror` allow, without the
    pairs that lie far off it, such as matched outliers. A problem with positions from a file may
    be turned, scaled and mirrored.

    Returns:
        T, of shape (3, 3) in the plane and (4, 4) in space. ``P @ T[:-1, :-1].T + T[:-1, -1]``
        lies on Q.

    Raises:
        ValueError: If the problem has no positions, or the result too few matches.
    """
    for name, value, kind in (("problem", problem, Problem), ("result", result, Result)):
        if not isinstance(value, kind):
            raise TypeError(f"{name} has type {type(value).__name__}; it must be a {kind.__name__}")
    if problem.positions is None:
        raise ValueError("the problem has no positions; build it with Problem.from_points")
    if result.assignment is None:
        raise ValueError(f"the result has no matching; its status is {result.status!r}")
    (P, Q), labels = problem.positions, result.assignment
    if len(labels) != len(P) or labels.max(initial=-1) >= len(Q):
        raise ValueError(f"the result is not of this problem, of {len(P)} and {len(Q)} points")
    motion = Motion.of(*problem._nodes.invariance or ("similarity", True))
    X, Y = P[labels >= 0], Q[labels[labels >= 0]]
    if len(X) < 1 + motion.turns:
        raise ValueError(f"a pose needs {1 + motion.turns} or more matches, and there are {len(X)}")

    is_near = np.ones(len(X), bool)
    for _ in range(_MOST_FITS):
        pose = fit(X[is_near], Y[is_near], motion)
        distances = np.linalg.norm(pose(X) - Y, axis=1)
        was_near, is_near = is_near, distances <= _FAR * np.median(distances)
        if np.array_equal(is_near, was_near) or is_near.sum() <= X.shape[1]:
            break
    matrix = np.eye(X.shape[1] + 1)
    matrix[:-1] = np.vstack(pose).T
    return matrix
