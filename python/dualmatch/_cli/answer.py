"""What every command comes to, whatever it solves: something to print, to write and to draw."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .._multi_result import MultiResult
from .._result import Result
from .matches import as_csv


class Inputs(NamedTuple):
    files: tuple[str, ...]  # one that holds the problem, or a table for each side or object
    descriptions: tuple[str, ...] = ()  # of the tables


class Answer(ABC):
    inputs: Inputs
    result: Result | MultiResult  # the run that the log and the picture of the convergence show

    @property
    @abstractmethod
    def is_found(self) -> bool:
        """Whether there is a matching."""

    @abstractmethod
    def lines(self, elsewhere: str | None) -> list[str]:
        """The text below the inputs. With `elsewhere`, which says where they are, it leaves out
        matches that are many."""

    @abstractmethod
    def fields(self) -> dict[str, Any]:
        """The JSON object, after the inputs."""

    @abstractmethod
    def rows(self) -> list[Sequence[object]]:
        """The table of --output, with its header."""

    def content(self, path: str) -> str:
        """What --output writes."""
        return as_csv(self.rows())


Solver = Callable[[dict[str, Any]], Answer]  # an input that has been read; it takes solve's options
