"""Matches a shape to a turned and bent copy of it among outliers, and draws matching.png."""

import numpy as np

import dualmatch as dm

# fmt: off
fish = np.array([
    (0, 0), (6, 8), (15, 15), (26, 19), (34, 32), (47, 29), (45, 18), (57, 12), (68, 5), (79, 14),
    (92, 23), (88, 10), (84, 0), (89, -15), (77, -10), (67, -4), (56, -10), (53, -21), (44, -15),
    (32, -17), (20, -15), (9, -9), (13, 4),
])
# fmt: on
outline = [(k, (k + 1) % 22) for k in range(22)]  # the last point is the eye

rng = np.random.default_rng(0)
bent = fish + 2 * np.sin(fish[:, ::-1] / 20) + rng.normal(0, 0.3, fish.shape)
turned = bent @ [[np.cos(0.6), np.sin(0.6)], [-np.sin(0.6), np.cos(0.6)]]
outliers = rng.uniform((-10, -10), (90, 75), (10, 2))
order = rng.permutation(len(fish) + len(outliers))
scene = np.concatenate([turned, outliers])[order]
truth = np.argsort(order)[: len(fish)]

result = dm.solve(dm.Problem.from_points(fish, scene))
print(f"{np.sum(result.assignment == truth)} of {len(fish)} points are right ({result.status})")

ax = dm.plot.matching(result, fish, scene, edges=outline)
ax.figure.savefig("matching.png", bbox_inches="tight")
