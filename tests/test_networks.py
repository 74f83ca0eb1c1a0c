"""Sparse graphs with a planted alignment. No run here is ended by the clock."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import dualmatch as dm


def adjacency(edges, weights, size, directed):
    matrix = scipy.sparse.csr_array((weights, edges.T), shape=(size, size))
    return matrix if directed else matrix + matrix.T


def noisy_copies(size, directed=False, weights=None, degree=8):
    """Two graphs that each keep 95% of a random one, and the label of each node."""
    rng = np.random.default_rng(size)
    edges = np.unique(rng.integers(size, size=(degree * size // 2, 2)), axis=0)
    values = np.ones(len(edges)) if weights is None else weights(rng, len(edges))
    truth = rng.permutation(size)
    in_a, in_b = rng.random((2, len(edges))) < 0.95
    A = adjacency(edges[in_a], values[in_a], size, directed)
    return A, adjacency(truth[edges[in_b]], values[in_b], size, directed), truth


def assert_reaches(problem, truth, share=0.995, **options):
    goal = share * problem.evaluate(truth)
    options |= {"time_limit": None, "max_iterations": 30}
    result = dm.solve(problem, callback=lambda now: now.cost <= goal, **options)
    assert result.bound <= problem.evaluate(truth)
    assert result.cost == problem.evaluate(result.assignment) <= goal < 0
    return result


WEIGHTS = {
    "plain": None,
    "heavy": lambda rng, count: rng.lognormal(0, 1, count),
    "signed": lambda rng, count: rng.normal(size=count),
    "tiny": lambda rng, count: 1e-40 * rng.random(count),
}


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("directed", [False, True])
def test_a_large_noisy_copy_is_aligned(directed, weights):
    A, B, truth = noisy_copies(2500, directed, WEIGHTS[weights])
    result = assert_reaches(dm.Problem.from_matrices(A, B, maximize=True), truth)
    assert np.mean(result.assignment == truth) > 0.95


@pytest.mark.parametrize("left_out", [{}, {"unassigned": 0.5}, {"unassigned": 0, "unused": 0.25}])
@pytest.mark.parametrize("swapped", [False, True])
def test_the_graphs_may_differ_in_size(swapped, left_out):
    A, B, truth = noisy_copies(2400)
    A, truth = A[:2200, :2200], truth[:2200]
    if swapped:
        inverse = np.full(2400, -1)
        inverse[truth] = np.arange(2200)
        A, B, truth = B, A, inverse
    assert_reaches(dm.Problem.from_matrices(A, B, maximize=True, **left_out), truth)


def test_linear_costs_guide_and_forbid():
    # A ring's nodes all look alike, so only the linear costs can tell where it starts.
    size = 1200
    rng = np.random.default_rng(0)
    A = nx.to_scipy_sparse_array(nx.cycle_graph(size))
    truth = rng.permutation(size)
    order = np.argsort(truth)
    linear = np.where(rng.random((size, size)) < 0.9, -np.inf, rng.random((size, size)))
    linear[np.arange(size), truth] = 1 - rng.random(size) / 10
    problem = dm.Problem.from_matrices(A, A[order][:, order], linear, maximize=True)
    assert_reaches(problem, truth)


def test_seeds_count_as_structure():
    # Every node has the same degree, and few have a triangle.
    graph = nx.random_regular_graph(6, 2500, seed=0)
    A = nx.to_scipy_sparse_array(graph)
    graph.remove_edges_from(list(graph.edges)[::40])
    truth = np.random.default_rng(0).permutation(2500)
    order = np.argsort(truth)
    B = nx.to_scipy_sparse_array(graph)[order][:, order]
    seeds = np.column_stack([np.arange(2500), truth])[::12]
    result = assert_reaches(dm.Problem.from_matrices(A, B, maximize=True), truth, fixed=seeds)
    assert (result.assignment[::12] == truth[::12]).all()


SHAPES = {
    "path": lambda seed: nx.path_graph(1000),
    "tree": lambda seed: nx.random_labeled_tree(1000, seed=seed),
    "binary tree": lambda seed: nx.balanced_tree(2, 9),
    "grid": lambda seed: nx.grid_2d_graph(25, 40),
    "torus": lambda seed: nx.grid_2d_graph(32, 32, periodic=True),
    "cubic": lambda seed: nx.random_regular_graph(3, 300, seed=seed),
    "star": lambda seed: nx.star_graph(3000),
    "directed tree": lambda seed: nx.gn_graph(1000, seed=seed),
}


@pytest.mark.parametrize("n_seeds", [0, 100])
@pytest.mark.parametrize("shape", SHAPES)
def test_an_isomorphism_is_proven_at_once(shape, n_seeds):
    for seed in range(3):
        A = nx.to_scipy_sparse_array(SHAPES[shape](seed))
        rng = np.random.default_rng(seed)
        order = rng.permutation(A.shape[0])
        seeds = rng.permutation(np.column_stack([order, np.arange(len(order))]))[:n_seeds]
        problem = dm.Problem.from_matrices(A, A[order][:, order], maximize=True)
        result = dm.solve(problem, time_limit=None, max_iterations=1, fixed=seeds, seed=seed)
        assert (result.status, result.cost) == ("optimal", -A.sum())


def test_the_bound_pairs_the_sorted_degrees():
    A, B = (nx.to_scipy_sparse_array(nx.barabasi_albert_graph(2100, m, seed=m)) for m in (2, 3))
    A = A + nx.to_scipy_sparse_array(nx.star_graph(2099), dtype=bool) > 0
    problem = dm.Problem.from_matrices(A, B, maximize=True)
    degrees = np.sort([A.sum(axis=1), B.sum(axis=1)])
    result = dm.solve(problem, time_limit=None, max_iterations=3)
    assert -result.bound <= degrees.min(axis=0).sum() < min(A.sum(), B.sum())


def test_from_graphs_and_quadratic_assignment_align_too():
    A, B, truth = noisy_copies(2500)
    problem = dm.Problem.from_graphs(nx.Graph(A), nx.Graph(B))
    assert_reaches(problem, truth)
    result = dm.quadratic_assignment(A, B, options={"maximize": True})
    assert np.mean(result.col_ind == truth) > 0.95


@pytest.mark.parametrize("threads", [1, 3])
def test_a_seed_gives_one_alignment(threads):
    problem = dm.Problem.from_matrices(*noisy_copies(2100, degree=3)[:2], maximize=True)
    first, second = (
        dm.solve(problem, time_limit=None, max_iterations=5, threads=threads) for _ in range(2)
    )
    assert (first.assignment == second.assignment).all()
