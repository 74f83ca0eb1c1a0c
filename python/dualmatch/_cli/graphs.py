"""Lists of edges: which columns are their ends and weights, and which rows are one edge."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._builders.graphs import EdgeList, edge_keys, from_edge_lists
from .._problem import Problem
from .._warning import warn
from .names import as_integer, folded
from .numbers import is_number
from .seeds import read_seeds
from .subject import Subject, distinct
from .table import Table, parse_table, quoted, words
from .text import read_text

_END_HEADINGS = {
    "source": re.compile(r"(source|from|src)(node)?(id|name)?"),
    "target": re.compile(r"(target|to|dst|dest|destination|tgt)(node)?(id|name)?"),
}
_PAIRED_HEADINGS = re.compile(r"(.{2,})(?:1,\1[2]|a,\1b)")  # gene1,gene2 or node_a,node_b
_HOW_TO_HEAD = "head the columns source, target and maybe weight"
_ATTRIBUTES = re.compile(r"[ \t,;]\{(?:'.*)?\}$", re.MULTILINE)  # as networkx writes them
_WEIGHT_ATTRIBUTE = re.compile(r"'weight': (?:np\.\w+\()?([^,})]+)")
_MOST_STRAY_NAMES = 2  # among whole numbers
_POWERS_OF_TEN = 10 ** np.arange(1, 18, dtype=np.int64)

_Nodes = tuple[tuple[str, ...], NDArray[np.intp]]


def graphs_problem(
    files: list[str], mark: str | None, directed: bool, seeds: str | None
) -> tuple[Problem, Subject]:
    (g, about_g), (h, about_h) = (read_edges(file, directed, mark) for file in files)
    fixed = None if seeds is None else read_seeds(seeds, files, (g.names, h.names))
    problem = Problem._wrap(*from_edge_lists(g, h, directed))
    sides = problem._nodes, problem._labels
    return problem, Subject(
        tuple(files), sides, (about_g, about_h), fixed, (g.ends, h.ends), directed
    )


def read_edges(path: str, directed: bool = False, mark: str | None = None) -> tuple[EdgeList, str]:
    """The graph, and a description of it."""
    table = _edge_table(path, read_text(path))
    source, target, weight = _columns(table)
    names, ends = _ends(table, source, target)
    if weight is None:
        weights = np.ones(len(ends))
    else:
        weights = table.numbers([weight], mark, _core.MAX_MATRIX_ENTRY)[:, 0]
    graph = EdgeList(names, ends, weights)
    if not directed:
        graph = _undirected(table, graph)
    n_edges = len(distinct(edge_keys(graph.ends, directed)))
    kind = "directed " * directed + "weighted " * bool((weights != 1).any())
    return graph, (
        f"{len(names)} node{'s' * (len(names) != 1)}, {n_edges} {kind}edge{'s' * (n_edges != 1)}"
        + (f" in {len(graph.ends)} rows, which add up" if n_edges < len(graph.ends) else "")
        + table.ignored([source, target, weight])
    )


def parse_labelled_edges(
    path: str, text: str, directed: bool, mark: str | None, heading: str | None
) -> tuple[tuple[str, ...], list[tuple[str, str, object]], str]:
    """The nodes; each row's ends, with its cell under `heading`; and what is ignored."""
    table = _edge_table(path, text)
    label = (
        None
        if heading is None
        else table.find(lambda h: h.lower() == heading.lower(), "the label", True)
    )
    source, target, weight = _columns(table, label)
    if heading is not None and label is None:
        if heading.lower() != "weight" or weight is None:
            raise ValueError(
                f"{table.at()}no column is headed {quoted(heading)}; head the columns source, "
                f"target and {heading}"
            )
        label = weight
    names, ends = _ends(table, source, target)
    cells: list[object] = [None] * len(ends) if label is None else [*table.columns[label]]
    if label is not None and label == weight:
        cells = table.numbers([label], mark, _core.MAX_COST)[:, 0].tolist()
    codes = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
    graph = EdgeList(names, ends, np.array([codes[cell] for cell in cells], float))
    if not directed:
        graph = _undirected(table, graph)
    labels, rows = list(codes), zip(graph.ends.tolist(), graph.weights.tolist(), strict=True)
    edges = [(names[u], names[v], labels[int(code)]) for (u, v), code in rows]
    return names, edges, table.ignored([source, target, label])


def _edge_table(path: str, text: str) -> Table:
    table = parse_table(path, _with_plain_weights(text), _is_header)
    if table.header is None:
        _judge_first_row(table)
    return table


def _ends(table: Table, source: int, target: int) -> _Nodes:
    names, ends = _counted_nodes(table, source, target) or _nodes(table, source, target)
    if len(names) > _core.MAX_NODES:
        row = int(np.argmax(ends.ravel() >= _core.MAX_NODES)) // 2
        raise ValueError(f"{table.at(row)}the limit is {_core.MAX_NODES} nodes")
    return names, ends


def _with_plain_weights(text: str) -> str:
    """Turns ``a b {'weight': 2}`` into ``a b 2``."""

    def plain(attributes: re.Match[str]) -> str:
        weight = _WEIGHT_ATTRIBUTE.search(attributes[0])
        return attributes[0][0] + (weight[1] if weight else "1")

    return _ATTRIBUTES.sub(plain, text) if "{" in text else text


def _heads(end: str, heading: str) -> bool:
    return bool(_END_HEADINGS[end].fullmatch("".join(words(heading))))


def _is_header(cells: list[str]) -> bool:
    return all(any(_heads(end, cell) for cell in cells) for end in _END_HEADINGS)


