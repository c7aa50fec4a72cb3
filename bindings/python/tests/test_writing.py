import io
import os
import weakref
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageCms

import pixwring

GRAY = np.zeros((6, 8), np.uint8)


def delays(file):
    return [frame.delay_ms for frame in pixwring.frames(file)]


def test_a_target_is_a_path_or_any_binary_file(photo):
    class Sipping(io.RawIOBase):
        taken = b""

        def write(self, data):
            self.taken += data[:100]
            return min(len(data), 100)

    expected, memory, sipping = pixwring.encode(photo), io.BytesIO(), Sipping()
    with open("open.png", "wb") as file:
        for target in ["name.PNG", Path("path.png"), file, memory, sipping]:
            assert pixwring.write(target, photo).bytes == len(expected)
    pixwring.write("-", photo, to="png")
    on_disk = {Path(name).read_bytes() for name in ["name.PNG", "path.png", "open.png", "-"]}
    assert on_disk == {memory.getvalue(), sipping.taken} == {expected}


def test_anything_that_numpy_takes_is_a_picture(photo):
    class Tensor:
        def __array__(self, dtype=None, copy=None):
            return photo

    for picture in [Tensor(), memoryview(photo), photo.tolist(), np.ma.array(photo)]:
        assert pixwring.encode(picture, effort=1) == pixwring.encode(photo, effort=1)


@pytest.mark.parametrize(
    "mode", ["1", "L", "LA", "P", "PA", "RGB", "RGBA", "RGBX", "CMYK", "YCbCr", "HSV"]
)
@pytest.mark.parametrize("has_key", [False, True])
def test_a_pillow_image_looks_the_same_in_any_mode(photo, mode, has_key):
    image = Image.fromarray(photo[:8, :8]).convert(mode)
    if has_key and mode in ("1", "L", "P", "RGB"):
        image.info["transparency"] = image.getpixel((0, 0))
    file = pixwring.encode(image, effort=1)
    assert_array_equal(pixwring.read(file, pixels="rgba"), image.convert("RGBA"))
    if mode == "P":
        assert_array_equal(pixwring.read(file, pixels="index8"), image)


def test_pillow_s_animations_are_frames(clip):
    with Image.open("bounce.gif") as image:
        file = pixwring.encode(image, "apng", fps=10, effort=1)
        assert image.tell() == 0
    assert_array_equal([frame.pixels[..., 3] for frame in pixwring.frames(file)], clip[..., 3])


def test_metadata_is_written_and_read_back(photo):
    exif = Image.Exif()
    exif[271] = "Maker"
    metadata = pixwring.Metadata(
        text={"Title": "夜", "a=b": "c"},
        dpi=(254, 508),
        icc_profile=ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes(),
        exif=exif.tobytes()[6:],
        xmp="<x:xmpmeta xmlns:x='adobe:ns:meta/'/>",
        chunks={"prVt": b"\0\1"},
    )
    pixwring.write("out.png", photo, metadata=metadata)
    loaded = pixwring.load("out.png").metadata
    assert loaded.dpi == pytest.approx(metadata.dpi)
    assert {**vars(loaded), "dpi": None} == {**vars(metadata), "dpi": None}
    with Image.open("out.png") as image:
        assert (image.text["Title"], image.getexif()[271]) == ("夜", "Maker")
        assert pixwring.load(pixwring.encode(image)).metadata.icc_profile == metadata.icc_profile


def test_frames_bring_their_own_timing_unless_it_is_given():
    file = pixwring.encode([GRAY, GRAY + 1, GRAY + 2], "gif", delay_ms=np.array([20, 500, 30]))
    assert delays(pixwring.encode(pixwring.frames(file), "apng")) == [20, 500, 30]
    assert delays(pixwring.encode(pixwring.frames(file), "apng", fps=Fraction(25, 2))) == [80] * 3
    hasty = [pixwring.Frame(GRAY, 0), pixwring.Frame(GRAY + 1, 10), pixwring.Frame(GRAY, 1000 / 3)]
    assert delays(pixwring.encode(hasty, "apng")) == [100, 100, 1000 / 3]


