"""From the arguments to the problems that they name."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from functools import partial

from .._io import read_any
from .._multi_problem import MultiProblem
from .answer import Inputs, Solver
from .arguments import DISTANCE_OPTIONS, POINTS_OPTIONS, given
from .clusters import solve_clusters
from .distance import read_graphs, solve_distance
from .graphs import graphs_problem
from .numbers import MARKS
from .pair import Extras, solve_pair
from .points import many_points_problem, points_problem
from .subject import Subject


def readers(arguments: Namespace) -> list[tuple[str, Callable[[], Solver]]]:
    """For each problem its name, and what reads it."""
    files = arguments.files
    if arguments.command == "solve":
        return [(file, partial(_read_file, file, arguments)) for file in files]
    name = " and ".join(files) if len(files) == 2 else f"{files[0]} and {len(files) - 1} others"
    read = {"points": _read_points, "graphs": _read_graphs, "distance": _read_distance}[
        arguments.command
    ]
    return [(name, partial(read, arguments))]


def _read_file(file: str, arguments: Namespace) -> Solver:
    try:
        problem = read_any(file, energies=arguments.energies)
    except ValueError as error:
        if "the format is not known" not in str(error):
            raise
        raise ValueError(f"{error}; for tables, use dualmatch points or dualmatch graphs") from None
    if isinstance(problem, MultiProblem):
        if arguments.margins or arguments.best:
            raise ValueError(f"{file}: --margins and --best are for two objects, and it has more")
        return partial(solve_clusters, problem, Inputs((file,)))
    return partial(
        solve_pair, problem, Subject((file,), (problem._nodes, problem._labels)), _extras(arguments)
    )


def _read_points(arguments: Namespace) -> Solver:
    tables = arguments.files, MARKS.get(arguments.decimal), given(arguments, POINTS_OPTIONS)
    if len(arguments.files) > 2:
        return partial(solve_clusters, *many_points_problem(*tables))
    return partial(solve_pair, *points_problem(*tables), _extras(arguments))


def _read_graphs(arguments: Namespace) -> Solver:
    mark = MARKS.get(arguments.decimal)
    read = graphs_problem(arguments.files, mark, arguments.directed, arguments.seeds)
    return partial(solve_pair, *read, _extras(arguments))


def _read_distance(arguments: Namespace) -> Solver:
    mark, settings = MARKS.get(arguments.decimal), given(arguments, DISTANCE_OPTIONS)
    read = read_graphs(arguments.files, mark, arguments.directed, settings)
    return partial(solve_distance, *read, settings)


def _extras(arguments: Namespace) -> Extras:
    return Extras(arguments.margins, arguments.best)
