"""Exceptions and warnings."""

import errno
import re
import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import Any


class Error(Exception):
    """The base of pixwring's exceptions. Its message gives the place, the cause and the remedy.

    ``kind`` is the name that the command's JSON has, such as ``corrupt`` or ``limit``, or else
    ``internal`` for a bug. ``file`` and ``offset`` say where the fault lies, if that is known.

    >>> try:
    ...     pixwring.read(b"GIF89a")
    ... except pixwring.Error as error:
    ...     error.kind, error.offset, error.remedy
    ('truncated', 6, 'get a complete copy of the file')
    """

    __module__ = "pixwring"

    def __init__(
        self,
        cause: str,
        remedy: str | None = None,
        kind: str = "argument",
        file: str | None = None,
        offset: int | None = None,
    ) -> None:
        self.cause, self.remedy, self.kind = cause, remedy, kind
        self.file, self.offset = file, offset
        parts = [file, None if offset is None else f"at byte {offset}", cause]
        super().__init__(": ".join(filter(None, parts)) + (f"; {remedy}" if remedy else ""))

    def __str__(self) -> str:
        return str(self.args[0])

    def __reduce__(self) -> tuple[Any, ...]:
        numbers = (
            {"errno": self.errno, "strerror": self.strerror} if isinstance(self, OSError) else {}
        )
        return (
            type(self),
            (self.cause, self.remedy, self.kind, self.file, self.offset),
            {**vars(self), **numbers},
        )


class ArgumentError(Error, ValueError, TypeError):
    """An argument or an option cannot work, or could mean two things."""

    __module__ = "pixwring"


class DecodeError(Error, ValueError):
    """An input is corrupt, truncated, or of a type that cannot be read."""

    __module__ = "pixwring"


class LimitError(Error):
    """An input asks for more than ``max_memory``, ``max_pixels`` or ``max_total_pixels`` allow."""

    __module__ = "pixwring"


class InexactError(Error, ValueError):
    """The output cannot hold the input, and ``exact=True`` or its pixel format allows no loss."""

    __module__ = "pixwring"


class FileError(Error, OSError):
    """A path cannot be read or written.

    Where it applies, the exception is also a ``FileNotFoundError``, a ``PermissionError`` or an
    ``IsADirectoryError``.
    """

    __module__ = "pixwring"


class NotFound(FileError, FileNotFoundError):
    pass


class NotPermitted(FileError, PermissionError):
    pass


class IsADirectory(FileError, IsADirectoryError):
    pass


_FILE_ERRORS: dict[type, tuple[type[FileError], int | None]] = {
    FileNotFoundError: (NotFound, errno.ENOENT),
    PermissionError: (NotPermitted, errno.EACCES),
    IsADirectoryError: (IsADirectory, errno.EISDIR),
}
_KINDS: dict[str, type[Error]] = {
    "argument": ArgumentError,
    "corrupt": DecodeError,
    "truncated": DecodeError,
    "unsupported": DecodeError,
    "limit": LimitError,
    "inexact": InexactError,
}


def from_native(
    kind: str,
    cause: str,
    remedy: str | None,
    file: str | None = None,
    offset: int | None = None,
    os_error: Exception | None = None,
) -> Error:
    """The exception for one of the crate's errors. The extension module calls this."""
    cause = _with_keywords(cause) if kind == "argument" else cause
    details = (cause, remedy and _with_keywords(remedy), kind, file, offset)
    if kind == "unsupported" and (file is None or file.startswith(("<array", "<frame"))):
        return ArgumentError(*details)
    if os_error is None:
        return _KINDS.get(kind, Error)(*details)
    cls, usual_number = _FILE_ERRORS.get(type(os_error), (FileError, None))
    error = cls(*details)
    error.errno, error.strerror = getattr(os_error, "errno", None) or usual_number, cause
    return error


def _with_keywords(text: str) -> str:
    """Spells the flags in some advice as keywords, unless it is a whole command."""

    def keyword(found: re.Match[str]) -> str:
        name, value = found["name"].replace("-", "_"), found["value"]
        return f"{name}=" + ("" if not value else value if value.isdigit() else f'"{value}"')

    flag = r"""(?<![\w"-])--(?P<name>[a-z]+(-[a-z]+)*)( (?P<value>[\dA-Z][\w:%]*|auto|all|safe))?"""
    if " -o " in text:
        return text
    return re.sub(flag, keyword, text.replace("`pixwring convert`", "pixwring"))


class PixwringWarning(UserWarning):
    """The base of pixwring's warnings: the result may not be what was wanted.

    ``kind``, ``subkind``, ``file`` and ``offset`` are those of the command's diagnostics.

    >>> warnings.simplefilter("error", pixwring.PixwringWarning)  # refuse instead
    """

    __module__ = "pixwring"

    kind: str = "output"
    subkind: str | None = None
    file: str | None = None
    offset: int | None = None


class DefectWarning(PixwringWarning):
    """An input departs from its specification, and was read all the same."""

    __module__ = "pixwring"
    kind = "defect"


class LossWarning(PixwringWarning):
    """The output could not hold something, such as colours, alpha, depth, frames or metadata."""

    __module__ = "pixwring"
    kind = "loss"


_CATEGORIES = {"defect": DefectWarning, "loss": LossWarning, "metadata": LossWarning}


def warn_of(diagnostics: Iterable[Mapping[str, Any]]) -> None:
    """Issues the warnings among the command's diagnostics. Its notes stay in the report."""
    for said in diagnostics:
        if said["severity"] == "warning":
            message = ": ".join(filter(None, [said["file"], _with_keywords(said["message"])]))
            warning = _CATEGORIES.get(said["kind"], PixwringWarning)(message)
            vars(warning).update({key: said[key] for key in ("kind", "subkind", "file", "offset")})
            warn(warning)


def warn(warning: PixwringWarning) -> None:
    """Issues a warning at the line that called into the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("pixwring."):
        level, frame = level + 1, frame.f_back
    warnings.warn(warning, stacklevel=level)
