"""Small seeded problems of every kind, each with all its matchings in the order of their costs."""

import matrix_cases
import numpy as np
import reference

import dualmatch as dm


def small_case(seed, forbids=True):
    """The problem, options that fix or forbid pairs, the matchings that keep all rules, and their
    costs. The seed chooses among terms, triples and matrices."""
    if seed % 3 == 2:
        case = matrix_cases.random_case(seed, largest=5)
        problem = dm.Problem.from_matrices(**case)
        matchings = matrix_cases.all_matchings(problem.n_nodes, problem.n_labels)
        costs = matrix_cases.plain_costs(case, matchings)
    else:
        spec = reference.random_spec(seed, triples=seed % 3 == 1)
        problem = dm.Problem(**spec)
        matchings = matrix_cases.all_matchings(problem.n_nodes, problem.n_labels)
        costs = reference.evaluate_all(spec, matchings)
    rng = np.random.default_rng([seed, 1])
    keep, rules = costs < np.inf, {}
    if problem.n_nodes and problem.n_labels and rng.random() < 0.25:
        node, label = rng.integers((problem.n_nodes, problem.n_labels))
        rules["fixed"] = [(node, label)]
        keep &= matchings[:, node] == label
    if forbids and problem.n_nodes and rng.random() < 0.25:
        node, label = rng.integers((0, -1), (problem.n_nodes, problem.n_labels))
        rules["forbidden"] = [(node, label)]
        keep &= matchings[:, node] != label
    order = np.argsort(costs[keep], kind="stable")
    return problem, rules, matchings[keep][order], costs[keep][order]
