"""The images that ``Image.open`` gives."""

import contextlib
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from PIL import Image, ImageFile, PngImagePlugin

from .. import _native
from .._errors import DecodeError, LossWarning, warn
from .._reading import frames, read
from .._types import Frame

DECODER = "pixwring"


@contextlib.contextmanager
def _as_in_pillow() -> Iterator[dict[str, Any]]:
    """Gives the options for Pillow's settings. Its users expect a damaged file to be an OSError."""
    most = Image.MAX_IMAGE_PIXELS
    # Pillow refuses twice its limit, and a pixel has at most 8 bytes.
    pixels = 2**48 if most is None else 2 * most
    try:
        yield {
            "lenient": ImageFile.LOAD_TRUNCATED_IMAGES,
            "max_pixels": pixels,
            "max_memory": max(16 * pixels, 2**29),
        }
    except DecodeError as error:
        raise OSError(str(error)) from error


def _cut_to_8_bits(pixels: Any) -> Any:
    if pixels.dtype == np.uint8:
        return pixels
    warn(LossWarning("Pillow has 8 bits for these channels; pixwring.read keeps all 16"))
    return (pixels >> 8).astype(np.uint8)


class Decoder(ImageFile.PyDecoder):
    """Gives a still PNG the pixels that Pillow's own decoder would."""

    _pulls_fd = True

    def decode(self, buffer: Any) -> tuple[int, int]:
        assert self.fd is not None
        # Pillow goes on from here, to the chunks after the pixels.
        position = self.fd.tell()
        self.fd.seek(0)
        file = self.fd.read()
        self.fd.seek(position)
        with _as_in_pillow() as options:
            pixels = read(file, pixels="index8" if self.mode == "P" else None, **options)
        pixels = np.atleast_3d(pixels if self.mode == "I;16" else _cut_to_8_bits(pixels))
        if self.mode == "RGBA" and pixels.shape[2] == 2:
            pixels = pixels[..., [0, 0, 0, 1]]
        # A colour key has become alpha, and Pillow keeps it apart, in info["transparency"].
        samples = np.ascontiguousarray(pixels[..., : Image.getmodebands(self.mode)])
        self.set_as_raw(samples.data.cast("B"), "1;8" if self.mode == "1" else self.mode)  # type: ignore[arg-type]
        return -1, 0


def open_png(file: IO[bytes], filename: str | bytes) -> ImageFile.ImageFile:
    """Pillow reads a still PNG's chunks, so its mode, palette and info are as they always were."""
    image = PngImagePlugin.PngImageFile(file, filename)
    if image.custom_mimetype == "image/apng":
        file.seek(0)
        return Animation(file, filename)
    image.tile = [tile._replace(codec_name=DECODER) for tile in image.tile]
    return image


class Animation(ImageFile.ImageFile):
    """A GIF or an APNG, whose frames are RGBA and composed as a browser composes them."""

    # An image that has been unpickled has only these.
    n_frames, is_animated, _number, _exclusive_fp = 1, False, 0, False

    def _open(self) -> None:
        assert self.fp is not None
        self._file = self.fp.read()
        is_gif = self._file.startswith(b"GIF")
        self.format = "GIF" if is_gif else "PNG"
        self.custom_mimetype = None if is_gif else "image/apng"
        with _as_in_pillow():
            self.n_frames, plays = _native.summarize(self._file)
        self.is_animated = self.n_frames > 1
        if not (is_gif and plays == 1):
            self.info["loop"] = max(plays - 1, 0) if is_gif else plays
        self._frames: Iterator[Frame] | None = None
        self._number = -1
        self.seek(0)

    def seek(self, frame: int) -> None:
        if not 0 <= frame < self.n_frames:
            raise EOFError(f"there is no frame {frame} among {self.n_frames}")
        if frame == self._number:
            return
        with _as_in_pillow() as options:
            if self._frames is None or frame < self._number:
                self._frames, self._number = frames(self._file, **options), -1
            while self._number < frame:
                shown = next(self._frames, None)
                if shown is None:
                    raise EOFError(f"frame {frame} is damaged")
                self._number += 1
            if frame + 1 == self.n_frames:
                # Reading on to the end gives any warnings, and ends the job.
                next(self._frames, None)
        assert shown is not None
        self._show(shown)

    def _show(self, frame: Frame) -> None:
        image = Image.fromarray(_cut_to_8_bits(frame.pixels)).copy()
        self._mode, self._size, self.im, self.readonly = image.mode, image.size, image.im, 0
        self.info["duration"] = frame.delay_ms
        if frame.metadata is not None:
            self.info.update(frame.metadata.text)
            named = {name: getattr(frame.metadata, name) for name in ("icc_profile", "exif", "dpi")}
            self.info.update({name: value for name, value in named.items() if value})

    def tell(self) -> int:
        return self._number

    def load(self) -> Any:
        # All of the file has been read, and Pillow closes one that it opened once that is so.
        if self._exclusive_fp and self.fp is not None:
            self.fp.close()
            self.fp = None
        return Image.Image.load(self)
