"""The C++ folders use only what the table allows, directly or through a public header."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = ROOT / "cpp/src"
PUBLIC = ROOT / "cpp/include"

# What each folder may use besides itself. All that it uses stands above it.
USES = {
    "support": set(),
    "model": {"support"},
    "io": {"support", "model"},
    "kernels": {"support", "model"},
    "linear": {"support", "model", "kernels"},
    "run": {"support", "model"},
    "ascent": {"support", "model", "kernels", "linear", "run"},
    "search": {"support", "model", "kernels", "linear", "run", "ascent"},
    "matrix": {"support", "model", "kernels", "linear", "run", "search"},
    "methods": {"support", "model", "linear", "run", "ascent", "search", "matrix"},
    "tasks": {"support", "model", "kernels", "linear", "run", "search", "matrix", "methods"},
}

# The folder that each public header, or folder of them, is the interface of. The longest fits.
OWNERS = {
    "types.hpp": "support",
    "limits.hpp": "model",
    "problem.hpp": "model",
    "matrix_problem.hpp": "model",
    "diagnosis.hpp": "model",
    "multi_problem.hpp": "model",
    "io.hpp": "io",
    "multi_io.hpp": "io",
    "detail/table.hpp": "kernels",
    "options.hpp": "run",
    "result.hpp": "run",
    "detail/": "ascent",
    "engine.hpp": "ascent",
    "factor.hpp": "ascent",
    "factors/": "ascent",
    "relaxation.hpp": "ascent",
    "solve.hpp": "methods",
    "ranking.hpp": "tasks",
    "multi_solve.hpp": "tasks",
}


def folder_of(header):
    if not header.startswith("dualmatch/"):
        return header.split("/")[0]
    fitting = [name for name in OWNERS if header.startswith("dualmatch/" + name)]
    assert fitting, f"{header} is not in OWNERS"
    return OWNERS[max(fitting, key=len)]


def includes(path):
    return re.findall(r'^#include "(.*)"', path.read_text(encoding="utf-8"), re.MULTILINE)


def files_of(folder):
    public = (
        p for p in PUBLIC.rglob("*.hpp") if folder_of(p.relative_to(PUBLIC).as_posix()) == folder
    )
    return [*(SOURCES / folder).rglob("*.[ch]pp"), *public]


def test_the_table_has_every_folder_in_the_order_of_the_docs():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `(\w+)/` \|", page, re.MULTILINE) == list(USES)
    assert sorted(USES) == sorted(path.name for path in SOURCES.glob("[a-z]*"))
    for place, used in enumerate(USES.values()):
        assert used <= set(list(USES)[:place])


@pytest.mark.parametrize("folder", USES)
def test_a_folder_uses_only_what_the_table_allows(folder):
    files = files_of(folder)
    assert files
    allowed = USES[folder] | {folder}
    uses = [(path.name, header) for path in files for header in includes(path)]
    assert [use for use in uses if folder_of(use[1]) not in allowed] == []


def test_a_public_header_includes_only_public_ones():
    headers = {header for path in PUBLIC.rglob("*.hpp") for header in includes(path)}
    assert {header.split("/")[0] for header in headers} == {"dualmatch"}
