"""Compressed streams, and files that are replaced all at once."""

from __future__ import annotations

import contextlib
import errno
import importlib
import io
import itertools
import os
import stat
from collections.abc import Iterator
from typing import IO, Any, NamedTuple, TypeAlias

FilePath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

_PIECE_SIZE = 1 << 19  # Ctrl-C is seen between pieces


class _Compression(NamedTuple):
    magic: bytes
    suffix: str
    module: str  # imported on use: Python can be built without it


_COMPRESSIONS = (
    _Compression(b"\x1f\x8b", ".gz", "gzip"),
    _Compression(b"BZh", ".bz2", "bz2"),
    _Compression(b"\xfd7zXZ", ".xz", "lzma"),
)


def read_pieces(stream: IO[Any], name: str) -> Iterator[bytes]:
    """The stream's bytes, unpacked if they begin like a compressed file. No piece is empty."""
    pieces = _plain_pieces(stream, name)
    head = b""
    while len(head) < 8 and (piece := next(pieces, b"")):
        head += piece
    pieces = itertools.chain([head] if head else [], pieces)
    for compression in _COMPRESSIONS:
        if head.startswith(compression.magic):
            return _unpacked_pieces(pieces, compression, name)
    return pieces


def _plain_pieces(stream: IO[Any], name: str) -> Iterator[bytes]:
    try:
        while piece := stream.read(_PIECE_SIZE):
            yield piece.encode(errors="replace") if isinstance(piece, str) else bytes(piece)
    except UnicodeDecodeError as error:
        raise ValueError(f"{name}: {error}; open the file in binary mode, 'rb'") from None


def _unpacked_pieces(
    pieces: Iterator[bytes], compression: _Compression, name: str
) -> Iterator[bytes]:
    module = importlib.import_module(compression.module)
    try:
        with module.open(_PieceReader(pieces), "rb") as stream:
            yield from _plain_pieces(stream, name)
    except Exception as error:  # each module has errors of its own
        if getattr(error, "errno", None):  # the system's failure, not the file's
            raise
        raise ValueError(
            f"{name}: the {compression.suffix[1:]} data is truncated or damaged: {error}"
        ) from error


class _PieceReader(io.RawIOBase):
    """A stream of pieces, since a pipe cannot go back to the bytes that were looked at."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = pieces
        self._piece = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if count := self._piece.readinto(buffer):
            return count
        self._piece = io.BytesIO(next(self._pieces, b""))
        return self._piece.readinto(buffer)


def compressing(file: IO[bytes], path: str) -> contextlib.AbstractContextManager[Any]:
    """A stream into `file` that packs as the path's extension says, and leaves `file` open."""
    for compression in _COMPRESSIONS:
        if path.lower().endswith(compression.suffix):
            module = importlib.import_module(compression.module)
            if compression.module == "gzip":  # without the temporary file's name or the time
                return contextlib.closing(module.GzipFile("", "wb", 6, file, mtime=0))
            return contextlib.closing(module.open(file, "wb"))
    return contextlib.nullcontext(file)


@contextlib.contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """A new file that takes the place of `path` only if the block ends without an exception."""
    exists = os.path.exists(path)
    if exists and not os.path.isfile(path):  # a pipe or a device has no content to keep
        with open(path, "wb") as file:
            yield file
        return
    if exists and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".dualmatch-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            if exists:
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        with contextlib.suppress(OSError):
            os.remove(temporary)
