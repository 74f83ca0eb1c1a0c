"""Matches a shape to a turned and bent copy of it among outliers, and draws matching.png."""

import numpy as np

import dualmatch as dm

rng = np.random.default_rng(0)
t = np.linspace(0, 2 * np.pi, 36, endpoint=False) + rng.uniform(-0.06, 0.06, 36)
fish = np.column_stack([np.cos(t) - np.sin(t) ** 2 / np.sqrt(2), np.cos(t) * np.sin(t)])

bent = fish + 0.04 * np.sin(2 * fish[:, ::-1]) + rng.normal(0, 0.003, fish.shape)
turned = bent @ np.array([[np.cos(0.7), np.sin(0.7)], [-np.sin(0.7), np.cos(0.7)]])
order = rng.permutation(len(fish) + 12)
scene = np.concatenate([turned, rng.uniform(-0.9, 0.9, (12, 2))])[order]
truth = np.argsort(order)[: len(fish)]

result = dm.solve(dm.Problem.from_points(fish, scene))
print(f"{np.sum(result.assignment == truth)} of {len(fish)} points are right ({result.status})")

ax = dm.plot.matching(result, fish, scene, truth=truth)
ax.figure.savefig("matching.png", bbox_inches="tight")
