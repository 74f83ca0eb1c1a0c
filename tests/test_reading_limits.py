"""Huge and endless input is refused quickly and in little memory, and Ctrl-C ends a build."""

import gzip
import io
import itertools
import os
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest

import dualmatch as dm

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and timers")

UNDER_CAPS = """
import resource, sys
resource.setrlimit(getattr(resource, sys.argv[2]), (700_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (10,) * 2)
import dualmatch as dm
try:
    exec(sys.argv[1])
except ValueError as error:
    print(error)
"""


def refusal_under_caps(code, limit="RLIMIT_AS"):
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # each thread takes address space
    command = [sys.executable, "-c", UNDER_CAPS, code, limit]
    return subprocess.check_output(command, env=environment, text=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p 9 9 81 9000000000", "'9000000000' is too large; the limit is 500000000"),
        ("p 1e30 9 0 0", "'1e30' is too large; the limit is 10000000"),
        ("p 9 9 81 400000000", "line 1: a problem of this size needs about"),
        ("3000000000", "the matrix size '3000000000' is too large; the limit is 20000"),
        ("19000", "line 1: a problem of this size needs about"),
        ("MARKOV 2 9000000 9000000", "too many states; the limit is 10000000"),
        ("MARKOV 3 2000 2000 2000 1 3 0 1 2", "too many table entries; the limit is 500000000"),
        ("MARKOV 2 20000 20000 1 2 0 1", "line 1: a problem of this size needs about"),
    ],
)
def test_huge_headers(tmp_path, text, cause):
    path = tmp_path / "huge"
    path.write_text(text)
    assert cause in refusal_under_caps(f"dm.read({str(path)!r})")


@pytest.mark.parametrize(
    ("head", "filler", "cause"),
    [
        (b"", b"\0", "goes on for over 64 MB without data"),
        (b"p 1 1 0 0\n", b"c comment\n", "goes on for over 64 MB without data"),
        (b"2\n", b"\n", "goes on for over 64 MB without data"),
        (b"MARKOV ", b"1", "goes on for over 64 MB without data"),
        (b"", b"e 0 0 1.234567890\n", "the header must come within the first 64 MB"),
        (b"p 1 1 1 9\n", b"e 0 0 1\n", "line 11: one 'e' record more than the 9"),
        (b"p 2 2 0 0\n", b"n0 0 1\n", "too many records of neighbours; the limit is 10000000"),
    ],
)
def test_a_small_file_that_unpacks_to_gigabytes(tmp_path, head, filler, cause):
    path = tmp_path / "endless"
    megabytes = gzip.compress(filler * (4_000_000 // len(filler)))
    path.write_bytes(gzip.compress(head) + megabytes * 1000)
    assert cause in refusal_under_caps(f"dm.read({str(path)!r})")


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (
            "import scipy.sparse as s\n"
            "dm.Problem.from_affinity(s.coo_array((10**8,) * 2), 10**4, 10**4)",
            "allowing each of 10000 nodes each of 10000 labels needs about 10 GB",
        ),
        (
            "import networkx as nx; G = nx.complete_graph(200)\n"
            "dm.Problem.from_graphs(G, G, edge_cost=max)",
            "an edge_cost for 19900 x 19900 edges needs about",
        ),
        (
            "import numpy as np; P = np.random.default_rng(0).random((500, 2))\n"
            "dm.Problem.from_points(P, P, descriptors=(P, P), invariance='similarity')",
            "give fewer `candidates`",
        ),
    ],
    ids=["affinity", "graphs", "points"],
)
def test_models_that_would_not_fit(code, cause):
    assert cause in refusal_under_caps(code)


def longest_wait_for_a_signal(work):
    """In processor time, so that a busy machine does not count."""
    handled = [time.process_time()]
    before = signal.signal(signal.SIGPROF, lambda *_: handled.append(time.process_time()))
    signal.setitimer(signal.ITIMER_PROF, 0.005, 0.005)
    try:
        work()
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)
    return np.diff([*handled, time.process_time()]).max()


def test_signals_are_handled_in_every_phase_of_a_long_read():
    pairs = np.random.default_rng(0).integers(9000, size=(50_000, 2))
    head = "p 9000 9000 9000 6000000\n" + "".join(f"a {i} {i} {i} 1\n" for i in range(9000))
    body = "".join(f"e {a} {b} 1\n" for a, b in pairs).encode()
    pieces = itertools.chain([head.encode()], itertools.repeat(body, 120))

    stream = SimpleNamespace(read=lambda size: next(pieces, b""))
    assert longest_wait_for_a_signal(lambda: dm.read(stream)) < 0.2


def test_signals_are_handled_while_large_matrices_are_taken():
    A = np.full((3500, 3500), 0.5)
    assert longest_wait_for_a_signal(lambda: dm.Problem.from_matrices(A, A)) < 0.2


def test_ctrl_c_passes_through_the_unpacking():
    class Interrupted(io.BytesIO):
        def read(self, size=-1):
            if self.tell() > 20:
                signal.raise_signal(signal.SIGINT)
            return super().read(10)

    with pytest.raises(KeyboardInterrupt):
        dm.read(Interrupted(gzip.compress(b"p 1 1 1 0\na 0 0 0 1\n")))


def test_a_limit_on_the_data_segment_counts():
    code = "import io; dm.read(io.StringIO('p 1 1 1 20000000'))"
    assert "of memory, and 0.6 GB can be used here" in refusal_under_caps(code, "RLIMIT_DATA")
