"""``Image.save``, with Pillow's keywords turned into pixwring's options."""

import zlib
from collections.abc import Callable
from typing import IO, Any

from PIL import Image

from .._pillow_images import each_frame, frame_of, plays_of
from .._types import Metadata
from .._writer import Writer
from .._writing import write

Save = Callable[[Image.Image, IO[bytes], str | bytes], None]

_MODES = {"1", "L", "LA", "P", "RGB", "RGBA", "I;16", "I;16B"}
# These say how the file is to be stored, which is left to Pillow.
_PILLOWS_KEYWORDS = ("bits", "blend", "default_image", "dictionary", "palette")
# The effort for each of zlib's levels.
_EFFORTS = (0, 1, 2, 3, 3, 4, 4, 5, 6, 6)


def saver(name: str, pillows_own: Save, saves_all: bool) -> Save:
    def save(image: Image.Image, file: IO[bytes], filename: str | bytes) -> None:
        given = image.encoderinfo
        if image.mode not in _MODES or any(given.get(key) for key in _PILLOWS_KEYWORDS):
            return pillows_own(image, file, filename)
        options = {"to": name, **_options(image, name == "GIF"), **given.get("pixwring", {})}
        if saves_all and (given.get("append_images") or getattr(image, "n_frames", 1) > 1):
            return _save_animation(image, file, options)
        write(file, frame_of(_with_transparency(image, given), keeps_indices=True), **options)
        return None

    return save


def _options(image: Image.Image, is_gif: bool) -> dict[str, Any]:
    given = image.encoderinfo
    level = given.get("compress_level", -1)
    effort = 7 if given.get("optimize") else _EFFORTS[level] if 0 <= level <= 9 else None
    exif = given.get("exif") or None
    metadata = Metadata(exif=exif.tobytes() if isinstance(exif, Image.Exif) else exif)
    metadata.icc_profile = given.get("icc_profile", image.info.get("icc_profile")) or None
    if is_gif and (comment := given.get("comment", image.info.get("comment"))):
        metadata.text["Comment"] = (
            comment if isinstance(comment, str) else comment.decode(errors="replace")
        )
    for kind, data, *_ in getattr(given.get("pnginfo"), "chunks", ()):
        if kind in (b"tEXt", b"zTXt", b"iTXt"):
            keyword, text = _text_in(kind, data)
            metadata.text[keyword] = text
        else:
            metadata.chunks[kind.decode()] = data
    dpi, interlace = None if is_gif else given.get("dpi"), bool(is_gif and given.get("interlace"))
    return {"effort": effort, "metadata": metadata, "dpi": dpi, "interlace": interlace}


def _text_in(kind: bytes, data: bytes) -> tuple[str, str]:
    """A ``PngInfo`` keeps its texts as finished chunks."""
    keyword, _, text = data.partition(b"\0")
    if kind == b"iTXt":
        is_compressed, text = text[0], text[2:].split(b"\0", 2)[2]
    else:
        is_compressed, text = kind == b"zTXt", text[1:] if kind == b"zTXt" else text
    text = zlib.decompress(text) if is_compressed else text
    return keyword.decode("latin-1"), text.decode("utf-8" if kind == b"iTXt" else "latin-1")


def _with_transparency(image: Image.Image, given: dict[str, Any]) -> Image.Image:
    if given.get("transparency") is None or image.mode in ("LA", "RGBA"):
        return image
    image = image.copy()
    image.info["transparency"] = given["transparency"]
    return image


def _save_animation(image: Image.Image, file: IO[bytes], options: dict[str, Any]) -> None:
    given, is_gif = image.encoderinfo, options["to"] == "GIF"
    images, durations = [image, *given.get("append_images", ())], given.get("duration")
    options.setdefault("plays", plays_of(given.get("loop", image.info.get("loop")), is_gif))
    # Pillow's frames may differ in mode, and a file has one.
    modes = {one.mode for one in images}
    has_alpha = "transparency" in given or any(one.has_transparency_data for one in images)
    mode = "RGBA" if has_alpha else image.mode if len(modes) == 1 and "P" not in modes else "RGB"
    with Writer(file, **options) as writer:
        for number, frame in enumerate(frame for one in images for frame in each_frame(one)):
            delay = durations[number] if isinstance(durations, list | tuple) else durations
            delay = frame.info.get("duration", 0) if delay is None else delay
            picture = _with_transparency(frame, given).convert(mode)
            writer.append(picture, delay_ms=delay or 100)
