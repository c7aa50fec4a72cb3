"""Plays each named animation in Pillow, and writes its frames beside it as 8-bit RGBA."""

import sys

from PIL import Image


def to_rgba(frame):
    if frame.mode.startswith("I"):
        # Pillow would clip 16-bit grey rather than scale it.
        frame = (
            frame.convert("I").point(lambda gray: gray * (1 / 257) + 0.5).convert("L")
        )
    return frame.convert("RGBA").tobytes()


for path in sys.argv[1:]:
    with open(f"{path}.rgba", "wb") as frames:
        try:
            with Image.open(path) as image:
                first = int(getattr(image, "default_image", False))
                for number in range(first, image.n_frames):
                    image.seek(number)
                    frames.write(to_rgba(image))
        except Exception as error:  # noqa: BLE001
            # The frames that are missing show the failure, and the other files still get their turn.
            print(f"{path}: {error!r}", file=sys.stderr)
