import base64
import copy
import math
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from reference import all_matchings, evaluate_all, random_spec

import dualmatch as dm

SMALL = {
    "n_nodes": 2,
    "n_labels": 2,
    "assignments": [[0, 0], [0, 1], [1, 0], [1, 1]],
    "unary": [1, 2, 3, 4],
    "pairs": [[0, 3], [1, 2]],
    "pairwise": [-10, 5],
}


def assert_equal_problems(first, second):
    np.testing.assert_equal(first.to_dict(), second.to_dict())


def test_evaluate_agrees_with_the_definition_on_every_matching():
    for seed in range(150):
        spec = random_spec(seed, max_size=4, triples=seed % 2)
        problem = dm.Problem(**spec)
        matchings = all_matchings(spec["n_nodes"], spec["n_labels"])
        costs = [problem.evaluate(matching) for matching in matchings]
        np.testing.assert_allclose(costs, evaluate_all(spec, matchings), atol=1e-9)


def test_a_label_taken_twice_costs_infinity():
    assert dm.Problem(**SMALL).evaluate([1, 1]) == math.inf


def test_terms_are_added_up_lowered_and_dropped():
    terms = {"pairs": [[0, 3], [3, 0], [1, 1], [0, 1], [0, 2]], "pairwise": [1, 2, 7, 100, 100]}
    arrays = dm.Problem(**SMALL | terms).to_dict()
    assert arrays["unary"].tolist() == [1, 9, 3, 4]
    assert arrays["pairs"].tolist() == [[0, 3]]
    assert arrays["pairwise"].tolist() == [3]


def strided(array):
    return np.repeat(array, 2, axis=-1)[..., ::2]


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def of_type(dtype):
    return lambda array: array.astype(dtype)


LAYOUTS = [np.asfortranarray, strided, read_only, np.ndarray.tolist]
DTYPES = ["f2", "f4", "g", "u1", "u8", "i2", ">i4", ">f8", "O"]


@pytest.mark.parametrize("convert", LAYOUTS + [of_type(dtype) for dtype in DTYPES])
def test_any_dtype_and_layout_gives_the_same_problem(convert):
    plain = SMALL | {"pairwise": [200, 200], "pairs": [[0, 3], [3, 0]], "unused": [1, 2]}
    given = {k: convert(np.array(v)) if isinstance(v, list) else v for k, v in plain.items()}
    assert_equal_problems(dm.Problem(**given), dm.Problem(**plain))
    assert dm.Problem(**given).evaluate(convert(np.array([0, 1]))) == 405


def test_input_and_output_are_copies():
    unary = np.array([1.0, 2, 3, 4])
    problem = dm.Problem(**SMALL | {"unary": unary})
    unary[:] = 0
    problem.to_dict()["unary"][:] = 0
    assert problem.evaluate([0, 1]) == -5


