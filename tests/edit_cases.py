"""Random pairs of graphs with random costs, and their edit distance by enumeration."""

import functools
import itertools
import math
import random

import networkx as nx
import pytest

CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
OPERATIONS = [f"{item}_{op}_cost" for item in ("node", "edge") for op in ("subst", "del", "ins")]


def random_graph(rng, graph_class, n_nodes, n_labels=3, density=None):
    graph = graph_class()
    names = rng.sample([0, 1, 2, 3, "a", "b", (0, 1), *range(4, n_nodes)], n_nodes)
    graph.add_nodes_from((name, {"x": rng.randrange(n_labels)}) for name in names)
    density = rng.random() if density is None else density
    for _ in range(round(density * n_nodes**2)):
        graph.add_edge(rng.choice(names), rng.choice(names), x=rng.randrange(n_labels))
    return graph


def random_costs(rng):
    """The arguments for `edit_distance`, and the six costs as functions."""
    draw = rng.choice(
        [
            lambda: rng.randrange(4),
            lambda: rng.randrange(12) * 275 / 1000,
            lambda: rng.random(),
            lambda: 10 ** rng.uniform(-2, 2),
            lambda: rng.choice([0, 1, 1, 2, 3, math.inf]),
            lambda: rng.choice([rng.random(), rng.random(), math.inf]),
        ]
    )
    arguments, functions = {}, {}
    for name in OPERATIONS:
        item, is_substitution = name[:4], "subst" in name
        scale = rng.choice([1, 1, 4]) if is_substitution else 1  # often above delete plus insert
        table = {key: scale * draw() for key in itertools.product(range(3), repeat=2)}
        number, form = table[0, 0], rng.randrange(4)
        if form == 0:
            functions[name] = arguments[name] = lambda *items, table=table: table[
                items[0]["x"], items[-1]["x"]
            ]
            continue
        arguments[name] = number
        if not is_substitution:
            functions[name] = lambda _, number=number: number
            continue
        if form == 1:
            arguments[f"{item}_label"] = "x"
            match = lambda a, b: a["x"] == b["x"]  # noqa: E731
        elif form == 2:
            match = arguments[f"{item}_match"] = lambda a, b: 0 <= a["x"] - b["x"] <= 1
        else:
            match = lambda a, b: True  # noqa: E731
        functions[name] = lambda a, b, match=match, number=number: 0 if match(a, b) else number
    return arguments, functions


def random_case(seed, most_nodes=4):
    rng = random.Random(seed)
    graph_class = CLASSES[seed % 4]
    G, H = (random_graph(rng, graph_class, rng.randint(0, most_nodes)) for _ in range(2))
    return rng, G, H, *random_costs(rng)


def _bundles(graph):
    bundles = {}
    for u, v, x in graph.edges(data="x"):
        bundles.setdefault(_ends(graph, u, v), []).append(x)
    return {ends: tuple(sorted(labels)) for ends, labels in bundles.items()}


def _ends(graph, u, v):
    return (u, v) if graph.is_directed() else frozenset((u, v))


def _partial_matchings(nodes, images):
    for size in range(min(len(nodes), len(images)) + 1):
        for kept in itertools.combinations(nodes, size):
            for chosen in itertools.permutations(images, size):
                yield dict(zip(kept, chosen, strict=True))


def enumerated_distance(G, H, costs, roots=None):
    @functools.cache
    def between(old, new):
        """The cheapest way from some parallel edges to others."""
        if not old:
            return sum(costs["edge_ins_cost"]({"x": x}) for x in new)
        first = {"x": old[0]}
        ways = [costs["edge_del_cost"](first) + between(old[1:], new)]
        for k, x in enumerate(new):
            rest = between(old[1:], new[:k] + new[k + 1 :])
            ways.append(costs["edge_subst_cost"](first, {"x": x}) + rest)
        return min(ways)

    of_g, of_h, best = _bundles(G), _bundles(H), math.inf
    for mapping in _partial_matchings(list(G), list(H)):
        if roots is not None and mapping.get(roots[0]) != roots[1]:
            continue
        cost = sum(costs["node_subst_cost"](G.nodes[u], H.nodes[v]) for u, v in mapping.items())
        cost += sum(costs["node_del_cost"](G.nodes[u]) for u in G if u not in mapping)
        cost += sum(costs["node_ins_cost"](H.nodes[v]) for v in H if v not in mapping.values())
        if cost >= best:
            continue
        left = dict(of_h)
        for ends, old in of_g.items():
            cost += between(old, left.pop(type(ends)(map(mapping.get, ends)), ()))
        best = min(best, cost + sum(between((), new) for new in left.values()))
    return best


def check_path(G, H, result, costs):
    """The path uses up G, gives H, moves each edge with its ends, and costs the distance."""
    total = 0
    for item, path, old, new in [
        ("node", result.node_path, G.nodes, H.nodes),
        ("edge", result.edge_path, G.edges, H.edges),
    ]:
        assert sorted((repr(a) for a, _ in path if a is not None)) == sorted(map(repr, old))
        assert sorted((repr(b) for _, b in path if b is not None)) == sorted(map(repr, new))
        for a, b in path:
            if a is None:
                total += costs[f"{item}_ins_cost"](new[b])
            elif b is None:
                total += costs[f"{item}_del_cost"](old[a])
            else:
                total += costs[f"{item}_subst_cost"](old[a], new[b])
    mapping = result.mapping
    for a, b in result.edge_path:
        if a is not None and b is not None:
            assert _ends(H, mapping[a[0]], mapping[a[1]]) == _ends(H, *b[:2])
    assert total == pytest.approx(result.distance, rel=1e-12)
