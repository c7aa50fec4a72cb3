"""The examples in the docstrings and in the guide run."""

import doctest
import importlib
import pkgutil
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import pixwring

PROJECT = Path(__file__).parents[3]


def test_the_docstrings_are_true():
    names = [found.name for found in pkgutil.walk_packages(pixwring.__path__, "pixwring.")]
    names = {"pixwring", *names}
    given = {"np": np, "pixwring": pixwring, "warnings": warnings}
    with warnings.catch_warnings():
        results = [
            doctest.testmod(importlib.import_module(name), extraglobs=given)
            for name in sorted(names)
        ]
    assert sum(result.attempted for result in results) > 50
    assert sum(result.failed for result in results) == 0


def test_every_call_has_an_example():
    calls = [name for name in pixwring.__all__ if name.islower()] + ["Writer"]
    assert [name for name in calls if ">>>" not in getattr(pixwring, name).__doc__] == []


@pytest.mark.filterwarnings("ignore::pixwring.LossWarning")
@pytest.mark.parametrize("page", ["docs/python.md", "bindings/python/DESCRIPTION.md"])
def test_the_guide_s_examples_run(page):
    blocks = re.findall(r"```python\n(.*?)```", (PROJECT / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    try:
        exec(compile("\n".join(blocks), page, "exec"), {})
    finally:
        pixwring.pillow.unregister()
