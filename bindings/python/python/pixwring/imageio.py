"""A plugin for imageio.

``iio.imread("photo.png", plugin=pixwring.imageio.Plugin)`` uses it for one call, and
``pixwring.imageio.register()`` for every PNG, APNG and GIF.
"""

import dataclasses
import io
from collections.abc import Iterator
from types import EllipsisType, TracebackType
from typing import Any, cast

import numpy as np
from imageio import config
from imageio.core.request import URI_BYTES, InitializationError, IOMode, Request
from imageio.core.v3_plugin_api import ImageProperties, PluginV3
from numpy.typing import NDArray

from . import _native
from ._errors import ArgumentError
from ._pillow_images import plays_of
from ._pixels import MOST_CHANNELS, has_timing
from ._reading import frames, load, read
from ._types import Metadata
from ._writer import Writer
from ._writing import write

__all__ = ["Plugin", "register"]

_EXTENSIONS = (".png", ".apng", ".gif")
# The names that imageio takes from Pillow, and ours.
_MODES = {"L": "gray", "LA": "ya8", "RGB": "rgb24", "RGBA": "rgba", "P": "index8"}


class Plugin(PluginV3):
    """Reads and writes PNG, APNG and GIF.

    It takes pixwring's options, and also ``mode`` for reading, and ``duration`` in milliseconds and
    ``loop`` for writing. As in imageio, an animation is read whole unless ``index`` is given.

    >>> import imageio.v3 as iio
    >>> deep = np.full((2, 2, 3), 1000, np.uint16)
    >>> iio.imwrite("deep.png", deep, plugin=pixwring.imageio.Plugin)
    >>> int(iio.imread("deep.png", plugin=pixwring.imageio.Plugin).max())
    1000
    """

    def __init__(self, request: Request) -> None:
        self._writer: Writer | None = None
        # imageio may hand over the frames one call at a time, so a lone picture waits for close().
        self._waiting: tuple[NDArray[Any], dict[str, Any]] | None = None
        self._type = (request.extension or request.format_hint or "").lower()
        if request.mode.io_mode == IOMode.read:
            if not request.firstbytes.startswith((b"\x89PNG", b"GIF8")):
                raise InitializationError("pixwring's plugin reads only PNG, APNG and GIF")
            self._file: bytes = request.get_file().read()
        elif self._type not in _EXTENSIONS:
            raise InitializationError("pixwring's plugin writes only .png, .apng and .gif")
        super().__init__(request)

    def _is_whole(self, index: int | EllipsisType | None) -> bool:
        if index is None:
            return self._file.startswith(b"GIF") or _native.summarize(self._file)[0] > 1
        return index is Ellipsis

    def read(self, *, index: int | EllipsisType | None = None, **options: Any) -> NDArray[Any]:
        if self._is_whole(index):
            return np.stack(list(self.iter(**options)))
        number = index if isinstance(index, int) else 0
        count, _ = _native.summarize(self._file)
        if not -count <= number < count:
            raise IndexError(f"there is no frame {number} among {count}")
        chosen = number % count if count > 1 else None
        return read(self._file, frame=chosen, **_with_pixels(options))

    def iter(self, **options: Any) -> Iterator[NDArray[Any]]:
        return (frame.pixels for frame in frames(self._file, **_with_pixels(options)))

    def properties(self, index: int | EllipsisType | None = None) -> ImageProperties:
        first = read(self._file, frame=0)
        if not self._is_whole(index):
            return ImageProperties(first.shape, first.dtype)
        count, _ = _native.summarize(self._file)
        return ImageProperties((count, *first.shape), first.dtype, count, is_batch=True)

    def metadata(
        self, index: int | EllipsisType | None = None, exclude_applied: bool = True
    ) -> dict[str, Any]:
        frame = load(self._file, frame=0)
        count, plays = _native.summarize(self._file)
        fields = dataclasses.asdict(frame.metadata or Metadata())
        found = {**fields.pop("text"), **{name: value for name, value in fields.items() if value}}
        if count > 1:
            delays = [frame.delay_ms for frame in frames(self._file)]
            found.update(duration=delays[index if isinstance(index, int) else 0], plays=plays)
        return {**found, "shape": frame.pixels.shape[1::-1]}

    def write(self, ndimage: Any, *, is_batch: bool | None = None, **options: Any) -> bytes | None:
        if not isinstance(ndimage, list | tuple | Iterator):
            ndimage = np.asarray(ndimage)
            if is_batch is None:
                is_batch = ndimage.ndim > 3 or (
                    ndimage.ndim == 3 and ndimage.shape[2] > MOST_CHANNELS
                )
        if is_batch is False and self._writer is None and self._waiting is None:
            self._waiting = np.array(ndimage), options
        else:
            writer = self._writer = self._writer or self._start(options)
            for picture in [ndimage] if is_batch is False else ndimage:
                writer.append(picture)
        if self.request._uri_type != URI_BYTES:
            return None
        self._finish()
        return cast(io.BytesIO, self.request.get_file()).getvalue()

    def _start(self, options: dict[str, Any]) -> Writer:
        options = dict(options)
        delay = options.pop("duration", None)
        if delay is not None or not has_timing(options):
            options["delay_ms"] = 100 if delay is None else delay
        options.setdefault("plays", plays_of(options.pop("loop", None), self._type == ".gif"))
        writer = Writer(self.request.get_file(), to=self._type, **options)
        if self._waiting is not None:
            writer.append(self._waiting[0])
            self._waiting = None
        return writer

    def _finish(self) -> None:
        if self._waiting is not None:
            (picture, options), self._waiting = self._waiting, None
            timing = ("duration", "loop", "fps", "delay_ms")
            still = {name: value for name, value in options.items() if name not in timing}
            write(self.request.get_file(), picture, to=self._type, **still)
        if self._writer is not None:
            self._writer.close()

    def close(self) -> None:
        try:
            self._finish()
        finally:
            self.request.finish()

    def __exit__(
        self,
        type: type[BaseException] | None,
        value: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if type is not None and self._writer is not None:
            self._writer.abort()
        self.close()

    def __del__(self) -> None:
        # A plugin that declined its request has none.
        if hasattr(self, "_request"):
            self.close()


def _with_pixels(options: dict[str, Any]) -> dict[str, Any]:
    if (mode := options.pop("mode", None)) is None:
        return options
    if mode not in _MODES:
        raise ArgumentError(f"mode cannot be {mode!r}", f"choose from {', '.join(_MODES)}")
    return {**options, "pixels": _MODES[mode]}


def register(default: bool = True) -> None:
    """Lets imageio take ``plugin="pixwring"``, and by ``default`` prefer it to its own."""
    config.known_plugins["pixwring"] = config.PluginConfig("pixwring", "Plugin", __name__)
    for extension in _EXTENSIONS if default else ():
        for entry in config.known_extensions[extension]:
            entry.priority = ["pixwring", *(name for name in entry.priority if name != "pixwring")]
