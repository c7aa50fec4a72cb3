"""NumPy arrays to PNG, APNG and GIF and back.

>>> import numpy as np, pixwring
>>> pixels = np.zeros((48, 64, 3), np.uint16)
>>> copy = pixwring.read(pixwring.encode(pixels, "png"))
>>> copy.shape, copy.dtype.name
((48, 64, 3), 'uint16')

Options have the names of the command's flags, such as ``max_bytes`` for ``--max-bytes``.
``pixwring convert --help`` lists them. Every call also takes ``threads``, which is 1 by default.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import (
    ArgumentError,
    DecodeError,
    DefectWarning,
    Error,
    FileError,
    InexactError,
    LimitError,
    LossWarning,
    PixwringWarning,
)
from ._native import VERSION

__version__: str = VERSION

__all__ = [
    "ArgumentError",
    "DecodeError",
    "DefectWarning",
    "Error",
    "File",
    "FileError",
    "Frame",
    "InexactError",
    "LimitError",
    "LossWarning",
    "Metadata",
    "Optimized",
    "PixwringWarning",
    "Progress",
    "Report",
    "Writer",
    "compare",
    "diff",
    "encode",
    "frames",
    "guess",
    "inspect",
    "load",
    "optimize",
    "read",
    "show",
    "trace",
    "write",
]

if TYPE_CHECKING:
    from . import imageio as imageio
    from . import matplotlib as matplotlib
    from . import pillow as pillow
    from ._jobs import compare, diff, guess, inspect, optimize, trace
    from ._reading import frames, load, read
    from ._results import File, Optimized, Report
    from ._types import Frame, Metadata, Progress
    from ._writer import Writer
    from ._writing import encode, show, write
else:
    # The rest is imported when it is first used. The command then starts without NumPy, which is
    # slow to load, and whose threads would take the signals that the command must see.
    def __getattr__(name: str) -> object:
        if name in ("imageio", "matplotlib", "pillow"):
            return import_module(f"{__name__}.{name}")
        if name in __all__:
            for home in ("_types", "_results", "_reading", "_writing", "_writer", "_jobs"):
                if hasattr(module := import_module(f"{__name__}.{home}"), name):
                    return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__all__, "__version__"})
