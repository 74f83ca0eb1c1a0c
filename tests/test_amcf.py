"""AMCF on real files, and the flow-based methods and dd on badly scaled costs."""

import csv
import math

import numpy as np
import pytest
from reference import brute_force, random_spec

import dualmatch as dm


def test_the_bounds_of_the_papers_own_program_are_met(data):
    with (data / "dd" / "authors-bounds.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["method"] == "amcf-o"]
    assert rows
    for row in rows:
        theirs = float(row["bound_after_1000"])
        target = theirs - 0.01 * abs(theirs)
        problem = dm.read(data / "dd" / f"{row['name']}.dd.xz")
        result = dm.solve(
            problem, "amcf-o", tighten=False, callback=lambda now, t=target: now.bound >= t
        )
        assert result.bound >= target, row["name"]


@pytest.mark.parametrize(
    ("method", "tighten"), [("amcf-o", False), ("amcf-c", False), ("amcf-i", True)]
)
def test_ties_do_not_hold_the_bound_of_opengm1_at_its_start(data, method, tighten):
    problem = dm.read(data / "dd" / "opengm1.dd.xz")
    result = dm.solve(problem, method, tighten=tighten, callback=lambda now: now.bound > -188)
    assert -188 < result.bound < -170.637


@pytest.mark.parametrize("method", ["amcf-o", "amcf-i", "amcf-c", "hbp-o", "hbp-c", "dd"])
@pytest.mark.parametrize(("scale", "outlier"), [(1e-9, 0), (1e9, 0), (1, 1e12), (1, -1e12)])
def test_badly_scaled_costs_leave_the_bound_valid_and_tight(method, scale, outlier):
    gaps = []
    for seed in range(40):
        spec = random_spec(seed, max_size=4)
        for name in ("unary", "pairwise", "unassigned", "unused", "offset"):
            spec[name] = spec[name] * scale
        spec[("unary", "pairwise", "unassigned", "unused")[seed % 4]][:1] += outlier
        optimum, best = brute_force(spec)
        if optimum < math.inf:
            problem = dm.Problem(**spec)
            result = dm.solve(problem, method, max_iterations=40)
            assert result.bound <= problem.evaluate(best) + 1e-13 * abs(optimum)
            gaps.append(result.gap)
    assert np.median(gaps) <= 1e-6
