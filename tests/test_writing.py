"""Writing dd files: exactly, or not at all."""

import io
import os
import re
import stat
import subprocess
import sys
import threading

import numpy as np
import pytest

import dualmatch as dm

SMALL = "p 2 2 2 1\na 0 0 0 -1.5\na 1 1 1 inf\ne 0 1 1e-300\n"
GEOMETRY = "i0 0 1 2\ni0 1 0.1 -4\nn0 1 0\ni1 1 5 6\nn1 0 1\n"

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and limits")


@pytest.fixture
def problem():
    return dm.read(io.StringIO(SMALL))


@pytest.mark.parametrize(
    ("name", "magic"),
    [("a.dd", b"p "), ("a.dd.gz", b"\x1f\x8b"), ("a.bz2", b"BZh"), ("ä.XZ", b"\xfd7zXZ")],
)
def test_round_trip_is_exact(tmp_path, name, magic):
    rng = np.random.default_rng(0)
    costs = rng.normal(size=6000) * 10.0 ** rng.integers(-323, 99, 6000)
    costs[::2] = rng.normal(size=3000).round(6)
    assignments = rng.permutation(list(np.ndindex(20, 30)))
    pairs = rng.integers(600, size=(5400, 2))
    problem = dm.Problem(20, 30, assignments, costs[:600], pairs, costs[600:])
    dm.write(problem, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(magic)
    np.testing.assert_equal(dm.read(tmp_path / name).to_dict(), problem.to_dict())
    assert os.listdir(tmp_path) == [name]


def test_geometry_is_kept_in_text_and_binary_streams(capsys):
    problem = dm.read(io.StringIO(GEOMETRY + SMALL))
    text, binary = io.StringIO(), io.BytesIO()
    for target in (text, binary, "-"):
        dm.write(problem, target)
    assert text.getvalue() == binary.getvalue().decode() == SMALL + GEOMETRY
    assert capsys.readouterr().out == SMALL + GEOMETRY


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ({"triples": [[0, 1, 2]], "ternary": [1]}, "third-order terms"),
        ({"offset": 2}, "an offset, and it is 2"),
        ({"unassigned": np.inf}, "a cost of being unassigned, and unassigned[0] is inf"),
        ({"unused": [0, 0, 1.5]}, "a cost of being unused, and unused[2] is 1.5"),
        ({"pairs": [[0, 1], [1, 0]], "pairwise": [1e100] * 2}, "a cost as large as 2e+100"),
    ],
)
def test_what_dd_cannot_hold_is_refused(tmp_path, extra, cause):
    path = tmp_path / "old.dd"
    path.write_text("old")
    with pytest.raises(ValueError, match=re.escape(f"the dd format cannot hold {cause}")):
        dm.write(dm.Problem(3, 3, [[0, 0], [1, 1], [2, 2]], **extra), path)
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["old.dd"]


def test_bad_arguments(tmp_path, problem):
    with pytest.raises(TypeError, match="problem must be a Problem, not str"):
        dm.write("out.dd", problem)
    with pytest.raises(TypeError, match="target must be a path or an open file, not int"):
        dm.write(problem, 1)
    with pytest.raises(FileNotFoundError, match=r"out\.dd"):
        dm.write(problem, tmp_path / "missing" / "out.dd")


@posix_only
@pytest.mark.parametrize("name", ["old.dd", "old.dd.gz"])
def test_a_full_disk_leaves_the_old_file_whole(tmp_path, name):
    code = """
import resource, sys, dualmatch as dm
problem = dm.Problem(1, 9999, [(0, label) for label in range(9999)])
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
dm.write(problem, sys.argv[1])
"""
    path = tmp_path / name
    path.write_text("old")
    child = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert f"File too large: '{path}'" in child.stderr
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == [name]


@posix_only
def test_a_link_and_its_permissions_survive(tmp_path, problem):
    path, link = tmp_path / "file", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    dm.write(problem, link)
    assert link.is_symlink()
    assert path.read_text() == SMALL
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path, problem):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    writer = threading.Thread(target=dm.write, args=(problem, pipe), daemon=True)
    writer.start()
    np.testing.assert_equal(dm.read(pipe).to_dict(), problem.to_dict())
    writer.join()
    assert pipe.is_fifo()
