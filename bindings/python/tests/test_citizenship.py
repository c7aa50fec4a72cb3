"""Errors, warnings, limits, threads, signals, forks and pickles."""

import copy
import errno
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import pixwring
from pixwring import _native

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs fork or interval timers")


def test_an_error_has_its_kind_place_and_remedy():
    data = bytearray(Path("photo.png").read_bytes())
    data[20] ^= 1
    Path("bad.png").write_bytes(data)
    with pytest.raises(pixwring.DecodeError) as caught:
        pixwring.read("bad.png")
    error = caught.value
    assert (error.kind, error.file, error.offset) == ("corrupt", "bad.png", 8)
    assert str(error) == f"bad.png: at byte 8: {error.cause}; {error.remedy}"
    assert "lenient=" in error.remedy


def test_a_missing_file_is_ours_and_python_s_error():
    with pytest.raises(FileNotFoundError) as caught:
        pixwring.read("missing.png")
    assert isinstance(caught.value, pixwring.Error)
    assert (caught.value.kind, caught.value.errno) == ("io", errno.ENOENT)


def test_a_file_object_s_own_exception_comes_through(photo):
    class Broken:
        def read(self, size):
            raise ConnectionResetError

        write = read

    for call in [
        pixwring.read,
        pixwring.inspect,
        pixwring.optimize,
        lambda file: next(pixwring.frames(file)),
    ]:
        with pytest.raises(ConnectionResetError):
            call(Broken())
    with pytest.raises(ConnectionResetError):
        pixwring.write(Broken(), photo)


def test_a_panic_is_an_ordinary_exception():
    with pytest.raises(pixwring.Error, match="asked to panic") as caught:
        _native.provoke_panic()
    assert caught.value.kind == "internal"


@pytest.mark.filterwarnings("ignore::pixwring.PixwringWarning")
@given(
    st.sampled_from(["art.png", "bounce.gif", "bounce.apng"]),
    st.integers(0, 600),
    st.integers(0, 255),
    st.booleans(),
)
def test_a_damaged_file_gives_pixels_or_our_error(name, place, byte, lenient):
    data = bytearray(Path(name).read_bytes())
    data[place % len(data)] = byte
    try:
        outcome = pixwring.read(data, lenient=lenient, max_pixels=10_000).dtype.name
    except pixwring.Error as error:
        outcome = error.kind
    assert outcome in ("uint8", "uint16", "corrupt", "truncated", "unsupported", "limit")


def test_a_defect_is_a_warning_or_with_strict_an_error(photo):
    padded = Path("photo.png").read_bytes() + b"!"
    for read in [pixwring.read, lambda data: list(pixwring.frames(data))[0].pixels]:  # noqa: RUF015
        with pytest.warns(pixwring.DefectWarning) as caught:
            assert_array_equal(read(padded), photo)
        (warning,) = caught
        found = warning.filename, warning.message.subkind, warning.message.offset
        assert found == (__file__, "trailing-bytes", len(padded) - 1)
    for call in [pixwring.read, pixwring.inspect]:
        with pytest.raises(pixwring.DecodeError, match="follow"):
            call(padded, strict=True)


def test_a_loss_is_a_warning_or_with_exact_an_error():
    deep = np.array([[1, 1000]], np.uint16)
    with pytest.warns(pixwring.LossWarning) as caught:
        pixwring.encode(deep, "gif")
    assert [warning.message.subkind for warning in caught] == ["depth"]
    with pytest.raises(pixwring.InexactError):
        pixwring.encode(deep, "gif", exact=True)
    with pytest.warns(pixwring.PixwringWarning, match="dither= does nothing"):
        pixwring.encode(deep, dither="ordered")


