"""How a table is laid out, judged by its first rows: the separator, the header, the first record.

A header with the expected names decides. Without one, the later rows of the sample show what a
record is like, and what stands above the first such row is a title or a header.
"""

from __future__ import annotations

import contextlib
import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from .numbers import is_number

SPACES = " "  # as a separator: any run of spaces and tabs
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", SPACES: "spaces"}  # by precedence

Row = tuple[int, list[str]]  # its first line, from 1, and its cells
IsHeader = Callable[[list[str]], bool]

_SAMPLE_LINES = 400
_MOST_TITLE_ROWS = 50
_END = "\0end"  # no text has it, and an open quote swallows it
_UNIT = re.compile(r"|-|\(.*\)|\[.*\]|[kcmnuµμ]?m|px|pixels?|microns?|deg|units?", re.IGNORECASE)


class Layout(NamedTuple):
    separator: str
    width: int
    header: Row | None
    start: int  # the first line that may hold a record


def split_rows(name: str, lines: Iterable[str], separator: str, start: int = 1) -> Iterator[Row]:
    """The rows that are not empty. The lines have their ends, and begin with number `start`."""
    if separator == SPACES:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(itertools.chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    line = start
    try:
        for cells in reader:
            if any(cells):
                if cells[-1] == _END:
                    return
                if _END in cells[-1]:
                    break
                yield line, cells
            line = start + reader.line_num
    except csv.Error:
        pass
    raise ValueError(f'{name}, line {line}: a quote (") is never closed, or a field is too long')


def find_layout(name: str, lines: Iterable[str], is_header: IsHeader) -> Layout:
    """The lines are without comments."""
    numbered = ((number, line) for number, line in enumerate(lines, 1) if not line.isspace())
    first = dict(itertools.islice(numbered, _SAMPLE_LINES))
    if not first:
        raise ValueError(f"{name}: the file is empty")
    samples = {separator: _sample(first, separator) for separator in SEPARATORS}
    for separator, rows in samples.items():
        for place, (_, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
            below = rows[place + 1 :]
            if is_header(cells) and not _recurs(cells, below):
                if separator == SPACES and below and len(cells) > max(map(len, _later(below))):
                    continue  # a sentence, such as "Edges from A to B"
                if separator == "\t" and _is_padded(rows[place:], samples[SPACES][place:]):
                    break
                return _below_header(name, separator, rows, place)
    chosen = _separator(samples)
    if chosen is None:
        line = max(first)
        raise ValueError(
            f"{name}, line {line}: {first[line].strip()[:40]!r} is not a row of two or more "
            "columns, separated by commas, semicolons, tabs or spaces"
        )
    return _without_known_header(chosen, samples[chosen])


def trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _sample(lines: dict[int, str], separator: str) -> list[Row]:
    numbers, rows = list(lines), []
    # A wrong separator, or the end of the sample, may leave a quote open.
    with contextlib.suppress(ValueError):
        for place, cells in split_rows("", lines.values(), separator, 0):
            if cells := trimmed(cells):
                rows.append((numbers[place], cells))
    return rows


def _later(rows: list[Row]) -> list[list[str]]:
    """Rows that are most likely records."""
    return [cells for _, cells in rows[len(rows) // 2 :]]


def _is_padded(by_tabs: list[Row], by_spaces: list[Row]) -> bool:
    """Whether tabs only line up the columns, so that their number means nothing."""
    tab_widths, widths = ({len(cells) for _, cells in rows} for rows in (by_tabs, by_spaces))
    return len(widths) == 1 and widths != {1} and len(tab_widths) > 1


def _separator(samples: dict[str, list[Row]]) -> str | None:
    spaced = _later(samples[SPACES])
    are_columns = len({len(cells) for cells in spaced}) == 1 and len(spaced[0]) > 1
    for separator, rows in samples.items():
        widths = [len(cells) for cells in _later(rows)]
        if 2 * sum(width > 1 for width in widths) < max(len(widths), 1):
            continue
        if separator == "\t" and are_columns and set(widths) != {len(spaced[0])}:
            has_gaps = len(set(widths)) > 1 or not all(itertools.chain(*_later(rows)))
            if has_gaps or all(map(is_number, itertools.chain(*spaced))):
                continue  # tabs and spaces are mixed
        if separator == "," and are_columns:
            with_comma = [cell for cell in itertools.chain(*spaced) if "," in cell]
            if all(is_number(cell) and cell.strip(",") == cell for cell in with_comma):
                continue  # they are decimal commas
        return separator
    return None


def _numeric_columns(records: list[list[str]]) -> list[int]:
    counts = Counter(k for cells in records for k, cell in enumerate(cells) if is_number(cell))
    return [column for column, count in counts.items() if 2 * count > len(records)]


def _recurs(cells: list[str], below: list[Row]) -> bool:
    """Whether a word of this row is used again, as a node's name is and a column's is not."""
    words = {cell for cell in cells[:2] if cell and not is_number(cell)}
    return any(words.intersection(other[:2]) for _, other in below if other != cells)


def _below_header(name: str, separator: str, rows: list[Row], place: int) -> Layout:
    line, cells = header = rows[place]
    below = rows[place + 1 :]
    if place:
        above = rows[place - 1][1]
        numeric = _numeric_columns(_later(below) or [above])
        if (
            len(above) == len(cells)
            and numeric
            and all(column < len(above) and is_number(above[column]) for column in numeric)
        ):
            raise ValueError(
                f"{name}, line {line}: this header stands below a row of data; move it to the top"
            )
    is_units = bool(below) and all(_UNIT.fullmatch(cell) for cell in below[0][1])
    if is_units and _numeric_columns(_later(below)):
        line = below[0][0]
    return Layout(separator, len(cells), header, line + 1)


def _without_known_header(separator: str, rows: list[Row]) -> Layout:
    records = _later(rows)
    width = max(Counter(map(len, records)).items(), key=lambda item: item[::-1])[0]
    numeric = _numeric_columns(records)

    def is_record(place: int) -> bool:
        line, cells = rows[place]
        numbers = [is_number(cells[column]) for column in numeric if column < len(cells)]
        is_set_apart = place + 1 < len(rows) and rows[place + 1][0] > line + 1
        if len(cells) == width:
            if place == 0 and _numbers_the_columns(cells, records):
                return False
            fits = all(numbers) if is_set_apart else not numeric or any(numbers)
            return fits or _recurs(cells, rows[place + 1 :])
        is_prose = len(cells) > width and not any(map(is_number, cells))
        return len(cells) > 1 and all(numbers) and not (is_set_apart or is_prose)

    first = next((place for place in range(len(rows)) if is_record(place)), 0)
    has_header = first > 0 and len(rows[first - 1][1]) == width
    return Layout(separator, width, rows[first - 1] if has_header else None, rows[first][0])


def _numbers_the_columns(cells: list[str], records: list[list[str]]) -> bool:
    """pandas heads the columns of an array 0, 1, ..., and its index with nothing."""
    numbers = [str(column) for column in range(len(cells))]
    if cells == ["", *numbers[:-1]]:
        return True
    return cells == numbers and all({".", ","} & {*cell} for row in records for cell in row)
