"""The larger set, and how surprising it is that a point lands near one of its own.

A point's *chance* is the probability that one thrown at random lands as near to the target. It
allows for the local density, so no length and no level of noise needs to be known.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._convert import Floats
from ..neighbors import KDTree, Rows, spacing
from .motion import Motion, Poses, fit

_NEIGHBORS = 8  # that measure the density
_LEAST_CHANCE = 1e-16


class Hits(NamedTuple):
    labels: Rows  # the nearest point of the target
    distances: Floats
    chances: Floats


class Target:
    """At least two points, all distinct."""

    def __init__(self, points: Floats) -> None:
        self.points = points
        self.tree = KDTree(points)
        self.spacing = spacing(points)
        count = min(_NEIGHBORS, len(points) - 1)
        half = (count + 1) // 2
        near, far = self.tree.query(points, [half + 1, count + 1])[0].T
        # Points on a curve or a surface have fewer dimensions than their space.
        growth = max(float(np.log(far / near).mean()), 1e-9)
        self.dimension = float(np.clip(np.log(count / half) / growth, 1, points.shape[1]))
        self._radii = far / count ** (1 / self.dimension)  # of a ball with one point on average
        self.radius = float(np.median(self._radii))

    def count_within(self, distance: float) -> float:
        """The usual number of points in a ball."""
        return float(min(distance / self.radius, len(self.points)) ** self.dimension)

    def hits(self, places: Floats) -> Hits:
        distances, labels = self.tree.query(places)
        expected = np.minimum(distances / self._radii[labels], 10) ** self.dimension
        return Hits(labels, distances, np.maximum(-np.expm1(-expected), _LEAST_CHANCE))

    def distinct_hits(self, places: Floats) -> Hits:
        """Of a set's points with one label only the nearest counts, or shrinking it would pay."""
        hits = self.hits(places)
        order = np.argsort(hits.labels + hits.chances / 2, axis=-1)
        repeated = np.zeros(order.shape, bool)
        ordered = np.take_along_axis(hits.labels, order, axis=-1)
        np.put_along_axis(repeated, order[..., 1:], np.diff(ordered) == 0, axis=-1)
        hits.chances[repeated] = 1
        return hits

    def refined(self, points: Floats, poses: Poses, motion: Motion, steps: int) -> Poses:
        """Iterative closest points, in which those far beyond the median distance count little."""
        for _ in range(steps):
            hits = self.hits(poses(points))
            usual = np.median(hits.distances, axis=-1, keepdims=True) + 1e-9 * self.radius
            weights = 1 / (1 + (hits.distances / (2 * usual)) ** 2) ** 2
            poses = fit(points, self.points[hits.labels], motion, weights)
        return poses


def enough_evidence(target: Target, motion: Motion) -> float:
    """More than the best pose of an unrelated set is likely to have, which grows with the number
    of poses. The search tries too few of them to get near the upper limit."""
    count, dimensions = target.points.shape
    freedom = dimensions + motion.turns * dimensions * (dimensions - 1) / 2 + motion.scales
    return float(min(7 + freedom / 2 * np.log(count), 25))


def evidence(chances: Floats, motion: Motion) -> Floats:
    """Minus the logarithm of the probability of so many so small chances, along the last axis.

    This is the statistic of Berk and Jones, without the points that any pose can fit.
    """
    chances = np.sort(chances)[..., 2 if motion.turns else 1 :].clip(max=1 - 1e-9)
    count = chances.shape[-1]
    within = np.arange(1, count + 1)
    beyond = count - within
    surprise = within * np.log(within / (count * chances))
    surprise += beyond * np.log(np.maximum(beyond, 1) / (count * (1 - chances)))
    return np.asarray(np.where(within > count * chances, surprise, 0).max(axis=-1, initial=0))
