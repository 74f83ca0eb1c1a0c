"""Small seeded problems in factored form, and their optima by enumeration."""

import functools
import itertools

import numpy as np


def random_matrix(rng, size, whole):
    kind = rng.choice(["mixed", "positive", "binary", "sparse"])
    matrix = rng.integers(-9, 10, (size, size)) if whole else rng.normal(size=(size, size))
    if kind == "positive":
        matrix = np.abs(matrix)
    if kind == "binary":
        matrix = (matrix > 0) * rng.choice([-1, 1])
    if kind == "sparse":
        matrix = matrix * (rng.random((size, size)) < 0.25)
    if rng.random() < 0.5:
        matrix = np.triu(matrix) + np.triu(matrix, 1).T
    if rng.random() < 0.5:
        np.fill_diagonal(matrix, 0)
    return matrix.astype(float)


def random_costs(rng, shape, whole, forbidden):
    costs = rng.integers(-9, 10, shape).astype(float) if whole else 3 * rng.normal(size=shape)
    return np.where(rng.random(shape) < forbidden, np.inf, costs)


def random_case(seed, largest=6):
    """Arguments of from_matrices: any signs and sizes, partial or complete, maybe infeasible."""
    rng = np.random.default_rng(seed)
    n, m = (
        rng.integers(0, largest + 1, 2) if rng.random() < 0.6 else [rng.integers(largest + 1)] * 2
    )
    whole = rng.random() < 0.5
    case = {"A": random_matrix(rng, n, whole), "B": random_matrix(rng, m, whole)}
    if rng.random() < 0.5:
        case["linear"] = random_costs(rng, (n, m), whole, rng.choice([0, 0.2, 0.5]))
    for name, size in [("unassigned", n), ("unused", m)]:
        if rng.random() < 0.35:
            case[name] = random_costs(rng, rng.choice([1, size]), whole, 0.3) * np.ones(size)
    return case


@functools.cache
def all_matchings(n, m):
    """One a row, with -1 for no label."""
    rows = []
    for count in range(min(n, m) + 1):
        for nodes in itertools.combinations(range(n), count):
            labels = np.array(list(itertools.permutations(range(m), count)), int)
            block = np.full((len(labels), n), -1)
            block[:, list(nodes)] = labels
            rows.append(block)
    return np.concatenate(rows)


def plain_costs(case, matchings):
    """The cost of each row, from the definition."""
    A, B = case["A"], case["B"]
    n, m = len(A), len(B)
    is_complete = "unassigned" not in case and "unused" not in case
    unassigned = case.get("unassigned", np.full(n, np.inf if is_complete and n <= m else 0))
    unused = case.get("unused", np.full(m, np.inf if is_complete and n > m else 0))
    linear = np.column_stack([case.get("linear", np.zeros((n, m))), unassigned])
    p = np.asarray(matchings)
    costs = (A * np.pad(B, (0, 1))[p[:, :, None], p[:, None, :]]).sum(axis=(1, 2))
    is_used = (p[:, :, None] == np.arange(m)).any(axis=1)
    return costs + linear[np.arange(n), p].sum(axis=1) + np.where(is_used, 0, unused).sum(axis=1)


def optimum(case, fixed=()):
    matchings = all_matchings(len(case["A"]), len(case["B"]))
    for node, label in fixed:
        matchings = matchings[matchings[:, node] == label]
    return plain_costs(case, matchings).min(initial=np.inf)


def random_graph(rng, size, density, directed=False):
    edges = (rng.random((size, size)) < density) & ~np.eye(size, dtype=bool)
    return 1.0 * (edges if directed else np.triu(edges) | np.triu(edges).T)
