"""A writer for matplotlib's animations, which encodes each frame as it is drawn.

``animation.save("wave.gif", writer=pixwring.matplotlib.Writer(fps=25))``
"""

import contextlib
import io
from collections.abc import Generator
from typing import Any, Self

import numpy as np
from matplotlib import animation
from matplotlib.figure import Figure

from . import _writer

__all__ = ["Writer", "register"]


class Writer(animation.AbstractMovieWriter):
    """Writes a GIF or an APNG, as the name's extension says. It takes the options of ``write``.

    ``metadata`` becomes the file's text. ``codec`` and ``bitrate`` mean nothing here.

    >>> from matplotlib import animation, figure
    >>> drawing = figure.Figure(figsize=(1, 1), dpi=32)
    >>> clip = animation.FuncAnimation(drawing, drawing.set_facecolor, ["red", "blue"])
    >>> clip.save("flag.gif", writer=pixwring.matplotlib.Writer(fps=2, plays=1))
    >>> pixwring.inspect("flag.gif")["duration_ms"]
    1000.0
    """

    def __init__(
        self,
        fps: float = 5,
        metadata: dict[str, str] | None = None,
        codec: str | None = None,
        bitrate: int | None = None,
        **options: Any,
    ) -> None:
        super().__init__(fps, metadata, codec, bitrate)  # type: ignore[arg-type]
        self._options = options

    @classmethod
    def isAvailable(cls) -> bool:
        return True

    def _supports_transparency(self) -> bool:
        return True

    def setup(self, fig: Figure, outfile: Any, dpi: float | None = None) -> None:
        super().setup(fig, outfile, dpi)
        self._inches = fig.get_size_inches().copy()
        timing = {} if "delay_ms" in self._options else {"fps": self.fps}
        self._writer = _writer.Writer(outfile, **{"text": self.metadata, **timing, **self._options})

    def grab_frame(self, **savefig_kwargs: Any) -> None:
        # A window may have resized the figure since the last frame.
        self.fig.set_size_inches(*self._inches)
        drawn = io.BytesIO()
        self.fig.savefig(drawn, format="rgba", dpi=self.dpi, **savefig_kwargs)
        width, height = self.frame_size
        self._writer.append(np.frombuffer(drawn.getbuffer(), np.uint8).reshape(height, width, 4))

    def finish(self) -> None:
        self._writer.close()

    @contextlib.contextmanager
    def saving(
        self, fig: Figure, outfile: Any, dpi: float | None, *args: Any, **kwargs: Any
    ) -> Generator[Self, None, None]:
        # matplotlib calls finish() even after an error, which would put half a clip in the file.
        with super().saving(fig, outfile, dpi, *args, **kwargs), self._writer:
            yield self


def register() -> None:
    """Lets ``animation.save`` take ``writer="pixwring"``."""
    animation.writers.register("pixwring")(Writer)
