"""Tables of points: which columns are the coordinates, and which the names."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._convert import Floats
from .._multi_problem import MultiProblem
from .._problem import Problem
from .._warning import warn
from .answer import Inputs
from .subject import Subject
from .table import Table, parse_table, quoted, words
from .text import read_text

_NAME_HEADINGS = ("name", "id", "label", "landmark", "point", "node", "index")  # by precedence
_HOW_TO_HEAD = "head the columns x, y and maybe z and name"


class Points(NamedTuple):
    positions: Floats
    names: tuple[str, ...] | None
    axes: list[str]  # their headings, if they have any
    description: str


def points_problem(
    files: list[str], mark: str | None, options: dict[str, Any]
) -> tuple[Problem, Subject]:
    first, second = _read_alike(files, mark)
    P, Q = first.positions, second.positions
    built = Problem.from_points(P, Q, **options)
    sides = built._nodes._replace(names=first.names), built._labels._replace(names=second.names)
    problem = Problem._wrap(built._core, *sides)
    descriptions = first.description, second.description
    return problem, Subject(tuple(files), sides, descriptions, points=problem)


def many_points_problem(
    files: list[str], mark: str | None, options: dict[str, Any]
) -> tuple[MultiProblem, Inputs]:
    tables = _read_alike(files, mark)
    built = MultiProblem.from_points([table.positions for table in tables], **options)
    objects = [side._replace(names=t.names) for side, t in zip(built._objects, tables, strict=True)]
    inputs = Inputs(tuple(files), tuple(table.description for table in tables))
    return MultiProblem._wrap(built._core, objects), inputs


def _read_alike(files: list[str], mark: str | None) -> list[Points]:
    """The tables, with their axes in the order of the first."""
    first, *others = (read_points(file, mark) for file in files)
    tables, width = [first], first.positions.shape[1]
    for file, other in zip(files[1:], others, strict=True):
        if other.positions.shape[1] != width:
            word = "both" if len(files) == 2 else "all"
            raise ValueError(
                f"{files[0]} has {first.description}, and {file} {other.description}; {word} must "
                f"be 2-D or {word} 3-D, so {_HOW_TO_HEAD}"
            )
        if sorted(first.axes) == sorted(other.axes) and len(set(first.axes)) == width:
            order = [other.axes.index(axis) for axis in first.axes]
            other = other._replace(positions=other.positions[:, order])
        tables.append(other)
    return tables


def read_points(path: str, mark: str | None = None) -> Points:
    table = parse_table(path, read_text(path), _is_header)
    if len(table.lines) > _core.MAX_NODES:
        raise ValueError(f"{table.at(_core.MAX_NODES)}the limit is {_core.MAX_NODES} points")
    name = _headed_name(table)
    axes = _headed_axes(table)
    if axes is None:
        axes, name = _unheaded_columns(table, name, mark)
    elif name is None and 0 not in axes and _could_be_names(table, 0):
        name = 0
    positions = table.numbers(axes, mark, _core.MAX_COST)
    names = None if name is None else _names(table, name)
    count = f"{len(positions)} point{'s' * (len(positions) != 1)}"
    return Points(
        positions,
        names,
        [table.header[axis].lower() for axis in axes] if table.header else [],
        f"{count} in {len(axes)}-D{table.ignored([*axes, name if names else None])}",
    )


def _is_header(cells: list[str]) -> bool:
    return bool(_stems(cells))


def _stems(headings: list[str]) -> list[list[str]]:
    """The words of each heading for x that has its like for y, as "pos_x" has "pos_y"."""
    split = [words(heading) for heading in headings]
    stems = [stem for stem in split if "x" in stem and _on_axis(stem, "y") in split]
    return [["x"]] if ["x"] in stems else stems


def _on_axis(stem: list[str], axis: str) -> list[str]:
    return [axis if word == "x" else word for word in stem]


def _headed(table: Table, heading: list[str], what: str) -> int | None:
    return table.find(lambda given: words(given) == heading, what)


def _headed_axes(table: Table) -> list[int] | None:
    stems = _stems(table.header or [])
    if len(stems) > 1:
        pair = " and ".join(quoted(" ".join(stem)) for stem in stems[:2])
        raise ValueError(f"{table.at()}the columns {pair} could both be x; head one just x")
    x, y, z = (_headed(table, _on_axis((stems or [["x"]])[0], axis), axis) for axis in "xyz")
    if x is not None and y is not None:
        return [x, y] if z is None else [x, y, z]
    if stems or (x, y) != (None, None):
        raise ValueError(f"{table.at()}no column has values for {'x' if x is None else 'y'}")
    return None


def _headed_name(table: Table) -> int | None:
    found = (_headed(table, [heading], "the names") for heading in _NAME_HEADINGS)
    return next((column for column in found if column is not None), None)


def _could_be_names(table: Table, column: int) -> bool:
    """Whether it has distinct words, or distinct whole numbers."""
    cells = table.columns[column]
    if table.is_numeric(column) and not all(map(str.isdecimal, cells)):
        return False
    return all(cells) and len(set(cells)) == len(cells)


def _unheaded_columns(
    table: Table, name: int | None, mark: str | None
) -> tuple[list[int], int | None]:
    """The columns of numbers are the coordinates, unless the first of them numbers the points."""
    others = [k for k, cells in enumerate(table.columns) if k != name and any(cells)]
    axes = [column for column in others if table.is_numeric(column)]
    if name is None:
        name = next((column for column in others if column not in axes), None)
    if len(axes) > 2 and axes[0] == 0 and _could_be_names(table, 0):
        is_index = table.header is not None and not words(table.header[0])
        if is_index or (name is None and _numbers_the_points(table, axes, mark)):
            axes, name = axes[1:], name or 0
    if len(axes) not in (2, 3):
        raise ValueError(
            f"{table.at()}a point has 2 or 3 coordinates, and the columns of numbers here are "
            f"{len(axes)}; {_HOW_TO_HEAD}"
        )
    return axes, name


def _numbers_the_points(table: Table, axes: list[int], mark: str | None) -> bool:
    """Whether the first column, of distinct whole numbers, is no coordinate."""
    if len(axes) > 3:
        return True
    values = table.numbers(axes, mark, _core.MAX_COST)
    first = values[:, 0]
    is_count = len(first) > 2 and first.min() in (0, 1) and np.ptp(first) == len(first) - 1
    if not (is_count or (values[:, 1:] % 1).any(axis=0).all()):
        return False
    warn(
        f"{table.at()}{table.title(0)} has distinct whole numbers, so it is read as the names of "
        f"points in 2-D; to settle that, {_HOW_TO_HEAD}"
    )
    return True


def _names(table: Table, column: int) -> tuple[str, ...] | None:
    """None where they do not tell the points apart."""
    rows: dict[str, int] = {}
    for row, name in enumerate(table.columns[column]):
        if not name or rows.setdefault(name, row) != row:
            fault = (
                f"has {quoted(name)} on line {table.lines[rows[name]]} too" if name else "is empty"
            )
            warn(
                f"{table.at(row)}{table.title(column)} {fault}, so the points go by their "
                "positions, from 0, and not by name"
            )
            return None
    return tuple(rows)
