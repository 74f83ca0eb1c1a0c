"""Files as other solvers write them."""

import io
import json
import math
import warnings

import numpy as np
import pytest
from reference import all_matchings

import dualmatch as dm
from dualmatch._cli import main

pytestmark = pytest.mark.filterwarnings("error")

RECORDS = "a 1 1 2 -2\na 0 0 1 -1\ne 0 1 0.5\ni0 0 1 2\ni1 1 3 4\nn0 0 1\n"
NOTHING = 2**64 - 1
POTTS = "MARKOV 2 2 2 3 1 0 1 1 2 0 1  2 1 3  2 4 1  4 0 5 5 0"


def parse(text, **options):
    return dm.read(io.StringIO(text), **options)


@pytest.mark.parametrize(
    "head",
    ["gm 0 1\np 2 3 2 1", "c two\nGM 3 7\n\np 2 3 2 1", "p 0 0 0 0", "p 2 3 0 0", "p 0 0 2 1"],
)
def test_one_section_and_counts_of_zero(head):
    problem, expected = parse(f"{head}\n{RECORDS}"), parse(f"p 2 3 2 1\n{RECORDS}")
    np.testing.assert_equal(problem.to_dict(), expected.to_dict())
    np.testing.assert_equal(problem.positions, expected.positions)


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        ("a 0 0 0 1\ne 0 1 1", "line 3: the assignment '1' is out of range; the file has 1 'a'"),
        ("a 1 0 0 1", "line 2: the assignment '1' is out of range"),
        ("a 0 0 0 1\na 0 1 1 1", "line 3: the assignment repeats the id of line 2"),
        ("a 0 -1 0 1", "line 2: the node '-1' is negative"),
        ("a 0 0 10000000 1", "line 2: the label '10000000' is too large"),
        (f"a 0 {NOTHING} {NOTHING} 1", "line 2: the assignment has neither a node nor a label"),
        (f"a 0 0 {NOTHING} 1\na 1 0 {NOTHING} 1", "line 3: the assignment repeats the node and"),
        (f"a 0 0 {NOTHING} 1\na 1 1 0 1\ne 0 1 inf", "inf of the record 'e 0 1' is too large"),
        (f"a 0 0 {NOTHING} 1\na 1 1 0 1\ne 1 0 1e30", "of the record 'e 1 0' is too large"),
    ],
)
def test_records_are_checked_without_counts_too(records, cause):
    with pytest.raises(ValueError, match=cause):
        parse(f"p 0 0 0 0\n{records}")


@pytest.mark.parametrize("seed", range(10))
def test_assignments_to_nothing_and_their_terms(seed):
    rng = np.random.default_rng(seed)
    pairs = [(i, s) for i in (0, 1, 2, NOTHING) for s in (0, 1, NOTHING)][:-1]
    pairs = [pairs[k] for k in rng.permutation(len(pairs))[:9]]
    unary = rng.integers(-9, 9, 9)
    terms = np.column_stack([rng.integers(0, 9, (20, 2)), rng.integers(-9, 9, 20)])
    lines = ["p 3 2 9 20", *(f"a {k} {i} {s} {unary[k]}" for k, (i, s) in enumerate(pairs))]
    problem = parse("\n".join(lines + [f"e {a} {b} {cost}" for a, b, cost in terms]))
    for labels in all_matchings(3, 2):
        matched = {(i, s) for i, s in enumerate(labels.tolist()) if s >= 0}
        taken = matched | {(i, NOTHING) for i in range(3) if labels[i] < 0}
        taken |= {(NOTHING, s) for s in range(2) if s not in labels}
        x = np.array([pair in taken for pair in pairs])
        cost = unary @ x + terms[:, 2] @ (x[terms[:, 0]] & x[terms[:, 1]])
        assert problem.evaluate(labels) == (cost if matched <= set(pairs) else math.inf)


def test_energies_are_costs():
    problem = parse("MARKOV 2 2 2 3 0 1 0 2 0 1  1 7  2 -1 0  4 0 inf 2.5 0", energies=True)
    costs = [problem.evaluate({0: s, 1: t}) for s, t in np.ndindex(2, 2)]
    assert costs == [6, math.inf, 9.5, 7]


@pytest.mark.parametrize(
    "text",
    [
        POTTS,
        "MARKOV 2 2 2 1 2 0 1  4 0 0.5 0.5 0",
        "MARKOV 1 3 1 1 0  3 4 0 2",
        "MARKOV 2 2 2 2 1 0 1 1  2 0 0  2 0.5 0.2",
    ],
)
def test_a_file_that_looks_like_energies_is_named(text):
    with pytest.warns(UserWarning, match=r"energies=True \(--energies\)"):
        problem = parse(text)
    np.testing.assert_equal(problem.to_dict(), parse(text, energies=False).to_dict())


@pytest.mark.parametrize("entry", ["-1", "inf"])
def test_what_is_no_probability_names_the_option(entry):
    with pytest.raises(ValueError, match="energies=True"):
        parse(f"MARKOV 1 2 1 1 0  2 1 {entry}")


def test_probabilities_with_zeros_get_no_warning():
    colouring = parse("MARKOV 2 2 2 2 1 0 2 0 1  2 0.3 0.7  4 0 1 1 0")
    assert dm.solve(colouring).mapping == {0: 1, 1: 0}


def test_energies_reach_every_reader(tmp_path, capsys):
    path = tmp_path / "potts.uai"
    path.write_text(POTTS)
    assert dm.solve_many([path], energies=True)[0].cost == 4
    assert main(["solve", str(path), "--energies", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["states"] == [1, 1]


def test_the_command_gives_the_doubt_and_the_reason(tmp_path, capsys):
    path = tmp_path / "zeros.uai"
    path.write_text("MARKOV 2 2 2 1 1 1  2 0 0")
    warnings.simplefilter("default")
    assert main(["solve", str(path)]) == 1
    out, err = capsys.readouterr()
    assert err.startswith(f"dualmatch: warning: {path}: the entries are read as probabilities")
    assert "reason    variable 1 must be matched, and has no allowed label" in out
    assert "--energies" in out


def test_real_files(data):
    path = data / "uai" / "gm_000.uai.xz"
    with pytest.warns(UserWarning, match="energies=True"):
        dm.read(path)
    result = dm.solve(dm.read(path, energies=True), "gm-o", max_iterations=1)
    assert 0 <= result.bound <= result.cost < math.inf
    assert dm.read(data / "uai" / "network.uai").n_nodes == 120
