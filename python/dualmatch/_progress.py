"""The live line on stderr."""

from __future__ import annotations

import math
import sys

from ._multi_result import MultiProgress, MultiResult
from ._result import Progress, Result

_SECONDS_BETWEEN_UPDATES = 0.1


class ProgressLine:
    """One line that is written over as a run goes on."""

    def __init__(self) -> None:
        self._shown_at = -math.inf
        self._width = 0
        self._count = ""

    def update(self, now: Progress | MultiProgress) -> None:
        if not self._count and now.seconds - self._shown_at >= _SECONDS_BETWEEN_UPDATES:
            self._shown_at = now.seconds
            self.show(_describe(now.iteration, now))

    def count(self, text: str, seconds: float) -> None:
        """From now on the line shows what is done, and no longer the iterations."""
        self._count = f"{text}  {seconds:.1f} s"
        if seconds - self._shown_at >= _SECONDS_BETWEEN_UPDATES:
            self._shown_at = seconds
            self.show(self._count)

    def close(self, result: Result | MultiResult | None) -> None:
        """Ends the line, with the result if the run came to one."""
        if result is not None:
            self.show(f"{_describe(result.iterations, result)}  {result.status}")
        elif self._count:
            self.show(self._count)
        if self._width:
            print(file=sys.stderr, flush=True)

    def show(self, text: str) -> None:
        print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(text)

    def erase(self) -> None:
        if self._width:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)
            self._width = 0


def _describe(iteration: int, state: Progress | Result | MultiProgress | MultiResult) -> str:
    return (
        f"iteration {iteration}  {state.seconds:.1f} s  cost {state.cost:.7g}  "
        f"bound {state.bound:.7g}  gap {state.gap:.2g}"
    )
