"""Graph matching as a layer of a PyTorch model.

The solver's output is piecewise constant, so its gradient is that of an interpolation (Vlastelica
et al., ICLR 2020; for graph matching, Rolinek et al., ECCV 2020). With X(c) the best matching under
the costs c, and Y[e, f] = 1 where X takes edge e to edge f, one more solve gives

    X', Y' = solve(unary + lambda * dL/dX, pairwise)
    dL/d unary = (X' - X) / lambda,    dL/d pairwise = (Y' - Y) / lambda.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._convert import (
    Floats,
    Indices,
    all_assignments,
    as_costs,
    as_edge_list,
    as_left_out_costs,
    as_number,
    refuse_where,
)
from ._many import check_options, outcome, running
from ._optional import optional_import
from ._problem import Problem
from ._result import Result
from ._solve import solve

with optional_import("dualmatch.torch", "torch", "torch"):
    import torch
    from torch import Tensor

__all__ = ["GraphMatching"]

_Labels = NDArray[np.intp]


class _Instance(NamedTuple):
    """One member of a batch, off the device."""

    unary: Floats
    pairwise: Floats
    node_edges: Indices
    label_edges: Indices

    def indicators(self, labels: _Labels) -> tuple[Floats, Floats]:
        """X and Y."""
        x = labels[:, None] == np.arange(self.unary.shape[1])
        y = (labels[self.node_edges][:, None] == self.label_edges).all(axis=2)
        return x.astype(np.float64), y.astype(np.float64)


class GraphMatching(torch.nn.Module):
    """Returns the matching of least cost as a 0/1 matrix, and passes gradients to the costs.

    The members of a batch are solved on the CPU, in parallel threads.

    Args:
        lambda_: How far the backward pass moves the costs. Choose it so that ``lambda_ * dL/dX``
            is about as large as the costs; a value that is too small gives zero gradients.
        unassigned: The cost of a node without a label.
        unused: The cost of a label without a node. With neither given, the smaller side is
            matched completely; with one, the other is 0.
        **options: Those of `dualmatch.solve` but `start`, for each solve of either pass.
    """

    def __init__(
        self,
        lambda_: float = 20.0,
        *,
        unassigned: float | None = None,
        unused: float | None = None,
        **options: Any,
    ) -> None:
        super().__init__()
        self.lambda_ = as_number("lambda_", lambda_)
        if not 0 < self.lambda_ < np.inf:
            raise ValueError(f"lambda_ is {lambda_}; it must be finite and more than 0")
        check_options(options)
        self.unassigned, self.unused, self.options = unassigned, unused, options

    def forward(
        self,
        unary: Tensor | Sequence[Tensor],
        pairwise: Tensor | Sequence[Tensor] | None = None,
        node_edges: Any = None,
        label_edges: Any = None,
    ) -> Any:
        """Matches one pair of graphs or a batch, and returns X in the form of `unary`.

        A batch adds a first axis to each argument, or, where sizes differ, is a list. A batch may
        share one array of edges.

        Args:
            unary: (n, m), the cost of giving each node each label.
            pairwise: (E, F), the cost of taking edge e = (i, j) to edge f = (s, t), that is, i to
                s and j to t. For undirected graphs, list each of `label_edges` in both directions.
            node_edges: (E, 2) integers.
            label_edges: (F, 2) integers.
        """
        if not (pairwise is None) == (node_edges is None) == (label_edges is None):
            raise ValueError("pairwise, node_edges and label_edges must be given together")
        is_single = isinstance(unary, Tensor) and unary.ndim <= 2
        unaries = _tensors("unary", [unary] if is_single else unary)
        size = len(unaries)
        if size == 0:
            return unary
        if pairwise is None:
            pairwises, node_edges, label_edges = [torch.zeros(0, 0)] * size, (), ()
        else:
            pairwises = _tensors("pairwise", [pairwise] if is_single else pairwise)
        members = {
            "unary": unaries,
            "pairwise": pairwises,
            "node_edges": _edges_of_each(node_edges, size),
            "label_edges": _edges_of_each(label_edges, size),
        }
        instances = _as_instances(members, is_single)
        matchings = _BlackBox.apply(self, instances, *unaries, *pairwises)  # type: ignore[no-untyped-call]
        if isinstance(unary, Tensor):
            return matchings[0] if is_single else torch.stack(matchings)
        return list(matchings)

    def extra_repr(self) -> str:
        return f"lambda_={self.lambda_:g}"

    def _solve_all(
        self, instances: list[_Instance], starts: Sequence[_Labels | None]
    ) -> list[_Labels]:
        tasks = [partial(self._solve, *member) for member in zip(instances, starts, strict=True)]
        with running(tasks, None, self.options.get("threads", 1)) as futures:
            results = [outcome(future) for future in futures]
        matchings = []
        for position, result in enumerate(results):
            if isinstance(result, Exception):
                raise result
            if result.assignment is None:
                cause = result.status + (f"; {result.reason}" if result.reason else "")
                raise ValueError(f"member {position} of the batch has no matching: {cause}")
            matchings.append(result.assignment)
        return matchings

    def _solve(self, instance: _Instance, start: _Labels | None) -> Result:
        n, m = instance.unary.shape
        unassigned, unused = as_left_out_costs(n, m, self.unassigned, self.unused)
        pairs = (instance.node_edges[:, None] * m + instance.label_edges).reshape(-1, 2)
        terms = (instance.unary.ravel(), pairs, instance.pairwise.ravel())
        problem = Problem(n, m, all_assignments(n, m), *terms, unassigned=unassigned, unused=unused)
        return solve(problem, start=start, **self.options)


class _BlackBox(torch.autograd.Function):
    """Takes a batch's unary tensors and then its pairwise ones, so that one call solves it all."""

    @staticmethod
    def forward(
        ctx: Any, layer: GraphMatching, instances: list[_Instance], *costs: Tensor
    ) -> tuple[Tensor, ...]:
        ctx.layer, ctx.instances = layer, instances
        ctx.kinds = [{"dtype": cost.dtype, "device": cost.device} for cost in costs]
        ctx.matchings = layer._solve_all(instances, [None] * len(instances))
        return tuple(
            torch.as_tensor(instance.indicators(labels)[0], **kind)
            for instance, labels, kind in zip(instances, ctx.matchings, ctx.kinds, strict=False)
        )

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor | None, ...]:
        lambda_ = ctx.layer.lambda_
        moved = []
        for instance, gradient in zip(ctx.instances, map(_to_numpy, gradients), strict=True):
            refuse_where("dL/dX", gradient, ~np.isfinite(gradient), "it must be finite")
            moved.append(instance._replace(unary=instance.unary + lambda_ * gradient))
        # Starting from X keeps a tie, or a solve that is cut short, from passing for a gradient.
        matchings = ctx.layer._solve_all(moved, ctx.matchings)
        of_unary, of_pairwise = [], []
        for instance, before, after in zip(moved, ctx.matchings, matchings, strict=True):
            (x, y), (new_x, new_y) = instance.indicators(before), instance.indicators(after)
            of_unary.append((new_x - x) / lambda_)
            of_pairwise.append((new_y - y) / lambda_)
        changes = zip(of_unary + of_pairwise, ctx.kinds, strict=True)
        return None, None, *(torch.as_tensor(change, **kind) for change, kind in changes)


