"""Solves many affinity matrices at once; one bad problem does not lose the others."""

import numpy as np

import dualmatch as dm

rng = np.random.default_rng(0)
problems = [dm.Problem.from_affinity(rng.random((30, 30)), 5, 6) for _ in range(4)]

for result in dm.solve_many([*problems, "missing.dd"], time_limit=1):
    if isinstance(result, Exception):
        print(f"failed: {result}")
    else:
        print(f"{result.status}: score {-result.cost:.3f} by {result.assignment}")
