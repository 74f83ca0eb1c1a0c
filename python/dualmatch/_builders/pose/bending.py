"""Follows a seed outwards, through any smooth deformation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._convert import Floats
from ..neighbors import KDTree, Rows
from .motion import Motion, Poses, fit
from .target import Target

_CLOSE = 0.15  # the chance below which a point has hit
_WITNESSES = 8  # a hit is trusted if half of so many neighbours have hit too
_FITTED_NEIGHBORS = 16
_FEWEST_TO_BEND = 9
_STIFFNESS = 0.01  # draws the slope of a local fit towards the pose's
_GROWTH = 1.5
_MOST_WAVES = 100


class Placement(NamedTuple):
    """The source, laid on the target."""

    pose: Poses
    places: Floats  # posed and bent
    pairs: Rows  # the (point, label) from which both were fitted


def bent(
    source: Floats, pose: Poses, known: Rows, ends: Floats, wanted: Rows, count: int
) -> Floats:
    """The places of the points `wanted`, if those `known` go to `ends`.

    Each gets an affine fit to the `count` nearest known ones. It is left out of its own fit, so
    that a wrong pair does not confirm itself.
    """
    places = pose(source[wanted])
    if len(known) < _FEWEST_TO_BEND:
        return places
    count = min(count, len(known) - 1)
    starts, moves = source[known], ends - pose(source[known])
    near = KDTree(starts).query(source[wanted], count + 1)[1]
    near = np.where(known[near[:, :1]] == wanted[:, None], near[:, 1:], near[:, :-1])
    around, moves = starts.take(near, axis=0), moves.take(near, axis=0)
    mean = np.full(count, 1 / count)
    center = mean @ around
    around -= center[:, None]
    spread = around.swapaxes(1, 2) @ around
    spread += _STIFFNESS * np.einsum("nkk->n", spread)[:, None, None] * np.eye(source.shape[1])
    leverage = around @ np.linalg.solve(spread, (source[wanted] - center)[..., None])
    return np.asarray(places + np.einsum("nk,nkd->nd", mean + leverage[..., 0], moves))


def grown(source: Floats, target: Target, motion: Motion, pose: Poses, patch: Rows) -> Placement:
    """Each wave places the points a little further from `patch`, and those that missed before."""
    order = np.argsort(np.linalg.norm(source - source[patch].mean(axis=0), axis=1))
    count = min(_WITNESSES, len(source) - 1)
    witnesses = KDTree(source).query(source, count + 1)[1][:, 1:]
    places, labels = pose(source), np.zeros(len(source), np.intp)
    has_hit, is_trusted = np.zeros(len(source), bool), np.zeros(len(source), bool)

    def trust(points: Rows) -> Rows:
        """Judges these points at their places, and returns all that are fit to lead others."""
        hits = target.distinct_hits(places[points])
        labels[points], has_hit[points] = hits.labels, hits.chances < _CLOSE
        is_trusted[points] = has_hit[points] & (2 * has_hit[witnesses[points]].sum(axis=1) >= count)
        trusted = np.flatnonzero(is_trusted)
        return np.asarray(trusted[3 * is_trusted[witnesses[trusted]].sum(axis=1) >= count])

    known, reach = trust(patch), len(patch)
    for _ in range(_MOST_WAVES):
        if len(known) < (_FEWEST_TO_BEND if reach > 4 * len(patch) else 2):
            break
        reach = min(int(reach * _GROWTH), len(source))
        ends = target.points[labels[known]]
        pose = fit(source[known], ends, motion)
        wave = np.setdiff1d(order[:reach], known, assume_unique=True)
        places[wave] = bent(source, pose, known, ends, wave, _FITTED_NEIGHBORS)
        before, known = len(known), trust(wave)
        if reach == len(source) and len(known) < 1.005 * before:
            break
    if len(known) >= 2:
        ends = target.points[labels[known]]
        pose, everyone = fit(source[known], ends, motion), np.arange(len(source))
        choices = pose(source), bent(source, pose, known, ends, everyone, _FITTED_NEIGHBORS)
        places = min(choices, key=lambda choice: np.abs(choice[known] - ends).sum())
        trust(everyone)
    return Placement(
        pose, places, np.column_stack([np.flatnonzero(is_trusted), labels[is_trusted]])
    )
