"""Results as the command line writes them: text, JSON and the log."""

from __future__ import annotations

import json
import math
import shutil
import sys
import threading
from typing import Any, TextIO

from .._result import Progress, Result
from .subject import Subject

_WIDTH = 100
_MOST_LINES_OF_SUMMARY = 3  # for the matching


def as_text(subject: Subject, result: Result, is_short: bool, output: str | None) -> str:
    """A short text has only the first matches, where there are many."""
    files = [f"file      {file}" for file in subject.files]
    if subject.descriptions:
        described = zip(files, subject.descriptions, strict=True)
        files = [_encodable(f"{file}: {description}") for file, description in described]
    lines = [*files, *_matching(result, is_short, output)]
    if result.assignment is not None and (overlap := subject.overlap(result.assignment)):
        n_kept = len(overlap.kept)
        sizes = n_kept + len(overlap.only_first), n_kept + len(overlap.only_second)
        lines.append(f"edges     {n_kept} in common, of {sizes[0]} and {sizes[1]}")
    iterations = f"{result.iterations} iteration{'' if result.iterations == 1 else 's'}"
    lines += [
        f"cost      {result.cost:.10g}",
        f"bound     {result.bound:.10g}",
        f"gap       {result.gap:.3g}",
        f"status    {result.status}, after {iterations} and {result.seconds:.3f} s",
    ]
    if result.reason:
        lines.append(f"reason    {result.reason}")
    return "\n".join(lines)


def _matching(result: Result, is_short: bool, output: str | None) -> list[str]:
    mapping = result.mapping or {}
    if not mapping:
        return ["matching  " + ("none found" if result.assignment is None else "empty")]
    width = min(shutil.get_terminal_size().columns, _WIDTH) if sys.stdout.isatty() else _WIDTH
    lines = ["matching "]
    for place, (node, label) in enumerate(mapping.items()):
        pair = _encodable(f" {_shown(node)}->{_shown(label)}")
        if place and len(lines[-1]) + len(pair) > width:
            if is_short and len(lines) == _MOST_LINES_OF_SUMMARY:
                where = f"they are in {output}" if output else "--output FILE writes them"
                return [lines[0], _encodable(f"          ... {len(mapping)} matches; {where}")]
            lines.append(" " * 9)
        lines[-1] += pair
    return lines


def _shown(name: object) -> str:
    """In quotes where it has spaces, or what a terminal would obey."""
    text = str(name)
    return text if text.isprintable() and " " not in text else repr(text)


def _encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return text if text.isascii() else text.encode(encoding, "backslashreplace").decode(encoding)


def as_json(subject: Subject, result: Result) -> str:
    origin: dict[str, Any] = {"file": subject.files[0]}
    named: dict[str, Any] = {}
    if subject.descriptions:
        origin = {"files": subject.files}
        pairs = (result.mapping or {}).items()
        named = {"mapping": {str(node): str(label) for node, label in pairs}}
    elif result._label_names and result.mapping:  # only UAI files name their labels
        named = {"states": list(result.mapping.values())}
    return _dumps(
        **origin,
        assignment=_labels(result),
        cost=result.cost,
        bound=result.bound,
        gap=result.gap,
        status=result.status,
        iterations=result.iterations,
        seconds=result.seconds,
        **named,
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
