"""scipy's ``quadratic_assignment``, answered by the default method."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._convert import Indices, as_flag, as_floats, as_indices, as_number, as_real_array
from ._frames import square
from ._problem import Problem
from ._result import Progress
from ._solve import solve
from ._warning import warn

_COMMON_OPTIONS = {"maximize", "partial_match", "rng", "time_limit", "threads"}
_OPTIONS = {
    "faq": _COMMON_OPTIONS | {"P0", "shuffle_input", "maxiter", "tol"},
    "2opt": _COMMON_OPTIONS | {"partial_guess"},
}


def quadratic_assignment(
    A: Any, B: Any, method: str = "faq", options: Mapping[str, Any] | None = None
) -> Any:
    """Minimises ``trace(A.T @ P @ B @ P.T)`` over the permutation matrices P.

    It takes the arguments of ``scipy.optimize.quadratic_assignment``, and returns its fields. Both
    methods run the default solver, briefly; the same arguments give the same result.

    Args:
        A: A square matrix, dense or scipy.sparse.
        B: One of the same size.
        method: "faq" or "2opt". It decides which options are known.
        options: Any of these:

            - maximize: Whether to maximise instead.
            - partial_match: (k, 2) pairs of a node of A and one of B that must hold, in any order.
            - rng: A seed, a numpy generator, or ``np.random``.
            - time_limit: Search for up to so many seconds, instead of a few iterations.
            - threads: The most threads to use.
            - maxiter ("faq"): The most iterations; by default 30, and fewer for large matrices.
              Past that default, and without `time_limit`, the run ends when it stops improving.
            - P0 ("faq"): "barycenter", "randomized", or a doubly stochastic matrix on the nodes
              that are not in `partial_match`, whose nearest permutation is the start.
            - shuffle_input ("faq"): Like "randomized", it takes the seed from ``np.random`` where
              there is no `rng`.
            - tol ("faq"): Checked, and otherwise without effect.
            - partial_guess ("2opt"): (k, 2) pairs to start from.

    Returns:
        An ``OptimizeResult``, or without scipy a dict that acts like one. ``col_ind`` is the node
        of B for each node of A, ``fun`` its objective and ``nit`` the number of iterations. No
        permutation has a better objective than ``bound``, and ``gap`` is as in `Result`.
    """
    given = _known_options(method, options)
    A, B = _as_matrices(A, B)
    size = A.shape[0]
    maximize = as_flag("maximize", given.get("maximize"))
    problem = Problem.from_matrices(A, B, maximize=maximize)
    fixed = _as_pairs("partial_match", "seeds", given.get("partial_match"), size)
    if not as_number("tol", given.get("tol", 1.0)) > 0:
        raise ValueError("'tol' must be a positive float")
    n_free = size - len(fixed)
    result = solve(
        problem,
        time_limit=given.get("time_limit"),
        max_iterations=_iteration_limit(given, n_free),
        gap=0.0,
        start=_start(given, fixed, size),
        fixed=fixed,
        callback=None if "time_limit" in given else _until_stale(_usual_iterations(n_free)),
        seed=_seed(given),
        threads=given.get("threads", 1),
    )
    sign = -1.0 if maximize else 1.0
    fun = np.float64(sign * result.cost + 0.0)
    is_integer = A.dtype.kind in "biu" and B.dtype.kind in "biu" and abs(fun) < 2**53
    return _scipy_class("OptimizeResult", _Fields)(
        col_ind=result.assignment,
        fun=fun.astype(np.int64) if is_integer else fun,
        nit=result.iterations,
        bound=sign * result.bound + 0.0,
        gap=result.gap,
    )


class _Fields(dict[str, Any]):
    """A dict whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def _scipy_class(name: str, stand_in: type) -> Any:
    """scipy's own class where it is installed, so that type checks and warning filters hold."""
    try:
        import scipy.optimize
    except ImportError:
        return stand_in
    return getattr(scipy.optimize, name)


def _known_options(method: str, options: Mapping[str, Any] | None) -> dict[str, Any]:
    known = _OPTIONS.get(method.lower()) if isinstance(method, str) else None
    if known is None:
        raise ValueError(f"method {method} must be in {{'faq', '2opt'}}.")
    given = dict(options or {})
    if unknown := [str(name) for name in given if name not in known]:
        category = _scipy_class("OptimizeWarning", UserWarning)
        warn(f"Unknown solver options: {', '.join(unknown)}", category)
    return {name: value for name, value in given.items() if name in known and value is not None}


