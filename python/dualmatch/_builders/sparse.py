"""The entries of a scipy.sparse matrix."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._convert import Floats, Indices, as_floats, as_indices


def entries(name: str, matrix: Any) -> tuple[Indices, Indices, Floats]:
    """Rows, columns and values, each cell once and as in ``matrix.toarray()``.

    That adds repeats in their order and in the matrix's own dtype: True twice is True.
    """
    sparse = matrix.tocoo()
    rows = as_indices(f"{name}.row", sparse.row, sparse.data.shape)
    columns = as_indices(f"{name}.col", sparse.col, sparse.data.shape)
    values = sparse.data
    if not (_ascend(rows, columns) or _ascend(columns, rows)):
        keys = rows.astype(np.int64) << 32 | columns
        _, first, cell = np.unique(keys, return_index=True, return_inverse=True)
        rows, columns, values = rows[first], columns[first], np.zeros(len(first), values.dtype)
        with np.errstate(all="ignore"):  # the caller refuses what is no number
            np.add.at(values, cell, sparse.data)
    return rows, columns, as_floats(f"{name}.data", values)


def _ascend(major: Indices, minor: Indices) -> bool:
    is_tied = major[1:] == major[:-1]
    return bool(np.where(is_tied, minor[1:] > minor[:-1], major[1:] > major[:-1]).all())