def test_files_are_joined_into_an_animation():
    assert delays(pixwring.encode(["photo.png", Path("photo.png")], "apng", fps=4)) == [250, 250]


def test_a_list_of_unlike_pictures_is_joined_as_files_are():
    pictures = [
        Image.new("L", (4, 4), 9),
        Image.new("RGBA", (8, 8), "red"),
        np.zeros((4, 4, 3), "u1"),
    ]
    file = pixwring.encode(pictures, "apng", fps=5, fit="stretch")
    corners = [frame.pixels[3, 3].tolist() for frame in pixwring.frames(file)]
    assert corners == [[9, 9, 9, 255], [255, 0, 0, 255], [0, 0, 0, 255]]


@pytest.mark.parametrize(
    "palette", [["#01020380", "red"], "#01020380,#f00", [(1, 2, 3, 128), (255, 0, 0, 255)]]
)
def test_a_palette_is_numbers_or_text(palette):
    file = pixwring.encode([[0, 1]], palette=palette)
    assert pixwring.read(file).tolist() == [[[1, 2, 3, 128], [255, 0, 0, 255]]]


def test_frames_are_not_kept_and_their_array_may_be_reused():
    def fresh():
        for level in range(5):
            frame = GRAY + level
            made.append(weakref.ref(frame))
            yield frame
            assert sum(one() is not None for one in made) <= 2

    def reused():
        frame = GRAY.copy()
        for level in range(5):
            frame[...] = level
            yield frame

    made = []
    for options in [{}, {"colors": 8}]:
        file = pixwring.encode(fresh(), "gif", fps=10, **options)
        assert pixwring.encode(reused(), "gif", fps=10, **options) == file
        assert [frame.pixels[0, 0, 0] for frame in pixwring.frames(file)] == [0, 1, 2, 3, 4]


def test_a_failure_midway_leaves_the_earlier_file():
    def failing():
        yield GRAY
        raise KeyError("the simulation broke")

    before, names = Path("bounce.gif").read_bytes(), os.listdir()
    with pytest.raises(KeyError, match="simulation"):
        pixwring.write("bounce.gif", failing(), fps=10)
    assert (Path("bounce.gif").read_bytes(), sorted(os.listdir())) == (before, sorted(names))


