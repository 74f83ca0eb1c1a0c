"""The costs of editing nodes, or edges. Those that must cost the same are of one *kind*."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ..._convert import Floats, Indices, as_number
from ..._warning import warn

Attributes = Mapping[Any, Any]
Match = Callable[[Attributes, Attributes], object] | None
PairCost = Callable[[Attributes, Attributes], float] | float | None
SingleCost = Callable[[Attributes], float] | float | None

_NO_TABLE = np.zeros((0, 0))
_FREE_CALLS = 10_000  # of a substitution's function, whatever the time


class Tariff(NamedTuple):
    """The costs from some kinds to others, as the core takes them."""

    deletion: Floats
    insertion: Floats
    table: Floats  # of substitutions; if it is empty, they cost `mismatch` between classes
    source_class: Indices
    target_class: Indices
    mismatch: float

    def mirrors(self, back: Tariff) -> bool:
        """Whether each operation costs as much as the one that undoes it does in `back`."""
        return (
            np.array_equal(self.deletion, back.insertion)
            and np.array_equal(self.insertion, back.deletion)
            and np.array_equal(self.table, back.table.T)
        )


class Pricing:
    """Sorts the nodes, or the edges, into kinds, and calls the cost functions once for each."""

    def __init__(
        self,
        item: str,
        label: Hashable,
        match: Match,
        substitution: PairCost,
        deletion: SingleCost,
        insertion: SingleCost,
    ) -> None:
        if callable(label) or not isinstance(label, Hashable):
            raise TypeError(
                f"{item}_label is {label!r}; it must name one attribute ({item}_match takes a "
                "function)"
            )
        if match is not None and not callable(match):
            raise TypeError(
                f"{item}_match is {match!r}; it must be a function of two attribute dicts "
                f"({item}_label takes the name of an attribute)"
            )
        if match is not None and label is not None:
            raise ValueError(f"give {item}_label or {item}_match, not both")
        self._item, self._label, self._match = item, label, match
        self._substitution = _as_price(f"{item}_subst_cost", substitution)
        self._deletion = _as_price(f"{item}_del_cost", deletion)
        self._insertion = _as_price(f"{item}_ins_cost", insertion)
        self.has_table = match is not None or callable(substitution)
        self.has_functions = self.has_table or callable(deletion) or callable(insertion)
        self._classes: dict[Hashable, int] = {}  # by label
        self._kinds: dict[Hashable, int] = {}  # by all attributes, where functions may read them
        self._samples: list[Attributes] = []  # of each of those
        self.deadline = math.inf  # substitutions that are not priced by then are forbidden
        self.is_complete = True

    @property
    def n_kinds(self) -> int:
        return len(self._samples) if self.has_functions else max(len(self._classes), 1)

    def kinds_of(self, items: Sequence[Attributes]) -> list[int]:
        return list(map(self._kind_of, items)) if self.has_functions else self._classes_of(items)

    def _kind_of(self, attributes: Attributes) -> int:
        kind = len(self._samples)
        try:
            key = (*attributes.items(), *map(type, attributes.values()))
            kind = self._kinds.setdefault(key, kind)
        except TypeError:  # a value has no hash, so this is a kind of its own
            pass
        if kind == len(self._samples):
            self._samples.append(attributes)
        return kind

    def _classes_of(self, items: Sequence[Attributes]) -> list[int]:
        name, classes = self._label, self._classes
        if name is None or self.has_table:
            return [0] * len(items)
        try:
            return [classes[attributes.get(name)] for attributes in items]
        except (KeyError, TypeError):
            labels = (self._hashable(attributes.get(name)) for attributes in items)
            return [classes.setdefault(label, len(classes)) for label in labels]

    def _hashable(self, label: Any) -> Hashable:
        """Arrays and lists are compared by their entries, and NaN is a missing label."""
        if isinstance(label, (str, int)):
            return label
        if hasattr(label, "tolist"):
            label = label.tolist()
        if isinstance(label, (list, tuple)):
            return tuple(map(self._hashable, label))
        if isinstance(label, set):
            return frozenset(label)
        if not isinstance(label, Hashable):
            raise TypeError(
                f"{self._item}_label: the value {label!r} of {self._label!r} has no hash; compare "
                f"such values with {self._item}_match"
            )
        return None if isinstance(label, float) and label != label else label

    def warn_of_absent_label(self) -> None:
        """For when all graphs have been seen."""
        self._classes_of(self._samples)
        if list(self._classes) == [None]:
            item = self._item
            warn(f"{item}_label is {self._label!r}, but no {item} has that, so all are alike")

    def tariff(self, sources: Indices, targets: Indices) -> Tariff:
        """From these kinds to those, each numbered by its position."""
        if not self.has_functions:
            return Tariff(
                np.full(len(sources), self._deletion),
                np.full(len(targets), self._insertion),
                _NO_TABLE,
                sources,
                targets,
                self._mismatch,
            )
        old, new = ([self._samples[kind] for kind in side.tolist()] for side in (sources, targets))
        return Tariff(
            self._costs_of("del", self._deletion, old),
            self._costs_of("ins", self._insertion, new),
            self._tabulate(old, new) if self.has_table else _NO_TABLE,
            np.array(self._classes_of(old), np.int32),
            np.array(self._classes_of(new), np.int32),
            self._mismatch,
        )

    @property
    def _mismatch(self) -> float:
        return 0.0 if self._label is None or self.has_table else float(self._substitution)

    def _costs_of(self, operation: str, price: Any, items: list[Attributes]) -> Floats:
        if not callable(price):
            return np.full(len(items), price)
        name = f"{self._item}_{operation}_cost"
        return np.array([_checked(name, price(item), item) for item in items], float)

    def _tabulate(self, sources: list[Attributes], targets: list[Attributes]) -> Floats:
        name, price, match = f"{self._item}_subst_cost", self._substitution, self._match
        _core.require_memory(
            24 * len(sources) * len(targets),
            f"comparing {len(sources)} with {len(targets)} different {self._item}s",
            f"use {self._item}_label in place of a function",
        )
        table = np.empty((len(sources), len(targets)))
        for k, (row, old) in enumerate(zip(table, sources, strict=True)):
            if k * len(targets) > _FREE_CALLS and time.perf_counter() > self.deadline:
                table[k:], self.is_complete = math.inf, False
                break
            if callable(price):
                row[:] = [_checked(name, price(old, new), old, new) for new in targets]
            elif match is not None:
                row[:] = [0.0 if match(old, new) else price for new in targets]
        return table


def _as_price(name: str, given: Any) -> Any:
    """A function, or a float."""
    if given is None:
        return 1.0
    if callable(given):
        return given
    if isinstance(given, (str, bytes, Mapping, Sequence)):
        raise TypeError(f"{name} is {given!r}; it must be a number, or a function of attributes")
    return _checked(name, as_number(name, given))


def _checked(name: str, cost: Any, *arguments: Attributes) -> float:
    if isinstance(cost, (float, int)) and 0 <= cost <= _core.MAX_COST:
        return cost
    if arguments:
        name += f"({', '.join(map(repr, arguments))})"
    number = as_number(name, cost, may_be_flag=True)
    if not number >= 0:
        raise ValueError(f"{name} is {'NaN' if number != number else cost}; it must be 0 or more")
    if _core.MAX_COST < number < np.inf:
        raise ValueError(f"{name} is {cost}; the most is {_core.MAX_COST:g}, or inf to forbid")
    return number
