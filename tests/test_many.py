import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from reference import check_result, ctrl_c, hard_problem, random_spec

import dualmatch as dm

SPECS = [random_spec(seed) for seed in range(8)]


def check_batch(executor, folder):
    (folder / "good.dd").write_text("p 1 1 1 0\na 0 0 0 -2\n")
    others = [folder / "good.dd", str(folder / "missing.dd"), None]
    problems = (dm.Problem(**spec) for spec in SPECS)
    good, missing, wrong, *results = dm.solve_many([*others, *problems], executor, seed=1)
    assert good.cost == -2
    assert isinstance(missing, FileNotFoundError)
    assert "it must be a Problem" in str(wrong)
    for spec, result in zip(SPECS, results, strict=True):
        check_result(spec, result)


def test_threads_keep_the_order_and_survive_bad_problems(tmp_path):
    check_batch(None, tmp_path)
    assert dm.solve_many([]) == []


def test_a_process_pool_does_the_same(tmp_path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        check_batch(pool, tmp_path)
        assert pool.submit(abs, -1).result() == 1


def test_a_dask_cluster_does_the_same(tmp_path):
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        check_batch(client.get_executor(), tmp_path)
        path = tmp_path / "rewritten.dd"
        for cost in range(-40, 0):
            path.write_text(f"p 1 1 1 0\na 0 0 0 {cost}\n")
            assert dm.solve_many([path], client.get_executor())[0].cost == cost
        with pytest.raises(TypeError, match=r"pass client\.get_executor\(\)"):
            dm.solve_many([], client)


def test_the_solves_overlap():
    both = threading.Barrier(2, timeout=10)
    with ThreadPoolExecutor(2) as pool:
        results = dm.solve_many([hard_problem(12)] * 2, pool, callback=lambda _: both.wait() >= 0)
    assert [result.status for result in results] == ["stopped"] * 2


def test_bad_arguments_are_raised_at_once():
    with pytest.raises(ValueError, match="method is 'fast'"):
        dm.solve_many([hard_problem(12)], method="fast")
    with pytest.raises(TypeError, match="for just one, use solve"):
        dm.solve_many("car1.dd")


def test_ctrl_c_stops_the_workers_too():
    problems = [hard_problem()] * 5
    with ctrl_c(after=0.05), ThreadPoolExecutor(2) as pool:  # leaving the pool waits for them
        dm.solve_many(problems, pool)
