"""dualmatch points and dualmatch graphs, from the files to the matches."""

import csv
import gzip
import io
import itertools
import json
import re
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from reference import all_matchings

import dualmatch as dm
from dualmatch._cli import main

ROOT = Path(__file__).parents[1]
P = np.random.default_rng(0).random((12, 2))
TURN = np.array([[0.6, 0.8], [-0.8, 0.6]])
TRUTH = [[f"a{k}", f"b{11 - k}"] for k in range(12)]


def save(name, rows):
    with open(name, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def save_points(name, points):
    named = ([f"{name[0]}{k}", *point] for k, point in enumerate(points.tolist()))
    save(name, [["name", *"xyz"[: points.shape[1]]], *named])


def rows_of(name):
    with open(name, newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_points("a.csv", P)
    save_points("b.csv", P[::-1] @ TURN + 5)
    save("g.csv", ["ab", "bc", "cd"])
    save("h.csv", ["wx", "xy", "yz"])


@pytest.fixture
def run(capsys):
    def run(command):
        return main(command.split()), *capsys.readouterr()

    return run


def test_the_readme_shows_what_the_command_gives(run, monkeypatch):
    monkeypatch.chdir(ROOT)
    readme = Path("README.md").read_text(encoding="utf-8")
    command, shown = re.search(r"^\$ dualmatch (.*?)\n(.*?)^\.\.\.", readme, re.M | re.S).groups()
    status, out, err = run(command)
    assert (status, err) == (0, "")
    assert out.startswith(shown)


def test_points_are_matched_by_name(run):
    status, out, err = run("points a.csv --output m.csv b.csv")
    assert (status, err) == (0, "")
    assert rows_of("m.csv") == [["a.csv", "b.csv"], *TRUTH]
    assert "file      b.csv: 12 points in 2-D\nmatching  a0->b11 a1->b10 " in out


def test_the_options_reach_from_points_and_solve(run):
    Q = 3 * P[::-1] @ TURN + np.random.default_rng(1).normal(0, 0.02, P.shape)
    save_points("b.csv", Q)
    flags = "--invariance similarity --tolerance 0.2 --threshold 0.1 --max-iterations 3 --seed 2"
    printed = json.loads(run(f"points a.csv b.csv --json --log log {flags}")[1])
    problem = dm.Problem.from_points(P, Q, invariance="similarity", tolerance=0.2, threshold=0.1)
    result = dm.solve(problem, max_iterations=3, seed=2)
    assert (printed["cost"], printed["bound"]) == (result.cost, result.bound)
    assert (printed["files"], printed["mapping"]) == (["a.csv", "b.csv"], dict(TRUTH))
    assert json.loads(Path("log").read_text().splitlines()[-1])["value"] == result.cost


def test_no_mirror_keeps_left_and_right(run):
    """The shape is nearly symmetric, and b.csv is exactly its mirror image."""
    half = P + np.array([0.2, 0])
    shape = np.vstack([half, half * (-1, 1)]) + np.random.default_rng(1).normal(0, 0.002, (24, 2))
    save_points("a.csv", shape)
    save_points("b.csv", shape * (-1, 1) @ TURN)
    for flag, shift in (("", 0), ("--no-mirror", 12)):
        printed = json.loads(run(f"points a.csv b.csv --json {flag}")[1])
        assert printed["assignment"] == [(k + shift) % 24 for k in range(24)]


def test_points_without_names_go_by_position_and_a_stray_one_has_no_row(run, monkeypatch):
    np.savetxt("b.csv", P[::-1])
    save_points("a.csv", np.vstack([P, [90, 90]]))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("a.csv").read_bytes())))
    matches = "".join(f"a{k},{11 - k}\n" for k in range(12))
    assert run("points - b.csv -o -") == (0, "<stdin>,b.csv\n" + matches, "")


@pytest.mark.parametrize("directed", [False, True])
def test_graphs_reach_the_optimum_of_enumeration(run, directed):
    rng = np.random.default_rng(1)
    g, h = (rng.integers((n, n, 9), size=(14, 3)).tolist() for n in (4, 5))
    save("g.csv", g)
    save("h.csv", h)

    def cost(to):
        return -sum(
            w * x
            for u, v, w in g
            for s, t, x in h
            if (s, t) == (to[u], to[v]) or (not directed and (t, s) == (to[u], to[v]))
        )

    printed = json.loads(run("graphs g.csv h.csv --json" + " --directed" * directed)[1])
    assert printed["cost"] == min(map(cost, all_matchings(4, 5)))
    assert printed["cost"] == cost({int(u): int(s) for u, s in printed["mapping"].items()})


