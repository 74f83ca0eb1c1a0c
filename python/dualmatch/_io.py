"""Problems from and to files. The core parses and prints; streams and compression are here."""

from __future__ import annotations

import io
import os
import sys
from typing import IO, Any

from . import _core
from ._convert import Floats, Indices, as_flag
from ._files import FilePath, compressing, read_pieces, replacing
from ._multi_problem import MultiProblem
from ._problem import Problem
from ._side import Side
from ._warning import warn


def read(source: FilePath | IO[bytes] | IO[str], *, energies: bool | None = None) -> Problem:
    """Reads a dd, QAPLIB or UAI file, plain or packed with gzip, bzip2 or xz.

    The format, the compression and the encoding are taken from the content. For a UAI file,
    ``result.mapping`` gives each variable's state.

    Args:
        source: A path, "-" for standard input, or an open file, which is left open.
        energies: Whether a UAI file's tables hold costs, as LPMP and libmpopt write them, and not
            probabilities. None is False, with a warning where they look like costs. The other
            formats always hold costs.

    Raises:
        ValueError: On a malformed file, or one past the limits of size. The message names the file
            and the line.
        OSError: Where the file cannot be opened or read.
    """
    problem = read_any(source, energies=energies, multi=False)
    assert isinstance(problem, Problem)
    return problem


def read_any(
    source: FilePath | IO[bytes] | IO[str],
    *,
    energies: bool | None = None,
    multi: bool | None = None,
) -> Problem | MultiProblem:
    """Unless `multi` says which is wanted, a file of several sections gives a MultiProblem."""
    if source == "-" or source is sys.stdin:
        return _read_stream(getattr(sys.stdin, "buffer", sys.stdin), energies, multi)
    if isinstance(source, str | bytes | os.PathLike):
        with open(source, "rb") as file:
            return _read_stream(file, energies, multi)
    if not hasattr(source, "read"):
        raise TypeError(f"source must be a path or an open file, not {type(source).__name__}")
    return _read_stream(source, energies, multi)


def write(problem: Problem | MultiProblem, target: FilePath | IO[bytes] | IO[str]) -> None:
    """Writes a dd file, from which `read` gets exactly this problem.

    A `MultiProblem` gives a multi-graph file, for `MultiProblem.read`, LPMP and pylibmgm. There a
    pair with no problem is written out as one that allows everything at no cost.

    Positions in the plane and neighbours are kept. A failed write leaves an existing file whole.

    Args:
        problem: What to write.
        target: A path, packed if it ends in .gz, .bz2 or .xz; "-" for standard output; or an open
            file, which is left open.

    Raises:
        ValueError: On what dd cannot hold: triples, an offset, or costs of unassigned nodes and
            unused labels other than 0.
    """
    if not isinstance(problem, Problem | MultiProblem):
        kind = type(problem).__name__
        raise TypeError(f"problem must be a Problem, not {kind}; a MultiProblem will do too")
    if target == "-":
        _write_stream(problem, sys.stdout)
    elif isinstance(target, str | bytes | os.PathLike):
        path = os.fsdecode(target)
        with replacing(path) as file, compressing(file, path) as stream:
            _write_stream(problem, stream)
    elif hasattr(target, "write"):
        _write_stream(problem, target)
    else:
        raise TypeError(f"target must be a path or an open file, not {type(target).__name__}")


def _read_stream(
    stream: IO[Any], energies: bool | None, multi: bool | None
) -> Problem | MultiProblem:
    name = _name_of(stream)
    pieces = read_pieces(stream, name)
    (core, sides, states), doubt = _core.read(
        lambda: next(pieces, b""), name, as_flag("energies", energies), multi
    )
    is_multi = isinstance(core, _core.MultiProblem)
    if doubt and (energies is None or is_multi):
        warn(doubt)
    if is_multi:
        return MultiProblem._wrap(core, [Side(*side) for side in sides])
    nodes, labels = sides
    names = tuple(states.tolist()) or None
    return Problem._wrap(core, Side(*nodes), Side(*labels, names=names))


def _name_of(stream: IO[Any]) -> str:
    name = getattr(stream, "name", None)
    if not name or not isinstance(name, str | bytes | os.PathLike):
        return "<stream>"
    return os.fsdecode(name).encode(errors="backslashreplace").decode()


def _write_stream(problem: Problem | MultiProblem, stream: IO[Any]) -> None:
    is_text = isinstance(stream, io.TextIOBase) or hasattr(stream, "encoding")
    sides = (problem._nodes, problem._labels) if isinstance(problem, Problem) else problem._objects
    _core.write(
        problem._explicit() if isinstance(problem, Problem) else problem._core,
        lambda piece: stream.write(piece.decode() if is_text else piece),
        [_geometry(side) for side in sides],
    )


def _geometry(side: Side) -> tuple[Floats | None, Indices | None]:
    in_plane = side.positions is not None and side.positions.shape[1] == 2
    return side.positions if in_plane else None, side.neighbors
