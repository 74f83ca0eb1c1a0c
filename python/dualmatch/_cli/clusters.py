"""The answer to many objects."""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._convert import Floats
from .._multi_problem import MultiProblem
from .._multi_result import MultiResult, matching_between
from .._solve import solve
from .answer import Answer, Inputs
from .matches import headings
from .report import counted, finite, listed, nullable, run_fields, run_lines, shown

_SOLUTION_FILE = re.compile(r"\.json(\.(gz|bz2|xz))?\Z", re.IGNORECASE)


def solve_clusters(
    problem: MultiProblem, inputs: Inputs, options: dict[str, Any]
) -> ClustersAnswer:
    return ClustersAnswer(inputs, solve(problem, **options), problem.sizes, problem.positions)


@dataclass
class ClustersAnswer(Answer):
    inputs: Inputs
    result: MultiResult
    sizes: tuple[int, ...]
    positions: list[Floats] | None

    @property
    def is_found(self) -> bool:
        return self.result.clusters is not None

    @property
    def titles(self) -> list[str]:
        if self.inputs.descriptions:
            return headings(self.inputs.files)
        return [f"object {g}" for g in range(len(self.sizes))]

    def lines(self, elsewhere: str | None) -> list[str]:
        members = self._members()
        items = [
            "(" + " ".join("-" if name is None else shown(name) for name in row) + ")"
            for row in members
        ]
        none = "all points are alone" if self.is_found else "none found"
        lines = listed("clusters", items or [none], "clusters", elsewhere)
        if members:
            n_alone = sum(np.count_nonzero(row < 0) for row in self.result.clusters or ())
            n_full = sum(None not in row for row in members)
            lines.append(
                f"points    {sum(self.sizes) - n_alone} in {counted(len(members), 'cluster')}, "
                f"{n_full} with all {len(self.sizes)} objects; {n_alone} alone"
            )
        return [*lines, *run_lines(self.result)]

    def fields(self) -> dict[str, Any]:
        fields = run_fields(self.result)
        if self.inputs.descriptions:
            rows = self._members()
            fields["members"] = [[None if x is None else str(x) for x in row] for row in rows]
        return fields

    def rows(self) -> list[Sequence[object]]:
        return [self.titles, *self._members()]

    def content(self, path: str) -> str:
        return self._solution_file() if _SOLUTION_FILE.search(path) else super().content(path)

    def _members(self) -> list[list[object]]:
        """For each cluster, the name of each object's point."""
        members = self.result.members
        return [
            [
                None if point < 0 else names[point] if names else point
                for point, names in zip(row, self.result._names, strict=True)
            ]
            for row in ([] if members is None else members.tolist())
        ]

    def _solution_file(self) -> str:
        """As pylibmgm writes and reads it."""
        clusters = enumerate(self.result.clusters or ())
        labeling = {
            f"{g}, {h}": nullable(matching_between(nodes, labels))
            for (g, nodes), (h, labels) in itertools.combinations(clusters, 2)
        }
        energy = finite(self.result.cost)
        return (
            json.dumps({"energy": energy, "graph orders": self.sizes, "labeling": labeling}) + "\n"
        )
