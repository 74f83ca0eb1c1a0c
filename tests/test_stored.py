"""What users stored with a release opens whole. The scripts in `stored` wrote these files."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from stored import make_tasks
from stored.make import describe, matchings

import dualmatch as dm
from dualmatch._cli import main

FOLDER = Path(__file__).parent / "stored" / "0.1.0"
EXPECTED = json.loads((FOLDER / "costs.json").read_text())


def load(name):
    return pickle.loads((FOLDER / name).read_bytes())


def assert_described(problem, result, expected):
    found = describe(problem, result)
    assert found.pop("costs") == pytest.approx(expected["costs"], rel=1e-14)
    np.testing.assert_equal(found, {key: expected[key] for key in found})


@pytest.mark.filterwarnings("ignore:assignment is read as positions")  # every matching is tried
@pytest.mark.parametrize("name", EXPECTED)
def test_pickled_problems_and_results(name):
    problem, result = load("solved.pickle")[name]
    assert_described(problem, result, EXPECTED[name])
    assert_described(*pickle.loads(pickle.dumps((problem, result))), EXPECTED[name])
    assert result.status in repr(result)
    assert problem.evaluate(result.mapping) == pytest.approx(result.cost)
    assert dm.solve(problem).cost == pytest.approx(min(EXPECTED[name]["costs"]))


def test_a_pickled_progress():
    now, (problem, _) = load("progress.pickle"), load("solved.pickle")["qaplib"]
    assert (now.iteration, now.cost) == (1, problem.evaluate(now.assignment))


@pytest.mark.parametrize("name", ["dd.dd", "points.dd.gz", "points.dd.bz2", "points.dd.xz"])
def test_written_files(name):
    problem, expected = dm.read(FOLDER / name), EXPECTED[name.partition(".")[0]]
    assert [problem.evaluate(m) for m in matchings(problem)] == pytest.approx(expected["costs"])
    np.testing.assert_equal([side.tolist() for side in problem.positions], expected["positions"])


def lines(text):
    return [json.loads(line) for line in text.splitlines()]


def shapes(records):
    return {tuple((key, type(value)) for key, value in record.items()) for record in records}


def test_json_and_log_lines_keep_their_shape_and_meaning(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(FOLDER)
    log = tmp_path / "log.jsonl"
    assert main(["solve", "dd.dd", "qaplib", "uai", "--json", "--log", str(log)]) == 0
    results, logged = (lines(Path(name).read_text()) for name in ("results.jsonl", "log.jsonl"))
    now = lines(capsys.readouterr().out)
    assert shapes(now) == shapes(results)
    assert shapes(lines(log.read_text())) == shapes(logged)
    assert [r["cost"] for r in now] == pytest.approx([r["cost"] for r in results])
    for record in results + logged:
        cost = record.get("cost", record.get("value"))
        assert dm.read(record["file"]).evaluate(record["assignment"]) == pytest.approx(cost)


def test_pickles_of_many_objects_margins_and_edits():
    stored = pickle.loads((make_tasks.FOLDER / "samples.pickle").read_bytes())
    expected = json.loads((make_tasks.FOLDER / "described.json").read_text())
    assert make_tasks.describe(stored) == expected
    for problem, result in (stored["points"], stored["graphs"]):
        assert problem.evaluate(result.clusters) == pytest.approx(result.cost)
    assert set(stored["graphs"][1].mapping(0, 1)) == {2, "b", ("c", 1)}
    assert {entry.label for entry in stored["margins"].least_sure()} == set("xyz")


def test_a_written_multi_graph_file_and_its_lines(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(make_tasks.FOLDER)
    log = tmp_path / "log.jsonl"
    assert main(["solve", "points.dd", "--json", "--log", str(log)]) == 0
    results, logged = (lines(Path(name).read_text()) for name in ("results.jsonl", "log.jsonl"))
    assert shapes(lines(capsys.readouterr().out)) == shapes(results)
    assert shapes(lines(log.read_text())) == shapes(logged)
    problem = dm.MultiProblem.read("points.dd")
    for record in results + logged:
        cost = record.get("cost", record.get("value"))
        assert problem.evaluate(record["clusters"]) == pytest.approx(cost)
