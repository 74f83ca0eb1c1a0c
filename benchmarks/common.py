"""What the benchmark scripts share: the data, timing, memory and tables."""

from __future__ import annotations

import csv
import lzma
import math
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple


class Reference(NamedTuple):
    """The best published values of an instance."""

    best_cost: float
    best_bound: float
    optimum_known: bool


def data_folder(part: str = "dd") -> Path:
    """A folder of the outside data. Ends the script with a message where it is missing."""
    root = os.environ.get("DUALMATCH_DATA")
    if not root:
        sys.exit("set DUALMATCH_DATA to the folder that holds the benchmark data")
    folder = Path(root, part)
    if not folder.is_dir():
        sys.exit(f"DUALMATCH_DATA is {root}, but there is no folder {folder}")
    return folder


def instance_name(path: Path) -> str:
    """The file's name without its extensions: car1 for car1.dd.xz."""
    return path.name.split(".")[0]


def instance_sets(folder: Path | None = None, per_set: int | None = None) -> dict[str, list[Path]]:
    """The dd files of a folder by set, which is the first word of a name, in natural order.

    `per_set` keeps at most so many of each set, evenly spaced.
    """
    folder = folder or data_folder()
    files = [path for path in folder.iterdir() if ".dd" in path.suffixes]
    if not files:
        sys.exit(f"there is no dd file in {folder}")
    sets: dict[str, list[Path]] = {}
    for path in sorted(files, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(9), path.name)):
        sets.setdefault(re.split(r"[\d_.-]", path.name)[0] or "other", []).append(path)
    for name, paths in sets.items():
        count = min(per_set or len(paths), len(paths))
        sets[name] = [paths[k * len(paths) // count] for k in range(count)]
    return sets


def sets_with_worms(per_set: int | None = None) -> dict[str, list[Path]]:
    """The sets of the folder dd, and the worms."""
    return instance_sets(per_set=per_set) | instance_sets(data_folder("worms"), per_set)


def read_csv(path: Path) -> list[dict[str, str]]:
    """The rows of a file whose first line names its columns."""
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def references() -> dict[str, Reference]:
    """The rows of reference.csv, by instance name."""
    return {
        row["name"]: Reference(
            float(row["best_cost"]), float(row["best_bound"]), row["optimum_known"] == "1"
        )
        for row in read_csv(data_folder() / "reference.csv")
    }


def reaches(cost: float, best_cost: float) -> bool:
    """Whether a cost is as good as a published one, to the precision of the publication."""
    return cost <= best_cost + 1e-5 * abs(best_cost)


def seconds_to_cost(result: Any, cost: float, tolerance: float = 1e-5) -> float:
    """When a result's history first has this cost, up to a relative tolerance."""
    enough = cost + tolerance * abs(cost)
    return next(
        (float(row["seconds"]) for row in result.history if row["cost"] <= enough), math.inf
    )


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """The file itself, or if it is an .xz file a plain copy in a temporary folder."""
    if path.suffix != ".xz":
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, path.stem)
        with lzma.open(path) as source, plain.open("wb") as target:
            shutil.copyfileobj(source, target)
        yield plain


def best_time(action: Callable[[], object], repeats: int = 3) -> float:
    """The least wall-clock seconds of several calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


# On Linux, getrusage would count the parent's memory at the time of the fork as the child's.
_REPORT_PEAK = """
if __import__("sys").platform == "linux":
    _peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
else:
    _peak = __import__("resource").getrusage(0).ru_maxrss
print("\\npeak-bytes", _peak)
"""


def peak_memory(*steps: str) -> list[float]:
    """Runs pieces of Python in one new process, and gives its peak memory in MB after each."""
    code = "".join(step + _REPORT_PEAK for step in steps)
    child = subprocess.run(
        [sys.executable, "-c", code], check=True, stdout=subprocess.PIPE, text=True
    )
    return [int(peak) / 1e6 for peak in re.findall(r"^peak-bytes (\d+)$", child.stdout, re.M)]


def hardware() -> str:
    """One line on the processor, the system and Python, to print beside a table."""
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = model[1] if model else platform.processor() or platform.machine()
    return (
        f"{processor}, {os.cpu_count()} cores, {platform.system()}, "
        f"Python {platform.python_version()}"
    )


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a Markdown table, each row as it comes. Floats get three significant digits."""
    print("| " + " | ".join(header) + " |")
    print("|---" * len(header) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(map(_cell, row)) + " |", flush=True)


def _cell(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
