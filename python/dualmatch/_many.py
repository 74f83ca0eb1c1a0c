"""Many solves at once."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from . import _core
from ._files import FilePath
from ._io import read_any
from ._multi_problem import MultiProblem
from ._multi_result import MultiResult
from ._problem import Problem
from ._result import Result
from ._solve import solve, stop_flag

T = TypeVar("T")

# On Windows a wait without a timeout does not hear Ctrl-C.
_SECONDS_BETWEEN_POLLS = 0.05


def solve_many(
    problems: Iterable[Problem | MultiProblem | FilePath],
    executor: Executor | None = None,
    *,
    energies: bool | None = None,
    **options: Any,
) -> list[Result | MultiResult | Exception]:
    """Solves each problem, and returns the results in order.

    Where one problem fails, its exception stands in place of its result, and the others go on.
    A bad option is raised at once.

    Args:
        problems: Problems or MultiProblems, or paths of either, which the workers read.
        executor: Any `concurrent.futures.Executor`, such as Dask's ``client.get_executor()``. It
            is left running. By default, threads fill the available cores.
        energies: As for `read`, for the paths.
        **options: Those of `solve`. The time limit applies to each problem by itself.
    """
    if isinstance(problems, (Problem, MultiProblem, str, bytes, os.PathLike)):
        raise TypeError("problems must be a list of problems or paths; for just one, use solve")
    check_options(options)
    tasks = [partial(_read_and_solve, problem, energies, options) for problem in problems]
    with running(tasks, executor, options.get("threads", 1)) as futures:
        return [outcome(future) for future in futures]


def check_options(options: dict[str, Any]) -> None:
    """Raises what `solve` would raise for these options whatever the problem."""
    particular = ("start", "fixed", "forbidden", "callback", "progress")
    general = {name: value for name, value in options.items() if name not in particular}
    solve(Problem(0, 0, ()), **general)


@contextmanager
def running(
    tasks: Iterable[Callable[[], T]], executor: Executor | None, threads_each: int = 1
) -> Iterator[list[Future[T]]]:
    """Submits the tasks. On leaving, it cancels those that wait and stops those on our threads."""
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor has type {type(executor).__name__}; it must be a "
            "concurrent.futures.Executor (for Dask, pass client.get_executor())"
        )
    pool = executor or ThreadPoolExecutor(max(1, count_cores() // threads_each))
    stop = _core.StopFlag() if isinstance(pool, ThreadPoolExecutor) else None
    futures: list[Future[T]] = []
    try:
        futures.extend(pool.submit(_run, task, stop, os.urandom(16).hex()) for task in tasks)
        yield futures
    finally:
        for future in futures:
            future.cancel()
        if stop is not None:
            stop.set()
        if executor is None:
            pool.shutdown(wait=False)


def outcome(future: Future[T]) -> T | Exception:
    """Waits for a task, and returns its result or what it raised."""
    while not future.done():
        wait([future], _SECONDS_BETWEEN_POLLS)
    try:
        return future.result()
    except Exception as error:
        return error


def _run(task: Callable[[], T], stop: _core.StopFlag | None, nonce: str) -> T:
    """Dask answers a call that it has seen with its earlier result, so `nonce` makes each new."""
    token = stop_flag.set(stop)
    try:
        return task()
    finally:
        stop_flag.reset(token)


def _read_and_solve(
    source: Problem | MultiProblem | FilePath, energies: bool | None, options: dict[str, Any]
) -> Result | MultiResult:
    if isinstance(source, (str, bytes, os.PathLike)):
        source = read_any(source, energies=energies)
    return solve(source, **options)


def count_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
