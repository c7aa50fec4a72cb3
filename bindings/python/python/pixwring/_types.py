"""What the calls take and give, besides arrays and reports."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError

if TYPE_CHECKING:
    from ._native import _Fields, _Progress


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


Path: TypeAlias = str | os.PathLike[str] | os.PathLike[bytes]
Source: TypeAlias = Path | bytes | bytearray | memoryview | Readable | NDArray[Any]
Target: TypeAlias = Path | Writable
Palette: TypeAlias = Path | ArrayLike


@dataclass(kw_only=True)
class Metadata:
    """What a file holds besides its pixels.

    ``text`` maps keywords to texts, and has a GIF's comment under ``Comment``. ``chunks`` maps the
    types of a PNG's other chunks, such as ``gAMA`` or ``cICP``, to their data.

    >>> metadata = pixwring.Metadata(text={"Title": "Night"}, dpi=(254, 254))
    >>> file = pixwring.encode(np.zeros((2, 2), np.uint8), metadata=metadata)
    >>> pixwring.load(file).metadata.text
    {'Title': 'Night'}
    """

    text: dict[str, str] = field(default_factory=dict)
    dpi: tuple[float, float] | None = None
    icc_profile: bytes | None = field(default=None, repr=False)
    exif: bytes | None = field(default=None, repr=False)
    xmp: str | None = field(default=None, repr=False)
    chunks: dict[str, bytes] = field(default_factory=dict, repr=False)


def metadata_from(fields: _Fields) -> Metadata:
    texts, dpi, icc_profile, exif, xmp, chunks = fields
    text: dict[str, str] = {}
    for keyword, words in texts:
        text[keyword] = f"{text[keyword]}\n{words}" if keyword in text else words
    named = {kind.decode("latin-1"): data for kind, data in chunks}
    return Metadata(text=text, dpi=dpi, icc_profile=icc_profile, exif=exif, xmp=xmp, chunks=named)


def fields_of(metadata: Metadata) -> _Fields:
    if not isinstance(metadata, Metadata):
        raise ArgumentError(
            f"metadata cannot be a {type(metadata).__name__}",
            'give a pixwring.Metadata, or for text alone text={"Title": "Sunrise"}',
        )
    if not all(isinstance(part, str) for entry in metadata.text.items() for part in entry):
        raise ArgumentError("the metadata's text is not all strings", "convert it with str()")
    if isinstance(metadata.dpi, int | float):
        raise ArgumentError("the metadata's dpi is one number", "give a pair, such as (300, 300)")
    chunks = [(kind.encode(), data) for kind, data in metadata.chunks.items()]
    if any(len(kind) != 4 for kind, _ in chunks):
        raise ArgumentError("a chunk's type is four letters", "write it as in prVt")
    # Pillow keeps the marker that Exif has in a JPEG.
    exif = metadata.exif and metadata.exif.removeprefix(b"Exif\0\0")
    dpi = None if metadata.dpi is None else (metadata.dpi[0], metadata.dpi[1])
    return list(metadata.text.items()), dpi, metadata.icc_profile, exif, metadata.xmp, chunks


@dataclass(eq=False)
class Frame:
    """A picture as a viewer shows it, with what came with it. It can be written as it is.

    ``delay_ms`` is the delay that the file stores. Browsers show a delay of 10 ms or less for
    100 ms, and so such a frame is written with 100. If ``pixels`` are indices, ``palette`` has
    their colours, as an array of shape (colours, 4).

    >>> indices = pixwring.Frame(np.eye(2, dtype=np.uint8), palette=[(0, 0, 0), (255, 128, 0)])
    >>> pixwring.read(pixwring.encode(indices))[0].tolist()
    [[255, 128, 0], [0, 0, 0]]
    """

    pixels: NDArray[Any]
    delay_ms: float = 0.0
    palette: ArrayLike | None = None
    metadata: Metadata | None = None

    def __repr__(self) -> str:
        return f"<Frame {self.pixels.shape} {self.pixels.dtype}, {self.delay_ms:g} ms>"

    def _repr_png_(self) -> bytes:
        from ._writing import encode

        return encode(self, effort=2)


class Progress(NamedTuple):
    """How far a call has got, as its ``progress`` callback is told.

    ``stage`` is ``reading``, ``encoding``, ``optimizing`` or ``comparing``, and ``fraction`` is the
    share of that stage that is done. A search for a size goes through its stages several times.
    An exception from the callback ends the call.

    >>> seen = []
    >>> _ = pixwring.encode(np.zeros((3, 8, 8), np.uint8), "gif", fps=10, progress=seen.append)
    >>> seen[-1].stage, seen[-1].frame, seen[-1].frames
    ('encoding', 2, 3)
    """

    stage: str
    fraction: float | None
    frame: int
    frames: int | None
    method: str | None


Watcher: TypeAlias = Callable[[Progress], object]


def relayed(watcher: Watcher | None) -> _Progress:
    return None if watcher is None else lambda *fields: watcher(Progress(*fields))
