"""from_points: landmarks found in the CMU sequences, and time and memory on large point sets."""

from __future__ import annotations

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from common import data_folder, hardware, peak_memory, print_table

import dualmatch as dm

TIME_LIMIT = 1.0  # for a pair of frames


def read_frames(name: str) -> np.ndarray:
    """(frame, landmark, 2) coordinates."""
    table = np.loadtxt(data_folder("points") / f"cmu-{name}.csv", delimiter=",", skiprows=1)
    table = table[np.lexsort((table[:, 1], table[:, 0]))]
    return table[:, 2:].reshape(len(np.unique(table[:, 0])), -1, 2)


def match(
    P: np.ndarray, Q: np.ndarray, seed: int, time_limit: float, **model
) -> tuple[float, bool, float]:
    """Shuffles Q. Returns the share of right matches, whether they are proven, and the seconds."""
    order = np.random.default_rng(seed).permutation(len(Q))
    start = time.perf_counter()
    result = dm.solve(dm.Problem.from_points(P, Q[order], **model), time_limit=time_limit)
    seconds = time.perf_counter() - start
    return np.mean(result.assignment == np.argsort(order)), result.status == "optimal", seconds


def turn_and_scale(points: np.ndarray, seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    factor = 10 ** rng.uniform(-1, 1) * np.exp(2j * np.pi * rng.random())
    return points @ [[factor.real, factor.imag], [-factor.imag, factor.real]]


def landmark_rows() -> Iterator[list[object]]:
    for name, apart in (("house", 50), ("house", 90), ("hotel", 50)):
        frames = read_frames(name)
        for invariance in ("rigid", "translation", "similarity"):
            runs = []
            for k in range(len(frames) - apart):
                P, Q = frames[k], frames[k + apart]
                Q = turn_and_scale(Q, k) if invariance == "similarity" else Q
                runs.append(match(P, Q, k, TIME_LIMIT, invariance=invariance))
            right, proven, seconds = zip(*runs, strict=True)
            shares = [f"{share:.1%}" for share in (np.mean(right), min(right))]
            median = 1000 * statistics.median(seconds)
            yield [name, apart, invariance, len(runs), *shares, sum(proven), median]


def match_cloud(size: int, dimensions: int) -> tuple[float, bool, float]:
    """Random points about 1 apart, against a bent and noisy copy."""
    rng = np.random.default_rng(0)
    P = rng.random((size, dimensions)) * size ** (1 / dimensions)
    Q = P + 0.5 * np.sin(P[:, ::-1] / 5) + rng.normal(0, 0.03, P.shape)
    return match(P, Q, 0, 10.0, candidates=10)


def cloud_rows() -> Iterator[list[object]]:
    for dimensions in (2, 3):
        right, proven, seconds = match_cloud(5000, dimensions)
        imports = f"import sys; sys.path.append({str(Path(__file__).parent)!r}); import points"
        (peak,) = peak_memory(f"{imports}; points.match_cloud(5000, {dimensions})")
        yield [5000, dimensions, f"{right:.1%}", "yes" if proven else "no", seconds, peak]


if __name__ == "__main__":
    print(hardware(), end="\n\n")
    print(f'At most {TIME_LIMIT:g} s a pair. Under "similarity" one is also turned and scaled.\n')
    header = ["sequence", "frames apart", "invariance", "pairs", "right", "right, worst pair"]
    print_table([*header, "proven", "median ms"], landmark_rows())
    print("\nWith 10 candidates a point:\n")
    print_table(["points", "dimensions", "right", "proven", "seconds", "peak MB"], cloud_rows())
