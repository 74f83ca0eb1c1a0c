"""The commands and their options."""

from __future__ import annotations

import argparse
import itertools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import __version__
from .._solve import METHODS
from .numbers import MARKS

SOLVE_OPTIONS = (
    "method",
    "time_limit",
    "max_iterations",
    "gap",
    "tighten",
    "seed",
    "threads",
    "patience",
    "cutoff",
)
POINTS_OPTIONS = ("invariance", "mirror", "tolerance", "threshold", "candidates")
_OPERATIONS = {"subst": "changing the label of", "del": "deleting", "ins": "inserting"}
DISTANCE_OPTIONS = tuple(
    f"{item}_{name}"
    for item in ("node", "edge")
    for name in ("label", *(f"{operation}_cost" for operation in _OPERATIONS))
)


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Files may also stand between options, which argparse's subcommands do not allow."""
    parser = _parser()
    arguments, rest = parser.parse_known_args(argv)
    if unknown := [word for word in rest if word.startswith("-") and word != "-"]:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    arguments.files += rest
    return arguments


def given(arguments: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name, value in vars(arguments).items() if name in names}


def check(arguments: argparse.Namespace) -> None:
    """Refuses now what would otherwise fail after the solve, or destroy an input."""
    files = arguments.files
    if arguments.command == "points" and len(files) < 2:
        raise ValueError("points takes two tables, and got 1; three or more will do too")
    if arguments.command not in ("solve", "points") and len(files) != 2:
        advice = "; match them in pairs" if len(files) > 2 else ""
        raise ValueError(f"{arguments.command} takes two tables, and got {len(files)}{advice}")
    if arguments.command == "solve" and arguments.output and len(files) > 1:
        raise ValueError("--output holds the matches of one file; for several, use --json")
    if arguments.best is not None and arguments.best < 1:
        raise ValueError(f"--best is {arguments.best}; it must be 1 or more")
    if arguments.command == "points" and len(files) > 2 and (arguments.margins or arguments.best):
        raise ValueError(f"--margins and --best are for two tables, and there are {len(files)}")
    for name, cost in given(arguments, DISTANCE_OPTIONS).items():
        if name.endswith("cost") and not cost >= 0:
            raise ValueError(f"--{name.replace('_', '-')} is {cost:g}; it must be 0 or more")
    if arguments.jobs is not None and arguments.jobs < 1:
        raise ValueError(f"--jobs is {arguments.jobs}; it must be 1 or more")
    inputs = [*files, arguments.seeds] if arguments.seeds else files
    if inputs.count("-") > 1:
        raise ValueError("standard input (-) can be read only once")
    outputs = {"--log": arguments.log, "--plot": arguments.plot, "--output": arguments.output}
    if str(arguments.output) == "-":
        if arguments.json:
            raise ValueError("--json and --output - would share standard output; name a file")
        del outputs["--output"]
    outputs = {option: path for option, path in outputs.items() if path is not None}
    for option, path in outputs.items():
        _check_output(option, path, inputs)
    for (option, path), (other, second) in itertools.combinations(outputs.items(), 2):
        if path.resolve() == second.resolve() and not path.is_char_device():
            raise ValueError(f"{option} and {other} name the same file, {path}")
    if arguments.output and arguments.output.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise ValueError(f"--output {arguments.output}: it is written as CSV, so name it .csv")
    if arguments.plot:
        from .picture import check_format  # needs matplotlib

        check_format(arguments.plot)


def _check_output(option: str, path: Path, inputs: list[str]) -> None:
    if str(path) == "-":
        raise ValueError(f"{option} needs a file's name; standard output has the results")
    if not path.parent.is_dir():
        raise ValueError(f"{option} {path}: there is no folder {path.parent}")
    if path.is_dir():
        raise ValueError(f"{option} {path}: that is a folder; name a file")
    if path.exists() and any(os.path.exists(file) and path.samefile(file) for file in inputs):
        raise ValueError(f"{option} {path} would overwrite an input file")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ValueError(f"{option} {path}: Permission denied")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dualmatch", description="Graph matching (quadratic assignment) with a lower bound."
    )
    parser.add_argument("--version", action="version", version=f"dualmatch {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary, add_options in (
        ("points", "match two or more tables of points", _add_points_options),
        ("graphs", "match the nodes of two lists of edges", _add_graphs_options),
        ("distance", "the edit distance of two graphs", _add_distance_options),
        ("solve", "solve dd, multi-graph, QAPLIB or UAI files", _add_solve_options),
    ):
        command = commands.add_parser(
            name,
            help=summary,
            epilog="Exit status: 0 a matching was found for every problem, 1 for some none was, 2 "
            "bad input or usage, 130 Ctrl-C, which first gives the best matchings so far.",
            argument_default=argparse.SUPPRESS,  # the defaults are those of the library
            allow_abbrev=False,
        )
        command.set_defaults(json=False, directed=False, margins=False)
        unset = ("output", "log", "plot", "jobs", "energies", "seeds", "decimal", "best")
        command.set_defaults(**dict.fromkeys(unset))
        add_options(command)
        _add_shared_options(command, is_distance=name == "distance")
    return parser