def test_a_problem_is_immutable():
    problem = dm.Problem(**SMALL)
    with pytest.raises(AttributeError, match="cannot change n_nodes: a Problem is immutable"):
        problem.n_nodes = 3
    with pytest.raises(AttributeError, match="immutable"):
        del problem.n_nodes
    with pytest.raises(ValueError, match="read-only"):
        dm.Problem.from_points([[0, 0]], [[1, 1]]).positions[0][0, 0] = 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"n_nodes": -1}, "n_nodes is -1; it must be from 0 to 10000000"),
        ({"n_labels": 10**12}, "n_labels is 1000000000000; it must be from 0 to"),
        ({"assignments": [0, 1]}, "assignments has shape (2,); it must have shape (A, 2)"),
        ({"assignments": [[0, 0], [1]]}, "assignments is ragged"),
        ({"assignments": [[0, 0], [1, 0.5]]}, "assignments[1, 1] is 0.5; an index must be an int"),
        ({"assignments": [[0, math.nan]]}, "assignments[0, 1] is NaN; an index must be an integer"),
        ({"assignments": [[True, False]]}, "assignments[0, 0] is True; an index must be an int"),
        ({"assignments": [[0, 0], [0, 1], [1, 0], [1, 2]]}, "assignments[3]: label 2 is out of"),
        (
            {"assignments": [[0, 0], [0, 1], [1, 0], [0, 1]]},
            "assignments[3] repeats assignments[1]",
        ),
        ({"pairs": [[0, 3], [2**32, 1]]}, "pairs[1, 0] is 4294967296; that index is out of range"),
        ({"pairs": [[0, 3], [1, 10**30]]}, "pairs[1, 1] is 1e+30; that index is out of range"),
        ({"pairs": [[0, 3], [1, -1]]}, "pairs[1]: assignment -1 is out of range"),
        ({"pairs": None}, "pairs and pairwise must be given together"),
        ({"pairwise": [1]}, "pairwise has shape (1,); it must have shape (2,)"),
        ({"pairwise": [1, -math.inf]}, "pairwise[1] is -inf"),
        ({"triples": [[0, 1]], "ternary": [1]}, "triples has shape (1, 2); it must have shape (T,"),
        ({"unary": []}, "unary has shape (0,); it must have shape (4,)"),
        ({"unary": [1, 2, math.nan, 4]}, "unary[2] is NaN"),
        ({"unary": [1, 2j, 3, 4]}, "unary[1] is 2j; it must be a real number"),
        ({"unary": [1, 2, "3", 4]}, "unary[2] is '3'; it must be a real number"),
        ({"unary": [1, None, 3, 4]}, "unary[1] is None; it must be a real number"),
        ({"unary": [1, 10**400, 3, 4]}, "0; it is too large"),
        ({"unary": np.ma.masked_equal([1, 2, 3, 4], 3)}, "unary[2] is --; it is masked"),
        ({"unassigned": math.nan}, "unassigned is NaN"),
        ({"unused": [0, 0, 0]}, "unused has shape (3,); it must have shape (2,)"),
        ({"offset": math.inf}, "offset is inf"),
    ],
)
def test_bad_input_is_refused_by_entry(change, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        dm.Problem(**SMALL | change)


def test_scalars_of_the_wrong_type_are_refused():
    with pytest.raises(TypeError, match=r"n_nodes is 2\.5; it must be an integer"):
        dm.Problem(**SMALL | {"n_nodes": 2.5})
    with pytest.raises(TypeError, match="offset is '1'; it must be a real number"):
        dm.Problem(**SMALL | {"offset": "1"})


def test_evaluate_refuses_what_is_no_matching():
    with pytest.raises(ValueError, match=r"assignment has shape \(3,\); it must have shape \(2,\)"):
        dm.Problem(**SMALL).evaluate([0, 1, -1])
    with pytest.raises(ValueError, match=r"assignment\[1\]: label -2 is out of range"):
        dm.Problem(**SMALL).evaluate([0, -2])


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_pickles_and_copies_are_equal(protocol):
    problem = dm.Problem(**random_spec(protocol, triples=True))
    assert_equal_problems(pickle.loads(pickle.dumps(problem, protocol)), problem)
    assert_equal_problems(copy.deepcopy(problem), problem)
    assert_equal_problems(dm.Problem(**problem.to_dict()), problem)


def test_a_stored_pickle_still_opens():
    stored = Path(__file__).with_name("pickle_format_1.txt").read_text()
    explicit, points, graphs, result = pickle.loads(base64.b64decode(stored))
    assert_equal_problems(explicit, dm.Problem(**SMALL))
    assert points.positions[1].tolist() == [[5, 5], [5, 7]]
    assert dm.solve(graphs).mapping == result.mapping == {"a": "y", "b": "x"}


def test_a_pickle_from_the_future_is_refused():
    state = dm.Problem(**SMALL).__getstate__() | {"version": 99}
    with pytest.raises(ValueError, match=r"pickled in format 99.*upgrade dualmatch"):
        dm.Problem.__new__(dm.Problem).__setstate__(state)


def test_repr_gives_the_sizes():
    expected = "<dualmatch.Problem: 2 nodes, 2 labels, 4 assignments, 2 pairs>"
    assert repr(dm.Problem(**SMALL)) == expected
