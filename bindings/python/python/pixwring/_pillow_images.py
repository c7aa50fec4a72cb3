"""Pillow's images as frames. ``np.asarray`` would take indices for grey, and CMYK for RGBA."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from ._types import Frame, Metadata

if TYPE_CHECKING:
    from PIL.Image import Image

_PLAIN_MODES = {"1", "L", "LA", "RGB", "RGBA", "I", "I;16", "I;16L", "I;16B", "I;16N", "F"}


def is_image(thing: object) -> TypeGuard[Image]:
    module = sys.modules.get("PIL.Image")
    return module is not None and isinstance(thing, module.Image)


def frame_of(image: Image, keeps_indices: bool) -> Frame:
    """The image's current frame, with its colour profile."""
    image.load()
    profile = None if image.mode in ("CMYK", "LAB") else image.info.get("icc_profile")
    metadata = Metadata(icc_profile=profile) if profile else None
    if image.mode == "P" and keeps_indices:
        indices = np.asarray(image)
        # Pillow itself works out each index's colour, with any transparency.
        count = max(len(image.getpalette() or ()) // 3, int(indices.max(initial=0)) + 1)
        swatches = image.crop((0, 0, count, 1))
        swatches.frombytes(bytes(range(count)))
        return Frame(indices, palette=np.asarray(swatches.convert("RGBA"))[0], metadata=metadata)
    key = image.info.get("transparency")
    if image.mode.startswith("I;16") and key is not None:
        gray = np.asarray(image)
        return Frame(np.dstack([gray, (gray != key) * 65535]).astype(np.uint16), metadata=metadata)
    if image.mode == "La" or (image.mode in ("1", "L") and key is not None):
        image = image.convert("LA")
    elif image.mode not in _PLAIN_MODES or (image.mode == "RGB" and key is not None):
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    return Frame(np.asarray(image), metadata=metadata)


def each_frame(image: Image) -> Iterator[Image]:
    """Moves through the image's frames, and then back to the one that it was at."""
    start = image.tell()
    for number in range(getattr(image, "n_frames", 1)):
        image.seek(number)
        yield image
    image.seek(start)


def plays_of(loop: int | None, is_gif: bool) -> int:
    """What Pillow's ``loop`` means. In a GIF it counts the repeats, and none is the default."""
    if not is_gif:
        return loop or 0
    return 1 if loop is None else loop and loop + 1
