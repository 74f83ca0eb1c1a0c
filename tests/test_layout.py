"""The C++ folders depend one way only, in the order of the table in docs/architecture.md."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def folders_included_by(folder):
    sources = [path.read_text(encoding="utf-8") for path in folder.rglob("*.[ch]pp")]
    assert sources
    return set(re.findall(r'^#include "(\w+)/', "\n".join(sources), re.MULTILINE))


def test_a_room_includes_only_those_above_it():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    first_column = "".join(re.findall(r"^\|([^|]*)\|", page, re.MULTILINE))
    rooms = re.findall(r"`(\w+)/`", first_column)
    assert sorted(rooms) == sorted(path.name for path in ROOT.glob("cpp/src/[a-z]*"))
    for place, room in enumerate(rooms):
        allowed = {"dualmatch", *rooms[: place + 1]}
        assert folders_included_by(ROOT / "cpp/src" / room) <= allowed, room


def test_a_public_header_includes_only_public_ones():
    assert folders_included_by(ROOT / "cpp/include") == {"dualmatch"}
