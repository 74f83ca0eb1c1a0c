"""Runs the examples, and the Python samples in the README and the docs."""

import re
import runpy
import shutil
from pathlib import Path

import matplotlib
import pytest

import dualmatch as dm

ROOT = Path(__file__).parents[1]
SAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
    if SAMPLE.search(page.read_text(encoding="utf-8"))
]
EXPECTED = {
    "batch.py": r"(optimal: .*\n){4}failed: .*missing\.dd",
    "graphs.py": r"9 bonds in common \(optimal\)",
    "molecules.py": r"10 common bonds \(optimal\)\n.*\nmyopic distance 5 \(optimal\)",
    "points.py": "23 of 23 points are right",
    "quickstart.py": "optimal: {0: 1, 1: 2, 2: 3} costs -8",
    "triangles.py": "25 of 25 points are right",
}


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    """Samples may read examples/ and write files."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")


@pytest.mark.parametrize(
    "name",
    sorted(
        {path.name for path in ROOT.glob("examples/*.py")}
        - {"margins.py", "mean_shape.py", "train.py"}
    ),
)
def test_an_example_gets_its_answer(name, capsys):
    runpy.run_path(f"examples/{name}", run_name="__main__")
    assert re.search(EXPECTED[name], capsys.readouterr().out)


def test_the_training_examples_loss_falls(capsys):
    runpy.run_path("examples/train.py", run_name="__main__")
    first, *_, last = map(float, re.findall(r"loss (\S+)", capsys.readouterr().out))
    assert last < first / 4


def test_the_mean_shape_is_built_from_the_house_frames(data, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["mean_shape.py", str(data / "points/cmu-house.csv")])
    runpy.run_path("examples/mean_shape.py", run_name="__main__")
    assert "30 of 30 clusters hold one landmark in all 8 frames" in capsys.readouterr().out


def test_the_wrong_matches_of_the_house_are_among_the_least_sure(data, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["margins.py", str(data / "points/cmu-house.csv")])
    runpy.run_path("examples/margins.py", run_name="__main__")
    assert capsys.readouterr().out.count("wrong") == 3


def test_the_example_file_is_solved():
    assert dm.solve(dm.read("examples/house.dd")).status == "optimal"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_samples_run_in_order(page):
    text, names = page.read_text(encoding="utf-8"), {"__name__": "sample"}
    for sample in SAMPLE.finditer(text):
        lines_before = "\n" * text.count("\n", 0, sample.start(1))  # for the traceback's numbers
        exec(compile(lines_before + sample[1], page, "exec"), names)
