"""Files as people save, pack and hand them over give the same problem as the clean file."""

import bz2
import gzip
import io
import locale
import lzma
import os
import random
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

import dualmatch as dm

CLEAN = {
    "dd": "p 2 2 3 2\na 0 0 0 10\na 1 0 1 -0.5\na 2 1 1 3\ne 0 2 0.12345678901234567\ne 2 0 3\n",
    "qaplib": "2\n0 10\n3 -0.5\n7 3\n0.12345678901234567 0\n",
    "uai": "MARKOV\n2\n2 1\n2\n1 0\n2 0 1\n2\n10 0.5\n2\n3 0.12345678901234567\n",
}
PACKERS = [gzip, bz2, lzma]

VARIANTS = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "two marks": lambda text: ("\ufeff" + text).encode("utf-8-sig"),
    "utf-16": lambda text: ("c \u010a\u0d0a\U0001f600\n" + text).encode("utf-16"),
    "utf-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-16 unmarked big-endian": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "spaces": lambda text: " " + text.replace(" ", "   ").replace("\n", " \n  "),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n\n"),
    "no final newline": str.rstrip,
    "dos end of file": lambda text: text + "\x1a",
    "comments": lambda text: b"c caf\xe9 \x85\xff\0\n" + text.encode() + "c 表".encode("sjis"),
    "other comments": lambda text: "% one\n# two\n" + text.replace("\n", " # three\n"),
    "exponents": lambda text: text.replace("10", "1E1").replace("0.5", ".05e+1"),
    "plus signs": lambda text: re.sub(r"(?<!\S)(?=\d)", "+", text),
    "all floats": lambda text: re.sub(r"(?<!\S)\d+(?!\S)", lambda n: f"{int(n[0]):.18e}", text),
    "other case": str.swapcase,
    "long line": lambda text: "c " + "x" * 3_000_000 + "\n" + text,
}


@pytest.fixture(params=CLEAN)
def text(request):
    return CLEAN[request.param]


def assert_reads_as(source, text):
    np.testing.assert_equal(dm.read(source).to_dict(), dm.read(io.StringIO(text)).to_dict())


@pytest.mark.parametrize("variant", VARIANTS)
def test_variants(text, variant):
    saved = VARIANTS[variant](text)
    assert_reads_as(io.BytesIO(saved if isinstance(saved, bytes) else saved.encode()), text)


def test_dd_records_in_any_order():
    lines = CLEAN["dd"].splitlines()
    for seed in range(30):
        random.Random(seed).shuffle(lines)
        assert_reads_as(io.StringIO("\n".join(lines)), CLEAN["dd"])


@pytest.mark.parametrize("name", ["plain", "wrong.uai", "wrong.gz", "größe 图.txt"])
def test_the_name_does_not_matter(tmp_path, text, name):
    path = tmp_path / name
    path.write_text(text)
    for source in (path, str(path), os.fsencode(path)):
        assert_reads_as(source, text)


class Trickle(io.BytesIO):
    def read(self, size=-1):
        return super().read(1)


@pytest.mark.parametrize("packer", PACKERS)
def test_packed(text, packer):
    wide = text.encode("utf-16")
    two_members = packer.compress(wide[:11]) + packer.compress(wide[11:])
    assert_reads_as(io.BytesIO(packer.compress(text.encode())), text)
    assert_reads_as(Trickle(two_members), text)


@pytest.mark.parametrize("packer", PACKERS)
def test_damaged_packing(tmp_path, packer):
    packed = packer.compress(CLEAN["dd"].encode())
    path = tmp_path / "damaged"
    for content in (packed[:-4], packed[:12], packed[:30] + b"\xff" * 4 + packed[34:]):
        path.write_bytes(content)
        with pytest.raises(ValueError, match=r"damaged: the \w+ data is truncated or damaged"):
            dm.read(path)


def test_standard_input(text):
    code = "import dualmatch as dm; print(dm.read('-').to_dict())"
    packed = gzip.compress(text.encode())
    printed = subprocess.check_output([sys.executable, "-c", code], input=packed)
    assert printed.decode().strip() == str(dm.read(io.StringIO(text)).to_dict())


def test_open_files_stay_open(tmp_path):
    path = tmp_path / "problem"
    path.write_text(CLEAN["dd"])
    for mode in ("r", "rb"):
        with path.open(mode) as file:
            assert_reads_as(file, CLEAN["dd"])
            assert not file.closed


def test_sources_that_cannot_be_read(tmp_path):
    with pytest.raises(FileNotFoundError, match="missing"):
        dm.read(tmp_path / "missing")
    with pytest.raises(TypeError, match="source must be a path or an open file, not int"):
        dm.read(0)
    with pytest.raises(ValueError, match="the content is packed with zip"):
        dm.read(io.BytesIO(b"PK\x03\x04 and more"))
    with pytest.raises(ValueError, match="open the file in binary mode"):
        dm.read(io.TextIOWrapper(io.BytesIO(gzip.compress(b"0")), encoding="utf-8"))


@pytest.fixture
def decimal_comma(tmp_path, monkeypatch):
    """A locale of our own making, since few machines have such a one installed."""
    if not shutil.which("localedef") or sys.platform != "linux":
        pytest.skip("needs the GNU C library's localedef")
    (tmp_path / "ascii").write_text(
        "<escape_char> /\nCHARMAP\n<U0000>..<U007F> /x00\nEND CHARMAP\n"
    )
    (tmp_path / "rules").write_text(
        'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n'
    )
    subprocess.run(["localedef", "-c", "-f", "./ascii", "-i", "./rules", "./comma"], cwd=tmp_path)
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    before = locale.setlocale(locale.LC_NUMERIC)
    locale.setlocale(locale.LC_NUMERIC, "comma")
    assert locale.localeconv()["decimal_point"] == ","
    yield
    locale.setlocale(locale.LC_NUMERIC, before)


def test_a_locale_with_a_decimal_comma(decimal_comma):
    written = io.StringIO()
    dm.write(dm.read(io.StringIO("p 1 3 3 0\na 0 0 0 1.5\na 1 0 1 +2.5\na 2 0 2 .25e1")), written)
    assert written.getvalue() == "p 1 3 3 0\na 0 0 0 1.5\na 1 0 1 2.5\na 2 0 2 2.5\n"
