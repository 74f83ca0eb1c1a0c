"""The matches as a CSV file."""

from __future__ import annotations

import csv
import io
import sys

from .._files import compressing, replacing
from .._result import Result
from .names import guarded
from .subject import Subject
from .text import display_name


def write_matches(path: str, subject: Subject, result: Result) -> None:
    """A column for each side, and a row for each match. "-" is standard output."""
    header = [display_name(file) for file in subject.files]
    if len(header) == 1:
        header = ["variable", "state"] if subject.sides[1].names else ["node", "label"]
    elif header[0] == header[1]:
        header[1] += " (2)"
    text = io.StringIO()
    rows = [header, *(result.mapping or {}).items()]
    csv.writer(text, lineterminator="\n").writerows([guarded(str(x)) for x in row] for row in rows)
    content = text.getvalue()
    if path == "-":
        sys.stdout.buffer.write(content.encode())
        sys.stdout.flush()
        return
    with replacing(path) as file, compressing(file, path) as stream:
        # Without the mark, Excel takes the file for one in the system's code page.
        stream.write(content.encode("ascii" if content.isascii() else "utf-8-sig"))
