"""From two SMILES to their common bonds, and to the distance of myopic-mces. It needs RDKit."""

import math

import networkx as nx
from rdkit import Chem

import dualmatch as dm


def to_graph(molecule):
    graph = nx.Graph()
    for atom in molecule.GetAtoms():
        graph.add_node(atom.GetIdx(), element=atom.GetSymbol())
    for bond in molecule.GetBonds():
        ends = bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()
        graph.add_edge(*ends, order=bond.GetBondTypeAsDouble(), index=bond.GetIdx())
    return graph


aspirin = Chem.MolFromSmiles("CC(=O)OC1=CC=CC=C1C(=O)O")
wintergreen = Chem.MolFromSmiles("COC(=O)C1=CC=CC=C1O")
G, H = to_graph(aspirin), to_graph(wintergreen)

common = dm.common_subgraph(G, H, node_label="element", edge_label="order")
bonds = [G.edges[edge]["index"] for edge in common.edges]
print(f"{len(bonds)} common bonds ({common.status})")
print(Chem.MolFragmentToSmiles(aspirin, list(common.mapping), bonds))

# Atoms are free, but keep their element. Bonds pay for each change of their order.
result = dm.edit_distance(
    G,
    H,
    node_label="element",
    node_subst_cost=math.inf,
    node_del_cost=0,
    node_ins_cost=0,
    edge_subst_cost=lambda old, new: abs(old["order"] - new["order"]),
    edge_del_cost=lambda bond: bond["order"],
    edge_ins_cost=lambda bond: bond["order"],
)
print(f"myopic distance {result.distance:g} ({result.status})")
