"""The command's other jobs."""

import json
import os
from typing import Any

from . import _native
from ._errors import DecodeError, warn_of
from ._files import target_of
from ._options import pairs, with_palette
from ._pixels import source_of
from ._results import Optimized, Report
from ._types import Palette, Source, Target, Watcher, relayed


def optimize(
    source: Source,
    target: Target | None = None,
    *,
    palette: Palette | None = None,
    progress: Watcher | None = None,
    **options: Any,
) -> Optimized:
    """Makes a PNG, an APNG or a GIF smaller, and returns its bytes.

    Nothing that shows is changed, unless ``quality``, ``colors``, ``max_bytes`` or the like allow
    it. The result is never larger. It is also written to any ``target``, which may be the source's
    own path. The options are the flags of ``pixwring optimize``.

    >>> file = pixwring.encode(np.zeros((48, 64, 3), np.uint8), effort=0)
    >>> smaller = pixwring.optimize(file, strip="safe")
    >>> smaller.status, len(smaller) < len(file)
    ('smaller', True)
    """
    named, opened = pairs(with_palette(options, palette)), source_of(source, {})
    output = None if target is None else target_of(target)
    paths: list[Any] = [opened[2], output and output[1]]
    is_in_place = all(isinstance(path, str) and os.path.exists(path) for path in paths)
    if is_in_place := is_in_place and os.path.samefile(*paths):
        output = target_of(opened[2])
    line, data, said = _native.optimize(opened, named, output, is_in_place, relayed(progress))
    result = Optimized(data)
    result.report = Report(json.loads(line))
    is_unchanged = is_in_place and result.report["bytes_after"] == result.report["bytes_before"]
    result.report["written"] = output is not None and not is_unchanged
    if said:
        warn_of(json.loads(said))
    return result


def compare(
    source: Any, *, palette: Palette | None = None, progress: Watcher | None = None, **options: Any
) -> Report:
    """Measures a file or an array as PNG, as GIF and under other coders, as ``pixwring compare``.

    The report's ``picture`` is a heat map of the PNG's bits, and ``html`` is the command's page.

    >>> table = pixwring.compare(np.zeros((48, 64), np.uint8), grid=True, methods=["png", "lzw"])
    >>> [row["name"] for row in table["rows"]]
    ['raw', 'png', 'lzw']
    """
    named = pairs(with_palette(options, palette))
    (line, picture), page = _native.compare(source_of(source, options), named, relayed(progress))
    return _report(line, picture, page)


def inspect(
    source: Source,
    *,
    verbose: bool = False,
    heatmap: bool = False,
    progress: Watcher | None = None,
    **options: Any,
) -> Report:
    """Says what is in a PNG or a GIF and what is wrong with it, as ``pixwring inspect --json``.

    Defects are listed in the report, and raise an exception only with ``strict=True``. With
    ``heatmap=True``, the report's ``picture`` shows how many bits each pixel cost.

    >>> file = pixwring.encode(np.zeros((48, 64), np.uint16))
    >>> report = pixwring.inspect(file + b"extra")
    >>> report["bit_depth"], report["defects"][0]["kind"]
    (16, 'trailing-bytes')
    """
    opened, named = source_of(source, {}), pairs(options)
    report = _report(
        *_native.inspect(opened, named, bool(verbose), bool(heatmap), relayed(progress))
    )
    if options.get("strict") and report["defects"]:
        first, remedy = report["defects"][0], "converting it writes a file that has no defect"
        raise DecodeError(first["message"], remedy, "corrupt", report["file"], first["offset"])
    return report


def diff(
    first: Any,
    second: Any,
    *,
    palette: Palette | None = None,
    progress: Watcher | None = None,
    **options: Any,
) -> Report:
    """Tells whether two files or arrays show the same thing, as ``pixwring diff``.

    The verdict is the report's ``same``. If they differ, its ``picture`` shows where.

    >>> old = np.zeros((48, 64), np.uint8)
    >>> new = old.copy()
    >>> new[5, 7] = 2
    >>> report = pixwring.diff(pixwring.encode(old), new)
    >>> report.same, report["first"]["x"], pixwring.diff(old, new, tolerance=2).same
    (False, 7, True)
    """
    named = pairs(with_palette(options, palette))
    opened = source_of(first, options), source_of(second, options)
    return _report(*_native.diff(*opened, named, relayed(progress)))


def guess(
    source: Source, *, sheet: bool = False, progress: Watcher | None = None, **options: Any
) -> Report:
    """Finds the size and format of raw pixels from their bytes alone, as ``pixwring guess``.

    The report's ``guesses`` have the likeliest first. With ``sheet=True``, its ``picture`` shows
    what each looks like.

    >>> dump = pixwring.read("photo.png").tobytes()
    >>> best = pixwring.guess(dump)["guesses"][0]
    >>> pixwring.read(dump, raw=best["raw"], stride=best["stride"], offset=best["offset"]).shape
    (48, 64, 3)
    """
    opened = source_of(source, {"raw": True})
    return _report(*_native.guess(opened, pairs(options), bool(sheet), relayed(progress)))


def trace(coder: str, text: str | None = None, **options: Any) -> Report:
    """Follows a coder step by step, as ``pixwring trace``.

    >>> pixwring.trace("lzw", "ababababa", alphabet="ab")["tokens"]
    [0, 1, 2, 4, 3]
    >>> pixwring.trace("lzw", tokens=[0, 1, 2, 4, 3], alphabet="ab")["text"]
    'ababababa'
    """
    return _report(_native.trace(coder, pairs({"text": text, **options})))


def _report(line: str, picture: bytes | None = None, page: str | None = None) -> Report:
    report = Report(json.loads(line), picture=picture, html=page)
    warn_of(report.get("diagnostics", ()))
    return report
