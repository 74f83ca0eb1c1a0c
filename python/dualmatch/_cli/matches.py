"""The matches as a file."""

from __future__ import annotations

import csv
import io
import sys
from collections import Counter
from collections.abc import Iterable, Sequence

from .._files import compressing, replacing
from .names import guarded
from .text import display_name


def headings(files: Iterable[str]) -> list[str]:
    """A distinct one for each file's column."""
    seen: Counter[str] = Counter()
    names = []
    for name in map(display_name, files):
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names


def as_csv(rows: Iterable[Sequence[object]]) -> str:
    """None is an empty cell."""

    def cell(value: object) -> object:
        return value if value is None or isinstance(value, float) else guarded(str(value))

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue()


def write_output(path: str, content: str) -> None:
    """The path "-" is standard output."""
    if path == "-":
        sys.stdout.buffer.write(content.encode())
        sys.stdout.flush()
        return
    with replacing(path) as file, compressing(file, path) as stream:
        # Without the mark, Excel takes the file for one in the system's code page.
        stream.write(content.encode("ascii" if content.isascii() else "utf-8-sig"))
