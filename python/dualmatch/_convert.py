"""Turns a caller's values into what the core takes. Errors name the argument and the entry."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._frames import Names, aligned, names_of
from ._warning import warn

Indices = NDArray[np.int32]
Floats = NDArray[np.float64]
Shape = tuple[int | str, ...]  # a string names an axis of any length

MAX_INDEX = 2**31 - 1
_BYTES_PER_ITEM = 100  # in the arrays here, and in the problem that is built from them


def as_integer(name: str, value: Any, low: int, high: int) -> int:
    """An array of one integer counts too: pygmtools keeps its sizes so."""
    _warn_of_flag(name, value)
    is_single = isinstance(value, np.ndarray) and value.size == 1 and value.dtype.kind in "iu"
    try:
        integer = operator.index(value.item() if is_single else value)
    except TypeError:
        raise TypeError(f"{name} is {value!r}; it must be an integer") from None
    if not low <= integer <= high:
        raise ValueError(f"{name} is {integer}; it must be from {low} to {high}")
    return integer


def as_number(name: str, value: Any, may_be_flag: bool = False) -> float:
    if not may_be_flag:
        _warn_of_flag(name, value)
    if isinstance(value, (float, numbers.Real)) or (
        np.ndim(value) == 0 and np.asarray(value).dtype.kind in "biuf"
    ):
        return float(value)
    raise TypeError(f"{name} is {value!r}; it must be a real number")


def _warn_of_flag(name: str, value: Any) -> None:
    if isinstance(value, (bool, np.bool_)):
        warn(f"{name} is {value}, which is read as {int(value)}; it is no switch: give a number")


def as_flag(name: str, value: Any) -> bool:
    if isinstance(value, str) and value:
        warn(f"{name} is {value!r}, and any text is read as True; give True or False")
    return bool(value)


def refuse_where(name: str, array: NDArray[Any], wrong: NDArray[np.bool_], rule: str) -> None:
    """Raises a ValueError for the first entry that is marked as wrong, if there is one."""
    if wrong.any():
        position = np.unravel_index(np.argmax(wrong), wrong.shape)
        entry = f"{name}[{', '.join(map(str, position))}]" if position else name
        value = array[position]
        is_plain = isinstance(value, numbers.Complex | np.bool_ | np.ndarray)
        text = str(value).replace("nan", "NaN") if is_plain else repr(value)
        raise ValueError(f"{entry} is {text}; {rule}")


def check_shape(name: str, actual: tuple[int, ...], shape: Shape) -> None:
    if not _fits(actual, shape):
        wanted = str(shape).replace("'", "")
        advice = "; transpose it" if _fits(actual[::-1], shape) else ""
        raise ValueError(f"{name} has shape {actual}; it must have shape {wanted}{advice}")


def _fits(actual: tuple[int, ...], shape: Shape) -> bool:
    return len(actual) == len(shape) and all(
        have == want for have, want in zip(actual, shape, strict=True) if isinstance(want, int)
    )


def as_real_array(name: str, values: ArrayLike, shape: Shape | None = None) -> NDArray[Any]:
    """An array of booleans, integers or floats. It may share memory with `values`."""
    if isinstance(values, np.ndarray) and hasattr(values, "mask"):  # spares the import of numpy.ma
        refuse_where(name, values, np.ma.getmaskarray(values), "it is masked")
    if isinstance(values, Iterator | Set | Mapping):  # numpy would take it for one entry
        raise TypeError(f"{name} has type {type(values).__name__}; it must be an array or a list")
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} is ragged: its rows must all have the same length") from None
    if shape is not None:
        if array.shape == (0,) and len(shape) == 2 and (isinstance(shape[0], str) or not shape[0]):
            array = array.reshape(0, shape[1] if isinstance(shape[1], int) else 0)
        check_shape(name, array.shape, shape)
    if array.dtype.kind in "biuf":
        return array
    entries = np.asarray(values, dtype=object)
    is_real = np.vectorize(lambda entry: isinstance(entry, numbers.Real), otypes=[bool])
    refuse_where(name, entries, ~is_real(entries), "it must be a real number")
    refuse_where(name, entries, _overflows(entries), "it is too large")
    return entries.astype(np.float64)


def _overflows(array: NDArray[Any]) -> NDArray[np.bool_]:
    size = np.abs(array)
    return np.asarray((size > float(np.finfo(np.float64).max)) & (size != np.inf))


def as_floats(name: str, values: ArrayLike, shape: Shape | None = None) -> Floats:
    """A C-ordered float64 array. It may share memory with `values`."""
    array = as_real_array(name, values.toarray() if hasattr(values, "toarray") else values, shape)
    if array.dtype.itemsize > 8:  # or a huge cost would turn into one that forbids
        refuse_where(name, array, _overflows(array), "it is too large")
    return np.asarray(array, dtype=np.float64, order="C")


def as_finite(name: str, values: ArrayLike, shape: Shape | None = None) -> Floats:
    array = as_floats(name, values, shape)
    refuse_where(name, array, ~np.isfinite(array), "it must be a finite number")
    return array


def as_costs(name: str, values: ArrayLike, shape: Shape | None = None) -> Floats:
    costs = as_floats(name, values, shape)
    refuse_where(name, costs, ~(costs > -np.inf), "a cost must be finite, or +inf to forbid")
    return costs


def as_indices(name: str, values: ArrayLike, shape: Shape) -> Indices:
    """A C-ordered int32 array. Floats are taken where they are whole numbers."""
    array = as_real_array(name, values, shape)
    if array.dtype.kind == "b":
        refuse_where(name, array, np.ones_like(array), "an index must be an integer")
    if array.dtype.kind == "f":
        array = array.astype(np.promote_types(array.dtype, np.float64), copy=False)
        refuse_where(name, array, array != np.floor(array), "an index must be an integer")
    if array.size and max(float(array.max()), -float(array.min())) > MAX_INDEX:
        overflows = np.abs(array.astype(np.float64)) > MAX_INDEX
        refuse_where(name, array, overflows, "that index is out of range")
    if _may_be_columns(values, array):
        warn(
            f"{name} is a tuple of arrays, and each is read as a row; if they are columns, as from "
            "np.nonzero, use np.column_stack, and if not, pass a list"
        )
    return np.asarray(array, dtype=np.int32, order="C")


def _may_be_columns(values: Any, array: NDArray[Any]) -> bool:
    """With any other number of rows, the shape tells."""
    return (
        isinstance(values, tuple)
        and array.shape == (len(values), len(values))
        and all(isinstance(part, np.ndarray) for part in values)
        and not np.array_equal(array, array.T)
    )


def as_assignments(name: str, values: Any, count: str) -> Indices:
    """(node, label) rows."""
    columns = aligned(name, values, 1, ("node", "label"), "(node, label)")
    return as_indices(name, columns, (count, 2))


def as_edge_list(name: str, values: ArrayLike, n_nodes: int) -> Indices:
    edges = as_indices(name, values, ("E", 2))
    refuse_where(name, edges, (edges < 0) | (edges >= n_nodes), f"that graph has {n_nodes} nodes")
    return edges


def as_cost_of_each(name: str, values: ArrayLike, count: int, names: Names = None) -> Floats:
    """One cost for each of `count` nodes or labels, from a scalar or an array."""
    owners = "the nodes" if name == "unassigned" else "the labels"
    values = aligned(name, values, 0, range(count) if names is None else names, owners)
    costs = as_floats(name, values)
    if np.asarray(values).dtype == bool:
        warn(
            f"{name} is a cost, so True is read as 1 and False as 0; write 0 to allow "
            f"{owners} to stay unmatched, and math.inf to forbid it"
        )
    if costs.ndim == 0:
        return np.full(count, as_costs(name, costs))
    check_shape(name, costs.shape, (count,))
    return costs


def as_rows(name: str, values: ArrayLike) -> Floats:
    """Finite numbers, a row for each point. One number is a row, and so is OpenCV's (1, d)."""
    rows = as_finite(name, values)
    if rows.ndim == 3 and 1 in rows.shape[:2]:
        return rows.reshape(rows.shape[0] * rows.shape[1], rows.shape[2])
    return rows[:, None] if rows.ndim == 1 else rows


