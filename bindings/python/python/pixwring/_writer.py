"""An animation that is written as its frames are made.

The crate's job asks for frames, and here the caller wants to hand them over. So the job runs on a
thread of its own, and the two take turns: only one of them is ever at work.
"""

import functools
import os
import queue
import threading
import weakref
from collections.abc import Callable, Iterator
from types import TracebackType
from typing import Any, Self

from . import _native
from ._errors import ArgumentError, PixwringWarning, warn, warn_of
from ._files import target_of
from ._options import conversion, with_palette
from ._pixels import Timed, has_timing
from ._results import Report
from ._types import Frame, Metadata, Palette, Target, Watcher
from ._writing import type_of, written

_END, _ABORT = object(), object()


class _Job:
    """The thread, apart from the ``Writer`` so that it does not keep that alive."""

    def __init__(self, write: Callable[[Iterator[Any], _native.Canceller], Report]) -> None:
        self.outcome: Report | BaseException | None = None
        self.process = os.getpid()
        self._canceller = _native.Canceller()
        self._frames: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._turns: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._thread = threading.Thread(None, self._run, "pixwring writer", [write], daemon=True)
        self._thread.start()

    def _run(self, write: Callable[[Iterator[Any], _native.Canceller], Report]) -> None:
        try:
            self.outcome = write(self._each_frame(), self._canceller)
        except BaseException as error:
            self.outcome = error
        self._turns.put(None)

    def _each_frame(self) -> Iterator[Any]:
        while True:
            self._turns.put(None)
            frame = self._frames.get()
            if frame is _END:
                return
            if frame is _ABORT:
                raise ArgumentError("the writer was aborted")
            yield frame

    def wait(self) -> None:
        """Waits until the job wants a frame or has ended, and raises any error that it had."""
        while self.outcome is None:
            try:
                # On Windows, Ctrl-C cannot break into a wait that has no timeout.
                self._turns.get(timeout=0.1)
                break
            except queue.Empty:
                pass
        if isinstance(self.outcome, BaseException):
            raise self.outcome

    def give(self, frame: object) -> None:
        # An option such as end= can finish the file before the caller has run out of frames.
        if self.outcome is None:
            self._frames.put(frame)
        self.wait()

    def abort(self) -> None:
        if self.process == os.getpid():
            self._canceller.cancel()
            self._frames.put(_ABORT)
            if self._thread is not threading.current_thread():
                self._thread.join()

    def abandon(self, name: str) -> None:
        if self.process == os.getpid():
            self.abort()
            warn(PixwringWarning(f"{name} is not written, since its Writer was never closed"))


class Writer:
    """Writes an animation to a path or a binary file, a frame at a time.

    It takes the options of ``write``. The file is finished when the ``with`` block ends, or by
    ``close``. If the block raises an exception, a path keeps what it had.

    >>> with pixwring.Writer("count.gif", fps=25) as writer:
    ...     for level in range(3):
    ...         writer.append(np.full((48, 64), level, np.uint8))
    ...     writer.append(np.full((48, 64), 255, np.uint8), delay_ms=1000)
    >>> [frame.delay_ms for frame in pixwring.frames("count.gif")]
    [40.0, 40.0, 40.0, 1000.0]
    """

    report: Report | None
    """What ``pixwring convert --json`` would print, once the file is finished."""

    def __init__(
        self,
        target: Target,
        *,
        to: str | None = None,
        bgr: bool = False,
        palette: Palette | None = None,
        metadata: Metadata | None = None,
        progress: Watcher | None = None,
        **options: Any,
    ) -> None:
        opened = target_of(target)
        kind = to or type_of(opened, True)
        conversion(kind, with_palette(options, palette))
        self.report = None
        self._is_timed = has_timing(options)
        delays = [options.get("delay_ms"), options.get("delay")]
        self._is_fixed = options.get("raw") is not None or any(
            "," in one if isinstance(one, str) else hasattr(one, "__iter__") for one in delays
        )
        self._lock = threading.Lock()
        self._job = _Job(
            lambda frames, canceller: written(
                opened, frames, kind, options, bgr, palette, metadata, progress, canceller
            )
        )
        self._finalizer = weakref.finalize(self, self._job.abandon, opened[0])
        self._take_turn(self._job.wait)

    def append(self, frame: Any, /, *, delay_ms: float | None = None) -> None:
        """Encodes the next frame. Its array may be reused as soon as this returns.

        ``delay_ms`` is the time of this frame alone. After an error, the writer is closed.
        """
        if delay_ms is not None and self._is_fixed:
            cause = "a frame cannot have its own delay beside raw= or a list of delays"
            raise ArgumentError(cause, "leave one out")
        if delay_ms is None and not (self._is_timed or isinstance(frame, Frame)):
            remedy = "give the Writer fps= or delay_ms=, or give each frame delay_ms="
            raise ArgumentError("the frame has no timing", remedy)
        frame = frame if delay_ms is None else Timed(frame, delay_ms)
        self._take_turn(functools.partial(self._job.give, frame))

    def close(self) -> None:
        """Finishes the file. It does nothing if the writer is closed already."""
        if self._finalizer.alive:
            self._take_turn(functools.partial(self._job.give, _END))
            self._finalizer.detach()
            if isinstance(self._job.outcome, Report):
                self.report = self._job.outcome
                warn_of(self.report["diagnostics"])

    def abort(self) -> None:
        """Closes the writer without finishing the file. A path keeps what it had."""
        if self._finalizer.detach():
            self._job.abort()

    def _take_turn(self, turn: Callable[[], None]) -> None:
        if self._job.process != os.getpid():
            raise ArgumentError("the writer was made before a fork", "make one in this process")
        with self._lock:
            if not self._finalizer.alive:
                raise ArgumentError("the writer is closed", "make a new one")
            try:
                turn()
            except BaseException:
                self.abort()
                raise

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if kind is None:
            self.close()
        else:
            self.abort()
