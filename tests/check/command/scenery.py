"""What the command's tests share: videos whose frames carry their numbers, and ways to run it."""

import json
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

TOOLS = Path(os.environ["DCT3D_TOOLS"])
COMMAND = TOOLS / "dct3d"

WIDTH, HEIGHT = 192, 96
BITS, CELL = 12, 16
# The strip along the top that shows the frame's number.
COUNTER = f"0,0,{WIDTH},{CELL}"
WALKER = 24
# From when to when a square crosses the picture, in seconds, and its top edge.
WALKS = [(3, 5, 24), (11, 14, 64)]


def write_y4m(path: Path, frames: int, rate: int) -> None:
    chance = random.Random(1)
    ground = bytes(90 + 10 * ((x // 8 + y // 8) % 3) + chance.randrange(4)
                   for y in range(HEIGHT) for x in range(WIDTH))
    chroma = b"\x80" * (WIDTH * HEIGHT // 2)
    with path.open("wb") as file:
        file.write(f"YUV4MPEG2 W{WIDTH} H{HEIGHT} F{rate}:1 Ip A1:1 C420\n".encode())
        for frame in range(frames):
            luma = bytearray(ground)
            luma[:CELL * WIDTH] = CELL * b"".join(
                bytes([235 if frame >> bit & 1 else 16]) * CELL for bit in range(BITS))
            for start, end, top in WALKS:
                if start * rate <= frame < end * rate:
                    left = walker_left(frame / rate, start, end)
                    for y in range(WALKER):
                        at = (top + y) * WIDTH + left
                        luma[at:at + WALKER] = bytes(
                            225 if (x // 6 + y // 6) % 2 else 170 for x in range(WALKER))
            file.write(b"FRAME\n" + luma + chroma)


def walker_left(time: float, start: float, end: float) -> int:
    return round(16 + 100 * (time - start) / (end - start))


def launch(description: str, *words: str, **options: Any) -> bytes:
    return subprocess.run(["gst-launch-1.0", "-q", *description.split(), *words], check=True,
                          timeout=60, stdout=subprocess.PIPE, **options).stdout


def decode(path: Path, caps: str) -> bytes:
    """The video or the sound, as these caps."""
    wanted, other = ("audio", "video") if caps.startswith("audio") else ("video", "audio")
    return launch(f"playbin flags=video+audio uri={path.resolve().as_uri()} {other}-sink=fakesink",
                  f"{wanted}-sink=capsfilter caps={caps} ! fdsink sync=false")


def numbers_in(path: Path) -> list[int]:
    """The numbers that the video's frames show."""
    luma = decode(path, "video/x-raw,format=GRAY8")
    middle = CELL // 2 * (WIDTH + 1)
    return [sum((luma[at + middle + bit * CELL] > 128) << bit for bit in range(BITS))
            for at in range(0, len(luma), WIDTH * HEIGHT)]


def seconds_of_sound(path: Path) -> float:
    return len(decode(path, "audio/x-raw,format=U8,channels=1,rate=8000")) / 8000


def records(text: str) -> list[Any]:
    return [json.loads(line) for line in text.splitlines()]


class CommandTest(unittest.TestCase):
    """Each test runs in an empty folder. `scene` is 16 s at 10 frames/s."""

    shelf: Path
    scene: Path

    @classmethod
    def setUpClass(cls) -> None:
        shelf = tempfile.TemporaryDirectory()
        cls.addClassCleanup(shelf.cleanup)
        cls.shelf = Path(shelf.name)
        cls.scene = cls.shelf / "scene.y4m"
        write_y4m(cls.scene, 160, 10)

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        os.chdir(folder.name)
        self.addCleanup(os.chdir, "/")

    def made(self, name: str, encoder: str, muxer: str = "", sound: str = "") -> Path:
        """The scene through these elements. It is made once."""
        if not (self.shelf / name).exists():
            tone = f"audiotestsrc num-buffers=160 samplesperbuffer=4800 ! audio/x-raw,rate=48000 " \
                   f"! {sound} ! queue max-size-time=0 max-size-buffers=0 ! mux."
            launch(f"filesrc location=scene.y4m ! y4mdec ! {encoder} ! {muxer or 'identity'} "
                   f"name=mux ! filesink location={name} {tone if sound else ''}", cwd=self.shelf)
        return self.shelf / name

    def h264(self) -> Path:
        return self.made("h264.mp4", "x264enc key-int-max=25 speed-preset=veryfast", "mp4mux",
                         "opusenc complexity=0")

    def bare(self) -> Path:
        return self.made("scene.dct3d", "dct3denc")

    def run_program(self, program: Path, *arguments: object, status: int = 0,
                    **options: Any) -> "subprocess.CompletedProcess[str]":
        options.setdefault("stdout", subprocess.PIPE)
        run = subprocess.run([str(program), *map(str, arguments)], stderr=subprocess.PIPE,
                             encoding="utf-8", timeout=100, **options)
        self.assertEqual(run.returncode, status, run.stderr)
        return run

    def dct3d(self, *arguments: object, **options: Any) -> str:
        """Its output. It must succeed without a word on standard error."""
        run = self.run_program(COMMAND, *arguments, **options)
        self.assertEqual(run.stderr, "")
        return run.stdout

    def complains(self, status: int, cause: str, *arguments: object, **options: Any) -> str:
        """Its output. It must give one line that names the cause."""
        run = self.run_program(COMMAND, *arguments, status=status, **options)
        self.assertIn(cause, run.stderr)
        self.assertEqual(run.stderr.count("\n"), 1, run.stderr)
        return run.stdout

    def assert_walks(self, events: list[Any], walks: list[Any] = WALKS) -> None:
        self.assertEqual(len(events), len(walks), events)
        for event, (start, end, top) in zip(events, walks):
            self.assertAlmostEqual(event["start"], start, delta=0.9)
            self.assertAlmostEqual(event["end"], end, delta=0.9)
            self.assertAlmostEqual(event["box"]["y"], top, delta=12)
            self.assertAlmostEqual(event["box"]["height"], WALKER, delta=24)
