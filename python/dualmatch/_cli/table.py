"""A table as people save it, in columns of text that know their lines."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._convert import Floats
from .layout import SEPARATORS, IsHeader, find_layout
from .numbers import as_numbers, is_number
from .records import lines_of, read_records
from .text import display_name

_COMMENT = re.compile(r"^ *(?:[#%]+(?:[ ].*)?|```\w*)$", re.MULTILINE)
_OPENING = re.compile(r"(?:\s*(?!#N/A|#[A-Z/0]+[!?])[#%].*\n)*")  # but no spreadsheet's error
_LIKE_A_NUMBER = re.compile(r"\W?\d+([.,]\d+[^\d.]*|\W)")
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)
_ROWS_TO_JUDGE_BY = 200
_LONGEST_QUOTE = 40


@dataclass
class Table:
    name: str
    separator: str
    header: list[str] | None
    top: int  # the line of the header, or else of the first row
    columns: list[list[str]]
    lines: Sequence[int]  # of each row

    def at(self, row: int | None = None) -> str:
        """The start of a message about this row, or about the columns."""
        return f"{self.name}, line {self.top if row is None else self.lines[row]}: "

    def title(self, column: int) -> str:
        heading = self.header[column] if self.header else ""
        return f"column {quoted(heading) if heading else column + 1}"

    def find(self, is_wanted: Callable[[str], bool], what: str, needed: bool = False) -> int | None:
        """The column with such a heading. An empty one counts only where it is needed."""
        found = [k for k, heading in enumerate(self.header or ()) if is_wanted(heading)]
        found = [column for column in found if needed or any(self.columns[column])]
        if len(found) > 1:
            titles = " and ".join(map(self.title, found[:2]))
            raise ValueError(f"{self.at()}{titles} could both be {what}; rename one")
        return found[0] if found else None

    def is_numeric(self, column: int) -> bool:
        """Whether it is meant to hold numbers, even if they cannot be read, as "1.5 mm"."""
        cells = self.columns[column][:_ROWS_TO_JUDGE_BY]
        count = sum(is_number(cell) or bool(_LIKE_A_NUMBER.fullmatch(cell)) for cell in cells)
        return 2 * count > len(cells)

    def numbers(self, columns: list[int], mark: str | None, limit: float) -> Floats:
        """(rows, columns), each of magnitude `limit` at most."""
        chosen = [self.columns[column] for column in columns]
        cells = list(itertools.chain.from_iterable(zip(*chosen, strict=True)))

        def refuse(index: int, fault: str) -> ValueError:
            row, place = divmod(index, len(columns))
            value = quoted(cells[index]) if cells[index] else "empty"
            return ValueError(f"{self.at(row)}{self.title(columns[place])} is {value}; {fault}")

        values = as_numbers(cells, mark, self.separator == ";", refuse)
        if (too_large := np.abs(values) > limit).any():
            raise refuse(int(too_large.argmax()), f"its magnitude must be at most {limit:g}")
        return values.reshape(-1, len(columns))

    def promote_first_row(self) -> None:
        """Makes it the header."""
        self.header = [column.pop(0) for column in self.columns]
        self.top, self.lines = self.lines[0], self.lines[1:]

    def demote_header(self) -> None:
        """Makes it the first row."""
        for column, cell in zip(self.columns, self.header or (), strict=True):
            column.insert(0, cell)
        self.header, self.lines = None, [self.top, *self.lines]

    def ignored(self, used: Iterable[int | None]) -> str:
        """The end of a description, with the columns that are not used."""
        others = sorted(set(range(len(self.columns))).difference(used))
        titles = [self.title(column) for column in others if any(self.columns[column])]
        return f"; ignoring {', '.join(titles[:3])}{', ...' * (len(titles) > 3)}" if titles else ""


def words(heading: str) -> list[str]:
    """In lower case and without a unit: "Pos_X (mm)" has "pos" and "x"."""
    return re.findall(r"[^\W_]+", re.sub(r"\(.*\)|\[.*\]", "", heading).lower())


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= _LONGEST_QUOTE else cell[:_LONGEST_QUOTE] + "...")


def parse_table(path: str, text: str, is_header: IsHeader) -> Table:
    """`is_header` says whether a row has the headings that the caller looks for."""
    name = display_name(path)
    text = _without_comments(text, is_header)
    layout = find_layout(name, lines_of(text), is_header)
    columns, lines = read_records(name, text, layout)
    top, header = layout.header or (layout.start, None)
    if not lines:
        raise ValueError(f"{name}, line {top}: there are no rows below this header")
    while header is None and len(columns) > 2 and not any(columns[0]):
        del columns[0]  # a table that begins further right on its sheet
    table = Table(name, layout.separator, header, top, columns, lines)
    _refuse_total(table)
    return table


def _without_comments(text: str, is_header: IsHeader) -> str:
    """Lines keep their numbers. A header that is written as a comment, as numpy does, stays."""
    opening = _OPENING.match(text)
    end = opening.end() if opening else 0
    above, rest = text[:end].split("\n"), text[end:]
    if any(sign in rest for sign in "#%`"):
        rest = _COMMENT.sub("", rest)
    if re.search(r"^[#%]", rest, re.MULTILINE) or not rest.strip():  # names such as #python
        kept = [_COMMENT.sub("", line) for line in above]
    else:
        kept = [""] * len(above)
    if end:
        last = above[-2].lstrip("#% \t")
        following = rest.lstrip().partition("\n")[0]
        for separator in (None, *SEPARATORS):
            cells, below = last.split(separator), following.split(separator)
            if len(cells) == len(below) and is_header(cells) and not is_header(below):
                kept[-2] = last
        if re.match(r"#[,;\t]", above[-2]):  # the heading of a column of numbers
            kept[-2] = above[-2]
    return "\n".join(kept) + rest


def _refuse_total(table: Table) -> None:
    """It would pass for a point or an edge."""
    last = [column[-1] for column in table.columns]
    labels = [cell for cell in last if cell and not is_number(cell)]
    if len(labels) == 1 and _TOTAL.fullmatch(labels[0]) and len(table.lines) > 1:
        raise ValueError(
            f"{table.at(-1)}the row {labels[0]!r} seems to sum up the others; delete it, or move "
            "it up if it is data"
        )
