"""The answer to one pair of objects."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._problem import Problem
from .._result import Result
from .._solve import solve
from .answer import Answer, Inputs
from .matches import headings
from .report import listed, run_fields, run_lines, shown
from .subject import Subject


def solve_pair(problem: Problem, subject: Subject, options: dict[str, Any]) -> PairAnswer:
    return PairAnswer(subject, solve(problem, fixed=subject.fixed, **options))


@dataclass
class PairAnswer(Answer):
    subject: Subject
    result: Result

    def __post_init__(self) -> None:
        self.inputs = Inputs(self.subject.files, self.subject.descriptions)

    @property
    def is_found(self) -> bool:
        return self.result.assignment is not None

    def lines(self, elsewhere: str | None) -> list[str]:
        result = self.result
        matches = [f"{shown(node)}->{shown(label)}" for node, label in _pairs(result)]
        none = "empty" if self.is_found else "none found"
        lines = listed("matching", matches or [none], "matches", elsewhere)
        if result.assignment is not None and (overlap := self.subject.overlap(result.assignment)):
            n_kept = len(overlap.kept)
            sizes = n_kept + len(overlap.only_first), n_kept + len(overlap.only_second)
            lines.append(f"edges     {n_kept} in common, of {sizes[0]} and {sizes[1]}")
        return [*lines, *run_lines(result)]

    def fields(self) -> dict[str, Any]:
        return {**run_fields(self.result), **self._named(self.result)}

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
        return [header, *_pairs(self.result)]


def _pairs(result: Result) -> list[tuple[object, object]]:
    return list((result.mapping or {}).items())
