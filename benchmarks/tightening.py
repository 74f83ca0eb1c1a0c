"""How many of the keypoint instances amp-c proves optimal in a second, with and without triplets.

python benchmarks/tightening.py [--method M] [--time-limit S] [--per-set N]
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from statistics import median

from common import hardware, instance_sets, print_table

import dualmatch as dm

SETS = ("car", "motor", "house")


def row(name: str, loose: list[dm.Result], tight: list[dm.Result]) -> list[object]:
    def share(results: list[dm.Result]) -> str:
        proven = sum(result.status == "optimal" for result in results)
        return f"{proven} ({proven / len(results):.0%})"

    return [name, len(tight), share(loose), share(tight), median(r.seconds for r in tight)]


def rows(method: str, time_limit: float, per_set: int | None) -> Iterator[list[object]]:
    sets = instance_sets(per_set=per_set)
    all_loose: list[dm.Result] = []
    all_tight: list[dm.Result] = []
    for name in SETS:
        problems = [dm.read(path) for path in sets[name]]
        loose, tight = (
            [dm.solve(p, method=method, time_limit=time_limit, tighten=tighten) for p in problems]
            for tighten in (False, True)
        )
        all_loose += loose
        all_tight += tight
        yield row(name, loose, tight)
    yield row("all", all_loose, all_tight)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--method", default="amp-c", choices=dm.METHODS)
    parser.add_argument("--time-limit", type=float, default=1.0, metavar="S")
    parser.add_argument("--per-set", type=int, metavar="N", help="at most N files of each set")
    arguments = parser.parse_args()
    print(hardware(), end="\n\n")
    print_table(
        ["set", "files", "proven without triplets", "proven with triplets", "median time (s)"],
        rows(arguments.method, arguments.time_limit, arguments.per_set),
    )


if __name__ == "__main__":
    main()
