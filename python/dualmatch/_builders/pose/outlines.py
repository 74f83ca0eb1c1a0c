"""Poses from the sets' outlines, for those in which no point lies very near its partner.

Distances cannot tell such poses apart. A soft matching can: under the right one, neighbours find
partners by nearly the same move.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._convert import Floats
from ..neighbors import KDTree, spacing
from ..shape_costs import edge_scales
from .bending import Placement, bent
from .motion import Motion, Poses, fit, through
from .seeds import extent
from .target import Target

_TURNS = {2: 24, 3: 12}
_CANDIDATES = 8
_NEIGHBORS = 8
_FITTED_NEIGHBORS = 48  # many, since the pairs are noisy
_TOLERANCE = 0.9  # as a share of an edge
_OFF = 3  # tolerances: beyond the reach of the candidates
_SHARPNESS = np.geomspace(8, 40, 8, dtype=np.float32)  # of each step of the soft matching


class Rated(NamedTuple):
    placement: Placement
    reward: float  # of the soft matching, for each point; 1 is a perfect fit
    upper: float  # the upper quartile, which depends little on how far the sets overlap


def by_axes(source: Floats, target: Floats, motion: Motion) -> Poses:
    """Lays the principal axes on each other, and turns about the most distinct one."""
    dimensions = source.shape[1]
    (_, own), (spreads, other) = _axes(source), _axes(target)
    if dimensions == 3 and spreads[1] ** 2 > spreads[0] * spreads[2]:  # a disc, not a rod
        own, other = np.roll(own, -1, axis=0), np.roll(other, -1, axis=0)
    angles = np.linspace(0, 2 * np.pi, _TURNS[dimensions], endpoint=False)
    turns = np.tile(np.eye(dimensions), (len(angles), 1, 1))
    turns[:, 0, 0] = turns[:, 1, 1] = np.cos(angles)
    turns[:, 0, 1], turns[:, 1, 0] = np.sin(angles), -np.sin(angles)
    if dimensions == 3:
        turns = np.concatenate([turns, turns * (1, -1, -1)])
    if motion.mirrors:
        turns = np.concatenate([turns, turns * (-1, 1, 1)[:dimensions]])
    scale = extent(target) / extent(source) if motion.scales else 1
    return through(scale * own.T @ turns @ other, source.mean(axis=0), target.mean(axis=0))


def _axes(points: Floats) -> tuple[Floats, Floats]:
    """The variances in rising order, and their right-handed axes, one a row."""
    spreads, axes = np.linalg.eigh(np.cov(points.T))
    axes[:, 0] *= np.sign(np.linalg.det(axes))
    return spreads, axes.T


class SoftMatcher:
    """Graduated assignment (Gold and Rangarajan, 1996) on each point's nearest labels."""

    def __init__(self, source: Floats, target: Target, motion: Motion) -> None:
        self._source, self._target, self._motion = source, target, motion
        lengths, near = KDTree(source).query(source, min(_NEIGHBORS + 1, len(source)))
        self._near, self._allowed = near[:, 1:], _TOLERANCE * edge_scales(lengths[:, 1:])
        # A source that is sparser than the target would fit anywhere within its own tolerance.
        self._most_scale = target.spacing / spacing(source)

    def improved(self, pose: Poses, places: Floats) -> Rated:
        """Matches from these places, and fits the pose and the bending to that matching."""
        source, points = self._source, self._target.points
        labels = self._target.tree.query(places, min(_CANDIDATES, len(points)))[1]
        fits = self._fits((points[labels] - places[:, None]) / min(pose.scale, self._most_scale))
        belief = np.full(labels.shape, 1 / labels.shape[1], np.float32)
        for sharpness in _SHARPNESS:
            support = (fits @ belief[self._near].reshape(len(source), -1, 1))[..., 0]
            belief = np.exp(sharpness * (support - support.max(axis=1, keepdims=True)))
            for _ in range(3):
                belief /= belief.sum(axis=1, keepdims=True)
                belief /= np.maximum(np.bincount(labels.ravel(), belief.ravel()), 1)[labels]
        rewards = (belief * support).sum(axis=1)
        known = np.argsort(-rewards)[: len(source) - len(source) // 4]
        chosen, firsts = np.unique(labels[known, belief[known].argmax(axis=1)], return_index=True)
        known = known[firsts]
        if len(known) > 1:
            pose = fit(source[known], points[chosen], self._motion)
        places = bent(
            source, pose, known, points[chosen], np.arange(len(source)), _FITTED_NEIGHBORS
        )
        return Rated(
            Placement(pose, places, np.column_stack([known, chosen])),
            rewards.mean(),
            np.quantile(rewards, 0.75),
        )

    def by_chance(self, placement: Placement) -> float:
        """The most `upper` reaches once the source is moved off its partners along an axis."""
        pose, places, _ = placement
        steps = _axes(places)[1] * _OFF * np.median(self._allowed) * pose.scale
        return max(self.improved(pose, places + step).upper for step in (*steps, *-steps))

    def _fits(self, moves: Floats) -> Floats:
        """What each (point, candidate) earns with each (neighbour, candidate)."""
        count, width, _ = moves.shape
        unit = self._allowed.mean()
        fits = np.zeros((count, width, self._near.shape[1] * width), np.float32)
        for part in np.moveaxis(np.clip(moves / unit, -1e9, 1e9), 2, 0).astype(np.float32):
            change = part[:, :, None] - part[self._near].reshape(count, 1, -1)
            fits += np.square(change, out=change)
        fits *= np.repeat((unit / self._allowed).astype(np.float32) ** 2, width, axis=1)[:, None]
        return np.asarray(np.maximum(1 - fits, 0) / self._near.shape[1])
