"""The calls give the command's bytes and JSON, and the wheel has the command."""

import json
import os
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

import pixwring

pytestmark = pytest.mark.filterwarnings("ignore::pixwring.LossWarning")


@pytest.mark.parametrize(
    ("to", "options", "flags"),
    [
        ("png", {}, ""),
        ("png", {"effort": 1, "threads": 2}, "--effort 1"),
        ("png", {"colors": 8, "dither": False}, "--colors 8 --dither none"),
        ("png", {"text": {"A": "b=c"}, "dpi": (72, 96)}, "--text A=b=c --dpi 72x96"),
        ("png", {"width": "50%", "pixels": "gray"}, "--width 50% --pixels gray"),
        ("png", {"palette": [(0, 0, 0), (255, 128, 0)]}, "--palette #000000,#ff8000"),
        ("gif", {"effort": 1, "interlace": True}, "--effort 1 --interlace"),
        ("ppm", {}, ""),
    ],
)
def test_a_picture_has_the_command_s_bytes(command, photo, to, options, flags):
    photo.tofile("in.raw")
    expected = command(f"convert in.raw --raw 64x48:rgb24 --to {to} -o - {flags}")
    assert pixwring.encode(photo, to, **options) == expected
    assert pixwring.encode(photo.tobytes(), to, raw="64x48:rgb24", **options) == expected


@pytest.mark.parametrize(
    ("to", "options", "flags"),
    [
        ("gif", {"fps": 30}, "--fps 30"),
        ("gif", {"delay_ms": 12.5, "colors": 4, "plays": 2}, "--delay 12.5 --colors 4 --plays 2"),
        ("apng", {"delay_ms": [20, 30, 40]}, "--delay 20,30,40"),
        ("png", {"fps": 29.97, "bounce": True}, "--fps 29.97 --bounce"),
    ],
)
def test_an_animation_has_the_command_s_bytes_however_it_is_given(
    command, clip, to, options, flags
):
    clip = clip[:3]
    clip.tofile("in.raw")
    expected = command(f"convert in.raw --raw 64x48:rgba --to {to} -o - {flags}")
    for frames in [clip, list(clip), iter(clip)]:
        assert pixwring.encode(frames, to, **options) == expected
    assert pixwring.encode(list(clip), to, raw="64x48:rgba", **options) == expected
    with pixwring.Writer(f"out.{to}", **options) as writer:
        for frame in clip:
            writer.append(frame)
    assert Path(f"out.{to}").read_bytes() == expected


def test_floats_share_one_range_as_in_the_command(command):
    heat = np.random.default_rng(0).normal(size=(3, 6, 8)) * [[[1]], [[5]], [[2]]]
    np.save("heat.npy", heat)
    expected = command("convert heat.npy --range auto --colormap magma --fps 5 --to gif -o -")
    for frames in [heat, iter(heat)]:
        assert pixwring.encode(frames, "gif", range="auto", colormap="magma", fps=5) == expected


def test_reports_are_the_command_s_json(command, photo):
    photo.tofile("dump.bin")
    for report, arguments in [
        (pixwring.inspect("bounce.gif", verbose=True), "inspect bounce.gif --verbose"),
        (pixwring.inspect("deep.png"), "inspect deep.png"),
        (pixwring.diff("photo.png", "art.png"), "diff photo.png art.png"),
        (pixwring.trace("lz78", "wabba_wabba"), "trace lz78 --text wabba_wabba"),
        (pixwring.trace("filter", rows=[[1, 2], [3, 4]]), "trace filter --rows 1,2;3,4"),
        (
            pixwring.write("out.png", "bounce.gif", frame=2),
            "convert bounce.gif --frame 2 -o out.png",
        ),
        (pixwring.optimize("art.png", effort=1).report, "optimize art.png --effort 1 --dry-run"),
    ]:
        assert report == json.loads(command(f"{arguments} --json")), arguments


def test_compare_measures_what_the_command_does(command):
    table = pixwring.compare("art.png", grid=True, methods=["png", "lzw+left"])
    expected = json.loads(command("compare art.png --grid --methods png,lzw+left --json"))
    assert [(row["name"], row["bytes"]) for row in table.rows] == [
        (row["name"], row["bytes"]) for row in expected["rows"]
    ]


def test_optimize_gives_the_command_s_bytes(command):
    optimized = pixwring.optimize(Path("bounce.gif").read_bytes(), effort=1, strip=True)
    command("optimize bounce.gif --effort 1 --strip")
    assert optimized == optimized.data == Path("bounce.gif").read_bytes()


def test_the_wheel_installs_the_command(photo):
    script = Path(sysconfig.get_path("scripts"), "pixwring")
    done = subprocess.run(
        [script, "convert", "photo.png", "--to", "ppm", "-o", "-"], capture_output=True
    )
    assert done.stdout.endswith(photo.tobytes())
    assert subprocess.run([script, "inspect", "missing.png"], capture_output=True).returncode == 3


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_the_command_leaves_no_temporary_file_when_it_is_terminated():
    before = set(os.listdir())
    arguments = ["convert", "-", "--raw", "64x64:gray", "--fps", "10", "--to", "raw", "-o", "out"]
    with subprocess.Popen(
        [sys.executable, "-m", "pixwring", *arguments], stdin=subprocess.PIPE
    ) as process:
        while set(os.listdir()) == before:
            process.stdin.write(bytes(4096))
            process.stdin.flush()
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 130
    assert set(os.listdir()) == before
