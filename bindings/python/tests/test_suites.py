"""The public conformance suites, against Pillow."""

import io
import json
import warnings

import numpy as np
import pytest
from PIL import Image

import pixwring


@pytest.fixture(scope="module")
def valid(shared):
    paths = sorted((shared / "suites/pngsuite").glob("[!x]*.png"))
    assert len(paths) > 150
    return paths


def test_pngsuite_decodes_as_pillow_decodes_it(valid):
    for path in valid:
        ours, theirs = np.atleast_3d(pixwring.read(path)), Image.open(path)
        if theirs.mode == "I;16":
            np.testing.assert_array_equal(ours[..., 0], theirs, path.name)
            continue
        # Pillow keeps the high byte of 16, and misreads the colour key of 4-bit grey and of those.
        has_sound_alpha = ours.dtype == np.uint8 and path.name != "tbbn0g04.png"
        ours = ours >> 8 if ours.dtype == np.uint16 else ours
        expected = np.atleast_3d(theirs.convert(["L", "LA", "RGB", "RGBA"][ours.shape[2] - 1]))
        kept = slice(None if has_sound_alpha or "transparency" not in theirs.info else -1)
        np.testing.assert_array_equal(ours[..., kept], expected[..., kept], path.name)


def test_pngsuite_is_the_same_by_every_route_and_keeps_its_metadata(valid):
    for path in valid:
        loaded = pixwring.load(path)
        with path.open("rb") as file:
            np.testing.assert_array_equal(
                pixwring.read(file), loaded.pixels, path.name, strict=True
            )
        copy = pixwring.load(pixwring.encode(loaded, effort=1))
        np.testing.assert_array_equal(copy.pixels, loaded.pixels, path.name, strict=True)
        assert copy.metadata == loaded.metadata, path.name


def test_pngsuite_s_corrupt_files_are_refused(shared):
    paths = sorted((shared / "suites/pngsuite").glob("x*.png"))
    assert len(paths) == 14
    for path in paths:
        with pytest.raises(pixwring.DecodeError) as caught:
            pixwring.read(path)
        assert (caught.value.file, bool(caught.value.remedy)) == (str(path), True)


def test_the_pillow_plugin_opens_pngsuite_exactly_as_pillow_does(valid):
    def opened():
        images = [Image.open(io.BytesIO(path.read_bytes())) for path in valid]
        return [(one.tobytes(), one.mode, one.getpalette(), one.info) for one in images]

    expected = opened()
    pixwring.pillow.register()
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            found = opened()
    finally:
        pixwring.pillow.unregister()
    assert [path.name for path, a, b in zip(valid, found, expected, strict=True) if a != b] == []
    assert {warning.category for warning in caught} == {pixwring.LossWarning}


@pytest.mark.filterwarnings("ignore::pixwring.PixwringWarning")
def test_files_that_trip_other_codecs_give_the_expected_frames(shared):
    cases = json.loads((shared / "cases/expected.json").read_text())
    expected = {name: case["frames"] for name, case in cases.items() if "frames" in case}
    assert len(expected) > 25
    for name, frames in expected.items():
        wanted = np.array([list(bytes.fromhex(frame)) for frame in frames]).reshape(-1, 4)
        shown = [frame.pixels for frame in pixwring.frames(shared / "cases" / name, pixels="rgba")]
        found = np.reshape(shown, (-1, 4))
        np.testing.assert_array_equal(found[:, 3], wanted[:, 3], name)
        np.testing.assert_array_equal(found[found[:, 3] > 0], wanted[wanted[:, 3] > 0], name)
