"""Files to arrays."""

from __future__ import annotations

import json
from collections.abc import Generator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import ArgumentError, warn_of
from ._options import conversion, with_palette
from ._pixels import source_of
from ._types import Frame, Metadata, Palette, Source, Watcher, metadata_from, relayed

if TYPE_CHECKING:
    from ._native import _Parts, _Source


def read(
    source: Source,
    *,
    out: Any = None,
    bgr: bool = False,
    palette: Palette | None = None,
    progress: Watcher | None = None,
    **options: Any,
) -> NDArray[Any]:
    """Reads a picture from a path, from bytes or from a binary file.

    The result has the shape (height, width) or (height, width, channels), and is ``uint8`` or
    ``uint16``. A still PNG keeps its channels, with any palette looked up. A GIF or an APNG gives
    RGBA. Of an animation it reads the first frame, with a warning, or the one that ``frame`` names.

    ``pixels`` asks for other channels, such as ``"gray"``, ``"rgb24"``, ``"rgba"`` or ``"index8"``,
    and ``bgr`` for OpenCV's order. ``out`` is an array or a buffer to fill and return. ``raw``
    says that the source is bare pixels. The command's edits and limits apply too.

    >>> file = pixwring.encode(np.full((2, 4, 3), (255, 128, 0), np.uint8))
    >>> pixwring.read(file).shape
    (2, 4, 3)
    >>> pixwring.read(file, bgr=True)[0, 0].tolist()
    [0, 128, 255]
    >>> pixwring.read(bytes(640 * 720), raw="640x480:nv12", width=320).shape
    (240, 320, 3)
    """
    opened, parsed = _prepared(source, palette, options)
    place = None if out is None else _Place(out, opened)
    parts, said = _native.read(opened, parsed, bool(bgr), False, place, relayed(progress))
    if said:
        warn_of(json.loads(said))
    return np.ndarray(*parts[:3]) if place is None else place.filled()


def load(
    source: Source,
    *,
    bgr: bool = False,
    palette: Palette | None = None,
    progress: Watcher | None = None,
    **options: Any,
) -> Frame:
    """As ``read``, but gives a ``Frame``, which also has the metadata and the palette.

    >>> labels = np.array([[0, 2], [1, 0]], np.uint8)
    >>> file = pixwring.encode(labels, palette=[(0, 0, 0), (255, 0, 0), (0, 0, 255)])
    >>> mask = pixwring.load(file, pixels="index8")
    >>> mask.pixels.tolist(), mask.palette[2].tolist()
    ([[0, 2], [1, 0]], [0, 0, 255, 255])
    """
    opened, parsed = _prepared(source, palette, options)
    parts, said = _native.read(opened, parsed, bool(bgr), True, None, relayed(progress))
    if said:
        warn_of(json.loads(said))
    return _frame(parts, Metadata())


def frames(
    source: Source,
    *,
    bgr: bool = False,
    palette: Palette | None = None,
    progress: Watcher | None = None,
    **options: Any,
) -> Generator[Frame, None, None]:
    """Reads an animation a frame at a time, each composed as a viewer shows it.

    It takes the options of ``read``. Each frame has an array of its own. Any warnings come after
    the last frame. A still image is one frame.

    >>> clip = pixwring.encode(np.eye(8, dtype=bool).reshape(2, 4, 8), "gif", delay_ms=[40, 500])
    >>> [(frame.pixels.shape, frame.delay_ms) for frame in pixwring.frames(clip)]
    [((4, 8, 4), 40.0), ((4, 8, 4), 500.0)]
    """
    return _each_frame(*_prepared(source, palette, options), bool(bgr), progress)


def _each_frame(
    source: _Source, parsed: _native.Conversion, bgr: bool, progress: Watcher | None
) -> Generator[Frame, None, None]:
    job = _native.Frames(source, parsed, bgr, relayed(progress))
    metadata: Metadata | None = Metadata()
    try:
        parts, said = job.next()
        while parts is not None:
            frame = _frame(parts, metadata)
            metadata = frame.metadata
            yield frame
            parts, said = job.next()
    finally:
        job.close()
    if said:
        warn_of(json.loads(said))


def _prepared(
    source: Source, palette: Palette | None, options: dict[str, Any]
) -> tuple[_Source, _native.Conversion]:
    parsed = conversion("npy", with_palette(options, palette))
    if type(source) is bytes:
        return ("bytes", "<bytes>", source), parsed
    return source_of(source, options), parsed


def _frame(parts: _Parts, earlier: Metadata | None) -> Frame:
    shape, dtype, samples, (numerator, denominator), colors, fields = parts
    return Frame(
        np.ndarray(shape, dtype, samples),
        1000 * numerator / denominator,
        None if colors is None else np.frombuffer(bytearray(colors), np.uint8).reshape(-1, 4),
        earlier if fields is None else metadata_from(fields),
    )


class _Place:
    """Finds room for a picture in the caller's ``out``, once its shape and dtype are known."""

    def __init__(self, out: Any, source: _Source) -> None:
        self._is_bare = not isinstance(out, np.ndarray)
        try:
            self._out: NDArray[Any] = np.frombuffer(out, np.uint8) if self._is_bare else out
        except (TypeError, ValueError, BufferError) as error:
            remedy = "give an array, or a contiguous buffer such as a bytearray"
            raise ArgumentError(f"out cannot be this {type(out).__name__}", remedy) from error
        if not self._out.flags.writeable:
            raise ArgumentError("out is read-only", "give an array that may be written to")
        kind, _, thing = source
        held = (
            thing[0] if kind == "array" else np.frombuffer(thing if kind == "bytes" else b"", "u1")
        )
        self._overlaps = kind == "frames" or np.may_share_memory(held, self._out)
        self._room = self._out

    def __call__(self, shape: tuple[int, ...], dtype: str) -> NDArray[Any]:
        out, wanted = self._out, np.dtype(dtype)
        if self._is_bare and out.nbytes == np.prod(shape) * wanted.itemsize:
            out = self._out = out.view(wanted).reshape(shape)
        if out.shape not in (shape, (*shape, 1)) or out.dtype.name != wanted.name:
            raise ArgumentError(
                f"out is {out.dtype} of shape {out.shape}, and the picture is {wanted} of {shape}",
                "give an array like the picture, or choose its channels with pixels=",
            )
        is_direct = out.flags.c_contiguous and out.dtype == wanted and not self._overlaps
        self._room = out if is_direct else np.empty(out.shape, wanted)
        return self._room

    def filled(self) -> NDArray[Any]:
        if self._room is not self._out:
            self._out[...] = self._room
        return self._out
