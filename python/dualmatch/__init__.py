"""Graph matching (quadratic assignment) with a lower bound on every result."""

from ._io import read, write
from ._problem import Problem
from ._result import Progress, Result
from ._solve import METHODS, solve

__version__ = "0.1.0"

__all__ = [
    "METHODS",
    "Problem",
    "Progress",
    "Result",
    "read",
    "solve",
    "write",
]
