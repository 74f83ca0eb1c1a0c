"""Poses from small triangles, for sets that agree closely in some part.

A *base* is a triangle of neighbours in the source. It is laid on every like triangle of the target.
The points around it then test these poses, a few at a time, and the worst drop out at each step.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._convert import Floats
from ..neighbors import KDTree, Relation, Rows, spacing
from .motion import Motion, Poses, joined, through
from .target import Target, evidence

PATCH = 32  # the points that judge a pose
_MOST_ANCHORS = 500
_BASE_NEIGHBORS = 4
_LEAST_HEIGHT = 0.3  # of a base, as a share of its longest side
_FEW_TRIANGLES = 200_000  # so many of the target's are always compared with a base
_MOST_TRIANGLES = 4_000_000
_FINALISTS = 96  # the poses that are refined
_REFINEMENTS = ((5, 32), (10, 8), (PATCH, 1))  # on so many points, after which so many poses remain
_MOST_HINTS = 24  # of a corner


class Seed(NamedTuple):
    pose: Poses
    patch: Rows  # the points of the source for which it was made
    evidence: float


class Seeds:
    """An iterator of one seed for each base. `work` counts about microseconds."""

    def __init__(
        self, source: Floats, target: Target, motion: Motion, hints: Relation | None
    ) -> None:
        self.work = 0.0
        self._source, self._target, self._motion = source, target, motion
        self._hints = hints
        self._rng = np.random.default_rng(0)
        self._tree = KDTree(source)
        self._neighbors = np.empty((len(target.points), 0), np.intp)
        # Under scaling, the source may be as dense as the target, or as wide.
        self._scales = [1.0]
        if motion.scales:
            self._scales = [
                target.spacing / spacing(source),
                extent(target.points) / extent(source),
            ]
        self._bases = enumerate(self._choose_bases())

    def __iter__(self) -> Iterator[Seed]:
        for turn, base in self._bases:
            self.work += 3000 if self._hints is None else 1000
            poses = self._poses(base, self._scales[turn // 2 % len(self._scales)])
            if len(poses.linear):
                yield self._best(base, poses)

    def _choose_bases(self) -> Rows:
        """(anchor, far corner, near corner). In a sparse source every other one is among the
        smallest, since these have the fewest images."""
        source = self._source
        anchors = self._rng.permutation(len(source))[:_MOST_ANCHORS]
        if len(source) < 3 or not self._motion.turns:
            return np.column_stack([anchors, np.roll(anchors, 1), anchors])
        count = min(_BASE_NEIGHBORS + 1, len(source))
        corners = [(0, far, near) for near, far in itertools.combinations(range(1, count), 2)]
        bases = self._tree.query(source[anchors], count)[1][:, corners].reshape(-1, 3)
        bases = bases[np.unique(np.sort(bases), axis=0, return_index=True)[1]]
        sides = source[bases[:, 1:]] - source[bases[:, :1]]
        length, _, height = _shapes(sides[:, 0], sides[:, 1:])
        order = self._rng.permutation(len(bases))
        if len(self._target.points) >= 2 * len(source):
            order = np.column_stack([np.argsort(length), order]).ravel()
            order = order[np.sort(np.unique(order, return_index=True)[1])]
        is_thin = height[order, 0] < _LEAST_HEIGHT
        return np.asarray(bases[order[np.argsort(is_thin, kind="stable")]])

    def _poses(self, base: Rows, scale: float) -> Poses:
        own, points = self._source[base], self._target.points
        if not self._motion.turns:
            labels = np.arange(len(points)) if self._hints is None else self._hinted(base[0])
            return through(
                np.tile(np.eye(own.shape[1]), (len(labels), 1, 1)), own[0], points[labels]
            )
        images = points[self._images(base, scale)]
        frame, frames = _frames(own[None])[0], _frames(images)
        if self._motion.scales:
            lengths = np.linalg.norm(images[:, 1] - images[:, 0], axis=1)
            frames *= lengths[:, None, None] / np.linalg.norm(own[1] - own[0])
        hands = [frame, np.vstack([frame[:-1], -frame[-1]])][: 1 + self._motion.mirrors]
        centers = own.mean(axis=0), images.mean(axis=1)
        return joined([through(hand.T @ frames, *centers) for hand in hands])

    def _hinted(self, point: int) -> Rows:
        assert self._hints is not None
        labels = self._hints.targets[self._hints.follow(np.array([point]))[1]]
        return self._rng.permutation(labels)[:_MOST_HINTS]

    def _images(self, base: Rows, scale: float) -> Rows:
        """The triangles of the target that are most like the base."""
        points, sides = self._target.points, self._source[base[1:]] - self._source[base[0]]
        length, along, height = (part.item() for part in _shapes(sides[:1], sides[None, 1:]))
        if self._hints is None:
            firsts, seconds, thirds = self._triangles(length * scale)
        else:
            first, second, third = (self._hinted(corner) for corner in base)
            firsts, seconds = np.repeat(first, len(second)), np.tile(second, len(first))
            firsts, seconds = firsts[firsts != seconds], seconds[firsts != seconds]
            thirds = np.tile(third, (len(firsts), 1))
        lengths, alongs, heights = _shapes(
            points[seconds] - points[firsts], points.take(thirds, axis=0) - points[firsts, None]
        )
        distortion = (alongs - along) ** 2 + (heights - height) ** 2
        if not self._motion.scales:
            distortion += (lengths[:, None] / length - 1) ** 2
        self.work += distortion.size / 16
        count = max(1000, len(points) * (2 if self._motion.scales else 1))
        edge, third = np.divmod(_least(distortion.ravel(), count), max(thirds.shape[1], 1))
        return np.column_stack([firsts[edge], seconds[edge], thirds[edge, third]])

    def _triangles(self, length: float) -> tuple[Rows, Rows, Rows]:
        """Edges of the target that reach as far as `length`, each with a row of third corners."""
        points = self._target.points
        count = max(
            1.5 * self._target.count_within(length) + 5, (_FEW_TRIANGLES / len(points)) ** 0.5
        )
        count = max(int(min(count, len(points) - 1, _MOST_TRIANGLES / len(points))), 1)
        if count > self._neighbors.shape[1]:
            self._neighbors = self._target.tree.query(points, count + 1)[1][:, 1:]
            self.work += self._neighbors.size / 4
        neighbors = self._neighbors[:, :count]
        most = _MOST_TRIANGLES // count
        if self._motion.scales:
            edges = self._rng.permutation(neighbors.size)[:most]
        else:
            offsets = points.take(neighbors, axis=0) - points[:, None]
            misfits = abs(np.sqrt(np.einsum("nkd,nkd->nk", offsets, offsets)) - length)
            edges = _least(
                misfits.ravel(), min(max(2 * len(points), _FEW_TRIANGLES // count), most)
            )
        firsts, ranks = np.divmod(edges, count)
        return firsts, neighbors[firsts, ranks], neighbors[firsts]

    def _best(self, base: Rows, poses: Poses) -> Seed:
        source, target = self._source, self._target
        patch = self._tree.query(source[base].mean(axis=0), min(PATCH, len(source)))[1]
        # In space a pose fits the whole base; in the plane its last corner tells the handedness.
        fitted = base[: source.shape[1] if self._motion.turns else 1]
        witnesses = patch[~np.isin(patch, fitted)]
        scores, used = np.zeros(len(poses.linear)), np.empty((len(poses.linear), 0), np.intp)
        for start in range(0, len(witnesses), 2):
            if len(scores) <= _FINALISTS:
                break
            hits = target.hits(poses(source[witnesses[start : start + 2]]))
            self.work += 1.5 * hits.labels.size
            for labels, chances in zip(hits.labels.T, hits.chances.T, strict=True):
                is_new = (used != labels[:, None]).all(axis=1)
                scores += np.where(is_new, np.log(chances + 0.01), 0)
                used = np.column_stack([used, labels])
            kept = _least(scores, max(len(scores) // 4, _FINALISTS))
            poses, scores, used = poses.take(kept), scores[kept], used[kept]
        for size, count in _REFINEMENTS:
            poses = target.refined(source[patch[:size]], poses, self._motion, steps=2)
            hits = target.distinct_hits(poses(source[patch[: 3 * size]]))
            found = evidence(hits.chances, self._motion)
            poses = poses.take(_least(-found, count))
        self.work += 100 * _FINALISTS
        return Seed(poses.take(0), patch, float(found.max()))


def extent(points: Floats) -> float:
    return float(np.sqrt(points.var(axis=0).sum()))


def _least(values: Floats, count: int) -> Rows:
    """The positions of the `count` least, in no order."""
    return np.argpartition(values, count)[:count] if count < len(values) else np.arange(len(values))


def _shapes(edges: Floats, thirds: Floats) -> tuple[Floats, Floats, Floats]:
    """The lengths of (n, d) edges, and how far (n, k, d) corners lie along and beside them, as
    shares of those lengths."""
    squares = np.einsum("nd,nd->n", edges, edges)[:, None]
    along = np.einsum("nd,nkd->nk", edges, thirds) / squares
    beside = np.einsum("nkd,nkd->nk", thirds, thirds) / squares - along**2
    return np.sqrt(squares[:, 0]), along, np.sqrt(np.maximum(beside, 0))


def _frames(triangles: Floats) -> Floats:
    """Right-handed axes, one a row, of which the first is along the first side."""

    def unit(vectors: Floats) -> Floats:
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        return np.asarray(vectors / np.where(lengths > 0, lengths, 1))

    first = unit(triangles[:, 1] - triangles[:, 0])
    if triangles.shape[2] == 2:
        return np.stack([first, first[:, ::-1] * (-1, 1)], axis=1)
    normal = unit(np.cross(first, triangles[:, 2] - triangles[:, 0]))
    return np.stack([first, np.cross(normal, first), normal], axis=1)
