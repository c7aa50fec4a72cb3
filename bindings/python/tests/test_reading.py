import array
import gzip
import io
import mmap
import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import pixwring


class Trickle:
    """A file that has nothing but ``read``, and gives a little at a time."""

    def __init__(self, data):
        self.rest = io.BytesIO(data)

    def read(self, size):
        return self.rest.read(min(size, 50))


def test_every_kind_of_source_gives_the_same_writable_array(photo):
    data = Path("photo.png").read_bytes()
    after_a_header = io.BytesIO(b"header" + data)
    after_a_header.seek(6)
    with (
        open("photo.png", "rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped,
    ):
        gapped = np.repeat(np.frombuffer(data, np.uint8), 2)[::2]
        buffers = [data, bytearray(data), memoryview(data), mapped, gapped, memoryview(gapped)]
        buffers.append(array.array("B", data))
        files = [file, after_a_header, Trickle(data), gzip.open(io.BytesIO(gzip.compress(data)))]  # noqa: SIM115
        for source in ["photo.png", Path("photo.png"), *buffers, *files]:
            pixels = pixwring.read(source)
            assert_array_equal(pixels, photo, strict=True)
            assert pixels.flags.writeable
            assert pixels.flags.c_contiguous


@pytest.mark.skipif(
    os.uname().sysname != "Linux" if os.name == "posix" else True, reason="names are text"
)
def test_a_name_need_not_be_text(photo):
    name = os.fsdecode(b"caf\xe9.png")
    pixwring.write(name, photo)
    assert b"caf\xe9.png" in os.listdir(b".")
    assert_array_equal(pixwring.read(name), photo)


def test_other_channels_and_edits_can_be_asked_for(photo):
    assert_array_equal(pixwring.read("photo.png", pixels="bgr24"), photo[..., ::-1])
    assert_array_equal(
        pixwring.read("photo.png", pixels="rgb48le"), photo * np.uint16(257), strict=True
    )
    assert_array_equal(pixwring.read("photo.png", crop="8x4+2+1"), photo[1:5, 2:10])
    with pytest.warns(pixwring.LossWarning, match="grey"):
        assert pixwring.read("photo.png", pixels="gray").shape == (48, 64)


def test_other_types_of_file_are_read_without_a_warning(photo):
    for name in ["photo.bmp", "photo.ppm", "photo.tiff"]:
        Image.fromarray(photo).save(name)
        assert_array_equal(pixwring.read(name), photo)


def test_raw_pixels_are_read_from_any_buffer():
    nv12 = np.vstack([np.full((4, 6), 235, np.uint8), np.full((2, 6), 128, np.uint8)])
    for source in [nv12, nv12.tobytes(), io.BytesIO(nv12.tobytes())]:
        assert_array_equal(pixwring.read(source, raw="6x4:nv12"), np.full((4, 6, 3), 255))
    indices = pixwring.read(b"\1\0", raw="2x1:index8", palette=[(1, 2, 3), (4, 5, 6)])
    assert indices.tolist() == [[[4, 5, 6], [1, 2, 3]]]
    assert len(list(pixwring.frames(bytes(12), raw="2x2:gray", fps=5))) == 3


@pytest.mark.parametrize("name", ["bounce.gif", "bounce.apng"])
def test_reading_an_animation_says_that_it_took_one_frame(clip, name):
    with pytest.warns(pixwring.LossWarning, match="first frame.*frame=") as caught:
        assert_array_equal(pixwring.read(name), clip[0])
    assert (caught[0].filename, caught[0].message.subkind) == (__file__, "frames")
    assert_array_equal(pixwring.read(name, frame=3), clip[3])
    assert_array_equal(pixwring.read(name, frame="last"), clip[-1])
    assert_array_equal([frame.pixels for frame in pixwring.frames(name)], clip)
    assert_array_equal(
        [frame.pixels for frame in pixwring.frames(name, frames=range(2, 4))], clip[2:4]
    )


def test_frames_are_read_only_as_they_are_wanted():
    file = Trickle(Path("bounce.gif").read_bytes())
    frames = pixwring.frames(file)
    assert file.rest.tell() == 0
    next(frames)
    assert 0 < file.rest.tell() < len(file.rest.getvalue()) / 2


def test_frames_that_are_left_let_go_of_their_source():
    data = bytearray(Path("bounce.gif").read_bytes())
    for _ in pixwring.frames(data):
        with pytest.raises(BufferError):
            data.clear()
        break
    data.clear()


def test_the_frames_before_damage_are_given(clip):
    data, seen = Path("bounce.apng").read_bytes(), []
    with pytest.raises(pixwring.DecodeError, match="lenient"):
        seen.extend(pixwring.frames(data[: len(data) // 2]))
    assert_array_equal(seen[1].pixels, clip[1])


def test_out_may_be_part_of_a_batch_or_a_bare_buffer(photo):
    batch, buffer = np.zeros((2, 48, 64, 3), np.uint8), bytearray(photo.size)
    pixwring.read("photo.png", out=batch[1])
    assert_array_equal(batch, [np.zeros_like(photo), photo])
    assert_array_equal(pixwring.read("photo.png", out=buffer), photo)
    assert buffer == photo.tobytes()
    deep = pixwring.read("deep.png")
    assert_array_equal(pixwring.read("deep.png", out=np.empty(deep.shape, ">u2")), deep)


def test_out_may_be_the_source_itself(photo):
    expected = photo[::-1].copy()
    assert_array_equal(pixwring.read(photo, raw="64x48:rgb24", flip=True, out=photo), expected)


@pytest.mark.parametrize(
    "out",
    [
        np.zeros((64, 48, 3), np.uint8),
        np.zeros((48, 64, 3), np.int8),
        bytes(9216),
        bytearray(5),
        [0],
    ],
    ids=["shape", "dtype", "read-only", "length", "list"],
)
def test_an_unsuitable_out_is_refused_and_left_alone(out):
    with pytest.raises(pixwring.ArgumentError, match="out "):
        pixwring.read("photo.png", out=out)
    assert not np.any(np.array(list(out)))
