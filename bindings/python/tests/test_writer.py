import io
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import pixwring

GRAY = np.zeros((6, 8), np.uint8)


def test_frames_reach_the_file_before_it_is_closed():
    noise, file = (
        np.random.default_rng(0).integers(0, 256, (6, 200, 200, 3), np.uint8),
        io.BytesIO(),
    )
    with pixwring.Writer(file, to="ppm", fps=10) as writer:
        for frame in noise:
            writer.append(frame)
        assert file.tell() > noise.size / 2
    assert (writer.report.frames, writer.report.bytes) == (6, file.tell())


def test_each_frame_may_have_its_own_delay_and_reuse_the_array():
    frame = GRAY.copy()
    with pixwring.Writer("out.apng") as writer:
        for delay in [15, 1000 / 60, np.int64(250)]:
            frame += 1
            writer.append(frame, delay_ms=delay)
        with pytest.raises(pixwring.ArgumentError, match="no timing"):
            writer.append(frame)
    found = [(frame.pixels[0, 0, 0], frame.delay_ms) for frame in pixwring.frames("out.apng")]
    assert found == [(1, 15), (2, 1000 / 60), (3, 250)]


def test_a_bad_option_or_path_is_refused_at_once():
    with pytest.raises(pixwring.ArgumentError, match="fps"):
        pixwring.Writer("out.gif", fps=0)
    with pytest.raises(FileNotFoundError, match="folder"):
        pixwring.Writer("missing/out.gif", fps=10)


def test_a_bad_frame_is_refused_by_its_own_append_and_closes_the_writer():
    writer = pixwring.Writer("out.gif", fps=10)
    writer.append(GRAY)
    with pytest.raises(pixwring.ArgumentError, match="frame 1"):
        writer.append(GRAY.T)
    with pytest.raises(pixwring.ArgumentError, match="closed"):
        writer.append(GRAY)
    assert not os.path.exists("out.gif")


def test_an_exception_in_the_block_leaves_the_earlier_file_and_no_thread():
    before = Path("bounce.gif").read_bytes(), sorted(os.listdir()), threading.active_count()
    with pytest.raises(KeyError), pixwring.Writer("bounce.gif", fps=10) as writer:  # noqa: PT012
        writer.append(GRAY)
        raise KeyError
    assert (
        Path("bounce.gif").read_bytes(),
        sorted(os.listdir()),
        threading.active_count(),
    ) == before


def test_a_writer_with_no_frames_is_an_error():
    with pytest.raises(pixwring.ArgumentError, match="no frames"):
        pixwring.Writer("out.gif", fps=10).close()


def test_losses_are_warned_of_at_the_caller_s_line(photo):
    with (
        pytest.warns(pixwring.LossWarning) as caught,
        pixwring.Writer("out.gif", fps=5, effort=1) as writer,
    ):
        writer.append(photo)
    assert caught[0].filename == __file__


def test_what_is_left_open_at_exit_neither_hangs_nor_leaves_a_file():
    before = sorted(os.listdir())
    script = (
        "import pixwring; frames = pixwring.frames(open('bounce.gif', 'rb'));"
        "writer = pixwring.Writer('out.gif', fps=5); writer.append(next(frames))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, sorted(os.listdir())) == (0, before)
    assert "out.gif is not written" in done.stderr
