import io
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from reference import hard_problem

import dualmatch as dm
from dualmatch._cli import main

EXAMPLE = Path(__file__).parents[1] / "examples" / "house.dd"
COMMAND = [sys.executable, "-m", "dualmatch", "solve"]
SMALL = "p 3 2 3 1\na 0 0 0 -1\na 1 0 1 -2\na 2 2 0 -4\ne 1 2 -0.5\n"
NO_MATCHING = "MARKOV\n1\n2\n1\n1 0\n2\n0 0\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("small.dd").write_text(SMALL)
    Path("none.uai").write_text(NO_MATCHING)
    Path("bad.dd").write_text(SMALL.replace("-4", "four"))
    dm.write(hard_problem(16), "hard.dd")


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main(["solve", *map(str, arguments)]), *capsys.readouterr()

    return run


def objects(text):
    return [json.loads(line, parse_constant=pytest.fail) for line in text.splitlines()]


def test_the_text_gives_matching_cost_bound_and_gap(run):
    status, out, err = run("small.dd")
    assert (status, err) == (0, "")
    assert "\nmatching  0->1 2->0\ncost      -6.5\nbound     -6.5\ngap       0\n" in out
    assert "status    optimal" in out


def test_json_has_the_results_fields(run):
    status, out, _ = run("small.dd", "none.uai", "--json")
    found, none = objects(out)
    assert status == 1
    assert " ".join(found) == "file assignment cost bound gap status iterations seconds"
    assert (found["assignment"], found["cost"]) == ([1, None, 0], -6.5)
    assert (none["assignment"], none["cost"], none["status"]) == (None, None, "infeasible")


def test_files_may_stand_between_options(run):
    _, out, _ = run("--json", "small.dd", "--seed", 1, "none.uai")
    assert [line["file"] for line in objects(out)] == ["small.dd", "none.uai"]


def test_options_reach_the_solver(run):
    flags = "--method amp-o --max-iterations 7 --no-tighten --seed 3 --threads 2 --time-limit inf"
    (printed,) = objects(run("hard.dd", "--json", *flags.split())[1])
    result = dm.solve(
        dm.read("hard.dd"), "amp-o", max_iterations=7, tighten=False, seed=3, threads=2
    )
    assert (printed["iterations"], printed["bound"]) == (7, result.bound)
    assert objects(run("hard.dd", "--json", "--gap", 0.9)[1])[0]["status"] == "optimal"
    assert objects(run("hard.dd", "--json", "--time-limit", 0)[1])[0]["status"] == "time_limit"
    assert objects(run("hard.dd", "--json", "--patience", 0)[1])[0]["status"] == "stalled"


def test_a_bad_file_does_not_lose_the_others(run):
    status, out, err = run("small.dd", "bad.dd", "missing.dd", EXAMPLE, "--json", "--jobs", 3)
    assert status == 2
    assert [line["file"] for line in objects(out)] == ["small.dd", str(EXAMPLE)]
    bad, missing = err.splitlines()
    assert bad.startswith("dualmatch: error: bad.dd")
    assert "4" in bad
    assert missing == "dualmatch: error: missing.dd: No such file or directory"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--method fast", "method is 'fast'; it must be one of auto"),
        ("--time-limit -1", "time_limit is -1"),
        ("--threads 0", "threads is 0"),
        ("--jobs 0", "--jobs is 0; it must be 1 or more"),
        ("- -", "standard input (-) can be read only once"),
        ("--log nowhere/log", "there is no folder nowhere"),
        ("--log -", "--log needs a file's name"),
        ("--log small.dd", "--log small.dd would overwrite an input file"),
        ("--plot run.txt", "--plot run.txt: the name must end in one of"),
    ],
)
def test_bad_options_stop_it_before_any_solve(run, flags, message):
    status, out, err = run("small.dd", *flags.split())
    assert (status, out) == (2, "")
    assert message in err
    assert Path("small.dd").read_text() == SMALL


@pytest.mark.parametrize("arguments", [[], ["solve"], ["solve", "small.dd", "--fast"]])
def test_bad_usage_exits_with_2(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert "usage: dualmatch" in capsys.readouterr().err


def test_the_log_has_a_line_for_each_iteration(run):
    _, out, _ = run("hard.dd", "--method", "amp-o", "--max-iterations", 6, "--log", "log", "--json")
    lines, problem = objects(Path("log").read_text()), dm.read("hard.dd")
    assert [line["iteration"] for line in lines] == [1, 2, 3, 4, 5, 6]
    for line in lines:
        assert list(line) == ["iteration", "time", "value", "bound", "assignment"]
        labels = [-1 if label is None else label for label in line["assignment"]]
        assert problem.evaluate(labels) == line["value"]
    assert lines[-1]["bound"] == objects(out)[0]["bound"]


def test_a_shared_log_names_the_files_and_ends_with_each_result(run):
    run("small.dd", "none.uai", "--log", "log")
    last = {line["file"]: line["value"] for line in objects(Path("log").read_text())}
    assert last == {"small.dd": -6.5, "none.uai": None}


@pytest.mark.parametrize("files", [[EXAMPLE], ["small.dd", EXAMPLE, "none.uai"]])
def test_plot_draws_the_run(run, files):
    run(*files, "--plot", "run.svg")
    picture = Path("run.svg").read_text()
    assert "seconds" in picture
    assert ("LineCollection" in picture) == (len(files) == 1)


def test_progress_shows_on_a_terminal(run, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert run("small.dd")[2].startswith("\riteration ")
    assert run("small.dd", "small.dd")[2].startswith("\r0 of 2 files")


def test_a_dash_reads_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SMALL.encode())))
    assert objects(run("-", "--json")[1])[0]["cost"] == -6.5


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
@pytest.mark.parametrize("others", [[], ["-"]], ids=["alone", "beside a blocked read"])
def test_ctrl_c_first_prints_the_best_matching(others):
    arguments = ["hard.dd", *others, "--jobs", "2", "--json", "--log", "log", "--time-limit", "60"]
    with subprocess.Popen(
        [*COMMAND, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (Path("log").exists() and Path("log").stat().st_size):
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert process.wait(10) == 130
        (printed,) = objects(process.stdout.read())
        assert process.stderr.read() == b""
    assert printed["status"] == "stopped"
    assert printed["bound"] < printed["cost"] < 0


def test_a_closed_pipe_ends_it_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "small.dd"], **pipes) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


def test_a_packed_benchmark_file_is_solved(run, data):
    status, out, _ = run(data / "dd" / "car1.dd.xz", "--method", "amp-c", "--json")
    (printed,) = objects(out)
    assert status == 0
    assert printed["bound"] <= printed["cost"] < 0


def test_a_graphical_model_is_reported_by_its_states(run):
    Path("model.uai").write_text("MARKOV 2  2 3  2  1 0  1 1  2 0.9 0.1  3 0.1 0.2 0.7")
    assert "matching  0->0 1->2\n" in run("model.uai")[1]
    assert objects(run("model.uai", "--json")[1])[0]["states"] == [0, 2]
