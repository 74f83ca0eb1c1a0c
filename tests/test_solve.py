import gc
import io
import math
import pickle
import re
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from reference import hard_problem

import dualmatch as dm

LINEAR = dm.Problem(3, 2, [[0, 0], [0, 1], [2, 0]], [-1, -2, -4])


def test_the_result_has_plain_fields():
    result = dm.solve(LINEAR)
    assert result.assignment.tolist() == [1, -1, 0]
    assert (result.cost, result.gap, result.status) == (-6, 0, "optimal")
    assert result.bound == pytest.approx(-6)
    assert result.mapping == {0: 1, 2: 0}
    assert result.history.dtype.names == ("iteration", "seconds", "cost", "bound")
    assert len(result.history) == result.iterations
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.parametrize("sizes", [(0, 0), (0, 3), (3, 0)])
def test_an_empty_side_has_the_empty_matching(sizes):
    result = dm.solve(dm.Problem(*sizes, [], unassigned=1, unused=2))
    assert result.assignment.tolist() == [-1] * sizes[0]
    assert (result.status, result.cost) == ("optimal", sizes[0] + 2 * sizes[1])


def test_each_limit_has_its_status():
    problem = hard_problem()
    assert dm.solve(problem, time_limit=0.01).status == "time_limit"
    assert dm.solve(problem, max_iterations=1, time_limit=None).status == "iteration_limit"
    loose = dm.solve(problem, gap=0.9)
    assert loose.status == "optimal"
    assert 0 < loose.gap <= 0.9


@pytest.mark.parametrize("method", ["auto", "amp-o", "dd"])
@pytest.mark.parametrize("patience", [0, 0.02])
def test_patience_ends_a_run_that_has_a_matching(method, patience):
    matrices = dm.Problem.from_matrices(*np.random.default_rng(0).random((2, 25, 25)))
    for problem in (hard_problem(), matrices):
        result = dm.solve(problem, method, None, 10**9, patience=patience)
        assert result.status == "stalled"
        assert result.bound < result.cost == problem.evaluate(result.assignment)


def test_a_better_matching_renews_the_patience():
    problem = dm.Problem.from_matrices(*np.random.default_rng(0).random((2, 80, 80)))
    result = dm.solve(problem, time_limit=None, patience=0.1)
    not_yet_best = result.history["seconds"][result.history["cost"] > result.cost]
    assert result.status == "stalled"
    assert result.seconds >= not_yet_best.max(initial=0) + 0.1


def test_options_may_be_positional():
    result = dm.solve(hard_problem(12), "amp-o", None, 2, 0.0, False)
    assert (result.status, result.iterations) == ("iteration_limit", 2)


def test_fixed_may_be_a_set():
    assert dm.solve(LINEAR, fixed={(0, 0)}).mapping == {0: 0}


def test_none_stands_for_no_label_and_for_no_matching():
    assert LINEAR.evaluate([1, None, 0]) == -6
    assert dm.solve(LINEAR, start=[1, None, 0], max_iterations=0).cost == -6
    result = dm.solve(LINEAR, fixed=[(1, 0)])
    assert result.assignment is None
    assert result.cost == LINEAR.evaluate(result.assignment) == math.inf