@pytest.mark.parametrize(
    ("pixels", "options", "advice"),
    [
        (np.zeros((3, 6, 8), np.uint8), {}, "fps=.*moveaxis"),
        (np.zeros((2, 6, 8, 3), np.uint8), {}, "fps="),
        ([GRAY[:, :3], GRAY[:, :3]], {}, "fps="),
        (iter([GRAY]), {}, "fps="),
        (["photo.png"], {}, "fps="),
        (np.zeros((6, 8, 3), np.uint8), {"fps": 5}, r"array\[None\]"),
        (np.zeros((2, 3, 6, 8), np.uint8), {"fps": 5}, "moveaxis"),
        (GRAY + 200.0, {}, 'range="0:255"'),
        (GRAY - 0.5, {}, 'range="auto"'),
        (np.full((2, 2), 300), {}, 'range="0:65535"'),
        (np.ma.masked_equal(GRAY, 0), {}, "filled"),
        (GRAY + 1j, {}, "abs"),
        (GRAY.astype("M8[s]"), {}, "numbers"),
        (GRAY[:0], {}, "empty"),
        (np.zeros(5), {}, "shape"),
        (None, {}, "array"),
        ([[1, 2], [3]], {}, "no array"),
        ([], {"fps": 5}, "at least one"),
        (iter([GRAY, GRAY.T]), {"fps": 5}, r"frame 1 is uint8 of shape \(8, 6\)"),
        ([GRAY, GRAY.T], {"fps": 5}, "frame 1.*fit="),
        (iter(["photo.png"]), {"fps": 5}, "as a list"),
        ([1, 2, 3, 4], {"raw": "2x2:gray"}, "give bytes"),
        (GRAY, {"text": b"a=b"}, "as text"),
        ([np.zeros((3, 6, 8), np.uint8)], {"fps": 5}, "not one picture"),
        (GRAY + 2, {"palette": [(0, 0, 0)]}, "index 2"),
        (GRAY.astype(int) - 1, {"palette": [(0, 0, 0)]}, "index -1"),
        (GRAY, {"palette": [(0.5, 0.5, 0.5)]}, "integers"),
        (bytes(4), {"raw": "2x2:gray", "bgr": True}, "raw="),
        (GRAY, {"effrot": 1}, "nearest is effort"),
        (GRAY, {"effort": 10}, "0.*9"),
        (GRAY, {"duration": 40}, "delay_ms="),
        (GRAY, {"loop": 0}, "plays="),
        (GRAY, {"metadata": {"Title": "x"}}, "Metadata"),
        (GRAY, {"metadata": pixwring.Metadata(chunks={"gAMA": b""})}, "malformed"),
    ],
)
def test_what_is_unclear_or_wrong_is_refused_with_advice(pixels, options, advice):
    with pytest.raises(pixwring.ArgumentError, match=advice):
        pixwring.write("out.png", pixels, **options)
    assert not os.path.exists("out.png")


@pytest.mark.parametrize(
    ("target", "advice"),
    [("out", "to="), ("out.jpg", "png, apng, gif"), (io.StringIO(), '"wb"'), (GRAY, "first")],
)
def test_an_unsuitable_target_is_refused_with_advice(target, advice):
    with pytest.raises(pixwring.ArgumentError, match=advice):
        pixwring.write(target, GRAY)


def test_options_that_only_look_alike_are_not_confused():
    assert pixwring.encode(GRAY, interlace=True) != pixwring.encode(GRAY, interlace=None)
    with pytest.raises(pixwring.ArgumentError, match="true"):
        pixwring.encode(GRAY, interlace=1)


def test_a_palette_s_file_is_read_at_every_call():
    for color in ["#ff0000", "#0000ff"]:
        Path("colors.hex").write_text(f"{color}\n")
        file = pixwring.encode(GRAY, palette="colors.hex")
        assert pixwring.read(file)[0, 0].tobytes().hex() == color[1:]


def test_an_option_may_be_an_iterator_beside_a_palette():
    clip = [np.full((2, 2, 3), level, np.uint8) for level in (0, 255)]
    palette = ["black", "white"]
    file = pixwring.encode(clip, "gif", delay_ms=iter([40, 60]), palette=palette)
    assert [frame.delay_ms for frame in pixwring.frames(file)] == [40, 60]
    out = io.BytesIO()
    with pixwring.Writer(out, to="gif", delay_ms=iter([40, 60]), palette=palette) as writer:
        for picture in clip:
            writer.append(picture)
    assert out.getvalue() == file


def test_a_list_of_frames_may_differ_in_size_as_a_list_of_arrays_may():
    arrays = [np.zeros((4, 4), np.uint8), np.full((2, 4), 255, np.uint8)]
    file = pixwring.encode(list(map(pixwring.Frame, arrays)), fps=2, fit="contain")
    assert file == pixwring.encode(arrays, fps=2, fit="contain")


@pytest.mark.parametrize(("fields", "words"), [({"text": {"a": 1}}, "str"), ({"dpi": 300}, "pair")])
def test_metadata_of_a_wrong_type_says_what_to_give(fields, words):
    with pytest.raises(pixwring.ArgumentError, match=words):
        pixwring.encode(np.zeros((2, 2), np.uint8), metadata=pixwring.Metadata(**fields))
