"""Keyword arguments as the text that the command's flags take. The crate does the checking."""

import functools
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from . import _native
from ._errors import ArgumentError
from ._types import Palette

# What stands between the items of a sequence, where it is not a comma.
_SEPARATORS = {"range": ":", "dpi": "x", "tile": "x", "rows": ";"}
# What True and False mean for the options that take a word.
_SWITCHES = {"strip": ("none", "all"), "dither": ("none", "diffusion")}
# Keywords of Pillow and imageio that no command has as flags.
_FOREIGN = {
    "duration": "give each frame's time as delay_ms=, or a rate as fps=",
    "compress_level": "give effort=, from 0 (fastest) to 9 (smallest)",
    "format": 'name the type of file as to="png", "apng" or "gif"',
    "mode": 'choose the channels with pixels="gray", "rgb24" or "rgba"',
}


def pairs(options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Each option's name and text. An option that is None was not given."""
    return [
        ("delay" if name == "delay_ms" else name, text)
        for name, value in options.items()
        if value is not None
        for text in _texts(name, value)
    ]


def _texts(name: str, value: Any) -> Iterator[str]:
    if name in _FOREIGN:
        raise ArgumentError(f'there is no option "{name}"', _FOREIGN[name])
    if isinstance(value, bytes | bytearray | memoryview):
        raise ArgumentError(f"{name} cannot be bytes", "give it as text")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if name in _SWITCHES and isinstance(value, bool):
        yield _SWITCHES[name][value]
    elif name == "frames" and isinstance(value, range) and value.step == 1 and value:
        yield f"{value[0]}-{value[-1]}"
    elif name == "tokens" and not isinstance(value, str):
        yield json.dumps(value)
    elif isinstance(value, Mapping):
        entries = [f"{key}={item}" for key, item in value.items()]
        if name == "text" and any("=" in str(key) for key in value):
            raise ArgumentError("a keyword in text= has an =", "give it in Metadata(text=...)")
        yield from entries if name == "text" else [",".join(entries)]
    elif name == "text" and isinstance(value, list | tuple):
        yield from map(str, value)
    elif name == "dictionary" and isinstance(value, list | tuple):
        yield ",".join(entry.replace("\\", "\\\\").replace(",", "\\,") for entry in value)
    else:
        yield _text(value, _SEPARATORS.get(name, ","))


def _text(value: Any, separator: str) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return separator.join(_text(item, ",") for item in value)
    # The crate reads a rate or a delay as a decimal, with no exponent.
    return np.format_float_positional(value, trim="-") if isinstance(value, float) else str(value)


def conversion(to: str, options: dict[str, Any]) -> _native.Conversion:
    """The parsed options of a conversion. Parsing takes longer than an icon does, so it is kept."""
    _list_iterators(options)
    try:
        return _remembered(to, **options)
    except TypeError as error:
        if isinstance(error, ArgumentError):
            raise
    # One of them is a list or the like, and cannot be a key.
    return _parsed(to, **options)


def _list_iterators(options: dict[str, Any]) -> None:
    """Options may be parsed twice, and an iterator can be read only once."""
    for name, value in options.items():
        if hasattr(value, "__next__"):
            options[name] = list(value)


def _parsed(to: str, /, **options: Any) -> _native.Conversion:
    return _native.Conversion(pairs({"to": to}) + pairs(options))


_remembered = functools.lru_cache(maxsize=256, typed=True)(_parsed)


def colors_of(palette: Palette) -> bytes:
    """The RGBA bytes of a palette that is a file, an array, or a list of colours."""
    if isinstance(palette, str) and palette.startswith("#") and not os.path.exists(palette):
        palette = palette.split(",")
    if isinstance(palette, str | os.PathLike):
        return _native.read_palette(("path", "", os.fsdecode(palette)))
    colors = np.asarray(palette)
    if colors.dtype.kind == "U" and colors.ndim == 1:
        lines = "".join(f"{color}\n" for color in colors)
        return _native.read_palette(("bytes", "palette.txt", lines.encode()))
    if not (
        colors.ndim == 2
        and colors.shape[1] in (3, 4)
        and 1 <= len(colors) <= 256
        and colors.dtype.kind in "iu"
        and 0 <= colors.min() <= colors.max() <= 255
    ):
        raise ArgumentError(
            f"a palette cannot be {colors.dtype} of shape {colors.shape}",
            "give up to 256 colours, as rows of 3 or 4 integers from 0 to 255 or as in #ff8000",
        )
    rgba = np.full((len(colors), 4), 255, np.uint8)
    rgba[:, : colors.shape[1]] = colors
    return rgba.tobytes()


def listed(colors: bytes) -> str:
    """RGBA bytes as the value of the option ``palette``."""
    return "#" + colors.hex(",", 4).replace(",", ",#")


def with_palette(options: dict[str, Any], palette: Palette | None) -> dict[str, Any]:
    if palette is None:
        return options
    _list_iterators(options)
    return {**options, "palette": listed(colors_of(palette))}
