"""Problems from an affinity matrix, as in Lawler's form: maximise vec(X)' K vec(X)."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._convert import (
    Floats,
    all_assignments,
    as_floats,
    as_integer,
    as_left_out_costs,
    as_real_array,
)
from .._frames import square
from .._side import Parts
from .arrays import from_arrays
from .sparse import entries


def from_affinity(
    K: Any, n_nodes: int, n_labels: int, unassigned: ArrayLike | None, unused: ArrayLike | None
) -> Parts:
    n_nodes = as_integer("n_nodes", n_nodes, 0, _core.MAX_NODES)
    n_labels = as_integer("n_labels", n_labels, 0, _core.MAX_NODES)
    pairs, scores = _entries(K, n_nodes * n_labels)
    is_score = (np.abs(scores) <= _core.MAX_COST) | (scores == -np.inf)
    if not is_score.all():
        first = np.argmin(is_score)
        raise ValueError(
            f"K{pairs[first].tolist()} is {str(scores[first]).replace('nan', 'NaN')}; a score "
            f"must be a number of magnitude {_core.MAX_COST:g} at most, or -inf to forbid"
        )
    unassigned, unused = as_left_out_costs(n_nodes, n_labels, unassigned, unused)
    assignments = all_assignments(n_labels, n_nodes)[:, ::-1]  # vec stacks the columns of X
    terms = (None, pairs, -scores, None, None)
    return Parts(from_arrays(n_nodes, n_labels, assignments, *terms, unassigned, unused))


def _entries(K: Any, size: int) -> tuple[NDArray[Any], Floats]:
    """The (row, column) and the value of each entry other than 0."""
    if hasattr(K, "tocoo"):
        _check_shape(K.shape, size)
        *ends, values = entries("K", K)
        return np.column_stack(ends), values
    dense = as_real_array("K", square("K", K))
    if dense.shape == (1, size, size) or dense.size == size == 0:  # a batch of one, or []
        dense = dense.reshape(size, size)
    _check_shape(dense.shape, size)
    rows, columns = np.divmod(np.flatnonzero(dense != 0), size)
    return np.column_stack([rows, columns]), as_floats("K", dense[rows, columns])


def _check_shape(shape: tuple[int, ...], size: int) -> None:
    if shape == (size, size):
        return
    advice = ""
    if len(shape) == 3:
        advice = "; a batch makes one problem for each K[b]"
    elif len(shape) == 2 and shape[0] == shape[1] > size:
        advice = (
            "; if it is padded to N nodes and M labels, a corner of it is the wrong part: take "
            "K.reshape(M, N, M, N)[:n_labels, :n_nodes, :n_labels, :n_nodes]"
            f".reshape({size}, {size})"
        )
    raise ValueError(f"K has shape {shape}; it must have shape {(size, size)}{advice}")
