"""Matches two point sets under rotation and scaling, by third-order costs on triangles' angles."""

import numpy as np

import dualmatch as dm

rng = np.random.default_rng(0)
P = rng.random((25, 2))
truth = rng.permutation(len(P))
angle, scale = 2.0, 37.0
Q = np.empty_like(P)
Q[truth] = scale * P @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
Q += rng.normal(0, 0.002 * scale, Q.shape)

problem = dm.Problem.from_points(P, Q, invariance="similarity")
result = dm.solve(problem)
print(problem)
print(f"{np.sum(result.assignment == truth)} of {len(P)} points are right ({result.status})")
