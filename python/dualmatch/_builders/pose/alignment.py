"""The search for a pose, from the cheapest source of poses to the dearest.

1. The source as it lies, its principal axes and a few bases give seeds. One with enough evidence is
   grown, and is taken if it then places most points closely.
2. Otherwise soft matchings rate the poses of the outlines, and the best is taken if it stands out.
3. Otherwise more bases are tried, as a small overlap or many outliers need.

Work is counted and never timed, so the same sets always give the same pose.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..._convert import Floats
from ..neighbors import Relation, Rows, in_order, nearest
from .bending import Placement, grown
from .motion import Motion, Poses, joined, through
from .outlines import Rated, SoftMatcher, by_axes
from .seeds import Seed, Seeds, extent
from .target import Target, enough_evidence, evidence

_SOME_EVIDENCE = 10  # about the most that unrelated sets reach
_PAIRS_TO_PROVE = 64
_FIRST_BASES = 3
_SETTLED = 0.6  # the share of the source that ends the search once it is placed closely
_WORK_FOR_EACH_POINT = 2000
_LEAST_WORK, _LEAST_WORK_FOR_TEMPLATE, _MOST_WORK = 100_000, 600_000, 5_000_000
_SHARE_FOR_A_BETTER = 0.25  # of the work, once there is a pose
_SAMPLE = 200  # the points that refine a pose of the whole
_PATCHES, _PATCH = 4, 150  # the points that rate one
_RATED, _FINALISTS = 16, 3  # poses
_LEAST_TO_RATE = 20  # points; among fewer, a soft matching is good by chance
_LEAST_LEAD = 0.1  # in reward for each point, over the usual pose
_FAR = 1e15  # in units of a set's size; keeps all products finite
_PREFERENCE = 1.02  # for the earlier of two poses; the first leaves the source unturned


class Alignment(NamedTuple):
    places: Floats  # the source, posed and bent
    scale: float
    stands_out: bool
    errors: Floats  # the distances of the pairs that bear it out


def align(source: Floats, target: Floats, motion: Motion, hints: Rows | None = None) -> Alignment:
    """Lays the smaller set on the larger. `hints` are (point, label) that are likely."""
    if not len(source):
        return Alignment(source, 1.0, False, np.zeros(0))
    (start, own_unit), (end, unit) = _center_and_unit(source), _center_and_unit(target)
    own_unit = own_unit if motion.scales else unit
    points, rows = _distinct((source - start) / own_unit)
    others, labels = _distinct((target - end) / unit)
    if min(len(points), len(others)) < 2:
        return Alignment(in_place(source, target), 1.0, False, np.zeros(0))
    if hints is not None:
        hints = in_order(np.column_stack([rows[hints[:, 0]], labels[hints[:, 1]]]))
    ratio, shift = (
        np.clip(own_unit / unit, 1 / _FAR, _FAR),
        np.clip((start - end) / unit, -_FAR, _FAR),
    )
    as_it_lies = Poses(ratio * np.eye(len(start))[None], shift[None, None])
    (pose, places, pairs), stands_out = _Search(points, others, motion, hints, as_it_lies).run()
    errors = np.linalg.norm(places[pairs[:, 0]] - others[pairs[:, 1]], axis=1)
    scale = float(pose.scale) * unit / own_unit
    return Alignment(places[rows] * unit + end, scale, stands_out, errors * unit)


def in_place(P: Floats, Q: Floats) -> Floats:
    """P as it is, or moved to Q's centroid if it then lies closer to Q's points."""
    if not (len(P) and len(Q)):
        return P
    places = (P, P - P.mean(axis=0) + Q.mean(axis=0))
    return min(places, key=lambda X: np.linalg.norm(X - Q[nearest(X, Q, 1)[:, 1]], axis=1).mean())


def _center_and_unit(points: Floats) -> tuple[Floats, float]:
    center = np.median(points, axis=0)
    radii = np.abs(points - center).max(axis=1)
    return center, float(np.median(radii[radii > 0])) if radii.any() else 1.0


def _distinct(points: Floats) -> tuple[Floats, Rows]:
    """The points that differ by more than rounding, and the position of each among them."""
    distinct, rows = np.unique(points.clip(-_FAR, _FAR).round(12), axis=0, return_inverse=True)
    return distinct, rows.ravel()


class _Search:
    def __init__(
        self, source: Floats, target: Floats, motion: Motion, hints: Rows | None, as_it_lies: Poses
    ) -> None:
        self._source, self._target, self._motion = source, Target(target), motion
        self._hints = None if hints is None else Relation(hints, (len(source), len(target)))
        self._seeds = Seeds(source, self._target, motion, self._hints)
        self._sample = source[np.random.default_rng(0).permutation(len(source))[:_SAMPLE]]
        scale = extent(target) / extent(source) if motion.scales else 1.0
        centered = self._centered(scale * np.eye(source.shape[1])[None])
        self._unturned = joined([as_it_lies, centered])
        self._is_template = 2 * len(source) <= len(target)
        self._weak: list[Seed] = []
        self._close: Placement | None = None
        self._close_score = 0.0

    def run(self) -> tuple[Placement, bool]:
        """The best placement, and whether it stands out."""
        outlines = self._unturned
        if self._motion.turns:
            outlines = joined([outlines, by_axes(self._source, self._target.points, self._motion)])
        self._offer_whole(self._unturned)
        self._offer_whole(outlines)
        self._offer(itertools.islice(self._seeds, _FIRST_BASES))
        if self._close and self._is_settled():
            # On a lattice, a base finds the turn but any shift.
            self._offer_whole(self._centered(self._close.pose.linear[None]))
            return self._close, True
        soft, stands_out = self._by_soft_matching(outlines)
        self._offer(self._further_seeds(has_pose=stands_out))
        if self._close:
            is_rival = not self._is_settled() and (stands_out or self._agrees(soft, self._close))
            return (self._better(self._close, soft) if is_rival else self._close), True
        if self._is_template and len(self._source) < _LEAST_TO_RATE and self._weak:
            pose = max(self._weak, key=lambda seed: seed.evidence).pose
            return Placement(pose, pose(self._source), np.empty((0, 2), np.intp)), False
        return soft, stands_out

    def _centered(self, linear: Floats) -> Poses:
        return through(linear, self._source.mean(axis=0), self._target.points.mean(axis=0))

    def _is_settled(self) -> bool:
        count = len(self._close.pairs) if self._close else 0
        return count >= _SETTLED * len(self._source)

    def _further_seeds(self, has_pose: bool) -> Iterator[Seed]:
        least = _LEAST_WORK_FOR_TEMPLATE if self._is_template else _LEAST_WORK
        work = np.clip(_WORK_FOR_EACH_POINT * len(self._target.points), least, _MOST_WORK)
        for seed in self._seeds:
            yield seed
            share = _SHARE_FOR_A_BETTER if has_pose or self._close else 1
            if self._is_settled() or self._seeds.work > share * work:
                return

    def _evidence(self, places: Floats) -> Floats:
        return evidence(self._target.distinct_hits(places).chances, self._motion)

    def _hinted(self, pairs: Rows) -> float:
        """The share of the source that these pairs match as hinted."""
        if self._hints is None:
            return 0.0
        return float(np.sum(self._hints.find(*pairs.T) >= 0)) / len(self._source)

    def _offer_whole(self, poses: Poses) -> None:
        pose = poses.take(self._evidence(poses(self._sample)).argmax())
        pose = self._target.refined(self._sample, pose, self._motion, steps=4)
        found = float(self._evidence(pose(self._sample)))
        self._offer([Seed(pose, np.arange(len(self._source)), found)])

    def _offer(self, seeds: Iterable[Seed]) -> None:
        """Grows the seeds that say something new, and keeps the best.

        Bending weakens a seed's evidence, so a doubtful one may prove itself by growing.
        """
        proof = max(_PAIRS_TO_PROVE, len(self._source) // 20)
        for seed in seeds:
            is_sure = seed.evidence >= enough_evidence(self._target, self._motion)
            if not is_sure:
                self._weak.append(seed)
            may_grow = seed.evidence >= _SOME_EVIDENCE and len(self._source) >= proof
            if (is_sure or may_grow) and not self._is_known(seed):
                found = grown(self._source, self._target, self._motion, seed.pose, seed.patch)
                score = float(self._evidence(found.places)) * (1 + 4 * self._hinted(found.pairs))
                is_borne_out = len(found.pairs) >= (2 if is_sure else proof)
                if is_borne_out and score > _PREFERENCE * self._close_score:
                    self._close, self._close_score = found, score

    def _is_known(self, seed: Seed) -> bool:
        places = seed.pose(self._source[seed.patch])
        return self._close is not None and self._are_near(places, self._close.places[seed.patch])

    def _agrees(self, soft: Placement, close: Placement) -> bool:
        points, labels = close.pairs.T
        return self._are_near(soft.places[points], self._target.points[labels])

    def _are_near(self, these: Floats, those: Floats) -> bool:
        return bool(np.median(np.linalg.norm(these - those, axis=1)) < self._target.radius / 2)

    def _patches(self) -> Rows:
        if len(self._source) <= _PATCHES * _PATCH:
            return np.arange(len(self._source))
        return np.unique(nearest(self._sample[:_PATCHES], self._source, _PATCH)[:, 1])

    def _by_soft_matching(self, outlines: Poses) -> tuple[Placement, bool]:
        source, target, motion, patches = self._source, self._target, self._motion, self._patches()
        matcher = SoftMatcher(source[patches], target, motion)

        def worth(rated: Rated) -> float:
            points, labels = rated.placement.pairs.T
            hinted = self._hinted(np.column_stack([patches[points], labels]))
            return rated.reward + hinted * len(source) / len(patches)

        poses = [*self._nearest_poses(outlines, motion), *(seed.pose for seed in self._weak)]
        rated = [matcher.improved(pose, pose(source[patches])) for pose in poses]
        unturned = self._nearest_poses(self._unturned, motion)[0]
        finalists = [matcher.improved(unturned, unturned(source[patches]))]
        finalists += sorted(rated, key=worth)[-_FINALISTS:]
        for _ in range(2):
            finalists = [matcher.improved(*each.placement[:2]) for each in finalists]
        best = max(finalists, key=lambda f: worth(f) * (_PREFERENCE if f is finalists[0] else 1))
        usual = float(np.median([each.upper for each in rated])) if motion.turns else 0.0
        lead = best.upper - max(usual, matcher.by_chance(best.placement))
        least_lead = max(_LEAST_LEAD, 1.5 / np.sqrt(len(patches)))
        stands_out = len(source) >= _LEAST_TO_RATE and lead > least_lead
        placement = best.placement
        if len(patches) < len(source):
            matcher = SoftMatcher(source, target, motion)
            placement = placement._replace(places=placement.pose(source))
            for _ in range(3 if stands_out else 1):
                placement = matcher.improved(placement.pose, placement.places).placement
        return placement, bool(stands_out)

    def _nearest_poses(self, poses: Poses, motion: Motion) -> list[Poses]:
        """The best of these once refined, at their own scale: a free one would shrink."""
        scales = poses.scale[:, None, None]
        points = self._sample * scales
        poses = Poses(poses.linear / scales, poses.shift)
        poses = self._target.refined(points, poses, motion._replace(scales=False), steps=8)
        order = np.argsort(self._target.distinct_hits(poses(points)).chances.mean(axis=1))
        return [Poses(poses.linear[k] * scales[k], poses.shift[k]) for k in order[:_RATED]]

    def _better(self, close: Placement, soft: Placement) -> Placement:
        """The one from which a soft matching earns more."""
        patches = self._patches()
        matcher = SoftMatcher(self._source[patches], self._target, self._motion)
        rewards = [matcher.improved(p.pose, p.places[patches]).reward for p in (close, soft)]
        return soft if rewards[1] > _PREFERENCE * rewards[0] else close