def test_start_and_fixed_may_be_dicts():
    assert dm.solve(LINEAR, fixed={0: 0}).mapping == {0: 0}
    assert dm.solve(LINEAR, start={0: 1, 2: 0}, max_iterations=0).cost == -6


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"method": "amp"}, ValueError, "method is 'amp'; it must be one of auto"),
        ({"method": None}, TypeError, "method is None; it must be one of auto"),
        ({"time_limit": -1}, ValueError, "time_limit is -1; it must be 0 or more"),
        ({"time_limit": "5"}, TypeError, "time_limit is '5'; it must be a real number"),
        ({"patience": -1}, ValueError, "patience is -1; it must be 0 or more"),
        ({"patience": "5"}, TypeError, "patience is '5'; it must be a real number"),
        ({"gap": math.nan}, ValueError, "gap is NaN"),
        ({"max_iterations": -1}, ValueError, "max_iterations is -1; it must be from 0"),
        ({"max_iterations": 2.5}, TypeError, "max_iterations is 2.5; it must be an integer"),
        ({"seed": -1}, ValueError, "seed is -1; it must be from 0"),
        ({"threads": 0}, ValueError, "threads is 0; it must be from 1 to 1024"),
        ({"callback": 3}, TypeError, "callback is 3; it must be callable"),
        ({"start": [0, 1]}, ValueError, "start has shape (2,); it must have shape (3,)"),
        ({"start": [0, 5, 1]}, ValueError, "start[1]: label 5 is out of range"),
        ({"fixed": [0, 1]}, ValueError, "fixed has shape (2,); it must have shape (k, 2)"),
        ({"fixed": [[3, 0]]}, ValueError, "fixed[0]: node 3 is out of range"),
        ({"fixed": {0: "a"}}, ValueError, "fixed: the problem has no label 'a'"),
        ({"fixed": enumerate([0])}, TypeError, "fixed has type enumerate; it must be an array or"),
        ({"timelimit": 1}, TypeError, "unexpected keyword argument 'timelimit'"),
    ],
)
def test_bad_options_are_refused_by_name(options, error, message):
    with pytest.raises(error, match=re.escape(message)):
        dm.solve(LINEAR, **options)


def test_only_a_problem_can_be_solved():
    with pytest.raises(TypeError, match="problem has type ndarray; it must be a Problem"):
        dm.solve(np.eye(2))


def test_a_callbacks_exception_reaches_the_caller_and_holds_nothing():
    class Failing:
        def __call__(self, now):
            raise LookupError(f"at iteration {now.iteration}")

    callback, problem = Failing(), dm.Problem(**hard_problem(12).to_dict())
    references = [weakref.ref(callback), weakref.ref(problem)]
    with pytest.raises(LookupError, match="at iteration 1"):
        dm.solve(problem, callback=callback, threads=2)
    del callback, problem
    gc.collect()
    assert [reference() for reference in references] == [None, None]


def test_the_progress_line_is_on_stderr_and_ends_with_the_result(capsys):
    result = dm.solve(hard_problem(12), max_iterations=2, progress=True)
    out, err = capsys.readouterr()
    assert out == ""
    assert err.startswith("\riteration 1 ")
    assert f"bound {result.bound:.7g}" in err.split("\r")[-1]
    assert err.endswith("iteration_limit\n")
    dm.solve(hard_problem(12), max_iterations=2)
    assert capsys.readouterr() == ("", "")


def test_other_threads_run_during_a_solve():
    problem, solving, ticks = hard_problem(), threading.Event(), 0
    thread = threading.Thread(target=lambda: (solving.set(), dm.solve(problem, time_limit=0.3)))
    thread.start()
    solving.wait()
    while thread.is_alive():
        thread.join(0.001)
        ticks += 1
    assert ticks > 5


def test_many_threads_solve_one_problem_at_once():
    def run(seed):
        result = dm.solve(hard_problem(12), max_iterations=5, seed=seed, callback=lambda now: None)
        return result.assignment.tolist(), result.cost, result.bound

    seeds = [0, 1] * 4
    alone = [run(0), run(1)]
    with ThreadPoolExecutor(len(seeds)) as pool:
        assert list(pool.map(run, seeds)) == alone * 4


def test_a_graphical_models_dicts_go_by_variable_and_state():
    model = dm.read(io.BytesIO(b"MARKOV 2  2 3  2  1 0  1 1  2 0.9 0.1  3 0.1 0.2 0.7"))
    assert dm.solve(model).mapping == {0: 0, 1: 2}
    assert dm.solve(model, fixed={0: 1}).mapping == {0: 1, 1: 2}
    with pytest.raises(ValueError, match="fixed: the problem has no label 2 for node 0"):
        dm.solve(model, fixed={0: 2})
