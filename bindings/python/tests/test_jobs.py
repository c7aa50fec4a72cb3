"""What the other jobs add to the command's JSON, and how results show themselves."""

import base64
import io
import os
from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal

import pixwring


def test_optimize_writes_only_where_it_is_told_to():
    pixwring.write("loose.png", "art.png", effort=0)
    before, file = Path("loose.png").read_bytes(), io.BytesIO()
    result = pixwring.optimize("loose.png", effort=1)
    assert (Path("loose.png").read_bytes(), result.written) == (before, False)
    assert (result.bytes_before, result.bytes_after) == (len(before), len(result))
    assert pixwring.optimize("loose.png", file, effort=1).written
    assert pixwring.optimize("loose.png", Path("loose.png").absolute(), effort=1).written
    assert Path("loose.png").read_bytes() == file.getvalue() == result
    inode = os.stat("loose.png").st_ino
    assert not pixwring.optimize("loose.png", "loose.png", effort=1).written
    assert os.stat("loose.png").st_ino == inode


def test_optimize_keeps_its_time_limit():
    assert not pixwring.optimize("photo.png", effort=9, time_limit=0).finished


def test_diff_takes_arrays_and_draws_what_differs(photo):
    changed = photo.copy()
    changed[3, 5] ^= 0x80
    assert pixwring.diff("photo.png", photo).same
    assert pixwring.diff("photo.png", photo).picture is None
    report = pixwring.diff(photo, changed)
    assert (report.same, report.differing_pixels) == (False, 1)
    assert pixwring.read(report.picture)[3, 5, :3].tolist() == [255, 0, 0]


def test_compare_takes_an_array_and_gives_the_page(photo):
    report = pixwring.compare(photo[:8, :8], grid=True, methods=["png"])
    assert report.rows[1]["bytes"] == len(pixwring.encode(photo[:8, :8]))
    assert report.html.startswith("<!doctype html>")


def test_a_notebook_is_given_the_pictures(photo, clip):
    shown = pixwring.show(clip[:2], "gif", fps=5, effort=1)
    assert base64.b64decode(shown._repr_mimebundle_()["image/gif"]) == shown
    assert_array_equal(pixwring.read(pixwring.load("photo.png")._repr_png_()), photo)
    inspection = pixwring.inspect("art.png", heatmap=True)
    written, optimized = pixwring.write("out.png", photo), pixwring.optimize("art.png", effort=0)
    for result, picture in [
        (inspection, inspection.picture),
        (written, Path("out.png").read_bytes()),
        (optimized, optimized),
    ]:
        assert f"data:image/png;base64,{base64.b64encode(picture).decode()}" in result._repr_html_()
    assert "<th>size</th>" in pixwring.inspect("art.png", verbose=True)._repr_html_()


def test_a_file_s_text_stays_text_in_a_notebook():
    file = pixwring.encode(np.zeros((1, 1), np.uint8), text={"<b>": "<script>alert(1)</script>"})
    page = pixwring.inspect(file)._repr_html_()
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "<b>" not in page