def _tensors(name: str, batch: Any) -> list[Tensor]:
    members = list(batch)
    if not all(isinstance(member, Tensor) for member in members):
        raise TypeError(f"{name} must be a tensor or a list of tensors")
    return members


def _to_numpy(values: Any) -> Any:
    if not isinstance(values, Tensor):
        return values
    dtype = torch.float64 if values.is_floating_point() else values.dtype
    return values.detach().to_dense().cpu().to(dtype, copy=True).numpy()


def _edges_of_each(edges: Any, size: int) -> list[Any]:
    is_shared = len(edges) == 0 or np.ndim(_to_numpy(edges[0])) < 2
    return [edges] * size if is_shared else list(edges)


def _as_instances(members: dict[str, list[Any]], is_single: bool) -> list[_Instance]:
    size = len(members["unary"])
    for name, values in members.items():
        if len(values) != size:
            raise ValueError(f"{name} is a batch of {len(values)}, and unary one of {size}")
    return [
        _as_instance("" if is_single else f"[{position}]", *map(_to_numpy, member))
        for position, member in enumerate(zip(*members.values(), strict=True))
    ]


def _as_instance(
    member: str, unary: Any, pairwise: Any, node_edges: Any, label_edges: Any
) -> _Instance:
    unary = as_costs(f"unary{member}", unary, ("n", "m"))
    node_edges = as_edge_list(f"node_edges{member}", node_edges, unary.shape[0])
    label_edges = as_edge_list(f"label_edges{member}", label_edges, unary.shape[1])
    pairwise = as_costs(f"pairwise{member}", pairwise, (len(node_edges), len(label_edges)))
    return _Instance(unary, pairwise, node_edges, label_edges)
