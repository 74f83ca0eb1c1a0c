"""Learns, through the solver, which features of nodes and edges are worth comparing."""

import torch

import dualmatch as dm

torch.manual_seed(0)
BATCH, SIZE = 8, 6
NOISE = torch.tensor([0.1, 0.1, 3.0, 3.0])  # the last two features mislead
edges = (1 - torch.eye(SIZE)).nonzero()

# The second graph of each pair is a noisy, shuffled copy of the first.
nodes = torch.randn(BATCH, SIZE, 4)
truth = torch.stack([torch.eye(SIZE)[torch.randperm(SIZE)] for _ in range(BATCH)])
labels = truth.mT @ (nodes + NOISE * torch.randn_like(nodes))

log_weights = torch.zeros(4, requires_grad=True)
layer = dm.torch.GraphMatching(lambda_=20.0)
optimizer = torch.optim.Adam([log_weights], lr=0.2)

for step in range(11):
    left, right = nodes * log_weights.exp(), labels * log_weights.exp()
    left_edges, right_edges = (
        side[:, edges[:, 0]] - side[:, edges[:, 1]] for side in (left, right)
    )
    unary, pairwise = -left @ right.mT, -0.1 * left_edges @ right_edges.mT
    matching = layer(unary, pairwise, edges, edges)
    loss = (matching * (1 - truth) + (1 - matching) * truth).sum()  # the Hamming distance
    optimizer.zero_grad()
    loss.backward()
    optimizer.step()
    if step % 5 == 0:
        print(f"step {step}: loss {loss.item():g}")
