"""The three formats: what a clean file means, and what a malformed one is told."""

import csv
import io
import itertools
import lzma
import math
import re

import numpy as np
import pytest

import dualmatch as dm


def parse(text):
    return dm.read(io.StringIO(text))


def test_dd_costs_and_geometry():
    problem = parse(
        "p 2 3 3 3\na 2 1 2 4\na 0 0 1 -1\na 1 1 0 inf\ne 0 2 0.5\ne 2 0 0.25\ne 0 0 -2\n"
        "i0 1 3 4\ni0 0 1 2\ni1 2 5 6\nn0 0 1\n"
    )
    assert (problem.n_nodes, problem.n_labels) == (2, 3)
    costs = [problem.evaluate(matching) for matching in ([-1, -1], [1, -1], [1, 2], [1, 0])]
    assert costs == [0, -3, 1.75, math.inf]
    nodes, labels = problem.positions
    np.testing.assert_array_equal(nodes, [[1, 2], [3, 4]])
    np.testing.assert_array_equal(labels, [[np.nan] * 2, [np.nan] * 2, [5, 6]])


@pytest.mark.parametrize("text", ["p 0 0 0 0", "0", "MARKOV 0 0"])
def test_empty_problems(text):
    assert parse(text).evaluate([]) == 0


@pytest.mark.parametrize("head", ["3\n\n", "3 99\n", "3 "])
def test_qaplib_costs(head):
    a, b = np.random.default_rng(0).integers(-9, 9, (2, 3, 3))
    problem = parse(head + "\n".join(" ".join(map(str, row)) for row in [*a, *b]))
    for p in itertools.permutations(range(3)):
        assert problem.evaluate(p) == (a * b[np.ix_(p, p)]).sum()
    assert problem.evaluate([0, 1, -1]) == math.inf


def test_uai_energies_and_states():
    sizes = [2, 3, 4]
    scopes = [(), (1,), (2, 0), (0, 2), (1, 2, 0)]
    rng = np.random.default_rng(0)
    tables = [rng.uniform(0.1, 2, [sizes[v] for v in scope]) for scope in scopes]
    tables[2][3, 1] = 0
    lines = [["MARKOV"], [3], sizes, [len(scopes)]]
    lines += [[len(scope), *scope] for scope in scopes]
    lines += [[table.size, *table.flat] for table in tables]
    problem = parse("\n".join(" ".join(map(str, line)) for line in lines))

    weights = {}
    for states in np.ndindex(*sizes):
        entries = [t[tuple(states[v] for v in s)] for s, t in zip(scopes, tables, strict=True)]
        weights[states] = math.prod(entries)
        cost = problem.evaluate(np.add(states, [0, 2, 5]))
        assert math.exp(-cost) == pytest.approx(weights[states], rel=1e-12, abs=0)
    assert problem.evaluate([0, 2, -1]) == math.inf
    assert dm.solve(problem).mapping == dict(enumerate(max(weights, key=weights.get)))


