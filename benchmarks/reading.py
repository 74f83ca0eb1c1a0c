"""The time to read an unpacked dd file, beside pylibmgm's reader: python benchmarks/reading.py"""

from __future__ import annotations

from pathlib import Path

import peer
from common import best_time, hardware, instance_name, instance_sets, print_table, unpacked

import dualmatch as dm

REPEATS = 5


def measure(path: Path) -> list[object]:
    with unpacked(path) as plain:
        megabytes = plain.stat().st_size / 1e6
        ours = best_time(lambda: dm.read(plain), REPEATS)
        theirs = peer.read_seconds(plain, REPEATS)
    return [instance_name(path), megabytes, 1e3 * ours, 1e3 * theirs, theirs / ours]


def main() -> None:
    paths = [path for files in instance_sets(per_set=2).values() for path in files]
    print(f"Best of {REPEATS}; {hardware()}\n")
    print_table(["file", "MB", "dualmatch, ms", "pylibmgm, ms", "ratio"], map(measure, paths))


if __name__ == "__main__":
    main()