def _add_tables(command: argparse.ArgumentParser, columns: str) -> None:
    command.usage = "%(prog)s A.csv B.csv [options]"
    add = command.add_argument
    add("files", nargs="+", metavar="A.csv B.csv", help=f"with the columns {columns}; - for stdin")
    add("--decimal", choices=MARKS, help="the decimal mark, where the numbers do not show it")


def _add_points_options(command: argparse.ArgumentParser) -> None:
    command.description = (
        "Matches the points of A to those of B so that their shape is kept. A perfect fit costs -1 "
        "a point, and any point may stay unmatched. The points of three or more tables are grouped "
        "into clusters, each with one point of a table at most."
    )
    _add_tables(command, "x, y, maybe z, and maybe name")
    command.usage = "%(prog)s A.csv B.csv [C.csv ...] [options]"
    add = command.add_argument
    add(
        "--invariance",
        choices=("translation", "rigid", "similarity"),
        help="B may be shifted, also turned, or also scaled (default: rigid)",
    )
    add("--no-mirror", dest="mirror", action="store_false", help="B is not a mirror image of A")
    add("--tolerance", metavar="T", type=float, help="the distortion that earns nothing, as 0.5")
    add("--threshold", metavar="C", type=float, help="a match's cost; 0.5 leaves out poor ones")
    add("--candidates", metavar="K", type=int, help="the points of B that each of A may take")


def _add_graphs_options(command: argparse.ArgumentParser) -> None:
    command.description = (
        "Matches the nodes of A to those of B so that edges land on edges. Each that does costs "
        "-1, or minus the product of the two weights."
    )
    _add_tables(command, "source, target, and maybe weight")
    add = command.add_argument
    add("--directed", action="store_true", help="an edge runs from its source to its target")
    add("--seeds", metavar="FILE", help="known matches: a node of A and one of B in each row")


def _add_distance_options(command: argparse.ArgumentParser) -> None:
    command.description = (
        "Finds the cheapest way to edit the graph A into B, and a bound on its cost. Each "
        "operation costs 1 by default, and inf forbids it. With --cutoff, the exit status is 1 "
        "where the distance is above that."
    )
    _add_tables(command, "source, target, and maybe a label; or GraphML")
    add = command.add_argument
    add("--directed", action="store_true", help="a table's edge runs from its source to its target")
    add(
        "--node-label", metavar="NAME", help="the attribute to compare; 'name' for the nodes' names"
    )
    add("--edge-label", metavar="NAME", help="the attribute or the column to compare")
    for item, (operation, doing) in itertools.product(("node", "edge"), _OPERATIONS.items()):
        one = "a node" if item == "node" else "an edge"
        add(f"--{item}-{operation}-cost", metavar="C", type=float, help=f"for {doing} {one}")


def _add_solve_options(command: argparse.ArgumentParser) -> None:
    command.description = (
        "Prints each file's best matching, its cost, and a bound on the least cost. It reads dd, "
        "QAPLIB and UAI files, and multi-graph files, of which it prints the clusters."
    )
    add = command.add_argument
    add("files", nargs="+", metavar="FILE", help="plain or packed; - for stdin")
    add("--energies", action=argparse.BooleanOptionalAction, help="whether UAI tables hold costs")
    add("--jobs", metavar="J", type=int, help="files at once (default: enough to fill the cores)")


def _add_shared_options(command: argparse.ArgumentParser, is_distance: bool) -> None:
    add = command.add_argument_group("results").add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        help="write the matches as CSV; - for stdout. "
        "Clusters may also go to FILE.json, as pylibmgm's solution",
    )
    add("--plot", metavar="FILE", type=Path, help="draw the run to a .png, .pdf or .svg file")
    add("--json", action="store_true", help="print one JSON object a problem, each on one line")
    add("--log", metavar="FILE", type=Path, help="write a JSON line for each iteration")
    if not is_distance:
        add("--margins", action="store_true", help="how much dearer it gets without each match")
        add("--best", metavar="K", type=int, help="find the K best matchings")
    add = command.add_argument_group("the solver").add_argument
    add("--time-limit", metavar="S", type=float, help="seconds a solve, or inf (default: 10)")
    add("--patience", metavar="S", type=float, help="stop after S seconds with no better matching")
    add("--gap", metavar="G", type=float, help="stop at this relative gap (default: 1e-6)")
    add("--cutoff", metavar="C", type=float, help="stop once the bound is above C")
    add("--seed", metavar="K", type=int, help="seeds the randomised searches (default: 0)")
    add("--threads", metavar="T", type=int, help="threads for each solve (default: 1)")
    if is_distance:
        return
    add("--method", metavar="M", help=f"one of {', '.join(METHODS)} (default: auto)")
    add("--max-iterations", metavar="N", type=int, help="default: 1000, and no limit for auto")
    add("--no-tighten", dest="tighten", action="store_false", help="add no triplets (not for auto)")
