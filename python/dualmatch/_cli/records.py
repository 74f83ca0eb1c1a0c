"""The rows below a table's header, split into columns."""

from __future__ import annotations

import io
from array import array
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from .layout import SEPARATORS, SPACES, Layout, split_rows, trimmed

_PIECE_SIZE = 1 << 16

_Records = tuple[list[str], Iterable[int]]  # the cells, row by row, and each row's line


def lines_of(text: str) -> Iterator[str]:
    """With their ends."""
    for piece in _pieces(text):
        yield from io.StringIO(piece)


def read_records(name: str, text: str, layout: Layout) -> tuple[list[list[str]], Sequence[int]]:
    """The columns, and each row's line."""
    body = "".join(text.split("\n", layout.start - 1)[layout.start - 1 :])
    columns: list[list[str]] = [[] for _ in range(layout.width)]
    lines, start = array("q"), layout.start
    for piece in [body] if '"' in body else _pieces(body):  # a quoted cell may span lines
        cells, of_piece = _plain(piece, start, layout) or _any(name, piece, start, layout)
        for place, column in enumerate(columns):
            column += map(str.strip, cells[place :: layout.width])
        lines.extend(of_piece)
        start += piece.count("\n")
    return columns, lines


def _pieces(text: str) -> Iterator[str]:
    """Of whole lines."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE_SIZE) + 1 or len(text)
        yield text[start:end]
        start = end


def _plain(piece: str, start: int, layout: Layout) -> _Records | None:
    """Splits all rows at once, if each is a full record without quotes."""
    separator, width, header, _ = layout
    if '"' in piece or not piece.endswith("\n") or (header and separator.join(header[1]) in piece):
        return None
    if separator == SPACES:
        piece = piece.replace("\t", " ")
    codes = np.frombuffer(piece.encode(), np.uint8)
    is_gap = (codes == ord(separator)) | (codes == ord("\n"))
    gaps = np.flatnonzero(is_gap)
    if (
        len(gaps) != width * piece.count("\n")
        or (codes[gaps[width - 1 :: width]] != ord("\n")).any()
    ):
        return None
    if is_gap[0] or (codes[gaps[:-1] + 1] <= ord(" ")).any() or (np.diff(gaps) == 1).any():
        return None  # a cell is empty, or may be blank
    cells = piece[:-1].replace("\n", separator).split(separator)
    return cells, range(start, start + len(cells) // width)


def _any(name: str, piece: str, start: int, layout: Layout) -> _Records:
    separator, width, header, _ = layout
    repeated = header[1] if header else None  # where files were joined
    cells: list[str] = []
    lines = array("q")
    for line, row in split_rows(name, lines_of(piece), separator, start):
        if len(row) != width or row[0].isspace():
            row = trimmed(row)
            if not row:
                continue
            if len(row) > width or (len(row) < width and separator == SPACES):
                raise ValueError(f"{name}, line {line}: {_misfit(len(row), layout)}")
            row += [""] * (width - len(row))
        if row != repeated:
            cells += row
            lines.append(line)
    return cells, lines


def _misfit(n_fields: int, layout: Layout) -> str:
    others = f"the header on line {layout.header[0]} has" if layout.header else "other rows have"
    text = (
        f"this row has {n_fields} field{'s' * (n_fields != 1)}, separated by "
        f"{SEPARATORS[layout.separator]}, and {others} {layout.width}"
    )
    if n_fields > layout.width:
        text += f"; a value with {SEPARATORS[layout.separator]} in it needs quotes"
    return text