def _judge_first_row(table: Table) -> None:
    """Above names that are words, a header looks like an edge whose nodes have no other."""
    ends = table.columns[:2]
    first = [column[0] for column in ends]
    has_weight = any(is_number(column[0]) for column in table.columns[2:])
    if len(table.lines) < 3 or has_weight or all(map(is_number, first)):
        return
    if any(name in itertools.islice(column, 1, None) for name in first for column in ends):
        return
    paired = _PAIRED_HEADINGS.fullmatch(",".join("".join(words(name)) for name in first))
    if paired and not any("".join(words(column[1])).startswith(paired[1]) for column in ends):
        table.promote_first_row()
    else:
        warn(
            f"{table.at(0)}{quoted(first[0])} and {quoted(first[1])} are read as an edge, though "
            f"neither occurs again; if that is a header or a title, {_HOW_TO_HEAD}"
        )


def _columns(table: Table, label: int | None = None) -> tuple[int, int, int | None]:
    source, target = (
        table.find(partial(_heads, end), f"the {end}", needed=True) for end in _END_HEADINGS
    )
    weight = table.find(lambda heading: words(heading) in (["weight"], ["w"]), "the weight")
    if weight is None:
        weight = table.find(lambda text: bool({"weight", "weights"} & {*words(text)}), "the weight")
    if source is not None and target is not None:
        return source, target, weight
    others = [
        k
        for k, cells in enumerate(table.columns)
        if k not in (weight, label) and (k < 2 or any(cells))
    ]
    if table.header and not table.header[0] and len(others) > 2 and others[0] == 0:
        del others[0]  # the index, as pandas and R write it
    if len(others) == 3 and weight is None and table.is_numeric(others[2]):
        weight = others.pop()
    if len(others) == 2 and source in (None, others[0]) and target in (None, others[1]):
        return others[0], others[1], weight
    raise ValueError(
        f"{table.at()}it is not clear which two columns hold the ends of an edge; list one edge a "
        f"row, and {_HOW_TO_HEAD}"
    )


def _counted_nodes(table: Table, source: int, target: int) -> _Nodes | None:
    """What `_nodes` gives, in a fraction of the time, where all names are plain numbers."""
    values = np.empty((len(table.lines), 2), np.int64)
    for end, column in enumerate((source, target)):
        digits = "".join(table.columns[column])
        if not (digits.isascii() and digits.encode().isdigit() and all(table.columns[column])):
            return None
        values[:, end] = np.fromstring(" ".join(table.columns[column]), np.int64, sep=" ")
        n_digits = 1 + np.searchsorted(_POWERS_OF_TEN, values[:, end], side="right")
        if n_digits.sum() != len(digits):  # some have leading zeros, or are too long
            return None
    if values.max() < 4 * values.size:
        is_used = np.bincount(values.ravel()) > 0
        numbers, ends = np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[values]
    else:
        numbers, ends = np.unique(values, return_inverse=True)
    return tuple(map(str, numbers.tolist())), ends.reshape(-1, 2)


def _nodes(table: Table, source: int, target: int) -> _Nodes:
    """The names, by value if all are integers and else as they come, and each edge's ends."""
    cells = [""] * (2 * len(table.lines))
    cells[::2], cells[1::2] = table.columns[source], table.columns[target]
    index: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    ends = np.fromiter(map(index.__getitem__, cells), np.intp, len(cells))
    if "" in index:
        row, end = divmod(cells.index(""), 2)
        title = table.title((source, target)[end])
        raise ValueError(f"{table.at(row)}{title} is empty; an edge needs both its ends")
    integers = [as_integer(name) for name in index]
    odd = [name for name, integer in zip(index, integers, strict=True) if not integer]
    if not odd:
        names = sorted(dict.fromkeys(integers), key=int)
        node_of = {name: node for node, name in enumerate(names)}
        return tuple(names), np.array([node_of[name] for name in integers])[ends].reshape(-1, 2)
    if len(odd) <= _MOST_STRAY_NAMES and len(index) > 3 * len(odd):
        warn(
            f"{table.at(cells.index(odd[0]) // 2)}{quoted(odd[0])} is read as a node, though the "
            "others are whole numbers; if this row is no edge, delete it"
        )
    _check_spellings(table, odd, cells)
    return tuple(index), ends.reshape(-1, 2)


def _check_spellings(table: Table, names: list[str], cells: list[str]) -> None:
    spellings: dict[str, str] = {}
    for name in names:
        if (other := spellings.setdefault(folded(name), name)) != name:
            warn(
                f"{table.at(cells.index(name) // 2)}{quoted(name)} and {quoted(other)} are read as "
                "two nodes; if they are one, spell them alike"
            )
            return


def _undirected(table: Table, graph: EdgeList) -> EdgeList:
    """Where each edge is listed in both directions, with one weight, it counts once."""
    _, ends, weights = graph
    keys = edge_keys(ends, directed=False)
    forth, back = ends[:, 0] < ends[:, 1], ends[:, 0] > ends[:, 1]
    both = np.intersect1d(distinct(keys[forth]), distinct(keys[back]), assume_unique=True)
    if not len(both):
        return graph
    listed = [np.column_stack([keys[way], weights[way].view(np.int64)]) for way in (forth, back)]
    one_way, other_way = (rows[np.lexsort(rows.T)] for rows in listed)
    if np.array_equal(one_way, other_way):
        return graph._replace(ends=ends[~back], weights=weights[~back])
    first, second = sorted(int(np.argmax(way & (keys == both[0]))) for way in (forth, back))
    warn(
        f"{table.at(second)}this is the edge of line {table.lines[first]} in reverse, so the two "
        "add up; if the direction matters, give --directed"
    )
    return graph