def as_point_sets(P: ArrayLike, Q: ArrayLike, may_differ: bool = False) -> tuple[Floats, Floats]:
    """New (n, 2) or (n, 3) arrays. Points on a line get a second coordinate of 0."""
    Q = aligned("Q", Q, 1, names_of(P, 1), "those of P")
    first, second = _as_points("P", P), _as_points("Q", Q)
    if first.shape[1] != second.shape[1] and len(first) and len(second) and not may_differ:
        raise ValueError(
            f"P has shape {first.shape} and Q {second.shape}; both must be 2-D or both 3-D, or "
            "both 1-D"
        )
    return _off_the_line(first), _off_the_line(second)


def as_many_point_sets(name: str, sets: Any, may_differ: bool = False) -> list[Floats]:
    """The same for a list of sets."""
    given = as_list(name, sets, "a list with the points of each object")
    columns = names_of(given[0], 1) if given else None
    checked = [
        _as_points(f"{name}[{g}]", aligned(f"{name}[{g}]", X, 1, columns, f"those of {name}[0]"))
        for g, X in enumerate(given)
    ]
    of_width = {X.shape[1]: g for g, X in reversed(list(enumerate(checked))) if len(X)}
    if len(of_width) > 1 and not may_differ:
        g, h = sorted(of_width.values())[:2]
        raise ValueError(
            f"{name}[{g}] has shape {checked[g].shape} and {name}[{h}] {checked[h].shape}; all "
            "must be 2-D or all 3-D, or all 1-D"
        )
    return [
        _off_the_line(X if len(X) else np.zeros((0, max(of_width, default=2)))) for X in checked
    ]


