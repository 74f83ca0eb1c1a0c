"""pandas' frames and series, whose names say which entries belong together.

pandas is not imported. Anything else passes through unchanged, and goes by position.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from ._warning import warn

Names = Collection[Any] | None  # an axis of a frame, a graph's nodes, or range(n) for no names


def names_of(values: Any, axis: int = 0) -> Names:
    return values.axes[axis] if hasattr(values, "iloc") and axis < values.ndim else None


def rows_of(matrix: Any, size: int) -> Names:
    names = names_of(matrix)
    return range(size) if names is None else names


def aligned(name: str, values: Any, axis: int, wanted: Names, owner: str) -> Any:
    """`values` with that axis in the order of `wanted`, the names of `owner`, if it has those."""
    given = names_of(values, axis)
    if given is None or wanted is None or len(given) != len(wanted):
        return values
    have, want = _keys(given), _keys(wanted)
    if have == want:
        return values
    position = {key: place for place, key in enumerate(have)}
    is_permuted = len(position) == len(have) and position.keys() == set(want)
    # pandas' own numbering may be names, or only the lack of them.
    is_numbered = _is_numbering(given) or _is_numbering(wanted)
    if is_permuted and not is_numbered:
        return values.take([position[key] for key in want], axis=axis)
    if is_permuted or not (is_numbered or position.keys().isdisjoint(want)):
        how = "in another order than" if is_permuted else "that do not pair off with those of"
        warn(
            f"the {('rows', 'columns')[axis]} of {name} have names {how} {owner}, and are read by "
            "position; to go by name use .reindex(), and to go by position pass .to_numpy()"
        )
    return values


def square(name: str, matrix: Any) -> Any:
    """A matrix whose columns stand for the same things as its rows."""
    return aligned(name, matrix, 1, names_of(matrix), "its rows")


def table(name: str, values: Any, names: tuple[Names, Names], owners: tuple[str, str]) -> Any:
    """A frame with its rows and its columns in the order of these two lists of names."""
    given = names_of(values, 0), names_of(values, 1)
    have, want = (
        [set(_keys(axis)) for axis in axes if axis is not None and not _is_numbering(axis)]
        for axes in (given, () if given[1] is None else names)
    )
    if have != want and have[::-1] == want:
        values = values.T
    for axis in (0, 1):
        values = aligned(name, values, axis, names[axis], owners[axis])
    return values


def _keys(names: Collection[Any]) -> list[str]:
    """As text, since a CSV file gives the row 1 and the column "1"."""
    return [
        str(int(name) if isinstance(name, float) and name.is_integer() else name).strip()
        for name in names
    ]


def _is_numbering(names: Collection[Any]) -> bool:
    return (getattr(names, "start", None), getattr(names, "step", None)) == (0, 1)
