"""The paper's relaxations as linear programs, written from its formulas and solved by HiGHS.

A vertex is a node (side 0) or a label (side 1). Its states are its assignments and None, which
stands for "no label" or "unused".
"""

import itertools
import math

import numpy as np
from scipy import optimize, sparse


class LinearProgram:
    """Minimise a cost over variables of at least 0, subject to equations."""

    def __init__(self):
        self.costs, self.entries, self.totals = [], [], []

    def variable(self, cost=0.0):
        self.costs.append(cost)
        return len(self.costs) - 1

    def equate(self, left, right=(), total=0.0):
        """sum(left) = sum(right) + total."""
        row = len(self.totals)
        self.entries += [(1.0, row, i) for i in left] + [(-1.0, row, i) for i in right]
        self.totals.append(total)

    def minimum(self):
        if not self.costs:
            return 0.0
        values, rows, columns = zip(*self.entries, strict=True)
        matrix = sparse.coo_array((values, (rows, columns)), (len(self.totals), len(self.costs)))
        forbidden = np.isinf(self.costs)
        bounds = [(0, 0 if flag else None) for flag in forbidden]
        costs = np.where(forbidden, 0.0, self.costs)
        result = optimize.linprog(costs, A_eq=matrix, b_eq=self.totals, bounds=bounds)
        assert result.status in (0, 2), result.message
        return result.fun if result.status == 0 else math.inf


class Relaxations:
    """Each public method gives the optimum of one relaxation of a problem without triples."""

    def __init__(self, problem):
        data = problem.to_dict()
        self.ends = data["assignments"].tolist()
        self.unary = data["unary"]
        self.left_out = (data["unassigned"], data["unused"])
        self.offset = data["offset"]
        self.allowed = [a for a, cost in enumerate(self.unary) if cost < math.inf]
        self.pairs = {}
        for (a, b), cost in zip(data["pairs"].tolist(), data["pairwise"], strict=True):
            if a in self.allowed and b in self.allowed:
                self.pairs[a, b] = self.pairs[b, a] = cost

    def r1(self, side):
        """Every two vertices that compete get an edge. The other side must be free to stay out."""
        lp = LinearProgram()
        mu = self._simplices(lp, side, 1.0)
        for a in self.allowed:
            lp.costs[mu[self.ends[a][side]][a]] -= self.left_out[1 - side][self.ends[a][1 - side]]
        rivals = [pair for pair in itertools.permutations(self.allowed, 2) if self._clash(pair)]
        self._add_edges(lp, mu, side, 1.0, [*self.pairs, *rivals])
        return self.offset + sum(self.left_out[1 - side]) + lp.minimum()

    def r2(self, side):
        lp = LinearProgram()
        mu = self._local_polytope(lp, side, 1.0)
        self._couple(lp, self._taken(mu), self._taken(self._simplices(lp, 1 - side, 0.0)))
        return self.offset + lp.minimum()

    def r3(self, side):
        lp = LinearProgram()
        mu = self._local_polytope(lp, side, 1.0)
        self._couple(lp, self._taken(mu), self._matching_polytope(lp, paying=[1 - side]))
        return self.offset + lp.minimum()

    def r4(self):
        lp = LinearProgram()
        self._couple(lp, *(self._taken(self._local_polytope(lp, side, 0.5)) for side in (0, 1)))
        return self.offset + lp.minimum()

    def r5(self):
        lp = LinearProgram()
        flow = self._matching_polytope(lp, paying=[])
        for side in (0, 1):
            self._couple(lp, self._taken(self._local_polytope(lp, side, 0.5)), flow)
        return self.offset + lp.minimum()

    def dd(self, groups):
        """A matching, and a local subproblem for each of some disjoint groups of nodes."""
        lp = LinearProgram()
        mu = self._simplices(lp, 0, 1.0)
        for group in groups:
            self._add_joint(lp, [mu[node] for node in group], 1.0)
        self._couple(lp, self._taken(mu), self._matching_polytope(lp, paying=[1]))
        return self.offset + lp.minimum()

    def _simplices(self, lp, side, share):
        mu = [{None: lp.variable(cost)} for cost in self.left_out[side]]
        for a in self.allowed:
            mu[self.ends[a][side]][a] = lp.variable(share * self.unary[a])
        for states in mu:
            lp.equate(states.values(), total=1.0)
        return mu

    def _local_polytope(self, lp, side, share):
        mu = self._simplices(lp, side, share)
        self._add_edges(lp, mu, side, share, self.pairs)
        return mu

    def _add_edges(self, lp, mu, side, share, pairs):
        for u, v in {(self.ends[a][side], self.ends[b][side]) for a, b in pairs}:
            if u < v:
                self._add_joint(lp, [mu[u], mu[v]], share)

    def _add_joint(self, lp, marginals, share):
        joint = {}
        for states in itertools.product(*marginals):
            pairs = list(itertools.combinations([a for a in states if a is not None], 2))
            if not any(map(self._clash, pairs)):
                joint[states] = lp.variable(share * sum(self.pairs.get(p, 0.0) for p in pairs))
        for k, marginal in enumerate(marginals):
            for state, variable in marginal.items():
                lp.equate([i for states, i in joint.items() if states[k] == state], [variable])

    def _matching_polytope(self, lp, paying):
        flow = {a: lp.variable() for a in self.allowed}
        for side, costs in enumerate(self.left_out):
            for vertex, cost in enumerate(costs):
                slack = lp.variable(cost if side in paying else 0.0)
                arcs = [flow[a] for a in self.allowed if self.ends[a][side] == vertex]
                lp.equate([*arcs, slack], total=1.0)
        return flow

    def _clash(self, pair):
        return any(self.ends[pair[0]][side] == self.ends[pair[1]][side] for side in (0, 1))

    def _couple(self, lp, first, second):
        for a in self.allowed:
            lp.equate([first[a]], [second[a]])

    @staticmethod
    def _taken(mu):
        return {a: variable for states in mu for a, variable in states.items()}
