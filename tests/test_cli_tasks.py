"""The command on many objects, with margins and the k best, and on edit distance."""

import csv
import io
import json
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from dualmatch._cli import main

P = np.random.default_rng(0).random((8, 2))
TURN = np.array([[0.6, 0.8], [-0.8, 0.6]])
# Its matchings cost -5 (0->0 1->1), -3.5 (0->1 1->0), -3, -2.5, -2, -1 and 0.
PAIR = "p 2 2 4 0\na 0 0 0 -3\na 1 0 1 -1\na 2 1 0 -2.5\na 3 1 1 -2\n"
# Each pair would match its two points, but objects 0 and 2 must not.
CHAIN = "gm 0 1\np 1 1 1 0\na 0 0 0 -2\ngm 0 2\np 1 1 0 0\ngm 1 2\np 1 1 1 0\na 0 0 0 -3\n"


def molecule(elements, orders):
    graph = nx.Graph()
    graph.add_nodes_from((f"n{k}", {"element": element}) for k, element in enumerate(elements))
    graph.add_edges_from((f"n{k}", f"n{k + 1}", {"order": x}) for k, x in enumerate(orders))
    return graph


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, points in (("a", P), ("b", P @ TURN), ("c", P[:-1] + 3)):
        rows = [f"{name}{k},{x},{y}\n" for k, (x, y) in enumerate(points)]
        Path(f"{name}.csv").write_text("name,x,y\n" + "".join(rows if name != "b" else rows[::-1]))
    Path("pair.dd").write_text(PAIR)
    Path("chain.dd").write_text(CHAIN)
    Path("g.csv").write_text("source,target,order\na,b,1\nb,c,2\n")
    Path("h.csv").write_text("source,target,order\nx,y,1.0\ny,z,1\nz,x,1\n")
    nx.write_graphml(molecule("CCO", [1, 2]), "g.graphml")
    nx.write_graphml(molecule("CCNC", [1, 1, 1]), "h.graphml.gz")


@pytest.fixture
def run(capsys):
    def run(command, status=0):
        assert main(command.split()) == status
        return capsys.readouterr()[status == 2]

    return run


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def test_three_tables_give_a_column_each(run):
    header, *rows = rows_of(run("points a.csv b.csv c.csv -o -"))
    assert header == ["a.csv", "b.csv", "c.csv"]
    assert rows == [[f"a{k}", f"b{k}", f"c{k}" * (k < 7)] for k in range(8)]
    text = run("points a.csv b.csv c.csv --plot c.svg")
    assert "(a7 b7 -)" in text and "23 in 8 clusters, 7 with all 3 objects; 0 alone" in text
    assert "c.csv" in Path("c.svg").read_text()


def test_a_multi_graph_file_gives_clusters_and_pylibmgms_solution(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(CHAIN))
    result = json.loads(run("solve - --json -o s.json --log log --plot c.png"))
    assert (result["clusters"], result["cost"]) == ([[None], [0], [0]], -3)
    assert json.loads(Path("log").read_text().splitlines()[-1])["clusters"] == result["clusters"]
    assert json.loads(Path("s.json").read_text()) == {
        "energy": -3,
        "graph orders": [1, 1, 1],
        "labeling": {"0, 1": [None], "0, 2": [None], "1, 2": [0]},
    }
    assert run("solve chain.dd -o -") == "object 0,object 1,object 2\n,0,0\n"


def test_a_file_of_one_section_is_still_a_pair(run):
    Path("one.dd").write_text("gm 3 1\n" + PAIR)
    assert json.loads(run("solve one.dd --json"))["assignment"] == [0, 1]


def test_margins_and_the_best_only_add_to_the_results(run):
    plain, more = (json.loads(run(f"solve pair.dd --json{x}")) for x in ("", " --margins --best 3"))
    assert more.keys() - plain.keys() == {"margins", "best"}
    assert more["margins"]["upper"] == [1.5, 1.5] == pytest.approx(more["margins"]["lower"])
    assert [each["cost"] for each in more["best"]] == [-5, -3.5, -3]
    text = run("solve pair.dd --margins --best 3 --plot both.png")
    assert "0->0  1.5, else 0->1" in text and "3 cost -3: 1->(none)" in text
    header, *rows = rows_of(run("solve pair.dd --margins -o -"))
    assert header == ["node", "label", "margin"]
    assert np.array(rows, float) == pytest.approx(np.array([[0, 0, 1.5], [1, 1, 1.5]]))
    assert rows_of(run("solve pair.dd --best 2 -o -"))[::3] == [
        ["node", "label", "rank", "cost"],
        ["0", "1", "2", "-3.5"],
    ]


