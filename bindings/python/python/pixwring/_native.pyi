"""The extension module. It is no part of the package's interface."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, Self, TypeAlias, final, overload

__all__ = [
    "VERSION",
    "Canceller",
    "Conversion",
    "Frames",
    "Samples",
    "compare",
    "convert",
    "diff",
    "guess",
    "inspect",
    "optimize",
    "provoke_panic",
    "read",
    "read_palette",
    "run_command",
    "shown_delay",
    "summarize",
    "trace",
]

_Pairs: TypeAlias = Sequence[tuple[str, str]]
# As a numerator and a denominator.
_Seconds: TypeAlias = tuple[int, int]
# The command's list of diagnostics as JSON, if there is a warning in it.
_Warnings: TypeAlias = str | None
# Texts, resolution, ICC profile, Exif, XMP and other chunks.
_Fields: TypeAlias = tuple[
    list[tuple[str, str]],
    tuple[float, float] | None,
    bytes | None,
    bytes | None,
    str | None,
    list[tuple[bytes, bytes]],
]
# An ndarray, the code of its dtype, whether it is BGR, the colours of its indices, its metadata.
_Array: TypeAlias = tuple[Any, str, bool, bytes | None, _Fields | None]
# A kind, a name, and then a path, a contiguous buffer, a file's `read` method, an _Array, or an
# iterator that gives each _Array with its _Seconds or None.
_Source: TypeAlias = tuple[Literal["path", "bytes", "file", "array", "frames"], str, Any]
# A name, and then a path or a file's `write` method.
_Target: TypeAlias = tuple[str, Any]
# Shape, dtype, samples, delay, palette and metadata.
_Parts: TypeAlias = tuple[tuple[int, ...], str, Any, _Seconds, bytes | None, _Fields | None]
_Progress: TypeAlias = Callable[[str, float | None, int, int | None, str | None], object] | None
# A line of JSON, and a PNG.
_Illustrated: TypeAlias = tuple[str, bytes | None]

VERSION: str

@final
class Samples: ...

@final
class Canceller:
    def __new__(cls) -> Self: ...
    def cancel(self) -> None: ...

@final
class Conversion:
    def __new__(cls, options: _Pairs) -> Self: ...
    @property
    def is_for_a_picture(self) -> bool: ...

@final
class Frames:
    def __new__(
        cls, source: _Source, conversion: Conversion, is_bgr: bool, progress: _Progress
    ) -> Self: ...
    def next(self) -> tuple[_Parts | None, _Warnings]: ...
    def close(self) -> None: ...

def read(
    source: _Source,
    conversion: Conversion,
    is_bgr: bool,
    wants_metadata: bool,
    place: Callable[[tuple[int, ...], str], object] | None,
    progress: _Progress,
) -> tuple[_Parts, _Warnings]: ...
@overload
def convert(
    sources: Sequence[_Source],
    conversion: Conversion,
    target: None,
    progress: _Progress,
    canceller: Canceller | None,
) -> tuple[bytes, _Warnings]: ...
@overload
def convert(
    sources: Sequence[_Source],
    conversion: Conversion,
    target: _Target,
    progress: _Progress,
    canceller: Canceller | None,
) -> tuple[str, _Warnings]: ...
def optimize(
    source: _Source, options: _Pairs, target: _Target | None, is_in_place: bool, progress: _Progress
) -> tuple[str, bytes, _Warnings]: ...
def compare(source: _Source, options: _Pairs, progress: _Progress) -> tuple[_Illustrated, str]: ...
def inspect(
    source: _Source, options: _Pairs, is_verbose: bool, wants_heat_map: bool, progress: _Progress
) -> _Illustrated: ...
def diff(first: _Source, second: _Source, options: _Pairs, progress: _Progress) -> _Illustrated: ...
def guess(
    source: _Source, options: _Pairs, wants_sheet: bool, progress: _Progress
) -> _Illustrated: ...
def trace(coder: str, options: _Pairs) -> str: ...
def summarize(file: bytes) -> tuple[int, int]: ...
def read_palette(source: _Source) -> bytes: ...
def shown_delay(seconds: _Seconds) -> _Seconds: ...
def run_command(arguments: Sequence[str]) -> int: ...
def provoke_panic() -> None: ...
