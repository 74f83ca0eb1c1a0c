"""Results as the command line writes them: text, JSON and the log."""

from __future__ import annotations

import json
import math
import textwrap
import threading
from typing import Any, TextIO

from .._result import Progress, Result


def as_text(name: str, result: Result) -> str:
    pairs = [f"{node}->{label}" for node, label in (result.mapping or {}).items()]
    matching = " ".join(pairs) or ("none found" if result.assignment is None else "empty")
    wrapper = textwrap.TextWrapper(100, "matching  ", " " * 10, break_on_hyphens=False)
    iterations = f"{result.iterations} iteration{'' if result.iterations == 1 else 's'}"
    return (
        f"file      {name}\n"
        f"{wrapper.fill(matching)}\n"
        f"cost      {result.cost:.10g}\n"
        f"bound     {result.bound:.10g}\n"
        f"gap       {result.gap:.3g}\n"
        f"status    {result.status}, after {iterations} and {result.seconds:.3f} s"
        + (f"\nreason    {result.reason}" if result.reason else "")
    )


def as_json(name: str, result: Result) -> str:
    mapping = result.mapping if result._label_names else None  # only UAI files name their labels
    return _dumps(
        file=name,
        assignment=_labels(result),
        cost=result.cost,
        bound=result.bound,
        gap=result.gap,
        status=result.status,
        iterations=result.iterations,
        seconds=result.seconds,
        **({"states": list(mapping.values())} if mapping else {}),
        **({"reason": result.reason} if result.reason else {}),
    )


class Log:
    """A JSON line for each iteration. Threads may share one."""

    def __init__(self, stream: TextIO, names_files: bool) -> None:
        self._stream = stream
        self._names_files = names_files
        self._lock = threading.Lock()

    def record(self, name: str, now: Progress) -> None:
        self._write(name, now.iteration, now)

    def finish(self, name: str, result: Result) -> None:
        """Adds the result, unless the last iteration's line already holds it."""
        if result.history[["cost", "bound"]][-1:].tolist() != [(result.cost, result.bound)]:
            self._write(name, result.iterations, result)

    def _write(self, name: str, iteration: int, state: Progress | Result) -> None:
        line = _dumps(
            **({"file": name} if self._names_files else {}),
            iteration=iteration,
            time=state.seconds,
            value=state.cost,
            bound=state.bound,
            assignment=_labels(state),
        )
        with self._lock:
            print(line, file=self._stream, flush=True)


def _labels(state: Progress | Result) -> list[int | None] | None:
    if state.assignment is None:
        return None
    return [label if label >= 0 else None for label in state.assignment.tolist()]


def _dumps(**fields: Any) -> str:
    for key, value in fields.items():
        if isinstance(value, float) and not math.isfinite(value):
            fields[key] = None
    return json.dumps(fields)