HEAD = "p 2 2 2 1\na 0 0 0 1\n"
UAI = "MARKOV\n2\n2 2\n1\n"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "the file is empty"),
        ("c nothing\n\n", 1, "the file is empty, or has only comments"),
        ("\n<html>", 2, "the format is not known: the file begins with '<html>'"),
        ("a 0 0 0 1\n", 1, "the file ends without the header"),
        ("p 2 2 1\n", 1, "the number of pair terms is missing"),
        ("p 2 -2 0 0\n", 1, "the number of labels '-2' is negative"),
        ("p 2 2 0 0 0\n", 1, "the record has a field too many, '0'"),
        ("gm 0\np 0 0 0 0\n", 1, "the second graph is missing"),
        ("gm 0 1\n", 1, "the file ends without the header"),
        ("gm 0 1\np 0 0 0 0\ngm 0 2\n", 3, "a 'gm' section belongs to a multi-graph file"),
        ("p 0 0 0 0\nGM 0 2\np 0 0 0 0\n", 2, "a 'gm' section belongs to a multi-graph file"),
        ("p 0 0 0 0\np 0 0 0 0\n", 2, "a second header, after that of line 1"),
        (HEAD + "x 1", 3, "unknown record 'x'"),
        (HEAD + "\n\n", 2, "the file ends after 1 'a' records of the 2 that the header on line 1"),
        (HEAD + "a 1 1 1 1\n", 3, "the file ends after 0 'e' records of the 1"),
        (HEAD + "e 0 1 1\ne 0 1 1\n", 4, "one 'e' record more than the 1 that the header"),
        (HEAD + "a 1 1 1 1\na 1 1 0 1", 4, "one 'a' record more than the 2"),
        (HEAD + "a 0 1 1 1\ne 0 1 1", 3, "the assignment repeats the id of line 2"),
        (HEAD + "a 1 0 0 1\ne 0 1 1", 3, "the assignment repeats the node and label of line 2"),
        (HEAD + "a 2 1 1 1", 3, "the assignment '2' is out of range; the header gives 2"),
        (HEAD + "a 1 -1 1 1", 3, "the node '-1' is out of range"),
        (HEAD + "a 1 1 4294967297 1", 3, "the label '4294967297' is out of range"),
        (HEAD + "e 18446744073709551617 0 1", 3, "the assignment '18446744073709551617' is out"),
        (HEAD + "a 1 0.5 1 1", 3, "the node '0.5' is not a whole number"),
        (HEAD + "e 0 1\n2", 3, "the cost is missing"),
        (HEAD + "e 0 1 nan", 3, "the cost 'nan' must be a finite number, or +inf to forbid"),
        (HEAD + "e 0 1 -inf", 3, "the cost '-inf' must be a finite number"),
        (HEAD + "e 0 1 1e999", 3, "the cost '1e999' is too large"),
        (HEAD + "e 0 1 1,5", 3, "the cost '1,5' is not a number; write decimals with a point"),
        (HEAD + "e 0 1 \u22121", 3, "the cost '???1' is not a number; it has a character that"),
        (HEAD + "e 0 1 1\x002", 3, "the cost '1?2' is not a number"),
        (HEAD + "i0 0 1 1\ni0 0 1 1", 4, "node 0 already has a position"),
        (HEAD + "i1 0 nan 1", 3, "the coordinate 'nan' must be a finite number"),
        (HEAD + "n1 0 2", 3, "the label '2' is out of range"),
        ("e 0 7 1\n" + HEAD, 1, "the assignment '7' is out of range"),
        ("2.5\n", 1, "the matrix size '2.5' is not a whole number"),
        ("2\n0 1\n1 0\n0 1\n1", 5, "the file ends after 3 of the 4 entries of matrix B"),
        ("2 4\n0 1\n1 0\n0 1\n1", 5, "the file ends after 3 of the 4 entries of matrix B"),
        ("1\n1\n2\n3\n", 4, "'3' follows the end of matrix B"),
        ("1\n1\ninf\n", 3, "the matrix entry 'inf' must be a finite number"),
        ("MARKOV\n2\n2 0\n", 3, "variable 1 has no states"),
        ("BAYES\n4\n2 2 2 2\n1\n4 0 1 2 3", 5, "factor 0 has 4 variables; factors of more than"),
        (UAI + "2 0 2", 5, "the variable '2' is out of range"),
        (UAI + "2 1 1", 5, "factor 0 lists variable 1 twice"),
        (UAI + "2 0 1\n3", 6, "the table of factor 0 is said to have 3 entries, and its"),
        (UAI + "1 0\n2\n1", 7, "the file ends where a table entry is due"),
        (UAI + "1 0\n2\n1 -1", 7, "the table entry '-1' is negative"),
        (UAI + "1 0\n2\n0e-999 1e-999", 7, "the table entry '1e-999' is too small to tell from 0"),
        (UAI + "1 0\n2\n1 1\n1", 8, "'1' follows the table of the last factor"),
        (UAI + "0\n1\n0", 7, "a factor without variables is 0"),
    ],
)
def test_a_malformed_file_is_refused_by_name_and_line(tmp_path, text, line, cause):
    path = tmp_path / "broken"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=re.escape(f"{path}, line {line}: {cause}")):
        dm.read(path)


def test_a_real_dd_file_against_a_plain_parse(data):
    path = data / "dd" / "caltech-small3.dd.xz"
    records = [line.split() for line in lzma.decompress(path.read_bytes()).decode().splitlines()]
    a, e = (np.array([r[1:] for r in records if r[0] == kind], dtype=float) for kind in "ae")
    sides = map(int, records[0][1:3])
    expected = dm.Problem(*sides, a[:, 1:3], a[:, 3], e[:, :2], e[:, 2])
    np.testing.assert_equal(dm.read(path).to_dict(), expected.to_dict())


def test_every_qaplib_file(data):
    with (data / "qaplib" / "values.csv").open() as file:
        names = [row["name"] for row in csv.DictReader(file)]
    assert len(names) > 100
    for name in names:
        path = data / "qaplib" / f"{name}.dat"
        numbers = np.array(path.read_text().split(), dtype=float)
        n = int(numbers[0])
        a, b = numbers[-2 * n * n :].reshape(2, n, n)
        p = np.random.default_rng(0).permutation(n)
        assert dm.read(path).evaluate(p) == (a * b[np.ix_(p, p)]).sum(), name


def test_real_uai_files(data):
    assert dm.read(data / "uai" / "GeomSurf-7-gm256.uai.xz").n_labels == 787 * 7
    with pytest.raises(ValueError, match=r"water\.uai, line \d+: factor \d+ has [4-6] variables"):
        dm.read(data / "uai" / "water.uai")
