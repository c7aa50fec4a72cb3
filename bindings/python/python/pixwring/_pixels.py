"""Sorts out whether an argument is a file, a picture or an animation."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import ArgumentError
from ._files import Joined, file_source
from ._options import colors_of, listed
from ._pillow_images import each_frame, frame_of, is_image
from ._types import Frame, Metadata, Palette, fields_of

if TYPE_CHECKING:
    from ._native import _Array, _Seconds, _Source

# A last axis no longer than this is taken for channels, as it is in an .npy file.
MOST_CHANNELS = 4
_GIVE_TIMING = "for an animation, give fps= or delay_ms="


class Timed(NamedTuple):
    """A frame whose delay was given for it alone, and so outranks that of the whole animation."""

    picture: Any
    delay_ms: float


def sources_of(
    thing: Any,
    options: dict[str, Any],
    bgr: bool = False,
    palette: Palette | None = None,
    metadata: Metadata | None = None,
) -> list[_Source]:
    """The inputs that ``thing`` stands for. A palette that is not for indices joins ``options``."""
    is_timed = bool(options) and has_timing(options)
    colors = None if palette is None else colors_of(palette)
    is_raw = options.get("raw") is not None
    if type(thing) is not np.ndarray or thing.ndim < 2 or is_raw:
        if files := _files_in(thing, is_raw, is_timed):
            if bgr or metadata is not None:
                raise ArgumentError(
                    "bgr= and metadata= describe an array, and this is a file or raw pixels",
                    "name the order in raw=, and add metadata with text= and dpi=",
                )
            if colors is not None:
                options["palette"] = listed(colors)
            return files
        if is_timed and is_image(thing):
            thing = each_frame(thing)
        if _is_series(thing, is_timed):
            frames = iter(thing)
            if colors is not None:
                first = list(itertools.islice(frames, 1))
                colors = _for_indices(first[0], colors, options, False) if first else None
                frames = itertools.chain(first, frames)
            each = _each(frames, is_timed, bgr, colors, metadata)
            if not (is_timed and _is_mixed(thing)):
                return [("frames", "<frames>", each)]
            # They are joined as files are: in a format that holds them all, and by any fit=.
            arrays = [array for array, _ in each]
            for array in arrays:
                _check_shape(array[0].shape, False)
            return [("array", f"<frame {number}>", array) for number, array in enumerate(arrays)]
    if colors is not None:
        colors = _for_indices(thing, colors, options, is_timed)
    array = _described(thing, bgr, colors, metadata, True)
    _check_shape(array[0].shape, is_timed)
    return [("array", "<array>", array)]


def source_of(thing: Any, options: dict[str, Any]) -> _Source:
    """As ``sources_of``, for a call that takes one input."""
    sources = [] if _is_list_of_files(thing) else sources_of(thing, options)
    if len(sources) != 1:
        raise ArgumentError("this call takes one input, and not a list", "call it for each")
    return sources[0]


def has_timing(options: dict[str, Any]) -> bool:
    get = options.get
    return not (get("fps") is None and get("delay_ms") is None and get("delay") is None)


def _files_in(thing: Any, is_raw: bool, is_timed: bool) -> list[_Source]:
    """One file, or a list of them that are to be joined. Otherwise there are none."""
    if _is_list_of_files(thing):
        if not is_timed:
            raise ArgumentError("a list of files needs a timing", _GIVE_TIMING)
        return [source for one in thing if (source := file_source(one, is_raw))]
    if is_raw and isinstance(thing, Iterator | list | tuple) and not hasattr(thing, "read"):
        return [("file", "<frames>", Joined(iter(thing)).read)]
    source = file_source(thing, is_raw)
    return [source] if source else []


def _is_list_of_files(thing: object) -> bool:
    kinds = (str, os.PathLike, bytes)
    return (
        isinstance(thing, list | tuple)
        and bool(thing)
        and all(isinstance(one, kinds) for one in thing)
    )


def _is_mixed(frames: object) -> bool:
    """Whether it is a list of pictures that differ in size or in channels."""

    def form(one: object) -> object:
        if is_image(one):
            return one.size, one.mode, one.has_transparency_data
        one = one.pixels if isinstance(one, Frame) else one
        return (one.shape, one.dtype) if isinstance(one, np.ndarray) else None

    return isinstance(frames, list | tuple) and len(set(map(form, frames))) > 1


def _is_array_like(thing: object) -> bool:
    has_protocol = hasattr(thing, "__array__") or hasattr(thing, "__array_interface__")
    return has_protocol or isinstance(thing, Frame | memoryview)


def _is_series(thing: object, is_timed: bool) -> bool:
    """Whether it holds frames. Without a timing, nested lists of numbers are one picture."""
    if _is_array_like(thing) or not isinstance(thing, Iterable):
        return False
    if isinstance(thing, list | tuple) and thing and not is_timed:
        return _is_array_like(thing[0]) and getattr(thing[0], "ndim", 2) >= 2
    return True


def _for_indices(
    picture: Any, colors: bytes, options: dict[str, Any], is_stack: bool
) -> bytes | None:
    """The colours, if ``picture`` is indices into them. If not, they become the output's."""
    picture = picture.picture if isinstance(picture, Timed) else picture
    array = _as_array(picture.pixels if isinstance(picture, Frame) else picture)
    if array.dtype.kind in "biu" and (array.ndim <= 2 + is_stack or array.shape[-1] == 1):
        return colors
    options["palette"] = listed(colors)
    return None


