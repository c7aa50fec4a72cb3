"""The package against its peers in Python, and against the crate's own calls.

    benchmarks/run CORPUS [decode] [encode] [fast] [gif] [threads] [overhead]

Every figure is a ratio within one run: one thread, files in memory, the best of several interleaved
rounds, and the geometric mean over the files of a class.
"""

import argparse
import io
import statistics
import subprocess
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import imagecodecs
import numpy as np
import pyspng
import yardstick
from numpy.typing import NDArray
from PIL import Image

import pixwring

Pixels = NDArray[np.uint8]
Timer = Callable[[], float]

# Each clip's folder in the corpus, and FFmpeg's options for making frames of its first file.
CLIPS = {
    "film": ("clip", "-i IN -vf scale=480:270 -frames:v 36"),
    "film, cropped": ("clip", "-ss 3.2 -i IN -vf crop=iw/2:ih/2,scale=480:270 -frames:v 36"),
    "screen recording": ("gif/screencast", "-i IN -vf fps=25,scale=480:270 -frames:v 72"),
    "photo, panned": (
        "png/photo",
        "-loop 1 -i IN -vf scale=2880:-1,crop=2400:1350:2*n:n,scale=480:270 -frames:v 36",
    ),
}
FRAME_MS, JUDGED_EVERY = 40, 7


def timer(call: Callable[[], object], times: int = 1) -> Timer:
    def seconds_each() -> float:
        start = time.perf_counter()
        for _ in range(times):
            call()
        return (time.perf_counter() - start) / times

    return seconds_each


class Race:
    def __init__(self, corpus: Path, classes: list[str], rounds: int) -> None:
        self.corpus, self.classes, self.rounds = corpus, classes, rounds

    def best(self, *timers: Timer) -> list[float]:
        rounds = [[one() for one in timers] for _ in range(self.rounds)]
        return [min(times) for times in zip(*rounds, strict=True)]

    def each_class(
        self, title: str, measure: Callable[[bytes], tuple[float, float | None]]
    ) -> None:
        """``measure`` gives how many times as fast we are, and our share of the peer's bytes."""
        print(title)
        for name in self.classes:
            paths = sorted((self.corpus / "png" / name).glob("*.png"))
            found = {path.name: measure(path.read_bytes()) for path in paths}
            speeds = {file: speed for file, (speed, _) in found.items()}
            sizes = {file: size for file, (_, size) in found.items() if size is not None}
            line = f"  {name:8}{spread(speeds, min)} as fast"
            print(line + (f", {spread(sizes, max)} the bytes" if sizes else ""), flush=True)

    def decode(self) -> None:
        def measure(file: bytes) -> tuple[float, None]:
            ours, *peers = self.best(
                timer(lambda: pixwring.read(file)),
                timer(lambda: pyspng.load(file)),
                timer(lambda: imagecodecs.png_decode(file)),
                timer(lambda: cv2.imdecode(np.frombuffer(file, np.uint8), cv2.IMREAD_UNCHANGED)),
                timer(lambda: Image.open(io.BytesIO(file)).load()),
            )
            return min(peers) / ours, None

        self.each_class(
            "Decode, over the fastest of pyspng, imagecodecs, OpenCV and Pillow", measure
        )

    def against(self, ours: Callable[[], bytes], peer: Callable[[], Any]) -> tuple[float, float]:
        our_time, peer_time = self.best(timer(ours), timer(peer))
        return peer_time / our_time, len(ours()) / len(peer())

    def encode(self) -> None:
        def measure(file: bytes) -> tuple[float, float]:
            pixels = pixwring.read(file)
            return self.against(
                lambda: pixwring.encode(pixels), partial(saved, Image.fromarray(pixels), "PNG")
            )

        self.each_class("Encode at the default, over Pillow", measure)

    def fast(self) -> None:
        def measure(file: bytes) -> tuple[float, float]:
            pixels = pixwring.read(file)
            bgr = cv2.imdecode(np.frombuffer(file, np.uint8), cv2.IMREAD_UNCHANGED)
            return self.against(
                lambda: pixwring.encode(pixels, effort=1), lambda: cv2.imencode(".png", bgr)[1]
            )

        self.each_class("Encode at effort 1, over OpenCV", measure)

    def gif(self) -> None:
        print("Frames to GIF at effort 1, over Pillow; SSIMULACRA2, Butteraugli and colour error")
        for name, (folder, options) in CLIPS.items():
            source = min((self.corpus / folder).iterdir())
            words = [str(source) if word == "IN" else word for word in options.split()]
            command = ["ffmpeg", "-v", "error", *words, "-pix_fmt", "rgb24", "-f", "rawvideo", "-"]
            raw = subprocess.run(command, capture_output=True, check=True).stdout
            clip = np.frombuffer(raw, np.uint8).reshape(-1, 270, 480, 3)
            first, *rest = map(Image.fromarray, clip)
            ours = partial(pixwring.encode, clip, "gif", delay_ms=FRAME_MS, effort=1)
            peer = partial(
                saved, first, "GIF", save_all=True, append_images=rest, duration=FRAME_MS
            )
            speed, size = self.against(ours, peer)
            pairs = zip(verdicts(ours(), clip), verdicts(peer(), clip), strict=True)
            judged = ", ".join(f"{our:.2f} against {their:.2f}" for our, their in pairs)
            print(f"  {name:18}{speed:.1f}x as fast, {size:.2f}x the bytes; {judged}", flush=True)

    def threads(self) -> None:
        def measure(call: Callable[[], object]) -> tuple[float, None]:
            # Each thread is to work for about a tenth of a second.
            work = timer(call, 1 + int(0.1 / min(timer(call)(), timer(call)())))
            with ThreadPoolExecutor(2) as pool:
                one, two = self.best(
                    timer(lambda: pool.submit(work).result()),
                    timer(
                        lambda: [task.result() for task in [pool.submit(work), pool.submit(work)]]
                    ),
                )
            return 2 * one / two, None

        self.each_class(
            "Two threads over one, decoding", lambda file: measure(partial(pixwring.read, file))
        )
        self.each_class(
            "Two threads over one, encoding at effort 1",
            lambda file: measure(partial(pixwring.encode, pixwring.read(file), effort=1)),
        )

    def overhead(self) -> None:
        def timers(file: bytes, effort: int | None, times: int) -> tuple[Timer, Timer]:
            pixels = pixwring.read(file)
            if effort is None:
                call: Callable[[], object] = partial(pixwring.read, file)
                own = partial(yardstick.decode, file, times)
            else:
                call = partial(pixwring.encode, pixels, effort=effort)
                own = partial(yardstick.encode, file, effort, times)

            def ours() -> float:
                # As in the yardstick, the first call only warms the cache.
                call()
                return timer(call, times)()

            return ours, own

        def measure(effort: int | None, file: bytes) -> tuple[float, None]:
            ours, own = self.best(*timers(file, effort, 1 if effort == 4 else 3))
            return own / ours, None

        tiny = pixwring.encode(np.arange(48, dtype=np.uint8).reshape(4, 4, 3))
        for name, effort in [("read", None), ("encode at effort 1", 1), ("encode", 4)]:
            self.each_class(
                f"The package's {name}, against the crate's own", partial(measure, effort)
            )
            ours, own = self.best(*timers(tiny, effort, 2000))
            print(f"  4 x 4   {1e6 * (ours - own):.1f} microseconds more than its {1e6 * own:.1f}")


