"""Arrays to files."""

from __future__ import annotations

import json
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._errors import ArgumentError, warn_of
from ._files import target_of
from ._options import conversion
from ._pixels import MOST_CHANNELS, has_timing, sources_of
from ._results import File, Report
from ._types import Metadata, Palette, Target, Watcher, relayed

if TYPE_CHECKING:
    from ._native import _Source, _Target

_UINT8 = np.dtype(np.uint8)


def encode(
    pixels: Any,
    /,
    to: str = "png",
    *,
    bgr: bool = False,
    palette: Palette | None = None,
    metadata: Metadata | None = None,
    progress: Watcher | None = None,
    **options: Any,
) -> bytes:
    """Returns ``pixels`` as a file of the type ``to``, such as ``"png"``, ``"apng"`` or ``"gif"``.

    ``pixels`` is an array of shape (height, width) or (height, width, channels), anything that
    NumPy can make one of, a Pillow image or a ``Frame``. With ``fps`` or ``delay_ms`` it is an
    animation: an array with its frames first, or any iterable of pictures. With ``raw`` it is a
    buffer of bare pixels. It may also be another image file, to be converted.

    ``bgr`` says that the colours are in OpenCV's order. ``palette`` gives the colours of an array
    of indices, or else those that the output must use. The other options are the flags of
    ``pixwring convert``, such as ``effort``, ``quality``, ``colors``, ``max_bytes`` and ``width``.

    >>> pixwring.encode(np.zeros((48, 64, 3), np.uint8), "png", effort=1)[:4]
    b'\\x89PNG'
    >>> heat = np.random.default_rng(0).normal(size=(10, 48, 64))
    >>> clip = pixwring.encode(heat, "gif", fps=25, range="auto", colormap="magma")
    >>> pixwring.inspect(clip)["duration_ms"]
    400.0
    """
    parsed = conversion(to, options)
    sources: list[_Source]
    # The usual array goes straight through, since sorting it out takes as long as an icon does.
    if (
        type(pixels) is np.ndarray
        and pixels.dtype is _UINT8
        and (pixels.ndim == 2 or (pixels.ndim == 3 and pixels.shape[2] <= MOST_CHANNELS))
        and palette is None
        and metadata is None
        and parsed.is_for_a_picture
    ):
        sources = [("array", "<array>", (pixels, "|u1", bool(bgr), None, None))]
    else:
        sources = sources_of(pixels, options, bgr, palette, metadata)
        parsed = parsed if palette is None else conversion(to, options)
    file, said = _native.convert(sources, parsed, None, relayed(progress), None)
    if said:
        warn_of(json.loads(said))
    return file


def write(
    target: Target,
    pixels: Any,
    /,
    *,
    to: str | None = None,
    bgr: bool = False,
    palette: Palette | None = None,
    metadata: Metadata | None = None,
    progress: Watcher | None = None,
    **options: Any,
) -> Report:
    """As ``encode``, to a path or a binary file. Returns the report of ``pixwring convert``.

    The type comes from the name's extension, or from ``to``. Frames are encoded as an iterable
    gives them. A path gets the whole file, or else keeps what it had.

    >>> fade = (np.full((48, 64), level, np.uint8) for level in range(0, 256, 32))
    >>> pixwring.write("fade.gif", fade, fps=10, plays=1).frames
    8
    """
    opened = target_of(target)
    to = to or type_of(opened, has_timing(options))
    report = written(opened, pixels, to, options, bgr, palette, metadata, progress, None)
    warn_of(report["diagnostics"])
    return report


def written(
    target: _Target,
    pixels: Any,
    to: str,
    options: dict[str, Any],
    bgr: bool,
    palette: Palette | None,
    metadata: Metadata | None,
    progress: Watcher | None,
    canceller: _native.Canceller | None,
) -> Report:
    """Does the work of ``write``, and leaves the warnings to its caller."""
    parsed = conversion(to, options)
    sources = sources_of(pixels, options, bgr, palette, metadata)
    if palette is not None:
        parsed = conversion(to, options)
    line, _ = _native.convert(sources, parsed, target, relayed(progress), canceller)
    path = target[1]
    return Report(json.loads(line), path=os.path.abspath(path) if isinstance(path, str) else None)


def type_of(target: _Target, is_animation: bool) -> str:
    """The type that a target's name calls for. A still image in a nameless file is a PNG."""
    name, thing = target
    extension = os.path.splitext(name)[1][1:]
    if not extension and (is_animation or isinstance(thing, str)):
        raise ArgumentError(
            "the name has no extension to give its type",
            'give to="png", "apng" or "gif"',
            file=name,
        )
    return extension or "png"


def show(pixels: Any, /, to: str = "png", **options: Any) -> File:
    """As ``encode``, with a result that a notebook displays. An animation plays there.

    >>> pixwring.show(np.zeros((10, 48, 64, 3), np.uint8), "gif", fps=25)._repr_mimebundle_().keys()
    dict_keys(['image/gif'])
    """
    return File(encode(pixels, to, **options))
