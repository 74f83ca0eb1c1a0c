"""Results as the command line writes them: text, JSON and the log."""

from __future__ import annotations

import json
import math
import shutil
import sys
import threading
from collections.abc import Sequence
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from .._multi_result import MultiProgress, MultiResult
from .._result import Progress, Result
from .answer import Answer

_WIDTH = 100
_INDENT = 9
_MOST_LINES_OF_SUMMARY = 3  # for a list of matches

_State = Progress | Result | MultiProgress | MultiResult


def as_text(answer: Answer, is_short: bool, output: str | None) -> str:
    """A short text has only the first matches, where there are many."""
    files, descriptions = answer.inputs
    lines = [f"file      {file}" for file in files]
    if descriptions:
        described = zip(lines, descriptions, strict=True)
        lines = [_encodable(f"{file}: {description}") for file, description in described]
    elsewhere = f"they are in {output}" if output else "--output FILE writes them"
    return "\n".join([*lines, *map(_encodable, answer.lines(elsewhere if is_short else None))])


def run_lines(result: Result | MultiResult) -> list[str]:
    lines = [
        f"cost      {result.cost:.10g}",
        f"bound     {result.bound:.10g}",
        f"gap       {result.gap:.3g}",
        f"status    {result.status}, after {counted(result.iterations, 'iteration')} and "
        f"{result.seconds:.3f} s",
    ]
    return [*lines, f"reason    {result.reason}"] if result.reason else lines


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def listed(title: str, items: Sequence[str], noun: str, elsewhere: str | None) -> list[str]:
    """The items after the title, in as many lines as they need."""
    width = min(shutil.get_terminal_size().columns, _WIDTH) if sys.stdout.isatty() else _WIDTH
    lines = [title.ljust(_INDENT)]
    for place, item in enumerate(map(_encodable, items)):
        if place and len(lines[-1]) + 1 + len(item) > width:
            if elsewhere and len(lines) == _MOST_LINES_OF_SUMMARY:
                return [lines[0], f"{' ' * _INDENT} ... {len(items)} {noun}; {elsewhere}"]
            lines.append(" " * _INDENT)
        lines[-1] += f" {item}"
    return lines


def shown(name: object) -> str:
    """In quotes where it has spaces, or what a terminal would obey."""
    text = str(name)
    return text if text.isprintable() and " " not in text else repr(text)


def _encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return text if text.isascii() else text.encode(encoding, "backslashreplace").decode(encoding)


def as_json(answer: Answer) -> str:
    files, descriptions = answer.inputs
    origin: dict[str, Any] = {"files": files} if descriptions else {"file": files[0]}
    return _dumps(**origin, **answer.fields())


def run_fields(result: Result | MultiResult) -> dict[str, Any]:
    return {
        **_solution(result),
        "cost": result.cost,
        "bound": result.bound,
        "gap": result.gap,
        "status": result.status,
        "iterations": result.iterations,
        "seconds": result.seconds,
        **({"reason": result.reason} if result.reason else {}),
    }


class Log:
    """A JSON line for each iteration. Threads may share one."""

    def __init__(self, stream: TextIO, names_files: bool) -> None:
        self._stream = stream
        self._names_files = names_files
        self._lock = threading.Lock()

    def record(self, name: str, now: Progress | MultiProgress) -> None:
        self._write(name, now.iteration, now)

    def finish(self, name: str, result: Result | MultiResult) -> None:
        """Adds the result, unless the last iteration's line already holds it."""
        if result.history[["cost", "bound"]][-1:].tolist() != [(result.cost, result.bound)]:
            self._write(name, result.iterations, result)

    def _write(self, name: str, iteration: int, state: _State) -> None:
        line = _dumps(
            **({"file": name} if self._names_files else {}),
            iteration=iteration,
            time=state.seconds,
            value=state.cost,
            bound=state.bound,
            **_solution(state),
        )
        with self._lock:
            print(line, file=self._stream, flush=True)


def _solution(state: _State) -> dict[str, Any]:
    if isinstance(state, Progress | Result):
        return {"assignment": None if state.assignment is None else nullable(state.assignment)}
    return {"clusters": None if state.clusters is None else list(map(nullable, state.clusters))}


def nullable(labels: NDArray[np.intp]) -> list[int | None]:
    return [label if label >= 0 else None for label in labels.tolist()]


def finite(value: Any) -> Any:
    """JSON has no infinity, so it gets null."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _dumps(**fields: Any) -> str:
    return json.dumps({key: finite(value) for key, value in fields.items()})
