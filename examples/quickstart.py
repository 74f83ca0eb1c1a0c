"""Writes a problem down term by term, and watches it being solved."""

import dualmatch as dm

# Three nodes, four labels, and the (node, label) pairs that are allowed.
assignments = [(0, 0), (0, 1), (1, 0), (1, 1), (1, 2), (2, 2), (2, 3)]
problem = dm.Problem(
    n_nodes=3,
    n_labels=4,
    assignments=assignments,
    unary=[-2, -1, -1, -2, -1, -2, -1],
    pairs=[(1, 4), (4, 6), (0, 3)],  # indices into `assignments`
    pairwise=[-3, -2, 1],
)

result = dm.solve(problem, callback=lambda now: print(f"{now.bound:g} <= optimum <= {now.cost:g}"))
print(f"{result.status}: {result.mapping} costs {result.cost:g}")
