"""Builds the mean shape of the CMU house from unlabelled frames, and draws mean_shape.png.

    python mean_shape.py cmu-house.csv

The table has the columns frame, landmark, x and y. Without the argument, it is
points/cmu-house.csv in the folder that DUALMATCH_DATA names.
"""

import os
import sys
from pathlib import Path

import numpy as np
from scipy.linalg import orthogonal_procrustes

import dualmatch as dm

default = Path(os.environ.get("DUALMATCH_DATA", "."), "points", "cmu-house.csv")
path = Path(sys.argv[1]) if len(sys.argv) > 1 else default
if not path.is_file():
    sys.exit(f"there is no file {path}\n\n{__doc__}")

rows = np.random.default_rng(0).permutation(np.loadtxt(path, delimiter=",", skiprows=1))
frames = [rows[rows[:, 0] == number] for number in np.unique(rows[:, 0])[::15]]
points = [frame[:, 2:] for frame in frames]  # the landmarks' numbers serve only to check the result

result = dm.solve(dm.MultiProblem.from_points(points, invariance="translation"), patience=1)
members = result.members[(result.members >= 0).all(axis=1)]  # the clusters that every frame has
matched = np.array([frame[column] for frame, column in zip(frames, members.T, strict=True)])
n_right = np.sum(np.ptp(matched[:, :, 1], axis=0) == 0)
print(f"{n_right} of {len(members)} clusters hold one landmark in all {len(frames)} frames")

shapes = matched[:, :, 2:] - matched[:, :, 2:].mean(axis=1, keepdims=True)
mean = shapes[0]
for _ in range(3):
    shapes = np.array([shape @ orthogonal_procrustes(shape, mean)[0] for shape in shapes])
    mean = shapes.mean(axis=0)
print(f"a point lies {np.linalg.norm(shapes - mean, axis=2).mean():.1f} pixels from the mean shape")

ax = dm.plot.clusters(result, points, overlay=True)
ax.invert_yaxis()  # the rows of an image run downwards
ax.figure.savefig("mean_shape.png", bbox_inches="tight")