def test_margins_go_by_name_and_respect_the_seeds(run):
    Path("seeds.csv").write_text("b,y\n")
    rows = rows_of(run("graphs g.csv h.csv --seeds seeds.csv --margins -o - --plot g.png"))
    assert {row[0]: float(row[2]) for row in rows[1:]} == {"a": 0, "b": np.inf, "c": 0}
    run("points a.csv b.csv --margins --plot m.svg")
    assert "margin (matches)" in Path("m.svg").read_text()


def test_a_cutoff_ends_the_run(run):
    assert json.loads(run("distance g.csv h.csv --cutoff 0.5 --json", 1))["bound"] > 0.5
    assert json.loads(run("distance g.csv h.csv --cutoff 1 --json"))["distance"] == 1


@pytest.mark.parametrize(
    ("arguments", "distance"),
    [
        ("g.csv h.csv", 1),
        ("g.csv h.csv --edge-label order", 2),
        ("g.csv h.csv --edge-label order --edge-subst-cost 0.25 --edge-ins-cost 3", 3.25),
        ("g.csv h.csv --node-label name --directed", 4),
        ("g.graphml h.graphml.gz", 2),
        ("g.graphml h.graphml.gz --node-label element --edge-label order", 4),
        ("g.graphml g.csv --edge-label order", 0),
    ],
)
def test_the_distance_follows_the_labels_and_costs(run, arguments, distance):
    result = json.loads(run(f"distance {arguments} --json"))
    assert (result["distance"], result["status"]) == (distance, "optimal")


def test_the_edits_are_counted_and_drawn(run):
    text = run("distance g.graphml h.graphml.gz --node-label element --plot d.svg --log log")
    assert "3 nodes, 2 edges; ignoring the edges' 'order'" in text
    assert "nodes     2 kept, 1 changed, 0 deleted, 1 inserted" in text
    assert "inserted: 1 node, 1 edge" in Path("d.svg").read_text()
    assert json.loads(Path("log").read_text().splitlines()[-1])["value"] == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_graphml_is_read_as_editors_save_it_and_with_its_defaults(run, encoding):
    text = Path("g.graphml").read_text().replace('<data key="d0">C</data>', "")
    text = text.replace('"string" />', '"string"><default>\n C\n</default></key>')
    Path("saved").write_text("\n" + text, encoding=encoding, newline="\r\n")
    assert json.loads(run("distance g.graphml saved --node-label element --json"))["distance"] == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</graphml>", "", "the XML is malformed, truncated"),
        ('target="n2"', 'target="n9"', "an edge's target is 'n9', which is no node"),
        ('node id="n1"', 'node id="n0"', "two nodes have the id 'n0'"),
        (">2<", ">two<", "the GraphML cannot be read"),
        ("</graph>", "</graph><graph/>", "the file has 2 graphs"),
        ('"undirected"', '"directed"', "bad is directed, and g.graphml is not"),
    ],
)
def test_bad_graphml_gets_one_line(run, old, new, message):
    Path("bad").write_text(Path("g.graphml").read_text().replace(old, new))
    assert message in run("distance g.graphml bad", 2)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve chain.dd --margins", "--margins and --best are for two objects"),
        ("solve chain.dd --method amp-c", "solved only by 'auto'"),
        ("points a.csv b.csv c.csv --best 2", "--margins and --best are for two tables"),
        ("solve pair.dd --best 0", "--best is 0"),
        ("distance g.csv h.csv --node-del-cost -1", "--node-del-cost is -1; it must be 0 or more"),
        ("distance g.csv h.csv --edge-subst-cost 2", "give --edge-label"),
        ("distance g.csv h.csv --edge-label bond", "no column is headed 'bond'"),
        ("distance g.csv h.csv --node-label element", "for other labels, use GraphML"),
        ("distance g.graphml g.graphml --node-label atom", "'atom'; they have 'element'"),
    ],
)
def test_options_that_do_not_fit_get_one_line(run, command, message):
    assert message in run(command, 2)