def as_list(name: str, values: Any, what: str) -> list[Any]:
    """A list with something for each object, in order."""
    is_ordered = isinstance(values, Iterable) and not isinstance(
        values, Set | Mapping | str | bytes
    )
    if not is_ordered or hasattr(values, "columns"):
        raise TypeError(f"{name} has type {type(values).__name__}; it must be {what}")
    return list(values)


def _off_the_line(points: Floats) -> Floats:
    return np.pad(points, [(0, 0), (0, int(points.shape[1] == 1))])


def _as_points(name: str, values: Any) -> Floats:
    points = as_rows(name, values)
    if points.ndim != 2 or points.shape[1] not in (1, 2, 3):
        advice = "; transpose it" if points.ndim == 2 and len(points) in (2, 3) else ""
        raise ValueError(
            f"{name} has shape {np.shape(values)}; it must have shape (n, 2) or (n, 3), or (n,) "
            f"for points on a line{advice}"
        )
    rule = f"its magnitude must be at most {_core.MAX_COST:g}"  # or distances overflow
    refuse_where(name, points, np.abs(points) > _core.MAX_COST, rule)
    columns = names_of(values, 1)
    keys = [] if columns is None else [str(key).lower() for key in columns]
    for key, column in zip(keys, points.T, strict=False):
        if {"x", "y"} <= set(keys) and key not in ("x", "y", "z") and not (column % 1).any():
            warn(
                f"the column {key!r} of {name} is read as a coordinate; if it is none, pass "
                f"{name}[['x', 'y']], and if it is one, {name}.to_numpy()"
            )
    return points


def as_left_out_costs(
    n_nodes: int,
    n_labels: int,
    unassigned: ArrayLike | None,
    unused: ArrayLike | None,
    names: tuple[Names, Names] = (None, None),
) -> tuple[Floats, Floats]:
    """With neither cost given, the smaller side must be matched; with one, the other is 0."""
    if unassigned is None and unused is None:
        unassigned, unused = (np.inf, 0.0) if n_nodes <= n_labels else (0.0, np.inf)
    return (
        as_cost_of_each("unassigned", 0.0 if unassigned is None else unassigned, n_nodes, names[0]),
        as_cost_of_each("unused", 0.0 if unused is None else unused, n_labels, names[1]),
    )


def require_room(count: float, what: str, advice: str) -> None:
    """Raises a ValueError where so many assignments or terms would not fit in memory."""
    _core.require_memory(_BYTES_PER_ITEM * count, what, advice)


def all_assignments(n_nodes: int, n_labels: int) -> Indices:
    """Every (node, label), so that its index is ``node * n_labels + label``."""
    what = f"allowing each of {n_nodes} nodes each of {n_labels} labels"
    require_room(n_nodes * n_labels, what, "list the allowed assignments in a Problem instead")
    return np.indices((n_nodes, n_labels), np.int32).reshape(2, -1).T
