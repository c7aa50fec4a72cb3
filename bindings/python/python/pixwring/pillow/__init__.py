"""Has Pillow's ``Image.open`` and ``save`` use pixwring for PNG, APNG and GIF."""

from typing import Any

from PIL import GifImagePlugin, Image, PngImagePlugin

from . import _opening, _saving

__all__ = ["register", "unregister"]

_TABLES: tuple[dict[str, Any], ...] = (Image.OPEN, Image.SAVE, Image.SAVE_ALL)
_FORMATS = (PngImagePlugin.PngImageFile.format, GifImagePlugin.GifImageFile.format)
# Importing the two plugins has registered them, so no later import can take their places back.
_PILLOWS_OWN = {name: [table[name] for table in _TABLES] for name in _FORMATS}


def register() -> None:
    """Puts pixwring in the place of Pillow's own PNG and GIF codecs, for the whole process.

    ``save`` takes Pillow's keywords, and pixwring's options as ``pixwring={...}``.

    >>> from PIL import Image
    >>> pixwring.pillow.register()
    >>> Image.open("photo.png").save("small.png", pixwring={"colors": 16})
    >>> Image.open("small.png").mode
    'P'
    >>> pixwring.pillow.unregister()
    """
    Image.register_decoder(_opening.DECODER, _opening.Decoder)
    for name, open_file in zip(_FORMATS, (_opening.open_png, _opening.Animation), strict=True):
        (_, accept), save, save_all = _PILLOWS_OWN[name]
        Image.register_open(name, open_file, accept)
        Image.register_save(name, _saving.saver(name, save, saves_all=False))
        Image.register_save_all(name, _saving.saver(name, save_all, saves_all=True))


def unregister() -> None:
    """Gives Pillow its own codecs back."""
    for name, entries in _PILLOWS_OWN.items():
        for table, entry in zip(_TABLES, entries, strict=True):
            table[name] = entry
