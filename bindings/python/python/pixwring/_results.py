"""Results, which are plain bytes and dictionaries that also show themselves in a notebook."""

import base64
import html
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# Our choice: a larger file is not embedded in a notebook, nor a longer list spelled out.
_MOST_BYTES = 16 << 20
_MOST_ROWS = 200


class File(bytes):
    """The bytes of a file. A notebook shows a PNG, an APNG or a GIF as a picture."""

    def __repr__(self) -> str:
        return f"<{self._media_type() or 'file'} of {len(self)} bytes>"

    __str__ = __repr__

    def _media_type(self) -> str | None:
        return {b"\x89PNG": "image/png", b"GIF8": "image/gif"}.get(self[:4])

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        media_type = self._media_type()
        return {media_type: base64.b64encode(self).decode()} if media_type else {}

    def _as_html(self) -> str:
        return "".join(
            f'<img style="max-width:100%" alt="" src="data:{media_type};base64,{data}">'
            for media_type, data in self._repr_mimebundle_().items()
        )


class Report(dict[str, Any]):
    """The JSON that the command prints, as a dictionary. Its keys are also attributes.

    ``picture`` is the heat map, the differences or the sheet of guesses, if the call drew one.
    ``html`` is the page of ``compare``. A notebook shows the report as tables, with its picture.

    >>> report = pixwring.inspect(pixwring.encode(np.zeros((48, 64), np.uint8)))
    >>> report["width"], report.color_type
    (64, 'gray')
    """

    def __init__(
        self,
        fields: Mapping[str, Any] | Any = (),
        *,
        picture: bytes | None = None,
        html: str | None = None,
        path: str | None = None,
    ) -> None:
        super().__init__(fields)
        self.picture = None if picture is None else File(picture)
        self.html = html
        self._path = path

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"this report has no field {name!r}")
        return self[name]

    def _repr_html_(self) -> str:
        picture, written = self.picture, Path(self._path or "")
        if written.is_file() and written.stat().st_size == self["bytes"] <= _MOST_BYTES:
            picture = File(written.read_bytes())
        return (picture._as_html() if picture else "") + _as_html(self)


class Optimized(File):
    """The bytes of an optimised file, with the command's ``report``.

    The report's fields, such as ``status`` and ``bytes_before``, are also attributes of this.
    """

    report: Report

    @property
    def data(self) -> bytes:
        """The file as plain ``bytes``."""
        return bytes(self)

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("report", ()):
            raise AttributeError(f"an optimised file has no attribute {name!r}")
        return self.report[name]

    def __repr__(self) -> str:
        return f"<{self._media_type()} of {len(self)} bytes, from {self.report['bytes_before']}>"

    def _repr_html_(self) -> str:
        return self._as_html() + _as_html(self.report)


def _as_html(value: object) -> str:
    """Any JSON as nested tables. Every text is escaped, since it may come from a file."""

    def row(cells: Any, tag: str = "td") -> str:
        return "<tr>" + "".join(f"<{tag}>{_as_html(cell)}</{tag}>" for cell in cells) + "</tr>"

    if isinstance(value, dict):
        rows = [row(pair) for pair in value.items() if pair[1] not in (None, [], {})]
        return f"<table>{''.join(rows)}</table>"
    if isinstance(value, list):
        shown, left = value[:_MOST_ROWS], len(value) - _MOST_ROWS
        rest = f" and {left} more" if left > 0 else ""
        if not (shown and all(isinstance(item, dict) for item in shown)):
            return f"[{', '.join(map(_as_html, shown))}{rest}]"
        keys = dict.fromkeys(key for item in shown for key in item if item[key] is not None)
        rows = [row(keys, "th"), *(row(map(item.get, keys)) for item in shown)]
        return f"<table>{''.join(rows)}</table>{rest}"
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    # MathJax would take what stands between two dollar signs in one element for a formula.
    return html.escape(text).replace("$", "<span>$</span>")
