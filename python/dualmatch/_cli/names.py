"""The spellings of one name."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal

_INTEGER = re.compile(r"-?[0-9]{1,100}")
_FLOAT = re.compile(r"-?\d{1,50}(\.\d*)?([eE]\+\d\d?)?")
# What a spreadsheet would evaluate. Apostrophes before it count, so that a guard can be undone.
_FORMULA = re.compile(r"(?![-+]\d+(\.\d+)?\Z)'*[-+=@\t\r]")


def as_integer(name: str) -> str:
    """Gives "12" for "12", "12.0" and "1.2e+01", and "" for what is no whole number."""
    if _INTEGER.fullmatch(name):
        return name
    if _FLOAT.fullmatch(name) and (value := Decimal(name)) == int(value):
        return str(int(value))
    return ""


def folded(name: str) -> str:
    """The same for names that differ only as they were typed: in case, width or a full stop."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def guarded(name: str) -> str:
    """As text for a spreadsheet."""
    return "'" + name if _FORMULA.match(name) else name


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