def _as_array(thing: Any) -> NDArray[Any]:
    # The buffer protocol would pass over a mask, and refuses dates with an error of its own.
    if getattr(thing, "mask", None) is not None and np.ma.is_masked(thing):
        raise ArgumentError("the array is masked", "say what shows there, with array.filled(value)")
    try:
        array = np.asarray(thing)
    except ValueError as error:
        raise ArgumentError("the pixels are no array", str(error)) from error
    if array.dtype.kind not in "biufc" or array.ndim == 0:
        what = (
            f"an array of {array.dtype}"
            if array is thing
            else f"an object of type {type(thing).__name__}"
        )
        raise ArgumentError(
            f"{what} is no picture", "give an array of numbers, a Pillow image, bytes or a path"
        )
    return array


def _described(
    thing: Any, bgr: bool, colors: bytes | None, metadata: Metadata | None, is_alone: bool
) -> _Array:
    if type(thing) is not np.ndarray or thing.dtype.kind not in "uf" or not thing.ndim:
        if is_image(thing):
            # The frames of an animation may each have another palette, or none.
            thing = frame_of(thing, keeps_indices=is_alone or colors is not None)
        if isinstance(thing, Frame):
            if colors is None and thing.palette is not None:
                colors = colors_of(thing.palette)
            thing, metadata = thing.pixels, thing.metadata if metadata is None else metadata
        thing = _as_array(thing)
    fields = None if metadata is None else fields_of(metadata)
    return thing, thing.dtype.str, bool(bgr), colors, fields


def _check_shape(shape: tuple[int, ...], is_timed: bool) -> None:
    has_channels = shape[-1] <= MOST_CHANNELS
    if is_timed:
        if len(shape) == 3 and has_channels:
            raise ArgumentError(
                f"an array of shape {shape} could be one picture or {shape[0]} narrow grey frames",
                "for one picture give array[None], and for grey frames array[..., None]",
            )
    elif shape[0] > 1 and (len(shape) == 4 or (len(shape) == 3 and not has_channels)):
        other = "; if the first axis is channels, give np.moveaxis(array, 0, -1)"
        raise ArgumentError(
            f"an array of shape {shape} is not one picture, which has 1 to 4 channels, last",
            _GIVE_TIMING + (other if len(shape) == 3 else ""),
        )


def _each(
    frames: Iterator[Any],
    is_timed: bool,
    bgr: bool,
    colors: bytes | None,
    metadata: Metadata | None,
) -> Iterator[tuple[_Array, _Seconds | None]]:
    for frame in frames:
        delay = None
        if isinstance(frame, Timed):
            frame, delay = frame.picture, _seconds(frame.delay_ms)
        elif isinstance(frame, Frame) and not is_timed:
            delay = _native.shown_delay(_seconds(frame.delay_ms))
        elif not is_timed:
            raise ArgumentError("several pictures need a timing", _GIVE_TIMING)
        if isinstance(frame, str | os.PathLike | bytes):
            raise ArgumentError(
                "a frame cannot be a file", "read() it, or give all the files as a list"
            )
        yield _described(frame, bgr, colors, metadata, False), delay


def _seconds(delay_ms: float) -> _Seconds:
    """As near as two numbers of 32 bits come."""
    if not isinstance(delay_ms, int | float | Fraction | np.number) or not 0 <= delay_ms < 1e12:
        raise ArgumentError(f"a delay cannot be {delay_ms!r}", "give milliseconds, such as 40")
    seconds = Fraction(float(delay_ms)) / 1000
    finest = min(10**6, (2**32 - 1) // (math.ceil(seconds) + 1))
    return seconds.limit_denominator(finest).as_integer_ratio()
