"""Paths, bytes and file objects, as the extension module takes them."""

from __future__ import annotations

import io
import mmap
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentError

if TYPE_CHECKING:
    from ._native import _Source, _Target


def file_source(thing: Any, is_raw: bool) -> _Source | None:
    """``thing`` as a file to be read, or None if it is not one. Any buffer can be raw pixels."""
    if isinstance(thing, bytes | bytearray | mmap.mmap):
        return "bytes", "<bytes>", thing
    if isinstance(thing, np.ndarray | memoryview):
        if not is_raw and (thing.ndim != 1 or thing.itemsize != 1):
            return None
        return "bytes", "<bytes>", _contiguous(thing)
    if isinstance(thing, str | os.PathLike):
        path = os.fsdecode(thing)
        return "path", path, path
    if hasattr(thing, "read"):
        _check_is_binary(thing, "rb")
        if type(thing) is io.BytesIO:
            return "bytes", "<bytes>", thing.read()
        return "file", _name_of(thing), thing.read
    if is_raw:
        return "bytes", "<bytes>", _contiguous(thing)
    if isinstance(thing, np.generic):
        return None
    try:
        return file_source(memoryview(thing), is_raw)
    except TypeError:
        return None


def _contiguous(buffer: Any) -> NDArray[np.uint8]:
    """The bytes of a buffer or an array, which are copied only if they have gaps."""
    array = np.asarray(memoryview(buffer) if isinstance(buffer, bytes) else buffer)
    if array.dtype.kind not in "biuf" or array.ndim == 0 or isinstance(buffer, list | tuple):
        raise ArgumentError(
            f"raw pixels cannot be an object of type {type(buffer).__name__}",
            "give bytes, an array of numbers, a file or a path",
        )
    return array.ravel().view(np.uint8)


class Joined:
    """The buffers of an iterator, such as a camera's raw frames, as one file."""

    def __init__(self, buffers: Iterator[Any]) -> None:
        self._buffers, self._left = map(_contiguous, buffers), np.empty(0, np.uint8)

    def read(self, size: int) -> NDArray[np.uint8]:
        while not self._left.size and (buffer := next(self._buffers, None)) is not None:
            self._left = buffer
        taken, self._left = self._left[:size], self._left[size:]
        return taken


def target_of(thing: Any) -> _Target:
    if isinstance(thing, str | os.PathLike):
        path = os.fsdecode(thing)
        # To the crate, a lone dash is standard output.
        return path, os.path.join(os.curdir, path) if path == "-" else path
    if hasattr(thing, "write"):
        _check_is_binary(thing, "wb")
        return _name_of(thing), thing.write
    raise ArgumentError(
        f"an object of type {type(thing).__name__} cannot be written to",
        "give a path or a binary file first, and the pixels second; encode() returns bytes",
    )


def _name_of(file: object) -> str:
    name = getattr(file, "name", None)
    return os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else "<file>"


def _check_is_binary(file: object, mode: str) -> None:
    if isinstance(file, io.TextIOBase):
        raise ArgumentError("the file is open for text", f'open it with mode "{mode}"')
