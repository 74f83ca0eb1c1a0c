"""Imports of the packages that only some features need."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def optional_import(feature: str, package: str, extra: str) -> Iterator[None]:
    """Adds the install command to the error where `package` is missing."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise
        raise ModuleNotFoundError(
            f"{feature} needs {package}: pip install {package} (or 'dualmatch[{extra}]')",
            name=package,
        ) from error