def test_the_summary_counts_the_common_edges(run):
    save("h.csv", [["source", "target", "year"], "wx1", "wy1", "wz1", "wz2", "wv1"])
    out = run("graphs g.csv h.csv")[1]
    assert "h.csv: 5 nodes, 4 edges in 5 rows, which add up; ignoring column 'year'\n" in out
    assert "\nedges     2 in common, of 3 and 4\ncost      -3\n" in out


@pytest.mark.parametrize("image", ["wxyz", "zyxw"])
def test_seeds_hold(run, image):
    save("seeds.csv", [["a", image[0]]])
    run("graphs g.csv h.csv --seeds seeds.csv -o m.csv.gz")
    text = gzip.decompress(Path("m.csv.gz").read_bytes()).decode()
    assert text.split()[1:] == [f"{u},{v}" for u, v in zip("abcd", image, strict=True)]


def test_formulas_stay_text_and_come_back_as_seeds(run):
    names = ["=1+1", "+a", "-b", "@c", "'=d", "-5", 'Zoë, "e"', "\x1b[2J"]
    save("g.csv", [["source", "target"], *itertools.pairwise(names)])
    out = run("graphs g.csv g.csv -o m.csv --directed")[1]
    guarded = ["'=1+1", "'+a", "'-b", "'@c", "''=d", *names[5:]]
    assert rows_of("m.csv") == [["g.csv", "g.csv (2)"], *([name, name] for name in guarded)]
    assert "\x1b" not in out
    seeded = json.loads(run("graphs g.csv g.csv --seeds m.csv --json")[1])
    assert seeded["mapping"] == {name: name for name in names}


@pytest.mark.parametrize("command", ["graphs g.csv g.csv", "solve big.dd"])
def test_a_terminal_gets_a_summary_and_a_pipe_every_match(run, monkeypatch, command):
    save("g.csv", nx.star_graph(199).edges)
    dm.write(dm.Problem(200, 200, [(k, k) for k in range(200)], [-1] * 200), "big.dd")
    assert run(command)[1].count("->") == 200
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, out, err = run(command)
    assert out.count("->") < 20
    assert "... 200 matches; --output FILE writes them\n" in out
    assert "\riteration " in err


def test_solve_writes_its_matches_too(run):
    Path("small.dd").write_text("p 3 2 2 0\na 0 0 1 -1\na 1 2 0 -2\n")
    assert run("solve small.dd -o -") == (0, "node,label\n0,1\n2,0\n", "")


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("points a.csv b.csv", "a0 → b11"),
        ("points space.csv space.csv", "12 matches"),
        ("graphs g.csv h.csv", "in both: 3"),
        ("graphs star.csv g.csv", "only in star.csv: 197"),
    ],
)
def test_plot_draws_the_matching(run, command, text):
    save_points("space.csv", np.random.default_rng(0).random((12, 3)))
    save("star.csv", nx.star_graph(199).edges)
    assert run(f"{command} --max-iterations 5 --plot run.svg")[0] == 0
    assert text in Path("run.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("points a.csv", "points takes two tables, and got 1; three or more will do too"),
        ("graphs g.csv h.csv h.csv", "graphs takes two tables, and got 3; match them in pairs"),
        ("points a.csv missing.csv", "missing.csv: No such file or directory"),
        ("points a.csv space.csv", "space.csv 1 point in 3-D; both must be 2-D or both 3-D"),
        ("points a.csv g.csv", "g.csv, line 1: a point has 2 or 3 coordinates"),
        ("points a.csv b.csv --tolerance 0", "tolerance is 0"),
        ("points a.csv b.csv -o b.csv", "--output b.csv would overwrite an input file"),
        ("points a.csv b.csv -o .", "that is a folder"),
        ("points a.csv b.csv -o m.xlsx", "it is written as CSV"),
        ("points a.csv b.csv -o m --log m", "--log and --output name the same file"),
        ("points a.csv b.csv -o - --json", "would share standard output"),
        ("graphs g.csv h.csv --seeds a.csv -o a.csv", "would overwrite an input file"),
        ("graphs g.csv h.csv --seeds h.csv", "h.csv, line 1: g.csv has no node 'w'"),
        ("graphs - h.csv --seeds -", "can be read only once"),
        ("solve a.csv", "for tables, use dualmatch points or dualmatch graphs"),
        ("solve a.dd b.dd -o m.csv", "--output holds the matches of one file"),
    ],
)
def test_bad_input_gets_one_line(run, command, message):
    save("space.csv", [[1, 2, 3]])
    status, out, err = run(command)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
