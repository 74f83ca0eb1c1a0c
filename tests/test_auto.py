"""The default method is exact: against brute force, a MIP solver and published optima."""

import csv
import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from reference import brute_force, check_result, evaluate_all, hard_problem, random_spec
from scipy import optimize, sparse

import dualmatch as dm

COSTS = ("unary", "pairwise", "ternary", "unassigned", "unused", "offset")


def check_exact(spec, result, optimum, gap=1e-6):
    check_result(spec, result, optimum, gap)
    assert result.status == ("optimal" if optimum < math.inf else "infeasible")


def mid_sized_spec(seed):
    """About 15 nodes with four candidates each: too many to enumerate, and often in parts."""
    rng = np.random.default_rng(seed)
    n_nodes, n_labels = rng.integers(12, 18, 2).tolist()
    near = np.arange(n_nodes)[:, None] + rng.integers(-3, 4, (n_nodes, 4))
    nodes = np.repeat(np.arange(n_nodes), 4)
    assignments = np.unique(np.column_stack([nodes, near.ravel() % n_labels]), axis=0)
    count = len(assignments)
    n_pairs, n_triples = 4 * count, count * (seed % 3 == 0)

    def terms(size, order):
        return (rng.integers(count, size=(size, 1)) + rng.integers(14, size=(size, order))) % count

    pairwise = rng.uniform(*[(-1, 0), (-1, 1), (0, 1)][seed // 3 % 3], n_pairs)
    return {
        "n_nodes": n_nodes,
        "n_labels": n_labels,
        "assignments": assignments,
        "unary": rng.uniform(-2, 0, count),
        "pairs": terms(n_pairs, 2),
        "pairwise": (4 * pairwise).round() if seed % 2 else pairwise,
        "triples": terms(n_triples, 3),
        "ternary": rng.uniform(-1, 1, n_triples),
        "unassigned": rng.uniform(0, 1, n_nodes),
        "unused": np.zeros(n_labels),
        "offset": 0.0,
    }


def mip_optimum(spec):
    """The textbook linearisation: a term's variable is the product of its assignments'."""
    nodes, labels = spec["assignments"].T
    count = len(nodes)
    terms = [sorted(set(term)) for term in [*spec["pairs"].tolist(), *spec["triples"].tolist()]]
    rows = [(dict.fromkeys(np.flatnonzero(nodes == k), 1), 1) for k in range(spec["n_nodes"])]
    rows += [(dict.fromkeys(np.flatnonzero(labels == k), 1), 1) for k in range(spec["n_labels"])]
    for y, term in enumerate(terms, count):
        rows += [({y: 1, a: -1}, 0) for a in term]
        rows.append(({y: -1, **dict.fromkeys(term, 1)}, len(term) - 1))
    matrix = sparse.lil_matrix((len(rows), count + len(terms)))
    for row, (entries, _) in enumerate(rows):
        matrix[row, list(entries)] = list(entries.values())
    unary = spec["unary"] - spec["unassigned"][nodes]
    solution = optimize.milp(
        np.concatenate([unary, spec["pairwise"], spec["ternary"]]),
        constraints=optimize.LinearConstraint(matrix.tocsr(), ub=[limit for _, limit in rows]),
        integrality=np.arange(matrix.shape[1]) < count,
        bounds=(0, 1),
        options={"mip_rel_gap": 1e-9},
    )
    taken = solution.x[:count] > 0.5
    matching = np.full(spec["n_nodes"], -1)
    matching[nodes[taken]] = labels[taken]
    return float(evaluate_all(spec, matching[None])[0])


def test_small_problems_end_at_the_optimum_with_start_and_fixed_mixed_in():
    for seed in range(2000):
        rng = np.random.default_rng(seed)
        spec = random_spec(10_000 + seed, triples=seed % 4 == 0)
        options = {"seed": seed, "gap": [0.0, 1e-6][seed % 2]}
        restricted = spec
        if len(spec["assignments"]) and seed % 3 == 0:
            node, label = rng.choice(spec["assignments"])
            nodes, labels = spec["assignments"].T
            options["fixed"] = [[node, label]]
            restricted = spec | {
                "unary": np.where((nodes == node) & (labels != label), math.inf, spec["unary"]),
                "unassigned": np.where(
                    np.arange(spec["n_nodes"]) == node, math.inf, spec["unassigned"]
                ),
            }
        if seed % 5 == 0:
            other = restricted | {"unary": np.where(restricted["unary"] < math.inf, 0, math.inf)}
            cost, matching = brute_force(other)
            options["start"] = matching if cost < math.inf else None
        result = dm.solve(dm.Problem(**spec), **options)
        check_exact(restricted, result, brute_force(restricted)[0], options["gap"])


@pytest.mark.parametrize("seed", range(9))
def test_mid_sized_problems_agree_with_a_mip_solver(seed, monkeypatch):
    spec = mid_sized_spec(seed)
    optimum = mip_optimum(spec)
    for isa, threads in [("portable", 1), ("avx2", 2), ("avx512", 3)]:
        monkeypatch.setenv("DUALMATCH_ISA", isa)
        check_exact(spec, dm.solve(dm.Problem(**spec), threads=threads), optimum)


@pytest.mark.parametrize("seed", range(9))
def test_scaling_renumbering_and_swapping_sides_keep_the_optimum(seed):
    spec = mid_sized_spec(seed)
    optimum = dm.solve(dm.Problem(**spec)).cost
    rng = np.random.default_rng(seed)
    order = rng.permutation(spec["n_nodes"])
    nodes, labels = spec["assignments"].T
    renumbered = {
        "assignments": np.column_stack([order[nodes], spec["n_labels"] - 1 - labels]),
        "unassigned": spec["unassigned"][np.argsort(order)],
    }
    swapped = {
        "n_nodes": spec["n_labels"],
        "n_labels": spec["n_nodes"],
        "assignments": spec["assignments"][:, ::-1],
        "unassigned": spec["unused"],
        "unused": spec["unassigned"],
    }
    changes = [({name: spec[name] * k for name in COSTS}, k) for k in (1e-9, 1e9)]
    for change, factor in [*changes, (renumbered, 1), (swapped, 1)]:
        result = dm.solve(dm.Problem(**spec | change))
        assert result.status == "optimal"
        assert result.cost / factor == pytest.approx(optimum, rel=2e-6)


@pytest.mark.parametrize("huge", [1e12, -1e12])
def test_one_huge_cost_does_not_break_the_bound(huge):
    for seed in range(400):
        spec = random_spec(20_000 + seed, forbidden=False)
        costs = spec[["unary", "pairwise", "unassigned", "unused"][seed % 4]]
        if len(costs):
            costs[seed % len(costs)] = huge
        optimum = brute_force(spec)[0]
        result = dm.solve(dm.Problem(**spec), gap=0)
        check_exact(spec, result, optimum, gap=0)
        assert result.bound <= optimum + 1e-15 * abs(optimum) + 1e-12
        assert result.cost <= optimum + 1e-15 * abs(optimum) + 1e-12


def three_labels_each(rng, n_nodes):
    assignments = np.column_stack([np.arange(3 * n_nodes) // 3, np.arange(3 * n_nodes)])
    spec = {"n_nodes": n_nodes, "n_labels": 3 * n_nodes, "assignments": assignments}
    return spec | {"unary": rng.normal(size=3 * n_nodes), "unassigned": math.inf}


@pytest.mark.parametrize("share", [0.02, 0.03, 0.05, 0.3])
def test_many_forbidden_triples_do_not_stall_a_small_problem(share):
    rng = np.random.default_rng(0)
    spec = three_labels_each(rng, 15)
    triples = np.array(list(itertools.combinations(range(45), 3)))
    triples = triples[(np.diff(triples // 3) > 0).all(axis=1) & (rng.random(len(triples)) < share)]
    allowed = np.ones((45, 45, 45), bool)
    allowed[tuple(triples.T)] = False
    partial = np.zeros((1, 0), int)
    for node in range(15):
        last = np.repeat(3 * node + np.arange(3), len(partial))
        partial = np.tile(partial, (3, 1))
        keeps = allowed[partial[:, :, None], partial[:, None, :], last[:, None, None]]
        partial = np.column_stack([partial, last])[keeps.all(axis=(1, 2))]
    optimum = spec["unary"][partial].sum(axis=1).min(initial=math.inf)

    problem = dm.Problem(**spec, triples=triples, ternary=np.full(len(triples), math.inf))
    result = dm.solve(problem, max_iterations=60)
    assert result.status == ("optimal" if optimum < math.inf else "infeasible")
    assert result.cost == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(6))
def test_outliers_do_not_leave_open_a_chain_that_message_passing_proves(seed):
    rng = np.random.default_rng(seed)
    spec = three_labels_each(rng, 150)
    pairs = [(a, a // 3 * 3 + k) for a in range(3 * 149) for k in (3, 4, 5)]
    outliers = rng.choice([0, 1e9, 1e12], 450 + len(pairs), p=[0.6, 0.2, 0.2])
    unary, pairwise = np.split(rng.normal(size=len(outliers)) + outliers, [450])
    ends = unary[:3]
    for table, own in zip(pairwise.reshape(-1, 3, 3), unary[3:].reshape(-1, 3), strict=True):
        ends = (ends[:, None] + table).min(axis=0) + own

    problem = dm.Problem(**spec | {"unary": unary}, pairs=pairs, pairwise=pairwise)
    result = dm.solve(problem, max_iterations=200)
    assert (result.status, result.cost) == ("optimal", pytest.approx(ends.min(), rel=2e-6))


def test_a_few_penalties_among_many_labels_do_not_fill_a_table():
    size = 600
    labels = np.arange(3 * size)
    lines = [np.arange(3) * size + np.outer(np.arange(size), unit) for unit in np.eye(3, dtype=int)]
    problem = dm.Problem(
        3,
        3 * size,
        np.column_stack([labels // size, labels]),
        0.1 * (labels % size > 0),
        triples=np.concatenate(lines),
        ternary=np.ones(3 * size),
        unassigned=math.inf,
    )
    result = dm.solve(problem)
    assert (result.status, result.cost) == ("optimal", pytest.approx(0.2))


def test_subnormal_costs_do_not_break_the_bound():
    for seed in range(200):
        spec = random_spec(30_000 + seed, max_size=4, triples=seed % 4 == 0)
        spec |= {name: np.round(spec[name]) * 5e-324 for name in COSTS}
        result = dm.solve(dm.Problem(**spec), gap=0)
        assert result.bound <= brute_force(spec)[0] == result.cost


def test_a_large_problem_with_only_rewards_has_a_matching_after_one_iteration():
    assert dm.solve(hard_problem(30), max_iterations=1).cost < -200


def test_a_linear_assignment_is_solved_in_one_iteration():
    costs = np.random.default_rng(0).random((60, 80))
    problem = dm.Problem(60, 80, np.argwhere(costs >= 0), costs.ravel(), unassigned=math.inf)
    result = dm.solve(problem)
    assert (result.status, result.iterations) == ("optimal", 1)
    assert result.cost == pytest.approx(costs[optimize.linear_sum_assignment(costs)].sum())


def test_a_run_on_two_threads_repeats():
    first, second = (
        dm.solve(hard_problem(12), threads=2, max_iterations=40, time_limit=None) for _ in range(2)
    )
    assert first.status == "iteration_limit"
    assert first.history[["cost", "bound"]].tolist() == second.history[["cost", "bound"]].tolist()


def test_a_loose_gap_is_met_without_a_false_claim():
    for seed in range(9):
        problem = dm.Problem(**mid_sized_spec(seed))
        loose = dm.solve(problem, gap=0.05)
        assert loose.status == "optimal"
        assert loose.gap <= 0.05
        assert loose.bound <= dm.solve(problem).cost


def test_the_published_instances_are_proven_at_their_best_cost(data):
    with (data / "dd" / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["name"] != "caltech-small11"]
    assert rows
    for row in rows:
        result = dm.solve(dm.read(data / "dd" / f"{row['name']}.dd.xz"), time_limit=None)
        best = float(row["best_cost"])
        assert result.status == "optimal", row["name"]
        assert result.cost <= best + 1e-5 * abs(best), row["name"]
        if row["optimum_known"] == "1":
            assert result.bound <= best + 1e-5 * abs(best), row["name"]


def test_dear_labels_with_dense_positive_terms_change_no_optimum():
    """Pruning leaves sparse rewards, while the relaxation still has the full edges."""
    rng = random.Random(5)
    rings, chain = nx.cycle_graph(6), nx.path_graph(30)
    while len(rings) < 30:
        free = [v for v in rings if rings.degree(v) < 3]
        u = rng.choice(free)
        near = [v for v in rings[u] if v in free]
        if rng.random() < 0.3 and near:
            nx.add_path(rings, [u, *range(len(rings), len(rings) + rng.choice([3, 4])), near[0]])
        else:
            rings.add_edge(u, len(rings))
    for v in rng.sample(range(2, 28), 4):
        chain.add_edge(v, len(chain))

    def solve(n_dear):
        n, m = len(chain), len(rings) + n_dear
        cells = np.indices((n, m)).reshape(2, -1).T
        arcs = rings.to_directed().edges
        terms = {(i * m + k, j * m + s): -1 for i, j in chain.edges for k, s in arcs}
        dear = list(itertools.permutations(range(len(rings), m), 2))
        terms |= {(i * m + k, (i + 1) * m + s): 1 for i in range(0, 29, 7) for k, s in dear}
        unary = 50 * (cells[:, 1] >= len(rings))
        return dm.solve(dm.Problem(n, m, cells, unary, [*terms], [*terms.values()]), time_limit=2)

    plain, with_dear = solve(0), solve(60)
    assert with_dear.bound <= plain.cost
    assert plain.bound <= with_dear.cost
