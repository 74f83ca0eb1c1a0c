"""Finds the largest common part of two molecules, given as networkx graphs."""

import math

import networkx as nx

import dualmatch as dm


def molecule(bonds):
    graph = nx.Graph(bond.split("-") for bond in bonds.split())
    nx.set_node_attributes(graph, {atom: atom[0] for atom in graph}, "element")
    return graph


aspirin = molecule("C1-C2 C2-C3 C3-C4 C4-C5 C5-C6 C6-C1 C1-C7 C7-O1 C7-O2 C2-O3 O3-C8 C8-O4 C8-C9")
paracetamol = molecule("Ca-Cb Cb-Cc Cc-Cd Cd-Ce Ce-Cf Cf-Ca Ca-Oa Cd-Na Na-Cg Cg-Ob Cg-Ch")

problem = dm.Problem.from_graphs(
    aspirin,
    paracetamol,
    node_cost=lambda a, b: 0 if a["element"] == b["element"] else math.inf,
    unassigned=0,  # an atom may stay unmatched
)
result = dm.solve(problem)
print(f"{-result.cost:g} bonds in common ({result.status}): {result.mapping}")
