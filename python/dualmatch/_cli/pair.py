"""The answer to one pair of objects."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._problem import Problem
from .._result import Result
from .._solve import solve
from .._tasks.ranking import Margins, k_best, margins
from .._warning import warn
from .answer import Answer, Inputs
from .matches import headings
from .report import counted, finite, listed, nullable, run_fields, run_lines, shown
from .subject import Subject

_MOST_LISTED = 10  # margins or matchings, in a short text


class Extras(NamedTuple):
    """What is wanted beside the best matching."""

    margins: bool
    best: int | None


def solve_pair(
    problem: Problem, subject: Subject, extras: Extras, options: dict[str, Any]
) -> PairAnswer:
    """With both extras, each has the time limit, and the log is of the first."""
    options = {**options, "fixed": subject.fixed}
    if not extras.margins and not extras.best:
        return PairAnswer(subject, solve(problem, **options))
    found = margins(problem, **options) if extras.margins else None
    if not extras.best:
        assert found
        return PairAnswer(subject, found.result, found)
    if found:
        options |= {"callback": None, "start": found.result.assignment}
    best = k_best(problem, extras.best, **options)
    if not found:  # where there is no matching, a solve says why
        return PairAnswer(subject, best[0] if best else solve(problem, **options), None, best)
    if best and best[0].cost >= found.result.cost:  # among ties, the margins' matching comes first
        same = found.result.assignment
        others = [each for each in best if not np.array_equal(each.assignment, same)]  # type: ignore[arg-type]
        best = [found.result, *others][: len(best)]
    return PairAnswer(subject, found.result, found, best)


@dataclass
class PairAnswer(Answer):
    subject: Subject
    result: Result
    margins: Margins | None = None
    best: list[Result] | None = None

    def __post_init__(self) -> None:
        self.inputs = Inputs(self.subject.files, self.subject.descriptions)

    @property
    def is_found(self) -> bool:
        return self.result.assignment is not None

    def lines(self, elsewhere: str | None) -> list[str]:
        result = self.result
        matches = [_match(node, label) for node, label in _pairs(result)]
        none = "empty" if self.is_found else "none found"
        lines = listed("matching", matches or [none], "matches", elsewhere)
        if result.assignment is not None and (overlap := self.subject.overlap(result.assignment)):
            n_kept = len(overlap.kept)
            sizes = n_kept + len(overlap.only_first), n_kept + len(overlap.only_second)
            lines.append(f"edges     {n_kept} in common, of {sizes[0]} and {sizes[1]}")
        return [
            *lines,
            *run_lines(result),
            *self._margin_lines(elsewhere),
            *self._best_lines(elsewhere),
        ]

    def _margin_lines(self, elsewhere: str | None) -> list[str]:
        if self.margins is None or not self.is_found:
            return []
        entries = self.margins.least_sure()
        state = "all known" if self.margins.status == "optimal" else self.margins.status
        lines = [f"margins   {state}; the least sure first"]
        for node, label, lower, upper, other in entries[: _MOST_LISTED if elsewhere else None]:
            limits = " to ".join(dict.fromkeys(f"{limit:.4g}" for limit in (lower, upper)))
            otherwise = f", else {_match(node, other)}" if upper < math.inf else ""
            lines.append(f"          {_match(node, label)}  {limits}{otherwise}")
        if elsewhere and len(entries) > _MOST_LISTED:
            lines.append(f"          ... {len(entries)} nodes; {elsewhere}")
        return lines

    def _best_lines(self, elsewhere: str | None) -> list[str]:
        """Each runner-up, by the matches in which it differs from the first."""
        if not self.best:
            return []
        first = self.best[0].mapping or {}
        lines = [f"best      {counted(len(self.best), 'matching')}, by their changes to the first"]
        for rank, result in enumerate(self.best[: _MOST_LISTED if elsewhere else None], 1):
            mapping = result.mapping or {}
            nodes = [node for node in first | mapping if first.get(node) != mapping.get(node)]
            bound = "" if result.status == "optimal" else f" (bound {result.bound:.10g})"
            changes = [_match(node, mapping.get(node)) for node in nodes]
            lines += listed(
                f"{rank:>9}",
                [f"cost {result.cost:.10g}{bound}{':' * bool(nodes)}", *changes],
                "changes",
                elsewhere,
            )
        if elsewhere and len(self.best) > _MOST_LISTED:
            lines.append(f"          ... {len(self.best)} matchings; {elsewhere}")
        return lines

    def fields(self) -> dict[str, Any]:
        fields = {**run_fields(self.result), **self._named(self.result)}
        if found := self.margins:
            fields["margins"] = {
                "lower": list(map(finite, found.lower.tolist())),
                "upper": list(map(finite, found.upper.tolist())),
                "alternative": nullable(found.alternative),
                "status": found.status,
            }
        if self.best is not None:
            each = ({**run_fields(result), **self._named(result)} for result in self.best)
            fields["best"] = [{key: finite(value) for key, value in one.items()} for one in each]
        return fields

    def _named(self, result: Result) -> dict[str, Any]:
        if self.subject.descriptions:
            return {"mapping": {str(node): str(label) for node, label in _pairs(result)}}
        if result._label_names and result.mapping:  # only UAI files name their labels
            return {"states": list(result.mapping.values())}
        return {}

    def rows(self) -> list[Sequence[object]]:
        header = headings(self.subject.files)
        if len(header) == 1:
            header = ["variable", "state"] if self.subject.sides[1].names else ["node", "label"]
        margin_of = {}
        if self.margins:
            header.append("margin")
            if self.is_found and self.margins.status != "optimal":
                warn(
                    f"not all margins are known ({self.margins.status}); the table has lower limits"
                )
            margin_of = {(m.node, m.label): m.lower for m in self.margins.least_sure()}
        rows: list[Sequence[object]] = [header + ["rank", "cost"] * bool(self.best is not None)]
        for rank, result in enumerate(self.best or [self.result], 1):
            for pair in _pairs(result):
                margin = [margin_of.get(pair) if rank == 1 else None] * bool(self.margins)
                rows.append([*pair, *margin, *[rank, result.cost] * bool(self.best)])
        return rows


def _match(node: object, label: object) -> str:
    return f"{shown(node)}->{'(none)' if label is None else shown(label)}"


def _pairs(result: Result) -> list[tuple[object, object]]:
    return list((result.mapping or {}).items())
