"""The arguments, and the run over the files that they name."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from .. import __version__
from .._io import read
from .._many import check_options, outcome, running
from .._progress import ProgressLine
from .._result import Result
from .._side import Side
from .._solve import METHODS, solve
from .report import Log, as_json, as_text

_FOUND, _NOT_FOUND, _BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 0, 1, 2, 130, 141
_USER_ERRORS = (ValueError, OSError, MemoryError, ModuleNotFoundError, UserWarning)
_SOLVE_OPTIONS = ("method", "time_limit", "max_iterations", "gap", "tighten", "seed", "threads")


@dataclass
class _Job:
    """One file, and what has become of it."""

    name: str
    energies: bool | None
    sides: tuple[Side, Side] | None = None  # set when the file is read
    result: Result | None = None
    status: int | None = None  # set when the job is reported

    def run(self, options: dict[str, Any], log: Log | None) -> Result:
        problem = read(self.name, energies=self.energies)
        self.sides = problem._nodes, problem._labels
        if log is None:
            return solve(problem, **options)
        result = solve(problem, callback=partial(log.record, self.name), **options)
        log.finish(self.name, result)
        return result

    def report(self, ended: Result | Exception, json: bool, is_first: bool) -> None:
        if isinstance(ended, Result):
            self.result = ended
            self.status = _NOT_FOUND if ended.assignment is None else _FOUND
            text = as_json(self.name, ended) if json else as_text(self.name, ended)
            print(text if json or is_first else f"\n{text}", flush=True)
        elif isinstance(ended, _USER_ERRORS):
            # The reader's errors name the file themselves.
            self.status = _complain(ended, f"{self.name}: " if self.sides else "")
        else:
            raise ended


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command, and returns its exit status."""
    arguments = _parse(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return _solve_files(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes at exit
        return _PIPE_CLOSED
    except _USER_ERRORS as error:
        return _complain(error)


def _solve_files(arguments: argparse.Namespace) -> int:
    options = {name: value for name, value in vars(arguments).items() if name in _SOLVE_OPTIONS}
    check_options(options)
    _check_arguments(arguments)
    jobs = [_Job(name, arguments.energies) for name in arguments.files]
    options["progress"] = sys.stderr.isatty() and 1 in (len(jobs), arguments.jobs)
    with ExitStack() as stack:
        log = None
        if arguments.log:
            log = Log(stack.enter_context(arguments.log.open("w", encoding="utf-8")), len(jobs) > 1)
        _run_jobs(jobs, options, log, arguments)
    if arguments.plot:
        _plot([job for job in jobs if job.result], arguments.plot)
    return max(job.status or _FOUND for job in jobs)


def _run_jobs(
    jobs: list[_Job], options: dict[str, Any], log: Log | None, arguments: argparse.Namespace
) -> None:
    """Reports the jobs in order. After Ctrl-C, it reports the best of those that had begun."""
    tasks = [partial(job.run, options, log) for job in jobs]
    pool = ThreadPoolExecutor(arguments.jobs) if arguments.jobs else None
    futures: list[Future[Result]] = []
    count = ProgressLine()  # stands in for the lines of solves that run side by side
    try:
        with running(tasks, pool, options.get("threads", 1)) as futures:
            for done, (job, future) in enumerate(zip(jobs, futures, strict=True)):
                if sys.stderr.isatty() and not options["progress"]:
                    count.show(f"{done} of {len(jobs)} files")
                ended = outcome(future)
                count.erase()
                job.report(ended, arguments.json, job is jobs[0])
    except KeyboardInterrupt:
        count.erase()
        for job, future in zip(jobs, futures, strict=False):
            if job.sides and job.status is None:
                job.report(outcome(future), arguments.json, job is jobs[0])
        if any(future.running() for future in futures):
            os._exit(_INTERRUPTED)  # Python would wait for a thread that is blocked on its input
        raise


def _check_arguments(arguments: argparse.Namespace) -> None:
    """Refuses now what would otherwise fail after the solve, or destroy an input."""
    if arguments.jobs is not None and arguments.jobs < 1:
        raise ValueError(f"--jobs is {arguments.jobs}; it must be 1 or more")
    if arguments.files.count("-") > 1:
        raise ValueError("standard input (-) can be read only once")
    for option, path in (("--log", arguments.log), ("--plot", arguments.plot)):
        if path is None:
            continue
        if str(path) == "-":
            raise ValueError(f"{option} needs a file's name; standard output has the results")
        if not path.parent.is_dir():
            raise ValueError(f"{option} {path}: there is no folder {path.parent}")
        if path.exists() and any(os.path.exists(f) and path.samefile(f) for f in arguments.files):
            raise ValueError(f"{option} {path} would overwrite an input file")
    if arguments.plot:
        from .. import plot

        plot._check_format(arguments.plot)


def _plot(jobs: list[_Job], path: Path) -> None:
    from .. import plot

    if jobs and jobs[0].sides:
        results = {job.name: job.result for job in jobs if job.result}
        plot._save_summary(path, results, jobs[0].sides)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"dualmatch: warning: {message}", file=sys.stderr, flush=True)


def _complain(error: Exception, prefix: str = "") -> int:
    text = "out of memory" if isinstance(error, MemoryError) else str(error)
    if isinstance(error, OSError) and error.filename and error.strerror:
        text = f"{error.filename}: {error.strerror}"
    print(f"dualmatch: error: {prefix}{text}", file=sys.stderr, flush=True)
    return _BAD_INPUT


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Files may also stand between options, which argparse's subcommands do not allow."""
    parser = _parser()
    arguments, rest = parser.parse_known_args(argv)
    if unknown := [word for word in rest if word.startswith("-") and word != "-"]:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    arguments.files += rest
    return arguments


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dualmatch", description="Graph matching (quadratic assignment) with a lower bound."
    )
    parser.add_argument("--version", action="version", version=f"dualmatch {__version__}")
    command = parser.add_subparsers(dest="command", required=True).add_parser(
        "solve",
        help="solve dd, QAPLIB or UAI files",
        description="Prints each file's best matching, its cost, and a bound on the least cost.",
        epilog="Exit status: 0 a matching was found for every file, 1 for some none was, 2 bad "
        "input or usage, 130 Ctrl-C, which first prints the best matchings so far.",
        argument_default=argparse.SUPPRESS,  # the defaults are those of dualmatch.solve
        allow_abbrev=False,
    )
    command.set_defaults(json=False, log=None, plot=None, jobs=None, energies=None)
    add = command.add_argument
    add("files", nargs="+", metavar="FILE", help="dd, QAPLIB or UAI, packed or not; - for stdin")
    add("--energies", action=argparse.BooleanOptionalAction, help="whether UAI tables hold costs")
    add("--method", metavar="M", help=f"one of {', '.join(METHODS)} (default: auto)")
    add("--time-limit", metavar="S", type=float, help="seconds a file, or inf (default: 10)")
    add("--max-iterations", metavar="N", type=int, help="default: 1000, and no limit for auto")
    add("--gap", metavar="G", type=float, help="stop at this relative gap (default: 1e-6)")
    add("--no-tighten", dest="tighten", action="store_false", help="add no triplets (not for auto)")
    add("--seed", metavar="K", type=int, help="seeds the randomised searches (default: 0)")
    add("--threads", metavar="T", type=int, help="threads for each file (default: 1)")
    add("--jobs", metavar="J", type=int, help="files at once (default: enough to fill the cores)")
    add("--json", action="store_true", help="print one JSON object a file, each on one line")
    add("--log", metavar="FILE", type=Path, help="write a JSON line for each iteration")
    add("--plot", metavar="FILE", type=Path, help="draw the run to a .png, .pdf or .svg file")
    return parser