def spread(ratios: dict[str, float], worst: Callable[..., str]) -> str:
    name = worst(ratios, key=ratios.__getitem__)
    return f"{statistics.geometric_mean(ratios.values()):.2f}x (worst {ratios[name]:.2f}x, {name})"


def saved(image: Image.Image, kind: str, **options: Any) -> bytes:
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def on_screen(gif: bytes) -> Iterator[Pixels]:
    """What a GIF shows at the time of each frame of its source."""
    for frame in pixwring.frames(gif, pixels="rgb24"):
        yield from [frame.pixels] * round(frame.delay_ms / FRAME_MS)


def verdicts(gif: bytes, clip: Pixels) -> list[float]:
    pairs = list(zip(clip, on_screen(gif), strict=True))[::JUDGED_EVERY]
    each = [
        yardstick.judge(source.tobytes(), shown.tobytes(), clip.shape[2]) for source, shown in pairs
    ]
    return [statistics.mean(verdicts) for verdicts in zip(*each, strict=True)]


def main() -> None:
    races = ["decode", "encode", "fast", "gif", "threads", "overhead"]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("races", nargs="*", default=races)
    parser.add_argument("--classes", default="photo,screen", help="folders in CORPUS/png")
    parser.add_argument("--rounds", type=int, default=7)
    given = parser.parse_args()
    if not set(given.races) <= set(races):
        parser.error(f"choose races from {', '.join(races)}")
    cv2.setNumThreads(1)
    warnings.simplefilter("ignore", pixwring.PixwringWarning)
    race = Race(given.corpus, given.classes.split(","), given.rounds)
    for name in given.races:
        getattr(race, name)()


if __name__ == "__main__":
    main()
