"""The flow factor's message against problem (9), written out over all matchings for HiGHS.

A table has a row for each node and a column for each label; the last column is "no label".
"""

import functools
import math

import numpy as np
import pytest
from reference import all_matchings, evaluate_all, random_spec
from scipy import optimize

import dualmatch as dm
from dualmatch import _core

LIMIT = 1000.0


class Factor:
    """A random linear assignment problem, with its matchings as rows of 0 and 1."""

    def __init__(self, seed, scale=1.0, outlier=0.0):
        spec = random_spec(seed) | {"pairs": np.empty((0, 2), int), "pairwise": np.empty(0)}
        for name in ("unary", "unassigned", "unused", "offset"):
            spec[name] = spec[name] * scale
        spec["unary"][:1] += outlier
        self.table = np.full((spec["n_nodes"], spec["n_labels"] + 1), math.inf)
        self.table[tuple(spec["assignments"].T)] = spec["unary"]
        self.table[:, -1] = spec["unassigned"]
        self.spec = spec
        matchings = all_matchings(spec["n_nodes"], spec["n_labels"])
        costs = evaluate_all(spec, matchings)
        self.costs = costs[costs < math.inf]
        self.matchings = self.indicator(matchings[costs < math.inf])
        self.solution = _core._flow_prices(dm.Problem(**spec)._explicit(), LIMIT * scale)

    def indicator(self, matchings):
        return np.eye(self.table.shape[1])[matchings].reshape(len(matchings), self.table.size)

    def message(self):
        """The cost that leaves the factor: the priced costs, less each node's second best."""
        matching, prices = self.solution
        priced = self.table - np.append(prices, 0.0)
        best = self.indicator(matching[None])[0] == 1
        second = np.where(best.reshape(priced.shape), math.inf, priced).min(axis=1, keepdims=True)
        lone = second == math.inf  # a node with one state has no margin to gain
        message = priced - np.where(lone, priced.min(axis=1, keepdims=True), second)
        return np.where(self.table < math.inf, message, 0.0).ravel(), best

    def greatest_gain(self, best):
        """The optimum of (9) with delta = x*; infinite where x* has a forced assignment."""
        differences = self.matchings - best
        signs = [(None, 0) if taken else (0, None) for taken in best]
        result = optimize.linprog(best, differences, self.costs - self.costs.min(), bounds=signs)
        return -result.fun if differences[:, best].any(axis=0).all() else math.inf


@functools.cache
def factors(count, **costs):
    made = [Factor(seed, **costs) for seed in range(count)]
    for factor in made:
        assert (factor.solution is None) == (len(factor.costs) == 0)
    return [factor for factor in made if len(factor.costs) and factor.table.size]


@pytest.mark.parametrize(
    ("costs", "tolerance"),
    [
        ({}, 1e-9),
        ({"scale": 1e-9}, 1e-18),
        ({"scale": 1e9}, 1.0),
        ({"outlier": 1e12}, 1e-2),
        ({"outlier": -1e12}, 1e-2),
    ],
)
def test_the_message_is_admissible(costs, tolerance):
    for factor in factors(200, **costs):
        message, best = factor.message()
        assert np.all(factor.solution[1] <= factor.spec["unused"])
        assert np.all(np.where(best, -message, message) >= -tolerance)
        (row,) = np.flatnonzero((factor.matchings == best).all(axis=1))
        for kept in (factor.costs, factor.costs - factor.matchings @ message):
            assert kept[row] <= kept.min() + tolerance


def test_no_admissible_message_moves_more_cost():
    bounded = 0
    for factor in factors(200):
        message, best = factor.message()
        assert np.all(np.abs(message) < 4 * LIMIT)
        if (optimum := factor.greatest_gain(best)) < math.inf:
            assert -message[best].sum() == pytest.approx(optimum, abs=1e-7)
            bounded += 1
    assert bounded > 100


def test_two_rivals_share_the_margin_evenly():
    problem = dm.Problem(2, 1, [[0, 0], [1, 0]], [-5.0, -1.0])
    matching, prices = _core._flow_prices(problem._explicit(), LIMIT)
    assert matching.tolist() == [0, -1]
    assert prices == pytest.approx([-3.0])
