"""The costs and weights of two graphs, and warnings where they are not what they seem."""

from __future__ import annotations

import inspect
import itertools
import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np

from .. import _core
from .._convert import Floats, as_number
from .._warning import warn

Attributes = Mapping[Any, Any]
CostFunction = Callable[[Attributes, Attributes], float]
Items = dict[Any, Attributes]  # nodes or edges, by name

_MOST_PROBES = 8


def tabulate(name: str, function: CostFunction, rows: Items, columns: Items) -> Floats:
    if not callable(function):
        raise TypeError(f"{name} is {function!r}; it must be a function of two attribute dicts")
    table = np.empty((len(rows), len(columns)))
    for costs, (row, first) in zip(table, rows.items(), strict=True):
        for position, (column, second) in enumerate(columns.items()):
            cost = function(first, second)
            if not (isinstance(cost, (int, float)) and cost > -math.inf):
                cost = _as_cost(f"{name} of {row!r} in G and {column!r} in H", cost)
            costs[position] = cost
    return table


def _as_cost(name: str, value: Any) -> float:
    cost = as_number(name, value, may_be_flag=True)
    if not cost > -math.inf:
        text = "NaN" if math.isnan(cost) else cost
        raise ValueError(f"{name} is {text}; a cost must be a finite number, or +inf to forbid")
    return cost


def check_node_cost(function: CostFunction, nodes: tuple[Items, Items], table: Floats) -> None:
    if _measures_likeness(function, nodes, table):
        warn(
            "node_cost is highest for like nodes (True costs 1), so they are kept apart. It is a "
            "cost: for a predicate such as networkx's node_match write "
            "`lambda a, b: 0 if node_match(a, b) else math.inf`, and negate a similarity"
        )


def check_edge_cost(
    function: CostFunction, edges: tuple[Items, Items], table: Floats, must_land: bool
) -> None:
    """`must_land` says that edges cannot avoid one another, as where a graph is complete."""
    if _measures_likeness(function, edges, table):
        warn(
            "edge_cost is highest for like edges (True costs 1), so they are kept apart. It is a "
            "cost: for a predicate such as networkx's edge_match write "
            "`lambda e, f: -1 if edge_match(e, f) else 0`, and negate a similarity"
        )
    elif table.size and table.min() >= 0 and not must_land:
        largest = table.max(initial=0.0, where=table < np.inf)
        warn(
            "edge_cost is never negative, and an edge that lands on no edge costs 0, so nothing "
            "draws edges onto edges. Subtract a reward for each edge that is kept, above the "
            f"largest cost ({largest:g}), as in `lambda e, f: abs(e['w'] - f['w']) - "
            f"{2 * largest or 1:g}`"
        )


def _measures_likeness(function: CostFunction, items: tuple[Items, Items], table: Floats) -> bool:
    """Whether the first few items of each graph cost no less with themselves than with any other,
    and more than with some. A predicate that is true of an item and itself counts in any case."""
    probes = [
        probe
        for side, costs in zip(items, (table, table.T), strict=True)
        for probe in itertools.islice(zip(side.values(), costs, strict=True), _MOST_PROBES)
    ]
    is_higher = False
    for attributes, costs in probes if table.size else ():
        try:
            with np.errstate(all="ignore"):
                own = function(attributes, attributes)
            if isinstance(own, (bool, np.bool_)) and own and np.isin(table, (0, 1)).all():
                return True
            if not costs.max() <= own < math.inf:
                return False
            is_higher |= bool(own > costs.min())
        except Exception:  # the function may need attributes that only the other graph has
            return False
    return is_higher


def weights_of(G: Items, H: Items, weight: Any) -> tuple[Floats, Floats]:
    """The weights of the edges of each graph."""
    graphs = {"G": G, "H": H}
    if weight is None:
        return np.ones(len(G)), np.ones(len(H))
    if not isinstance(weight, Hashable):
        raise TypeError(f"weight is {weight!r}; it must be one attribute's name, or a function")
    lacking = [name for name, edges in graphs.items() if not _has(edges, weight)]
    if callable(weight) and len(lacking) == 2:
        function = _as_weight_function(weight)
        entry = "weight of {edge!r} in {name}"
    else:
        _check_weight_name(graphs, lacking, weight)

        def function(u: Hashable, v: Hashable, attributes: Attributes) -> Any:
            return attributes.get(weight, 1)

        entry = "{name}.edges[{edge!r}][{weight!r}]"
    first, second = (
        np.array(
            [
                _as_weight(
                    entry.format(name=name, edge=edge, weight=weight), function(*edge[:2], data)
                )
                for edge, data in edges.items()
            ]
        )
        for name, edges in graphs.items()
    )
    return first, second


def _has(edges: Items, key: Hashable) -> bool:
    return any(key in attributes for attributes in edges.values())


def _check_weight_name(graphs: dict[str, Items], lacking: list[str], weight: Hashable) -> None:
    if weight is True and len(lacking) == 2:
        raise TypeError("weight is True; it must be an attribute's name, as in weight='weight'")
    for name in lacking:
        keys = dict.fromkeys(key for attributes in graphs[name].values() for key in attributes)
        # A bare pattern may well be sought in a weighted graph.
        if graphs[name] and weight is not False and (keys or len(lacking) == 2):
            known = f"they have {', '.join(map(repr, keys))}" if keys else "they have none"
            warn(
                f"weight is {weight!r}, but no edge of {name} has that attribute ({known}), so "
                "each weighs 1; name one that they have, or leave weight out"
            )
            return


def _as_weight_function(function: Callable[..., Any]) -> Callable[..., Any]:
    """As networkx takes it, where None hides an edge; or of the attributes alone."""
    if _takes(function, 3):
        return lambda *edge: 0 if (value := function(*edge)) is None else value
    if _takes(function, 1):
        return lambda u, v, attributes: function(attributes)
    raise TypeError(
        "weight must be a function of (u, v, attributes), as in networkx; for a function of two "
        "edges' attributes use edge_cost"
    )


def _takes(function: Callable[..., Any], n_arguments: int) -> bool:
    try:
        inspect.signature(function).bind(*range(n_arguments))
    except TypeError:
        return False
    except ValueError:  # a builtin without a signature, such as operator.itemgetter
        return n_arguments == 1
    return True


def _as_weight(entry: str, given: Any) -> float:
    value = as_number(entry, given, may_be_flag=True)
    if not abs(value) <= _core.MAX_MATRIX_ENTRY:
        raise ValueError(
            f"{entry} is {value}; a weight must be a finite number, "
            f"of magnitude {_core.MAX_MATRIX_ENTRY:g} at most"
        )
    return value
