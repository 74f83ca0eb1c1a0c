from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Indices = NDArray[np.int32]
_Costs = NDArray[np.float64]
_Fields = tuple[NDArray[np.intp] | None, float, float, float, Any, int, float, bytearray]
_Geometry = tuple[_Costs | None, _Indices | None]  # positions and neighbours

MAX_NODES: int
MAX_COST: float
MAX_MATRIX_ENTRY: float
MAX_THREADS: int

class Problem:
    def __init__(
        self,
        n_nodes: int,
        n_labels: int,
        assignments: _Indices,
        unary: _Costs,
        pairs: _Indices,
        pairwise: _Costs,
        triples: _Indices,
        ternary: _Costs,
        unassigned: _Costs,
        unused: _Costs,
        offset: float,
    ) -> None: ...
    @property
    def n_nodes(self) -> int: ...
    @property
    def n_labels(self) -> int: ...
    @property
    def n_assignments(self) -> int: ...
    @property
    def n_pairs(self) -> int: ...
    @property
    def n_triples(self) -> int: ...
    def evaluate(self, matching: _Indices, /) -> float: ...
    def arguments(self) -> dict[str, Any]: ...

class MatrixProblem:
    def __init__(
        self,
        a: _Costs | tuple[int, _Indices, _Indices, _Costs],
        b: _Costs | tuple[int, _Indices, _Indices, _Costs],
        linear: _Costs,
        unassigned: _Costs,
        unused: _Costs,
    ) -> None: ...
    @property
    def n_nodes(self) -> int: ...
    @property
    def n_labels(self) -> int: ...
    def evaluate(self, matching: _Indices, /) -> float: ...
    def expand(self) -> Problem: ...
    def arguments(self) -> dict[str, Any]: ...

class MultiProblem:
    def __init__(self, pairs: list[tuple[int, int, Problem]], sizes: _Indices, /) -> None: ...
    def sizes(self) -> _Indices: ...
    def pairs(self) -> list[tuple[int, int, Problem]]: ...
    def evaluate(self, clusters: list[_Indices], /) -> float: ...

class StopFlag:
    def set(self) -> None: ...

def require_memory(n_bytes: float, what: str, advice: str, /) -> None: ...
def method_names() -> list[str]: ...
def solve(problem: Problem | MatrixProblem, options: dict[str, Any], /) -> _Fields: ...
def margins(
    problem: Problem | MatrixProblem,
    options: dict[str, Any],
    limit: float,
    on_progress: Callable[[int], None] | None,
    /,
) -> tuple[_Fields, _Costs, _Costs, _Indices, Any]: ...
def k_best(
    problem: Problem | MatrixProblem,
    options: dict[str, Any],
    k: int,
    on_progress: Callable[[int], None] | None,
    /,
) -> tuple[list[_Fields], Any]: ...
def edit_distance(
    block: tuple[Any, ...], options: dict[str, Any], /
) -> tuple[_Fields, _Indices]: ...
def edit_distances(
    block: tuple[Any, ...],
    is_symmetric: bool,
    options: dict[str, Any],
    on_progress: Callable[[int], None] | None,
    /,
) -> tuple[_Costs, _Costs]: ...
def solve_multi(
    problem: MultiProblem,
    options: dict[str, Any],
    start: list[_Indices] | None,
    listener: Callable[..., bool] | None,
    /,
) -> tuple[list[NDArray[np.intp]] | None, _Fields]: ...
def why_infeasible(
    problem: Problem | MatrixProblem,
    fixed: _Indices,
    forbidden: _Indices,
    node: Callable[[int], str],
    label: Callable[[int], str],
    /,
) -> str: ...
def read(
    next_piece: Callable[[], bytes], name: str, energies: bool, multi: bool | None, /
) -> tuple[tuple[Any, list[_Geometry], _Indices], str]: ...
def write(
    problem: Problem | MultiProblem,
    take_piece: Callable[[bytes], object],
    sides: list[_Geometry],
    /,
) -> None: ...
