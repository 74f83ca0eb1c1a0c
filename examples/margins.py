"""Matches two distant frames of the CMU house, lists the least sure matches, and draws margins.png.

    python margins.py cmu-house.csv

The table has the columns frame, landmark, x and y. Without the argument, it is
points/cmu-house.csv in the folder that DUALMATCH_DATA names.
"""

import os
import sys
from pathlib import Path

import numpy as np

import dualmatch as dm

default = Path(os.environ.get("DUALMATCH_DATA", "."), "points", "cmu-house.csv")
path = Path(sys.argv[1]) if len(sys.argv) > 1 else default
if not path.is_file():
    sys.exit(f"there is no file {path}\n\n{__doc__}")

rows = np.loadtxt(path, delimiter=",", skiprows=1)
P, Q = (rows[rows[:, 0] == frame, 2:] for frame in (10, 111))  # equal rows are one landmark

m = dm.margins(dm.Problem.from_points(P, Q), time_limit=60)
for node, label, lower, _, alternative in m.least_sure(6):
    verdict = "right" if label == node else "wrong"
    print(f"{node} to {label} ({verdict}): margin {lower:.2f}, else to {alternative}")

axes = dm.plot.matching(m.result, P, Q, margins=m, truth=np.arange(len(P)))
axes.invert_yaxis()  # the rows of an image count downwards
axes.figure.savefig("margins.png")