def test_the_limits_apply_by_default_and_can_be_set():
    bomb = bytearray(Path("bounce.gif").read_bytes())
    bomb[6:10] = (30000).to_bytes(2, "little") * 2
    for read in [pixwring.read, lambda data: next(pixwring.frames(data))]:
        with pytest.raises(pixwring.LimitError, match="max_memory="):
            read(bomb)
    for limit in [{"max_pixels": 100}, {"max_total_pixels": 100}, {"max_memory": "2kB"}]:
        with pytest.raises(pixwring.LimitError):
            pixwring.read(Path("photo.png").read_bytes(), **limit)


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: pixwring.read("photo.png", **options),
        lambda **options: list(pixwring.frames("bounce.gif", **options)),
        lambda **options: pixwring.encode("photo.png", **options),
        lambda **options: pixwring.optimize("art.png", effort=1, **options),
        lambda **options: pixwring.compare("art.png", grid=True, methods="png", **options),
        lambda **options: pixwring.diff("bounce.gif", "bounce.apng", **options),
        lambda **options: pixwring.inspect("bounce.gif", **options),
    ],
)
def test_every_job_takes_threads_and_reports_progress_which_can_end_it(call):
    seen = []
    call(progress=seen.append, threads=2)
    assert seen
    assert all(one.fraction is None or 0 <= one.fraction <= 1 for one in seen)
    with pytest.raises(ZeroDivisionError):
        call(progress=lambda _: 1 / 0)


def test_other_threads_run_during_a_call(photo):
    # With so long an interval, the other thread gets the GIL only if the call gives it up.
    interval, asked, ran = sys.getswitchinterval(), threading.Event(), []
    file = pixwring.encode(photo)
    for call in [lambda: pixwring.encode(photo, effort=1), lambda: pixwring.read(file)]:
        other = threading.Thread(target=lambda: asked.wait() and ran.append(True))
        other.start()
        sys.setswitchinterval(1000)
        try:
            asked.set()
            assert any(call() is not None and ran for _ in range(5000))
        finally:
            sys.setswitchinterval(interval)
            other.join()
            asked.clear()
            ran.clear()


@posix_only
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_a_long_call(threads):
    # It would take minutes, and never calls back into Python.
    noise = np.random.default_rng(0).integers(0, 4, (50_000, 128), np.uint8)
    frames = np.lib.stride_tricks.sliding_window_view(noise, 128, axis=0)
    earlier = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        with pytest.raises(KeyboardInterrupt):
            pixwring.write("out.gif", frames, fps=10, threads=threads)
    finally:
        signal.signal(signal.SIGALRM, earlier)
    assert not os.path.exists("out.gif")


def encode_on_threads(seed):
    pixels = np.random.default_rng(seed).integers(0, 8, (4, 32, 32), np.uint8)
    file = pixwring.encode(pixels, "gif", fps=10, threads=2, effort=1)
    return file, len(list(pixwring.frames(file)))


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_calls_work_after_a_fork():
    expected = [encode_on_threads(seed) for seed in range(2)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(encode_on_threads, range(2)).get(120) == expected


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_what_was_begun_before_a_fork_is_refused_in_the_child_and_goes_on_in_the_parent():
    def child():
        with pytest.raises(pixwring.ArgumentError, match="fork"):
            next(frames)
        with pytest.raises(pixwring.ArgumentError, match="fork"):
            writer.append(first)

    frames = pixwring.frames("bounce.gif")
    with pixwring.Writer("out.gif") as writer:
        writer.append(first := next(frames))
        process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
        process.start()
        process.join(120)
        writer.append(next(frames))
    assert (process.exitcode, writer.report.frames) == (0, 2)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_results_errors_and_warnings_pickle(duplicate):
    values = [
        pixwring.inspect("art.png", heatmap=True),
        pixwring.optimize("art.png", effort=0),
        pixwring.Metadata(text={"a": "b"}),
    ]
    for source in ["missing.png", b"GIF89a", Path("art.png").read_bytes() + b"!"]:
        with pytest.raises((pixwring.Error, pixwring.DefectWarning)) as caught:
            pixwring.read(source)
        values.append(caught.value)
    for value in values:
        other = duplicate(value)
        assert (type(other), str(other), vars(other)) == (type(value), str(value), vars(value))
        assert getattr(other, "errno", None) == getattr(value, "errno", None)
    frame = pixwring.load("photo.png")
    assert_array_equal(duplicate(frame).pixels, frame.pixels)
    assert duplicate(pixwring.read) is pixwring.read
