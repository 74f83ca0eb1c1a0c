"""Tables of the pairs of nodes that are known to match, such as --output writes."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from .names import as_integer, unguarded
from .numbers import is_number
from .table import Table, parse_table, quoted
from .text import read_text


def read_seeds(
    path: str, files: list[str], names: Sequence[Sequence[Hashable]]
) -> NDArray[np.intp]:
    """(k, 2) positions, among the `names` of each of the two files."""
    table = parse_table(path, read_text(path), lambda cells: cells[:2] in (files, files[::-1]))
    indices = [{name: node for node, name in enumerate(side)} for side in names]

    def look_up(side: int, cell: str) -> int | None:
        spellings = (unguarded(cell), cell, as_integer(cell))
        return next((indices[side][name] for name in spellings if name in indices[side]), None)

    def has_a_node(cells: list[str]) -> bool:
        return any(look_up(side, cell) is not None for side, cell in enumerate(cells[:2]))

    first_row = [column[0] for column in table.columns]
    if table.header and has_a_node(table.header):
        table.demote_header()
    elif table.header:
        if not table.header[0] and len(table.columns) > 2:
            del table.columns[0], table.header[0]  # the index, as pandas and R write it
        if table.header[:2] == files[::-1] != files:
            table.columns[:2] = table.columns[1::-1]
    elif len(table.lines) > 1 and not (has_a_node(first_row) or any(map(is_number, first_row))):
        table.promote_first_row()

    pairs = np.empty((len(table.lines), 2), np.intp)
    for row, side in np.ndindex(pairs.shape):
        cell = table.columns[side][row]
        if (node := look_up(side, cell)) is None:
            raise ValueError(
                f"{table.at(row)}{files[side]} has no node {quoted(cell)}; a row holds a node of "
                f"{files[0]}, and then its match in {files[1]}"
            )
        pairs[row, side] = node
    _refuse_conflicts(table, files, pairs.tolist())
    return np.unique(pairs, axis=0)


def _refuse_conflicts(table: Table, files: list[str], pairs: list[list[int]]) -> None:
    for side, file in enumerate(files):
        first_rows: dict[int, int] = {}
        for row, pair in enumerate(pairs):
            first = first_rows.setdefault(pair[side], row)
            if pairs[first] != pair:
                raise ValueError(
                    f"{table.at(row)}{quoted(table.columns[side][row])} of {file} has another "
                    f"match on line {table.lines[first]}"
                )
