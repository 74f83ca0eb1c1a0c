"""The text of a table's file: unpacked, decoded, and within the limits of size."""

from __future__ import annotations

import codecs
import re
import sys
import unicodedata
from collections.abc import Iterable

import numpy as np

from .. import _core
from .._files import read_pieces
from .._warning import warn

# The rule for dd files, which stops a compressed file that unpacks without end.
_SPARE_BYTES, _BYTES_PER_FIELD = 64 << 20, 64
_MEMORY_PER_BYTE, _MEMORY_PER_FIELD = 12, 80  # as Python's strings, and the lists that hold them
_IS_GAP = np.isin(np.arange(256), list(b"\0\t\n\v\f\r ,;"))

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    rb"PK\x03\x04": "a zip archive or a workbook",
    rb"\xd0\xcf\x11\xe0": "a workbook",
    rb"\x28\xb5\x2f\xfd": "packed with zstd",
    rb"(?s).{257}ustar": "a tar archive",
    rb"\s*<(\?xml|graphml|gexf|!DOCTYPE|html)": "XML",
    rb'\s*(\{\s*"|\[\s*[\[{])': "JSON",
    rb"(Creator .*\s+)?graph\s*\[": "GML",
    rb"%%MatrixMarket": "a Matrix Market file",
    rb"(?i)\*(vertices|network)\s": "a Pajek file",
    rb"[^\x00]{0,200}[\x01-\x08]": "binary data",
}


def display_name(path: str) -> str:
    return "<stdin>" if path == "-" else path.encode(errors="backslashreplace").decode()


def read_text(path: str) -> str:
    """The file, or standard input for "-". Each line ends in a line feed alone."""
    return as_text(read_bytes(path), display_name(path))


def read_bytes(path: str) -> bytearray:
    name = display_name(path)
    if path == "-":
        return _gather(read_pieces(getattr(sys.stdin, "buffer", sys.stdin), name), name)
    with open(path, "rb") as file:
        return _gather(read_pieces(file, name), name)


def as_text(data: bytearray, name: str) -> str:
    text = _decode(data, name).replace("\r\n", "\n").replace("\r", "\n")
    for filler in "\ufeff\0\x1a":  # left by joined files, by fixed widths and by DOS
        text = text.replace(filler, "")
    return unicodedata.normalize("NFC", text)


def _gather(pieces: Iterable[bytes], name: str) -> bytearray:
    data, n_fields = bytearray(), 0
    for piece in pieces:
        data += piece
        is_gap = _IS_GAP[np.frombuffer(piece, np.uint8)]
        n_fields += int(np.count_nonzero(is_gap[1:] > is_gap[:-1]))
        if len(data) > _SPARE_BYTES + _BYTES_PER_FIELD * n_fields:
            raise ValueError(
                f"{name}: {len(data) >> 20} MB of text hold only {n_fields} fields; the limit is "
                f"{_SPARE_BYTES >> 20} MB, and {_BYTES_PER_FIELD} bytes more for each field"
            )
        memory = _MEMORY_PER_BYTE * len(data) + _MEMORY_PER_FIELD * n_fields
        _core.require_memory(memory, f"{name}: reading this table", "give a smaller one")
    return data


def marked_encoding(data: bytearray) -> str | None:
    """The encoding that the first bytes show, if any."""
    encoding = next((known for mark, known in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and re.match(rb"(\0[^\0]){2}|([^\0]\0){2}", data):
        return "utf-16-le" if data[0] else "utf-16-be"
    return encoding


def _decode(data: bytearray, name: str) -> str:
    encoding = marked_encoding(data)
    for pattern, kind in _OTHER_FORMATS.items() if encoding is None else ():
        if re.match(pattern, data[:1024]):
            raise ValueError(f"{name}: this is {kind}, not a table of text; save the table as CSV")
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise ValueError(f"{name}, line {line}: the {encoding} text is damaged") from None
        warn(
            f"{name}, line {line}: this is not UTF-8, so it is read as Windows-1252; if names "
            "come out wrong, save the file as UTF-8"
        )
        return data.decode("cp1252", errors="replace")
