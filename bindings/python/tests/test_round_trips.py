"""Every shape, dtype and way of lying in memory comes back as it went in."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pixwring

SIDES = st.integers(1, 12)
CHANNELS = st.sampled_from([(), (1,), (2,), (3,), (4,)])
DTYPES = st.sampled_from(
    ["?", "u1", "i1", "<u2", ">u2", "<i2", ">i2", "<u4", ">i4", "<i8", ">u8", "<f2", ">f4", "<f8"]
)


def samples(seed, shape, dtype):
    """Random samples, and what they are to be read back as."""
    rng, dtype = np.random.default_rng(seed), np.dtype(dtype)
    if dtype.kind == "f":
        array = rng.random(shape).astype(dtype)
        return array, np.floor(array.astype(float) * 65535 + 0.5).astype(np.uint16)
    if dtype.kind == "b":
        array = rng.random(shape) < 0.5
        return array, array * np.uint8(255)
    kept = np.uint16 if dtype.itemsize == 2 else np.uint8
    array = rng.integers(0, min(np.iinfo(kept).max, np.iinfo(dtype).max), shape, endpoint=True)
    return array.astype(dtype), array.astype(kept)


@st.composite
def laid_out(draw, array):
    """The same values in memory that is transposed, reversed, gapped, unaligned or read-only."""
    order = draw(st.permutations(range(array.ndim)))
    steps = [draw(st.sampled_from([1, 1, 1, -1, 2, -3])) for _ in order]
    margins = [draw(st.sampled_from([0, 0, 2])) for _ in order]
    shape = [array.shape[axis] * abs(steps[axis]) + margins[axis] for axis in order]
    skew = draw(st.sampled_from([0, 0, 1]))
    memory = np.full(skew + np.prod(shape) * array.itemsize, 0x55, np.uint8)
    block = memory[skew:].view(array.dtype).reshape(shape).transpose(np.argsort(order))
    view = block[tuple(slice(None, None, step) for step in steps)][tuple(map(slice, array.shape))]
    view[...] = array
    view.flags.writeable = draw(st.booleans())
    return view


def as_rgba(picture):
    picture = np.atleast_3d(picture)
    channels = picture.shape[2]
    colors = picture[..., :3] if channels > 2 else picture[..., [0, 0, 0]]
    opaque = np.full_like(picture[..., :1], np.iinfo(picture.dtype).max)
    return np.dstack([colors, opaque if channels % 2 else picture[..., -1:]])


@settings(max_examples=300)
@given(st.data(), st.integers(0), SIDES, SIDES, CHANNELS, DTYPES, st.booleans())
def test_a_picture_comes_back_from_png(data, seed, height, width, channels, dtype, bgr):
    array, expected = samples(seed, (height, width, *channels), dtype)
    expected = expected[..., 0] if channels == (1,) else expected
    file = pixwring.encode(data.draw(laid_out(array)), "png", bgr=bgr, effort=1)
    assert file == pixwring.encode(array, "png", bgr=bgr, effort=1)
    np.testing.assert_array_equal(pixwring.read(file, bgr=bgr), expected, strict=True)
    if bgr and channels >= (3,):
        np.testing.assert_array_equal(pixwring.read(file)[..., :3], expected[..., 2::-1])
    out = data.draw(laid_out(np.zeros_like(expected)))
    out.flags.writeable = True
    assert pixwring.read(file, out=out, bgr=bgr) is out
    np.testing.assert_array_equal(out, expected)


@settings(max_examples=60)
@given(st.data(), st.integers(0), st.integers(2, 4), SIDES, CHANNELS, DTYPES, st.booleans())
def test_frames_come_back_from_apng(data, seed, count, height, channels, dtype, is_stack):
    array, expected = samples(seed, (count, height, 5, *channels), dtype)
    stack = data.draw(laid_out(array))
    file = pixwring.encode(stack if is_stack else iter(stack), "apng", delay_ms=25, effort=1)
    frames = list(pixwring.frames(file))
    assert [frame.delay_ms for frame in frames] == [25] * count
    for frame, picture in zip(frames, map(as_rgba, expected), strict=True):
        shows = picture[..., 3] > 0
        np.testing.assert_array_equal(frame.pixels[..., 3], picture[..., 3], strict=True)
        np.testing.assert_array_equal(frame.pixels[shows], picture[shows])


@settings(max_examples=40)
@given(
    st.data(), st.integers(0), SIDES, SIDES, st.integers(1, 256), st.sampled_from(["png", "gif"])
)
def test_indices_and_their_palette_come_back(data, seed, height, width, count, to):
    rng = np.random.default_rng(seed)
    palette = rng.integers(0, 4, (count, 3)) * 85
    indices = rng.integers(0, count, (height, width)).astype(data.draw(st.sampled_from("Bil")))
    file = pixwring.encode(data.draw(laid_out(indices)), to, palette=palette, effort=1)
    loaded = pixwring.load(file, pixels="index8")
    np.testing.assert_array_equal(loaded.pixels, indices)
    np.testing.assert_array_equal(loaded.palette[:count, :3], palette)
    np.testing.assert_array_equal(pixwring.read(file)[..., :3], palette[indices])


@pytest.mark.parametrize("view", [np.s_[:], np.s_[::-1], np.s_[:, 3:], np.s_[..., ::-1]])
def test_an_image_of_several_strips_comes_back(view):
    rows, columns = np.indices((330, 300))
    array = np.dstack([rows, columns, rows ^ columns]).astype(np.uint8)[view]
    np.testing.assert_array_equal(pixwring.read(pixwring.encode(array, effort=0)), array)


@pytest.mark.parametrize(("to", "options"), [("raw", {"pixels": "gray"}), ("pgm", {}), ("pbm", {})])
def test_a_file_as_long_as_its_array_or_longer_or_shorter_is_whole(to, options):
    array, file = np.random.default_rng(0).integers(0, 2, (300, 500), np.uint8) * 255, io.BytesIO()
    pixwring.write(file, array, to=to, **options)
    encoded = pixwring.encode(array, to, **options)
    assert (type(encoded), encoded) == (bytes, file.getvalue())


def test_a_broadcast_array_is_read_without_being_expanded():
    stripes = np.broadcast_to(np.arange(7, dtype=np.uint8)[:, None], (5, 7, 3))
    np.testing.assert_array_equal(pixwring.read(pixwring.encode(stripes)), stripes)
