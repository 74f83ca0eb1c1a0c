"""Many objects at once: group their points into clusters, with one point of an object at most."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import IO, Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._convert import MAX_INDEX, Floats, Indices, as_indices, as_integer, as_list
from ._core import MultiProblem as Core
from ._files import FilePath
from ._frames import aligned
from ._multi_result import MultiResult
from ._problem import Problem, check_pickle
from ._side import UNKNOWN, Side

_PICKLE_VERSION = 1


class MultiProblem:
    """A multi-graph matching problem. It is immutable and can be pickled.

    A solution groups the points into clusters, each with at most one point of an object, so the
    matchings agree: a to b and b to c give a to c. It costs the sum of the pairs' costs. Two points
    may share a cluster only if their problem allows that assignment. A pair of objects with no
    problem costs nothing and forbids nothing.

    Args:
        problems: For objects g < h, numbered from 0, ``problems[g, h]`` is a `Problem` whose nodes
            are g's points and whose labels are h's. One that is kept as two matrices is written
            out as terms. An object's names, as after `from_graphs`, are kept.
        sizes: Each object's number of points. It is needed only for an object that is in no pair,
            which otherwise has none.

    Raises:
        ValueError: Where a pair is reversed, or the problems disagree on an object's size or names.
    """

    __module__ = "dualmatch"  # pickles name the public path
    __slots__ = ("__weakref__", "_core", "_objects", "_problems")
    _core: Core
    _objects: tuple[Side, ...]
    _problems: Mapping[tuple[int, int], Problem] | None

    def __init__(
        self, problems: Mapping[tuple[int, int], Problem], sizes: ArrayLike | None = None
    ) -> None:
        if not isinstance(problems, Mapping):
            raise TypeError(
                f"problems has type {type(problems).__name__}; it must be a dict like "
                "{(0, 1): problem, (0, 2): ...}"
            )
        pairs = [_as_pair(key, problem) for key, problem in problems.items()]
        pairs.sort(key=lambda pair: pair[:2])
        explicit: dict[Problem, _core.Problem] = {}
        for g, h, problem in pairs:
            try:
                explicit[problem] = explicit.get(problem) or problem._explicit()
            except ValueError as error:
                cause = str(error).partition("; ")[0]  # its advice is for a single pair
                raise ValueError(
                    f"the pair ({g}, {h}): {cause}; many objects need their terms written out, so "
                    "give sparser matrices, or a Problem with fewer assignments"
                ) from None
        core = Core(
            [(g, h, explicit[problem]) for g, h, problem in pairs],
            as_indices("sizes", [] if sizes is None else sizes, ("n_objects",)),
        )
        self._hold(core, _objects_of(pairs, len(core.sizes())))

    @classmethod
    def read(cls, source: FilePath | IO[bytes] | IO[str]) -> MultiProblem:
        """Reads a multi-graph file of LPMP, pylibmgm or `dualmatch.write`, plain or packed.

        Args:
            source: A path, "-" for standard input, or an open file, which is left open.

        Raises:
            ValueError: On a malformed file, or one past the limits of size. The message names the
                file and the line.
            OSError: Where the file cannot be opened or read.
        """
        from ._io import read_any  # which imports this module

        problem = read_any(source, multi=True)
        assert isinstance(problem, MultiProblem)
        return problem

    @classmethod
    def from_points(
        cls,
        points: Iterable[ArrayLike],
        *,
        pairs: Iterable[tuple[int, int]] | None = None,
        descriptors: Iterable[ArrayLike] | None = None,
        descriptor_weight: float = 1.0,
        invariance: Literal["translation", "rigid", "similarity"] = "rigid",
        tolerance: float | None = None,
        edges: Literal["delaunay"] | int = "delaunay",
        candidates: int | None = None,
        threshold: float = 0.3,
        mirror: bool = True,
    ) -> MultiProblem:
        """Matches point sets so that local shape is kept, by the costs of `Problem.from_points`.

        The sets may differ in size, and any point may stay alone. Large sets are first laid on the
        largest, each once. Needs scipy. The arguments not listed here are those of a pair.

        Args:
            points: For each object, its (n, 2) or (n, 3) coordinates.
            pairs: The (g, h) that get a problem, such as near frames of a long sequence. By default
                all do.
            descriptors: For each object, an (n, D) array.
            candidates: A number k, for each point's k nearest in each other object.
            threshold: The cost of each match. With 0, as for a pair, stray points join clusters on
                any slight fit; 0.5 leaves more of them alone.
        """
        from ._builders.many_points import from_many_points  # needs scipy
        from ._builders.points import Model

        has_descriptors = descriptors is not None
        model = Model.of(
            invariance, mirror, tolerance, threshold, descriptor_weight, has_descriptors
        )
        problems, objects = from_many_points(points, descriptors, pairs, edges, candidates, model)
        sizes = [0 if side.positions is None else len(side.positions) for side in objects]
        listed = [(g, h, problem) for (g, h), problem in problems.items()]
        return cls._wrap(Core(listed, np.array(sizes, np.int32)), objects)

    @classmethod
    def _wrap(cls, core: Core, objects: Sequence[Side]) -> MultiProblem:
        """A problem around an object of the extension. It takes over the sides' arrays."""
        problem = cls.__new__(cls)
        problem._hold(core, objects)
        return problem

    def _hold(self, core: Core, objects: Sequence[Side]) -> None:
        object.__setattr__(self, "_core", core)
        object.__setattr__(self, "_objects", tuple(side.frozen() for side in objects))
        object.__setattr__(self, "_problems", None)

    @property
    def n_objects(self) -> int:
        """The number of objects."""
        return len(self._objects)

    @property
    def sizes(self) -> tuple[int, ...]:
        """Each object's number of points."""
        return tuple(self._core.sizes().tolist())

    @property
    def problems(self) -> Mapping[tuple[int, int], Problem]:
        """The problem of each pair (g, h) that has one, in order."""
        problems = self._problems
        if problems is None:
            sides, pairs = self._objects, self._core.pairs()
            problems = {(g, h): Problem._wrap(core, sides[g], sides[h]) for g, h, core in pairs}
            object.__setattr__(self, "_problems", problems)
        return MappingProxyType(problems)

    @property
    def positions(self) -> list[Floats] | None:
        """Each object's coordinates, where the problem came with all of them."""
        known = [side.positions for side in self._objects if side.positions is not None]
        return known if len(known) == self.n_objects else None

    def evaluate(self, clusters: Iterable[ArrayLike] | MultiResult | None) -> float:
        """The cost of clusters, given like `MultiResult.clusters`, with any numbers from 0.

        It is inf where they break a rule, as two points of one object in a cluster do; and for
        None, a result's lack of clusters.
        """
        given = clusters.clusters if isinstance(clusters, MultiResult) else clusters
        if given is None:
            return np.inf
        return self._core.evaluate(as_clusters("clusters", given, self._objects))

    def __repr__(self) -> str:
        sizes, pairs = self.sizes or (0,), self._core.pairs()
        points = f"{min(sizes)}" + f" to {max(sizes)}" * (min(sizes) < max(sizes))
        return (
            f"<dualmatch.MultiProblem: {self.n_objects} objects of {points} points, {len(pairs)} "
            f"problems, {sum(core.n_assignments for *_, core in pairs)} assignments, "
            f"{sum(core.n_pairs + core.n_triples for *_, core in pairs)} terms>"
        )

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"cannot change {name}: a MultiProblem is immutable")

    __delattr__ = __setattr__

    def __getstate__(self) -> dict[str, Any]:
        return {
            "version": _PICKLE_VERSION,
            "sizes": self._core.sizes(),
            "pairs": [(g, h, core.arguments()) for g, h, core in self._core.pairs()],
            "objects": [side._asdict() for side in self._objects],
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_pickle("MultiProblem", state["version"], _PICKLE_VERSION)
        pairs = [(g, h, _core.Problem(**arguments)) for g, h, arguments in state["pairs"]]
        objects = [Side(**fields) for fields in state["objects"]]
        self._hold(Core(pairs, state["sizes"]), objects)


def as_clusters(name: str, given: Any, objects: Sequence[Side] = ()) -> list[Indices]:
    """An array for each object. In a list, None may stand for -1, as in the command's JSON."""
    clusters = []
    for g, row in enumerate(as_list(name, given, "a list with an array for each object")):
        if isinstance(row, (list, tuple)):
            row = [-1 if cluster is None else cluster for cluster in row]
        names = objects[g].names if g < len(objects) else None
        row = aligned(f"{name}[{g}]", row, 0, names, f"object {g}")
        clusters.append(as_indices(f"{name}[{g}]", row, ("n_points",)))
    return clusters


def _as_pair(key: Any, problem: Any) -> tuple[int, int, Problem]:
    if not isinstance(key, tuple) or len(key) != 2:
        raise TypeError(f"problems has the key {key!r}; each must be two objects' numbers, (g, h)")
    if not isinstance(problem, Problem):
        raise TypeError(f"problems[{key}] has type {type(problem).__name__}; it must be a Problem")
    g, h = (as_integer(f"an object of the pair {key}", end, 0, MAX_INDEX) for end in key)
    return g, h, problem


def _objects_of(pairs: list[tuple[int, int, Problem]], n_objects: int) -> list[Side]:
    """Each thing that is known of an object comes from the first pair that knows it."""
    objects = [UNKNOWN] * n_objects
    named_by: dict[int, tuple[int, int]] = {}
    for g, h, problem in pairs:
        labels = UNKNOWN if problem._names.are_states else problem._labels
        for end, side in ((g, problem._nodes), (h, labels)):
            known = objects[end]
            if side.names and named_by.setdefault(end, (g, h)) != (g, h):
                _check_names(end, (known.names or (), side.names), (named_by[end], (g, h)))
            fields: Any = (
                new if old is None else old for old, new in zip(known, side, strict=True)
            )
            objects[end] = Side(*fields)
    return objects


def _check_names(
    end: int, names: tuple[tuple[Hashable, ...], ...], pairs: tuple[tuple[int, int], ...]
) -> None:
    if names[0] != names[1]:
        point = next(k for k, (a, b) in enumerate(zip(*names, strict=True)) if a != b)
        raise ValueError(
            f"point {point} of object {end} is {names[0][point]!r} in the pair {pairs[0]}, and "
            f"{names[1][point]!r} in the pair {pairs[1]}; an object must have the same points, in "
            "the same order, in all its problems"
        )
