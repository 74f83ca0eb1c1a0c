"""The edit distances of many pairs."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ..._convert import Floats, as_flag
from ..._many import count_cores, outcome, running
from ..._progress import ProgressLine
from .costs import Match, PairCost, Pricing, SingleCost
from .distance import checked_options
from .graphs import Block, Coded, Coder, import_networkx, pack

# An executor gets about so many blocks, as long as each has a fair number of pairs.
_BLOCKS = 256
_FEWEST_PAIRS, _MOST_PAIRS = 4, 65536
_MOST_KINDS = 1000  # on each side of a block's table of substitutions
_SECONDS_BETWEEN_UPDATES = 0.1


class _Place(NamedTuple):
    """Where a block's results go."""

    rows: slice
    columns: slice
    is_mirrored: bool  # they also hold with rows and columns exchanged

    @property
    def is_triangle(self) -> bool:
        return self.is_mirrored and self.rows == self.columns


def edit_distances(
    graphs: Iterable[Any],
    others: Iterable[Any] | None = None,
    upper_bound: float | None = None,
    executor: Executor | None = None,
    *,
    node_label: Hashable = None,
    edge_label: Hashable = None,
    node_match: Match = None,
    edge_match: Match = None,
    node_subst_cost: PairCost = None,
    node_del_cost: SingleCost = None,
    node_ins_cost: SingleCost = None,
    edge_subst_cost: PairCost = None,
    edge_del_cost: SingleCost = None,
    edge_ins_cost: SingleCost = None,
    time_limit: float | None = 10.0,
    gap: float = 1e-6,
    seed: int | None = 0,
    threads: int | None = None,
    patience: float | None = None,
    progress: bool = False,
) -> tuple[Floats, Floats]:
    """The edit distance from each of `graphs` to each of `others`, and a lower bound on each.

    Labels and costs are as for `edit_distance`. Functions are called in this process only, so they
    need not pickle.

    Args:
        graphs: networkx graphs, for the rows.
        others: For the columns. By default they are `graphs`, and where every operation costs as
            much as its reverse, each pair is solved once.
        upper_bound: Work on a pair stops once its bound is above this. Its distance is then the
            cost of some path, and may be far from the least.
        executor: Any `concurrent.futures.Executor`, such as Dask's ``client.get_executor()``, to
            take the pairs in blocks. It is left running.
        threads: Each takes one pair at a time. By default they fill the available cores, and each
            block on an executor has one.
        time_limit, gap, seed, patience: As for `solve`, for each pair by itself.
        progress: Whether to show a live count on stderr.

    Returns:
        The matrices `distance` and `bound`. The true distance lies between them, so
        ``distance <= upper_bound`` marks the pairs that are known to be within that.
    """
    coder = Coder(
        Pricing("node", node_label, node_match, node_subst_cost, node_del_cost, node_ins_cost),
        Pricing("edge", edge_label, edge_match, edge_subst_cost, edge_del_cost, edge_ins_cost),
    )
    if threads is None:
        threads = min(count_cores(), _core.MAX_THREADS) if executor is None else 1
    options = {"upper_bound": upper_bound, "time_limit": time_limit, "gap": gap, "seed": seed}
    options |= {"threads": threads, "patience": patience}
    checked_options(**options)
    sources = _code_all(coder, "graphs", graphs)
    targets = sources if others is None else _code_all(coder, "others", others)
    coder.warn_of_absent_labels()

    tables = _Tables(len(sources), len(targets), as_flag("progress", progress))
    blocks = _blocks(coder, sources, targets, is_shared=executor is not None)
    try:
        if executor is None:
            for place, block in blocks:
                tables.put(place, _solve(block, place.is_triangle, options, tables.listener))
        else:
            _share_out(blocks, options, executor, tables)
    finally:
        tables.close()
    return tables.distance, tables.bound


def _code_all(coder: Coder, name: str, graphs: Any) -> list[Coded]:
    if isinstance(graphs, import_networkx().Graph) or not isinstance(graphs, Iterable):
        raise TypeError(f"{name} must be a list of graphs; for just one, write [G]")
    return [coder.code(f"{name}[{k}]", graph) for k, graph in enumerate(graphs)]


