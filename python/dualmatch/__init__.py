"""Graph matching (quadratic assignment) with a lower bound on every result."""

import importlib as _importlib
import typing as _typing

from ._io import read, write
from ._many import solve_many
from ._multi_problem import MultiProblem
from ._multi_result import MultiProgress, MultiResult
from ._pose import fit_pose
from ._problem import Problem
from ._result import Progress, Result
from ._scipy import quadratic_assignment
from ._solve import METHODS, solve
from ._tasks.edit import (
    CommonSubgraph,
    EditResult,
    common_subgraph,
    edit_distance,
    edit_distances,
    graph_edit_distance,
)
from ._tasks.ranking import Margin, Margins, k_best, margins

__version__ = "0.1.0"

__all__ = [
    "METHODS",
    "CommonSubgraph",
    "EditResult",
    "Margin",
    "Margins",
    "MultiProblem",
    "MultiProgress",
    "MultiResult",
    "Problem",
    "Progress",
    "Result",
    "common_subgraph",
    "edit_distance",
    "edit_distances",
    "fit_pose",
    "graph_edit_distance",
    "k_best",
    "margins",
    "quadratic_assignment",
    "read",
    "solve",
    "solve_many",
    "write",
]

# These two import matplotlib and torch, so they are loaded when first used.
if _typing.TYPE_CHECKING:
    from . import plot as plot
    from . import torch as torch
else:

    def __getattr__(name):
        if name in ("plot", "torch"):
            return _importlib.import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
