#!/usr/bin/python3
"""Scores dct3dmotion beside OpenCV's MOG2, on raw video and on dct3d streams.

A scene is a folder with video.mp4, in H.264, and boxes.csv. The first line of that is
scored,FIRST,LAST,WIDTH,HEIGHT and the others are frame,x,y,width,height, with frames from 1.
"""

import argparse
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable

import cv2  # type: ignore
import numpy as np

Boxes = dict[int, list[list[int]]]

DECODER = "avdec_h264 max-threads=1"
ROUNDS = 5
LEAST_AREA = 0.0005


@dataclass
class Run:
    boxes: Boxes
    seconds_per_frame: float


def by_frame(lines: Iterable[str]) -> Boxes:
    boxes = defaultdict(list)
    for line in lines:
        frame, *box = map(int, line.split(","))
        boxes[frame].append(box)
    return boxes


class Scene:
    def __init__(self, folder: Path, build: Path) -> None:
        self.name = folder.name
        self.video = folder / "video.mp4"
        self.program = build / "tests/benchmarks/motion/timed-regions"
        head, *lines = (folder / "boxes.csv").read_text().split()
        self.first, self.last, self.width, self.height = map(int, head.split(",")[1:])
        self.truth = by_frame(lines)

    def filled(self, boxes: list[list[int]]) -> Any:
        mask = np.zeros((self.height, self.width), bool)
        for x, y, width, height in boxes:
            mask[y:y + height, x:x + width] = True
        return mask

    def f_measure(self, run: Run) -> float:
        shared = total = 0
        for frame in range(self.first, self.last + 1):
            true, found = self.filled(self.truth[frame]), self.filled(run.boxes[frame])
            shared += np.count_nonzero(true & found)
            total += np.count_nonzero(true) + np.count_nonzero(found)
        return 2 * shared / total if total else 1

    def run(self, untimed: str, timed: str) -> Run:
        location = str(self.video).replace("\\", "\\\\").replace('"', '\\"')
        source = f'filesrc location="{location}" ! qtdemux ! {untimed}'
        head, *lines = subprocess.run([self.program, source, timed], check=True, text=True,
                                      stdout=subprocess.PIPE).stdout.split()
        frames, microseconds = map(int, head.split(","))
        return Run(by_frame(lines), microseconds / 1e6 / frames)

    def raw(self) -> Run:
        return self.run(DECODER, "dct3dmotion")

    def stream(self, encoder: str) -> Run:
        return self.run(f"{DECODER} ! dct3denc threads=1 {encoder}", "dct3dmotion")

    def mog2(self) -> Run:
        """Only the model is timed, and not the finding of boxes."""
        capture = cv2.VideoCapture(str(self.video))
        model = cv2.createBackgroundSubtractorMOG2()
        boxes: Boxes = defaultdict(list)
        seconds = 0.0
        while (picture := capture.read()[1]) is not None:
            start = time.thread_time()
            mask = model.apply(picture)
            seconds += time.thread_time() - start
            mask = (mask == 255).astype(np.uint8)  # Shadows are grey.
            mask = cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
            mask = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((7, 7), np.uint8))
            parts = cv2.connectedComponentsWithStats(mask)[2][1:].tolist()
            boxes[len(boxes) + 1] = [box for *box, area in parts if area >= LEAST_AREA * mask.size]
        if not boxes:
            raise ValueError(f"OpenCV cannot read {self.video}")
        return Run(boxes, seconds / len(boxes))


def print_row(name: str, cells: Iterable[str]) -> None:
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def print_scores(scenes: list[Scene], encoder: str, with_peer: bool) -> None:
    print_row("F-measure", [*(scene.name for scene in scenes), "mean"])
    print("|---" * (len(scenes) + 2) + "|")
    methods = {"raw video": Scene.raw, "stream": lambda scene: scene.stream(encoder)}
    for name, method in (methods | ({"MOG2": Scene.mog2} if with_peer else {})).items():
        scores = [scene.f_measure(method(scene)) for scene in scenes]
        print_row(name, (f"{score:.3f}" for score in [*scores, statistics.mean(scores)]))


def print_speeds(scenes: list[Scene], encoder: str) -> None:
    print_row("frames/s", ["MOG2", "raw video", "ratio", "avdec_h264, MOG2", "stream", "ratio"])
    print("|---" * 7 + "|")
    for scene in scenes:
        rounds = []
        for _ in range(ROUNDS):
            mog2, raw, decoding, stream = (1 / run.seconds_per_frame for run in (
                scene.mog2(), scene.raw(), scene.run("identity", DECODER), scene.stream(encoder)))
            both = 1 / (1 / decoding + 1 / mog2)
            rounds.append((mog2, raw, raw / mog2, both, stream, stream / both))
        print_row(scene.name, (f"{value:,.0f}" for value in np.median(rounds, axis=0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="of one scene, or of several")
    parser.add_argument("--speed", action="store_true",
                        help=f"print the median speeds of {ROUNDS} rounds instead")
    parser.add_argument("--no-peer", action="store_true", help="score without MOG2")
    parser.add_argument("--encoder", default="", help="dct3denc's properties, for the streams")
    parser.add_argument("--build", type=Path, help="the build folder",
                        default=Path(__file__).resolve().parents[3] / "build")
    options = parser.parse_args()
    cv2.setNumThreads(1)
    scenes = [Scene(truth.parent, options.build)
              for truth in sorted(options.folder.glob("**/boxes.csv"))]
    if not scenes:
        raise ValueError(f"no boxes.csv under {options.folder}")
    if options.speed:
        print_speeds(scenes, options.encoder)
    else:
        print_scores(scenes, options.encoder, not options.no_peer)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"motion_scenes.py: {error}")
