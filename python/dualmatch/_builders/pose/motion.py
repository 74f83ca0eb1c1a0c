"""Poses, many at once, and their least-squares fit (Umeyama, 1991). This needs no scipy."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._convert import Floats

_FLAT = 1e-9  # a set this thin is its own mirror image


class Motion(NamedTuple):
    """What a pose may do besides shifting."""

    turns: bool
    scales: bool
    mirrors: bool

    @staticmethod
    def of(invariance: str, mirror: bool) -> Motion:
        turns = invariance != "translation"
        return Motion(turns, invariance == "similarity", turns and mirror)


class Poses(NamedTuple):
    """The maps ``x @ linear + shift``. The leading axes, if any, count the poses."""

    linear: Floats  # (..., d, d)
    shift: Floats  # (..., 1, d)

    def __call__(self, points: Floats) -> Floats:
        return points @ self.linear + self.shift

    def take(self, which: Any) -> Poses:
        return Poses(self.linear[which], self.shift[which])

    @property
    def scale(self) -> Floats:
        return np.asarray(np.sqrt((self.linear**2).sum(axis=(-2, -1)) / self.linear.shape[-1]))


def through(linear: Floats, start: Floats, end: Floats) -> Poses:
    """The poses with these linear parts that take the point `start` to `end`."""
    return Poses(linear, end[..., None, :] - start[..., None, :] @ linear)


def joined(parts: list[Poses]) -> Poses:
    return Poses(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def fit(X: Floats, Y: Floats, motion: Motion, weights: Floats | None = None) -> Poses:
    """The poses that take the points X, (..., n, d), nearest to Y."""
    weights = np.ones(Y.shape[:-1]) if weights is None else weights
    shares = (weights / weights.sum(axis=-1, keepdims=True))[..., None]
    start, end = (shares * X).sum(axis=-2), (shares * Y).sum(axis=-2)
    X, Y = X - start[..., None, :], Y - end[..., None, :]
    covariance = (shares * X).swapaxes(-1, -2) @ Y
    if not motion.turns:
        return through(np.zeros_like(covariance) + np.eye(X.shape[-1]), start, end)
    left, values, right = np.linalg.svd(covariance)
    may_mirror = motion.mirrors & (values[..., -1] > _FLAT * values[..., 0])
    sign = np.where(may_mirror, 1, np.sign(np.linalg.det(left @ right)))
    left[..., -1] *= sign[..., None]
    values[..., -1] *= sign
    linear = left @ right
    if motion.scales:
        spread, gain = (shares * X**2).sum(axis=(-2, -1)), values.sum(axis=-1)
        scale = np.divide(gain, spread, out=np.ones_like(gain), where=(gain > 0) & (spread > 0))
        linear *= scale[..., None, None]
    return through(linear, start, end)
