import itertools
import math
import re

import numpy as np
import pytest
import torch

import dualmatch as dm

NODE_EDGES = [(0, 1), (1, 2), (2, 0), (1, 1)]
LABEL_EDGES = [(0, 1), (1, 0), (1, 2), (3, 2), (0, 3), (2, 2)]


def random_costs(*batch, seed=0):
    generator = torch.Generator().manual_seed(seed)
    return [
        torch.randn(*batch, *shape, generator=generator, dtype=torch.float64, requires_grad=True)
        for shape in ((3, 4), (len(NODE_EDGES), len(LABEL_EDGES)))
    ]


def brute_force(unary, pairwise):
    def indicators(labels):
        x = np.eye(4)[list(labels)]
        return x, np.array([[x[i, s] * x[j, t] for s, t in LABEL_EDGES] for i, j in NODE_EDGES])

    every = map(indicators, itertools.permutations(range(4), 3))
    return min(every, key=lambda xy: (xy[0] * unary).sum() + (xy[1] * pairwise).sum())


def test_the_gradient_is_the_black_box_formula():
    unary, pairwise = random_costs(20)
    incoming = random_costs(20, seed=1)[0].detach()
    matchings = dm.torch.GraphMatching(2.5)(unary, pairwise, NODE_EDGES, torch.tensor(LABEL_EDGES))
    matchings.backward(incoming)
    assert pairwise.grad.any()
    for k in range(20):
        costs, edge_costs = unary[k].detach().numpy(), pairwise[k].detach().numpy()
        x, y = brute_force(costs, edge_costs)
        new_x, new_y = brute_force(costs + 2.5 * incoming[k].numpy(), edge_costs)
        np.testing.assert_array_equal(matchings[k].detach(), x)
        np.testing.assert_allclose(unary.grad[k], (new_x - x) / 2.5)
        np.testing.assert_allclose(pairwise.grad[k], (new_y - y) / 2.5)


def test_one_pair_a_list_and_a_stack_agree():
    layer, (unary, pairwise) = dm.torch.GraphMatching(), random_costs(2)
    stacked = layer(unary, pairwise, torch.tensor([NODE_EDGES] * 2), LABEL_EDGES)
    listed = layer(list(unary), list(pairwise), NODE_EDGES, [LABEL_EDGES] * 2)
    assert torch.equal(torch.stack(listed), stacked)
    assert torch.equal(layer(unary[1], pairwise[1], NODE_EDGES, LABEL_EDGES), stacked[1])


@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16])
def test_a_list_may_mix_sizes_and_the_dtype_is_kept(dtype):
    costs = [(1 - torch.eye(*shape, dtype=dtype)).requires_grad_() for shape in ((2, 3), (4, 2))]
    first, second = dm.torch.GraphMatching(4)(costs)
    assert torch.equal(second, torch.eye(4, 2, dtype=dtype))
    first[0, 0].backward()
    assert (costs[0].grad.dtype, costs[0].grad[0, 0]) == (dtype, -0.25)
    assert not costs[1].grad.any()


def test_nodes_stay_unmatched_where_that_is_allowed_and_cheaper():
    matching = dm.torch.GraphMatching(unassigned=0)(torch.tensor([[-1.0, 2], [2, 1]]))
    assert matching.tolist() == [[1, 0], [0, 0]]


def test_bad_input_is_refused_by_entry():
    layer = dm.torch.GraphMatching()
    unary, pairwise = (costs.detach() for costs in random_costs(2))
    broken = unary.clone()
    broken[1, 2, 0] = math.nan
    for arguments, message in [
        ((broken,), "unary[1][2, 0] is NaN"),
        ((unary + math.inf,), "member 0 of the batch has no matching: infeasible"),
        ((unary, pairwise), "must be given together"),
        ((unary, pairwise[:1], NODE_EDGES, LABEL_EDGES), "pairwise is a batch of 1"),
        ((unary, pairwise, NODE_EDGES, NODE_EDGES), "pairwise[0] has shape (4, 6); it must"),
        ((unary, pairwise, LABEL_EDGES, LABEL_EDGES), "node_edges[0][3, 0] is 3; that graph has 3"),
    ]:
        with pytest.raises(ValueError, match=re.escape(message)):
            layer(*arguments)
    with pytest.raises(ValueError, match="lambda_ is 0; it must be finite and more than 0"):
        dm.torch.GraphMatching(0)
    with pytest.raises(ValueError, match="method is 'fast'"):
        dm.torch.GraphMatching(method="fast")