class _Tables:
    """The results so far, and the live count of them."""

    def __init__(self, n_rows: int, n_columns: int, shows_progress: bool) -> None:
        what = f"the distances of {n_rows} x {n_columns} graphs"
        _core.require_memory(32 * n_rows * n_columns, what, "ask for some rows at a time")
        self.distance, self.bound = np.empty((n_rows, n_columns)), np.empty((n_rows, n_columns))
        self._line = ProgressLine() if shows_progress else None
        self._done = 0
        self._began = self._shown_at = time.perf_counter()
        self.listener = self._update if shows_progress else None

    def put(self, place: _Place, results: tuple[Floats, Floats]) -> None:
        has_copy = place.is_mirrored and not place.is_triangle
        for table, result in zip((self.distance, self.bound), results, strict=True):
            table[place.rows, place.columns] = result
            if has_copy:
                table[place.columns, place.rows] = result.T
        self._done += results[0].size * (2 if has_copy else 1)
        self._update(0)

    def _update(self, under_way: int, is_last: bool = False) -> None:
        now = time.perf_counter()
        if self._line and (is_last or now - self._shown_at >= _SECONDS_BETWEEN_UPDATES):
            self._shown_at = now
            done = self._done + under_way
            self._line.show(f"{done} of {self.distance.size} pairs  {now - self._began:.1f} s")

    def close(self) -> None:
        if self._line:
            self._update(0, is_last=True)
            self._line.close(None)


def _blocks(
    coder: Coder, sources: list[Coded], targets: list[Coded], is_shared: bool
) -> Iterator[tuple[_Place, Block]]:
    if not sources or not targets:
        return
    height, width = _block_shape(coder, sources, targets, is_shared)
    rows = [(slice(k, k + height), pack(sources[k : k + height])) for k in _cuts(sources, height)]
    if sources is not targets:
        for k in _cuts(targets, width):
            others = pack(targets[k : k + width])
            for span, some in rows:
                yield _Place(span, slice(k, k + width), False), coder.block(some, others)
        return
    for k, (span, some) in enumerate(rows):
        for other_span, others in rows[k:]:
            block = coder.block(some, others)
            back = block if others is some else coder.block(others, some)
            is_mirrored = block.mirrors(back)
            yield _Place(span, other_span, is_mirrored), block
            if not is_mirrored and back is not block:
                yield _Place(other_span, span, False), back


def _cuts(graphs: list[Coded], length: int) -> range:
    return range(0, len(graphs), length)


def _block_shape(
    coder: Coder, sources: list[Coded], targets: list[Coded], is_shared: bool
) -> tuple[int, int]:
    """As square as may be. Only an executor, or very many kinds, call for more than one block."""
    n_pairs = len(sources) * len(targets)
    if is_shared:
        n_pairs = min(max(n_pairs // _BLOCKS, _FEWEST_PAIRS), _MOST_PAIRS)
    side = math.isqrt(n_pairs)
    height = min(len(sources), max(side, n_pairs // len(targets)))
    width = n_pairs // height
    n_graphs = len(sources) + (0 if sources is targets else len(targets))
    n_kinds = max((p.n_kinds for p in (coder.nodes, coder.edges) if p.has_table), default=0)
    if n_kinds <= _MOST_KINDS:
        return height, width
    most = max(_MOST_KINDS * n_graphs // n_kinds, 1)
    return min(height, most), min(width, most)


def _share_out(
    blocks: Iterator[tuple[_Place, Block]],
    options: dict[str, Any],
    executor: Executor,
    tables: _Tables,
) -> None:
    places: list[_Place] = []

    def tasks() -> Iterator[Callable[[], tuple[Floats, Floats]]]:
        for place, block in blocks:
            places.append(place)
            yield partial(_solve, block, place.is_triangle, options, None)

    with running(tasks(), executor) as futures:
        for place, future in zip(places, futures, strict=True):
            results = outcome(future)
            if isinstance(results, Exception):
                raise results
            tables.put(place, results)


def _solve(
    block: Block,
    is_triangle: bool,
    options: dict[str, Any],
    listener: Callable[[int], None] | None,
) -> tuple[Floats, Floats]:
    return _core.edit_distances(block, is_triangle, checked_options(**options), listener)
