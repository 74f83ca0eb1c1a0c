"""Numbers as people write them: with a decimal point or comma, and maybe grouped in thousands."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Callable

import numpy as np

from .._convert import Floats

MARKS = {"point": ".", "comma": ","}

_GROUPERS = " '\u00a0\u202f\u2019"  # besides the mark that is not the decimal one
_MINUS = "\u2212"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{other}{_GROUPERS}]\d{{3}})+|\d+|(?=[{mark}]\d)"
    return re.compile(rf"[-+{_MINUS}]?(?:{whole})(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    mark: str.maketrans(mark + _MINUS, ".-", other + _GROUPERS) for mark, other in (".,", ",.")
}
_MISSING = re.compile(r"[-+]?(nan|inf|infinity)|#?n/?a|null", re.IGNORECASE)


def is_number(cell: str) -> bool:
    """Whether it is one under either mark, or stands in for one."""
    return any(pattern.fullmatch(cell) for pattern in (*_PATTERNS.values(), _MISSING))


def as_numbers(
    cells: list[str],
    mark: str | None,
    has_semicolons: bool,
    refuse: Callable[[int, str], Exception],
) -> Floats:
    """All cells have one decimal mark. `refuse` makes the error for a cell's index and fault."""
    if mark is not None:
        values = _read(cells, mark)
    else:
        values, mark = _read(cells, "."), "."
        if has_semicolons or "," in "".join(cells):
            values, mark = _choose(cells, values, has_semicolons, refuse)
    for index in np.flatnonzero(~np.isfinite(values))[:1].tolist():
        if any(pattern.fullmatch(cells[index]) for pattern in _PATTERNS.values()):
            if np.isinf(values[index]):
                raise refuse(index, "that is too large")
            raise refuse(index, f"the decimal mark of this file is {mark!r}")
        raise refuse(index, "it must be a finite number")
    return values


def _read(cells: list[str], mark: str) -> Floats:
    """NaN for what is no number."""
    text = "".join(cells)
    if "_" not in text and ("," if mark == "." else ".") not in text:
        plain = cells if mark == "." else (cell.replace(",", ".") for cell in cells)
        with contextlib.suppress(ValueError):
            return np.fromiter(map(float, plain), float, len(cells))
    fits, table = _PATTERNS[mark].fullmatch, _TO_PLAIN[mark]
    return np.array([float(cell.translate(table)) if fits(cell) else math.nan for cell in cells])


def _choose(
    cells: list[str],
    by_point: Floats,
    has_semicolons: bool,
    refuse: Callable[[int, str], Exception],
) -> tuple[Floats, str]:
    """The reading that fits more cells. Only numbers like 1,234 and 1.234 fit both, and differ."""
    by_comma = _read(cells, ",")
    point_misses, comma_misses = (np.isnan(values).sum() for values in (by_point, by_comma))
    if point_misses or comma_misses:
        return (by_comma, ",") if comma_misses < point_misses else (by_point, ".")
    differing = np.flatnonzero(by_point != by_comma).tolist()
    if not differing:
        return by_point, "."
    if has_semicolons:  # a program that writes three decimals writes them everywhere
        for mark, values in ((".", by_point), (",", by_comma)):
            if all(mark in cell for cell in cells):
                return values, mark
    index = differing[0]
    raise refuse(
        index,
        f"that is {by_point[index]:g} with --decimal point and {by_comma[index]:g} with --decimal "
        "comma, and no other number tells which",
    )
