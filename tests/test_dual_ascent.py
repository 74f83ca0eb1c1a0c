"""GM and AMP on real instances, and on each instruction set."""

import csv

import pytest

import dualmatch as dm


def test_amp_comes_within_a_percent_of_the_authors_bounds(data):
    with (data / "dd" / "authors-bounds.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["method"].startswith("amp")]
    assert rows
    for row in rows:
        problem = dm.read(data / "dd" / f"{row['name']}.dd.xz")
        result = dm.solve(problem, method=row["method"], tighten=False, time_limit=None)
        theirs = float(row["bound_after_1000"])
        assert result.bound >= theirs - 0.01 * abs(theirs), row


@pytest.mark.parametrize(
    ("name", "optimum"), [("house-sparse6", -65.960791), ("motor13", -36.354429)]
)
def test_tightening_closes_a_gap_that_stays_open_without_it(data, name, optimum):
    problem = dm.read(data / "dd" / f"{name}.dd.xz")
    assert dm.solve(problem, method="amp-c", tighten=False, time_limit=None).gap > 1e-4
    result = dm.solve(problem, method="amp-c", time_limit=None)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "optimum"), [("network.uai", -361.9999973), ("GeomSurf-7-gm256.uai.xz", 1078.430)]
)
def test_map_inference_reaches_the_known_optimum(data, name, optimum):
    result = dm.solve(dm.read(data / "uai" / name), method="gm-o", time_limit=None)
    assert result.cost == pytest.approx(optimum, rel=1e-3)
    assert result.bound <= optimum + 1e-6 * abs(optimum)


@pytest.mark.parametrize("method", ["gm-o", "amp-o", "amp-c"])
@pytest.mark.parametrize("name", ["car4", "caltech-small3", "opengm1", "nuclei-pairs"])
def test_instruction_sets_agree(data, monkeypatch, method, name):
    problem = dm.read(data / "dd" / f"{name}.dd.xz")
    bounds = []
    for isa in ["portable", "avx2", "avx512"]:
        monkeypatch.setenv("DUALMATCH_ISA", isa)
        result = dm.solve(problem, method=method, max_iterations=3, time_limit=None)
        bounds.append(result.history["bound"].tolist())
    assert bounds[1] == pytest.approx(bounds[0], rel=1e-9)
    assert bounds[2] == pytest.approx(bounds[0], rel=1e-9)
