"""Matchings and pairs as callers write them: a list goes by position, and a dict by name."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._convert import Indices, as_assignments, as_indices
from ._frames import aligned
from ._warning import warn


class Names:
    """What the nodes and the labels are called. Without names they go by position."""

    def __init__(
        self,
        n_nodes: int,
        n_labels: int,
        nodes: Sequence[Hashable] | None,
        labels: Sequence[Hashable] | None,
    ) -> None:
        self.nodes = nodes or range(n_nodes)
        self.labels = labels or range(n_labels)
        self._has_names = bool(nodes or labels)
        self._may_be_states = bool(labels) and not nodes

    @cached_property
    def are_states(self) -> bool:
        """Whether it is a graphical model, in which each variable has its own "state 0"."""
        return self._may_be_states and len(self._label_at) < len(self.labels)

    def describe_node(self, node: int) -> str:
        return f"{'variable' if self.are_states else 'node'} {self.nodes[node]!r}"

    def describe_label(self, label: int) -> str:
        if self.are_states:
            variable = np.searchsorted(self._first_states, label, side="right") - 1
            return f"label {label} (state {self.labels[label]} of variable {variable})"
        return f"label {self.labels[label]!r}"

    def matching(self, name: str, given: Any) -> Indices:
        """A label or -1 for each node. None may stand for no label, as in the command's JSON."""
        if isinstance(given, Mapping):
            matched = [pair for pair in given.items() if not self._is_no_label(*pair)]
            nodes, labels = self._look_up(name, matched).T
            matching = np.full(len(self.nodes), -1, np.int32)
            matching[nodes] = labels
            return matching
        given = aligned(name, given, 0, self.nodes, "the nodes")
        if isinstance(given, (list, tuple)):
            given = [-1 if label is None else label for label in given]
        matching = as_indices(name, given, (len(self.nodes),))
        # An array is taken for a Result.assignment, unless it cannot be one.
        if self._has_names and (self.are_states or not isinstance(given, np.ndarray)):
            self._check_matching(name, matching)
        return matching

    def pairs(self, name: str, given: Any) -> Indices:
        """(k, 2) positions of a node and a label."""
        if isinstance(given, Mapping):
            return self._look_up(name, given.items())
        given = list(given) if isinstance(given, Set) else given
        if self._has_names and _cannot_be_positions(given):
            return self._look_up(name, given)
        pairs = as_assignments(name, given, "k")
        if self._has_names:
            self._check_pairs(name, pairs, pairs.tolist())
        return pairs

    def bans(self, name: str, given: Any) -> Indices:
        """The same, where a label may be -1 or None for none, and a dict may list several."""
        if isinstance(given, Mapping):
            several = (list, set, range, np.ndarray)  # a tuple or a frozenset may be a name
            lists = {n: v if isinstance(v, several) else [v] for n, v in given.items()}
            named = [(node, label) for node, labels in lists.items() for label in labels]
            return self._look_up(name, named, may_lack_label=True)
        given = list(given) if isinstance(given, Set) else given
        if self._has_names and _cannot_be_positions(given):
            return self._look_up(name, given, may_lack_label=True)
        if _is_list_of_pairs(given):
            given = [(node, -1 if label is None else label) for node, label in given]
        pairs = as_assignments(name, given, "k")
        if self._has_names:
            labelled = pairs[pairs[:, 1] != -1]
            if not self._check_pairs(name, labelled, labelled.tolist()):
                self.check_nodes(name, pairs[pairs[:, 1] == -1, 0])
        return pairs

    def check_nodes(self, name: str, nodes: Indices) -> None:
        """Warns where these positions could as well be the names of other nodes."""
        given = nodes.ravel().tolist()
        named = [self._node_at.get(node) for node in given]
        if None not in named and named != given:
            warn(
                f"{name} is read as positions from 0, but its numbers are also the nodes' names, "
                "in another order; list(G).index(node) is a node's position"
            )

    @cached_property
    def _node_at(self) -> dict[Hashable, int]:
        return {key: node for node, key in enumerate(self.nodes)}

    @cached_property
    def _label_at(self) -> dict[Hashable, int]:
        return {key: label for label, key in enumerate(self.labels)}

    @cached_property
    def _first_states(self) -> NDArray[np.intp]:
        """Each variable's first label, and one past the last."""
        return np.flatnonzero(np.array([*self.labels, 0]) == 0)

    def _find_label(self, node: int, key: Any) -> int | None:
        if not self.are_states:
            return self._label_at.get(key)
        first, end = self._first_states[node : node + 2].tolist()
        return first + int(key) if key in range(end - first) else None

    def _is_no_label(self, node: Any, key: Any) -> bool:
        return node in self._node_at and key not in self._label_at and key in (None, -1)

    def _look_up(self, name: str, named: Iterable[Any], may_lack_label: bool = False) -> Indices:
        pairs = []
        for node_key, label_key in named:
            node = self._node_at.get(node_key)
            if node is None:
                raise ValueError(f"{name}: the problem has no node {node_key!r}")
            label = self._find_label(node, label_key)
            if may_lack_label and self._is_no_label(node_key, label_key):
                label = -1
            if label is None:
                raise ValueError(
                    f"{name}: the problem has no label {label_key!r} for node {node_key!r}"
                )
            pairs.append((node, label))
        return np.array(pairs, np.int32).reshape(-1, 2)

    def _check_matching(self, name: str, matching: Indices) -> None:
        """The list may be in the order of the nodes' names, or hold the labels' names."""
        if self.are_states:
            owners = np.searchsorted(self._first_states, matching, side="right") - 1
            if np.array_equal(owners, np.arange(len(matching))) or matching.min() < 0:
                return
        pairs = np.column_stack([np.arange(len(matching)), matching])[matching >= 0]
        in_place = [(self.nodes[node], label) for node, label in pairs.tolist()]
        if not self._check_pairs(name, pairs, in_place):
            self._check_pairs(name, pairs, pairs.tolist())

    def _check_pairs(self, name: str, pairs: Any, as_names: list[Any]) -> bool:
        """Says so, and returns True, where the names exist and mean other pairs."""
        try:
            if np.array_equal(self._look_up(name, as_names), pairs):
                return False
        except ValueError:
            return False
        what = "the variables' states" if self.are_states else "names of nodes or labels"
        if ((pairs < 0) | (pairs >= (len(self.nodes), len(self.labels)))).any():
            raise ValueError(
                f"{name} is read as positions from 0, and is out of range; to go by {what}, pass "
                "a dict like result.mapping"
            )
        warn(
            f"{name} is read as positions from 0, but its numbers are also {what}, and then mean "
            "something else; to go by name, pass a dict like result.mapping"
        )
        return True


def _is_list_of_pairs(given: Any) -> bool:
    return isinstance(given, (list, tuple)) and all(
        isinstance(pair, (list, tuple)) and len(pair) == 2 for pair in given
    )


def _cannot_be_positions(given: Any) -> bool:
    """Whether it is a list of pairs with a name in it that is no number."""
    return _is_list_of_pairs(given) and any(
        isinstance(key, Hashable)
        and not (key is None or isinstance(key, numbers.Real) or hasattr(key, "__index__"))
        for pair in given
        for key in pair
    )
