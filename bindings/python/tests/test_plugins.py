"""The three plugins, through the real libraries."""

import io
import os
import pickle
from pathlib import Path

import imageio.v2
import imageio.v3 as iio
import numpy as np
import pytest
from matplotlib import animation, figure
from numpy.testing import assert_array_equal
from PIL import Image, ImageFile, ImageSequence, PngImagePlugin

import pixwring


def timing(file):
    return [frame.delay_ms for frame in pixwring.frames(file)], pixwring.inspect(file)["plays"]


@pytest.fixture
def _in_pillow():
    pixwring.pillow.register()
    Image.init()
    yield
    pixwring.pillow.unregister()


@pytest.mark.usefixtures("_in_pillow")
class TestPillow:
    def test_open_uses_our_decoder(self, photo):
        padded = Path("photo.png").read_bytes() + b"!"
        with pytest.warns(pixwring.DefectWarning):
            assert_array_equal(Image.open(io.BytesIO(padded)), photo)

    def test_damage_is_an_oserror_unless_pillow_is_told_to_bear_it(self, monkeypatch):
        cut = Path("photo.png").read_bytes()[:2000]
        with pytest.raises(OSError, match="rows"):
            Image.open(io.BytesIO(cut)).load()
        monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
        with pytest.warns(pixwring.DefectWarning):
            assert np.asarray(Image.open(io.BytesIO(cut))).shape == (48, 64, 3)

    @pytest.mark.parametrize("name", ["bounce.gif", "bounce.apng"])
    def test_an_animation_is_sought_both_ways(self, clip, name):
        with Image.open(name) as image:
            assert (image.n_frames, image.is_animated, image.info["loop"]) == (8, True, 0)
            assert_array_equal([np.array(frame) for frame in ImageSequence.Iterator(image)], clip)
            image.seek(2)
            assert_array_equal(pickle.loads(pickle.dumps(image)), clip[2])
            assert image.info["duration"] == timing(name)[0][2]

    def test_save_uses_our_encoder(self, photo):
        image = Image.fromarray(photo)
        image.save("out.png", quality=5)
        assert Path("out.png").read_bytes() == pixwring.encode(photo)
        image.save("out.png", compress_level=1, pixwring={"width": 8})
        assert Path("out.png").read_bytes() == pixwring.encode(photo, effort=1, width=8)

    @pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA", "I;16"])
    def test_save_keeps_the_mode(self, photo, mode):
        image = Image.fromarray(photo[:8, :8, 0]).convert(mode)
        image.save("out.png", optimize=True)
        with Image.open("out.png") as saved:
            assert (saved.mode, saved.tobytes()) == (mode, image.tobytes())

    def test_save_takes_pillow_s_metadata(self):
        info = PngImagePlugin.PngInfo()
        info.add_text("Plain", "é")
        info.add_text("Zipped", "b", zip=True)
        info.add_itxt("Wide", "夜", "ja", zip=True)
        Image.new("P", (2, 2)).save("out.png", pnginfo=info, dpi=(254, 254), transparency=0)
        loaded = pixwring.load("out.png")
        assert loaded.metadata.text == {"Plain": "é", "Zipped": "b", "Wide": "夜"}
        assert (loaded.metadata.dpi, loaded.pixels[0, 0, 3]) == (pytest.approx((254, 254)), 0)

    @pytest.mark.parametrize(
        ("name", "loop", "plays"),
        [("a.gif", None, 1), ("a.gif", 2, 3), ("a.gif", 0, 0), ("a.png", 2, 2)],
    )
    def test_save_all_counts_loops_as_pillow_does(self, name, loop, plays):
        first, *rest = Image.new("L", (4, 4), 9), Image.new("RGB", (4, 4), "red")
        first.save(name, save_all=True, append_images=rest, duration=[20, 70], loop=loop)
        assert timing(name) == ([20, 70], plays)
        assert pixwring.read(name, frame=1)[0, 0].tolist() == [255, 0, 0, 255]


class TestImageio:
    @pytest.fixture(autouse=True)
    def _registered(self):
        pixwring.imageio.register()

    def test_16_bit_colour_survives(self):
        deep = np.arange(24, dtype=np.uint16).reshape(2, 4, 3) * 1001
        for plugin in [None, "pixwring", pixwring.imageio.Plugin]:
            iio.imwrite("out.png", deep, plugin=plugin)
            assert_array_equal(iio.imread("out.png", plugin=plugin), deep, strict=True)
        assert iio.imwrite("<bytes>", deep, extension=".png") == pixwring.encode(deep)

    def test_an_animation_is_read_whole_or_by_index(self, clip):
        assert_array_equal(iio.imread("bounce.gif"), clip)
        assert_array_equal(list(iio.imiter("bounce.apng")), clip)
        assert_array_equal(iio.imread("bounce.gif", index=-2), clip[-2])
        assert iio.improps("bounce.gif").shape == clip.shape
        assert iio.immeta("bounce.gif")["duration"] == timing("bounce.gif")[0][0]
        assert iio.imread("photo.png", mode="RGBA").shape == (48, 64, 4)

    def test_an_animation_is_written_at_once_or_by_frames(self, clip):
        iio.imwrite("all.gif", clip[:3], duration=50, loop=0)
        assert timing("all.gif") == ([50] * 3, 0)
        with imageio.v2.get_writer("each.gif", duration=50, loop=0) as writer:
            for frame in clip[:3]:
                writer.append_data(frame)
        assert Path("each.gif").read_bytes() == Path("all.gif").read_bytes()

    def test_another_type_under_our_extension_is_left_to_imageio(self, photo):
        Image.fromarray(photo).save("misnamed.png", "BMP")
        assert_array_equal(iio.imread("misnamed.png"), photo)


class TestMatplotlib:
    def flashing(self, colors):
        drawing = figure.Figure(figsize=(1.1, 0.7), dpi=30)
        return animation.FuncAnimation(drawing, drawing.set_facecolor, colors, interval=250)

    def test_the_writer_is_found_by_name(self):
        pixwring.matplotlib.register()
        self.flashing(["red", "blue"]).save(
            "out.gif", writer="pixwring", metadata={"Comment": "hi"}
        )
        frames = list(pixwring.frames("out.gif"))
        assert [frame.pixels[5, 5].tolist() for frame in frames] == [
            [255, 0, 0, 255],
            [0, 0, 255, 255],
        ]
        assert (frames[0].pixels.shape, frames[0].metadata.text) == ((21, 33, 4), {"Comment": "hi"})
        assert timing("out.gif") == ([250, 250], 0)

    def test_the_writer_takes_our_options(self):
        writer = pixwring.matplotlib.Writer(fps=20, plays=1, hold=900)
        self.flashing(["red", "blue"]).save(Path("out.apng"), writer=writer, dpi=10)
        assert timing("out.apng") == ([50, 900], 1)

    def test_a_failed_drawing_leaves_no_file(self):
        with pytest.raises(ValueError, match="no colour"):
            self.flashing(["red", "no colour"]).save("out.gif", writer=pixwring.matplotlib.Writer())
        assert not os.path.exists("out.gif")
