"""Problems from two matrices, in the form of Koopmans and Beckmann."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._convert import Floats, Indices, as_flag, as_floats, as_left_out_costs, refuse_where
from .._frames import rows_of, square, table
from .._side import Parts
from .sparse import entries

SparseMatrix = tuple[int, Indices, Indices, Floats]  # size, rows, columns, values
_Matrix = Floats | SparseMatrix


def from_matrices(
    A: Any,
    B: Any,
    linear: Any,
    maximize: bool,
    unassigned: ArrayLike | None,
    unused: ArrayLike | None,
) -> Parts:
    n_nodes, a = _as_matrix("A", A)
    n_labels, b = _as_matrix("B", B)
    maximize = as_flag("maximize", maximize)
    names = rows_of(A, n_nodes), rows_of(B, n_labels)
    linear = table("linear", linear, names, ("the rows of A", "the rows of B"))
    costs = np.zeros(0) if linear is None else _as_linear(linear, (n_nodes, n_labels), maximize)
    left_out = as_left_out_costs(n_nodes, n_labels, unassigned, unused, names)
    return Parts(_core.MatrixProblem(_negated(a) if maximize else a, b, costs, *left_out))


def _as_matrix(name: str, matrix: Any) -> tuple[int, _Matrix]:
    """The size, and the matrix as the core takes it. A sparse one stays sparse."""
    if not hasattr(matrix, "tocoo"):
        dense = as_floats(name, square(name, matrix))
        dense = dense.reshape(0, 0) if dense.shape == (0,) else dense
        return _size(name, dense.shape), dense
    size = _size(name, matrix.shape)
    return size, (size, *entries(name, matrix))


def _negated(matrix: _Matrix) -> _Matrix:
    """An entry that the core will refuse stays, so that its message quotes the caller's value."""
    values = matrix[-1] if isinstance(matrix, tuple) else matrix
    values = np.where(np.abs(values) <= _core.MAX_MATRIX_ENTRY, -values, values)
    return (*matrix[:-1], values) if isinstance(matrix, tuple) else values


def _size(name: str, shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"{name} has shape {shape}; it must be a square matrix")
    if shape[0] > _core.MAX_NODES:
        raise ValueError(f"{name} has {shape[0]} rows; the limit is {_core.MAX_NODES}")
    return shape[0]


def _as_linear(linear: Any, shape: tuple[int, int], maximize: bool) -> Floats:
    values = as_floats("linear", linear, shape)
    if not maximize:
        return values
    rule = "a score must be a finite number, or -inf to forbid"
    refuse_where("linear", values, ~(values < np.inf), rule)
    return -values