def _as_matrices(A: Any, B: Any) -> tuple[Any, Any]:
    A, B = (
        matrix
        if hasattr(matrix, "tocoo")
        else np.atleast_2d(as_real_array(name, square(name, matrix)))
        for name, matrix in [("A", A), ("B", B)]
    )
    if A.ndim != 2 or B.ndim != 2:
        raise ValueError("`A` and `B` must have exactly two dimensions")
    for name, matrix in [("A", A), ("B", B)]:
        if matrix.shape[0] != matrix.shape[1]:
            raise ValueError(f"`{name}` must be square")
    if A.shape != B.shape:
        raise ValueError("`A` and `B` matrices must be of equal size")
    return A, B


def _as_pairs(name: str, noun: str, given: Any, size: int) -> Indices:
    if given is None:
        return np.zeros((0, 2), np.int32)
    pairs = np.atleast_2d(as_real_array(name, given))
    if len(pairs) > size:
        raise ValueError(f"`{name}` can have only as many {noun} as there are nodes")
    if pairs.shape[1] != 2:
        raise ValueError(f"`{name}` must have two columns")
    if pairs.ndim != 2:
        raise ValueError(f"`{name}` must have exactly two dimensions")
    if (pairs < 0).any():
        raise ValueError(f"`{name}` must contain only positive indices")
    if (pairs >= size).any():
        raise ValueError(f"`{name}` entries must be less than number of nodes")
    if any(len(np.unique(column)) < len(column) for column in pairs.T):
        raise ValueError(f"`{name}` column entries must be unique")
    return as_indices(name, pairs, ("k", 2))


def _iteration_limit(given: dict[str, Any], n_free: int) -> int | None:
    if "maxiter" in given:
        if operator.index(given["maxiter"]) <= 0:
            raise ValueError("'maxiter' must be a positive integer")
        return operator.index(given["maxiter"])
    return None if "time_limit" in given else _usual_iterations(n_free)


def _usual_iterations(n_free: int) -> int:
    return min(30, 8 + 2400 // max(n_free, 1))  # an iteration on a large problem does more


def _until_stale(usual: int) -> Callable[[Progress], bool]:
    """A callback that allows the `usual` iterations, and stops once a third as many bring no gain.

    scipy stops by `tol` long before a generous `maxiter`, and its callers count on that.
    """
    best, found_at = np.inf, 0

    def is_stale(now: Progress) -> bool:
        nonlocal best, found_at
        if now.cost < best:
            best, found_at = now.cost, now.iteration
        return now.iteration > usual and now.iteration - found_at >= usual / 3

    return is_stale


def _seed(given: dict[str, Any]) -> int:
    is_randomized = isinstance(given.get("P0"), str) and given["P0"] == "randomized"
    if "rng" not in given and not is_randomized and not given.get("shuffle_input"):
        return 0
    rng = given.get("rng", np.random)  # as in scipy, so that np.random.seed repeats the call
    if rng is np.random or isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**63, dtype=np.int64))
    return int(np.random.default_rng(rng).integers(2**63))


def _start(given: dict[str, Any], fixed: Indices, size: int) -> NDArray[Any] | None:
    """The permutation that `P0` or `partial_guess` suggests, if either does."""
    start = np.full(size, -1)
    start[fixed[:, 0]] = fixed[:, 1]
    P0 = given.get("P0", "barycenter")
    if "partial_guess" in given:
        guess = _as_pairs("partial_guess", "entries", given["partial_guess"], size)
        guess = guess[(start[guess[:, 0]] < 0) & ~np.isin(guess[:, 1], start)]
        start[guess[:, 0]] = guess[:, 1]
    elif isinstance(P0, str):
        if P0 not in ("barycenter", "randomized"):
            raise ValueError("Invalid 'P0' parameter string")
        return None
    labels = np.setdiff1d(np.arange(size), start)
    order = slice(None) if isinstance(P0, str) else _nearest_permutation(P0, len(labels))
    start[start < 0] = labels[order]
    return start


def _nearest_permutation(P0: Any, size: int) -> Any:
    weights = np.atleast_2d(as_floats("P0", P0))
    if weights.shape != (size, size):
        raise ValueError("`P0` matrix must have shape m' x m', where m'=n-m")
    sums = [weights.sum(axis=0), weights.sum(axis=1)]
    if (weights < 0).any() or not np.allclose(sums, 1):
        raise ValueError("`P0` matrix must be doubly stochastic")
    no_edges = np.zeros((size, size))
    linear = Problem.from_matrices(no_edges, no_edges, weights, maximize=True)
    return solve(linear, time_limit=None).assignment
