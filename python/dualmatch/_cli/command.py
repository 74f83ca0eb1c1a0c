"""The run over the problems that the arguments name."""

from __future__ import annotations

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from .._many import check_options, outcome, running
from .._progress import ProgressLine
from .answer import Answer, Solver
from .arguments import SOLVE_OPTIONS, check, given, parse
from .inputs import readers
from .matches import write_output
from .report import Log, as_json, as_text

_FOUND, _NOT_FOUND, _BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 0, 1, 2, 130, 141
_USER_ERRORS = (ValueError, OSError, MemoryError, ModuleNotFoundError, UserWarning)

_activity = ProgressLine()  # what goes on while no solve shows a line of its own


@dataclass
class _Job:
    """One problem, and what has become of it."""

    name: str
    read: Callable[[], Solver]
    is_read: bool = False
    answer: Answer | None = None
    status: int | None = None  # set when the job is reported

    def run(self, options: dict[str, Any], log: Log | None) -> Answer:
        solver = self.read()
        self.is_read = True
        if options["progress"]:
            _activity.erase()
        answer = solver({**options, "callback": partial(log.record, self.name) if log else None})
        if log:
            log.finish(self.name, answer.result)
        return answer

    def report(self, ended: Answer | Exception, arguments: Namespace, is_first: bool) -> None:
        if isinstance(ended, Exception):
            if not isinstance(ended, _USER_ERRORS):
                raise ended
            # The readers' errors name the file themselves.
            self.status = _complain(ended, f"{self.name}: " if self.is_read else "")
            return
        self.answer = ended
        self.status = _FOUND if ended.is_found else _NOT_FOUND
        output = arguments.output and str(arguments.output)
        try:
            if output:
                write_output(output, ended.content(output))
        finally:  # a full disk does not lose the result
            if arguments.json:
                print(as_json(ended), flush=True)
            elif output != "-":
                text = as_text(ended, sys.stdout.isatty() or bool(output), output)
                print(text if is_first else f"\n{text}", flush=True)


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command, and returns its exit status."""
    arguments = parse(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return _run(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes at exit
        return _PIPE_CLOSED
    except _USER_ERRORS as error:
        return _complain(error)


def _run(arguments: Namespace) -> int:
    options = given(arguments, SOLVE_OPTIONS)
    check_options(options)
    check(arguments)
    jobs = [_Job(name, read) for name, read in readers(arguments)]
    options["progress"] = sys.stderr.isatty() and 1 in (len(jobs), arguments.jobs)
    with ExitStack() as stack:
        log = None
        if arguments.log:
            log = Log(stack.enter_context(arguments.log.open("w", encoding="utf-8")), len(jobs) > 1)
        _run_jobs(jobs, options, log, arguments)
    if arguments.plot:
        _plot(jobs, arguments.plot)
    return max(job.status or _FOUND for job in jobs)


def _run_jobs(
    jobs: list[_Job], options: dict[str, Any], log: Log | None, arguments: Namespace
) -> None:
    """Reports the jobs in order. After Ctrl-C, it reports the best of those that had begun."""
    tasks = [partial(job.run, options, log) for job in jobs]
    pool = ThreadPoolExecutor(arguments.jobs) if arguments.jobs else None
    futures: list[Future[Answer]] = []
    if options["progress"] and arguments.command != "solve":
        _activity.show("reading the tables and setting up")
    try:
        with running(tasks, pool, options.get("threads", 1)) as futures:
            for done, (job, future) in enumerate(zip(jobs, futures, strict=True)):
                if sys.stderr.isatty() and not options["progress"]:
                    _activity.show(f"{done} of {len(jobs)} files")
                ended = outcome(future)
                _activity.erase()
                job.report(ended, arguments, job is jobs[0])
    except KeyboardInterrupt:
        _activity.erase()
        for job, future in zip(jobs, futures, strict=False):
            if job.is_read and job.status is None:
                job.report(outcome(future), arguments, job is jobs[0])
        if any(future.running() for future in futures):
            os._exit(_INTERRUPTED)  # Python would wait for a thread that is blocked on its input
        raise


def _plot(jobs: list[_Job], path: Path) -> None:
    from .picture import save  # needs matplotlib

    if answers := {job.name: job.answer for job in jobs if job.answer}:
        save(path, answers)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _activity.erase()
    print(f"dualmatch: warning: {message}", file=sys.stderr, flush=True)


def _complain(error: Exception, prefix: str = "") -> int:
    text = "out of memory" if isinstance(error, MemoryError) else str(error)
    if isinstance(error, OSError) and error.filename and error.strerror:
        text = f"{error.filename}: {error.strerror}"
    print(f"dualmatch: error: {prefix}{text}", file=sys.stderr, flush=True)
    return _BAD_INPUT
