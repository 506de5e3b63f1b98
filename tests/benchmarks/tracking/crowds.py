#!/usr/bin/python3
"""Compares `dct3dtracker use-detections=true` with a SORT-like peer on MOTChallenge's sequences.

A sequence is a folder with video.*, and with det.txt and gt.txt in MOTChallenge's format.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

import mot
import trackers
from sort import Sort
from trackers import Gst

NAMES = ("dct3d", "no-memory", "sort")


def decode(folder: Path) -> Iterator[Any]:
    """The video's frames, as samples of I420."""
    video = next(folder.glob("video.*"), None)
    if not video:
        raise ValueError(f"{folder} has no video.*")
    pipeline = Gst.parse_launch("filesrc name=file ! decodebin ! videoconvert ! "
                                "video/x-raw,format=I420 ! appsink name=out sync=0 max-buffers=1")
    pipeline.get_by_name("file").props.location = str(video)
    pipeline.set_state(Gst.State.PLAYING)
    try:
        while sample := pipeline.get_by_name("out").emit("try-pull-sample", 10 * Gst.SECOND):
            yield sample
        if error := pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR):
            raise ValueError(f"{video}: {error.parse_error()[0].message}")
    finally:
        pipeline.set_state(Gst.State.NULL)


class Contestant:
    def __init__(self, name: str, caps: Any, build: Path) -> None:
        self.tracker: Sort | trackers.Ablated | trackers.Chain = (
            Sort() if name == "sort"
            else trackers.Ablated(build, caps) if name == "no-memory"
            else trackers.Chain("dct3dtracker use-detections=true", caps, alone=False))
        self.tracks: list[mot.Frame] = []
        self.seconds = 0.0

    def push(self, buffer: Any, detections: list[mot.Row] | None) -> None:
        """Only the peer is told when the detector has not run."""
        if isinstance(self.tracker, Sort):
            start = time.thread_time()
            self.tracks.append(self.tracker.push(detections))
            self.seconds += time.thread_time() - start
        else:
            self.tracks.append(self.tracker.push(
                buffer, [(row.box, row.score) for row in detections or ()]))
            self.seconds = self.tracker.seconds

    def close(self) -> None:
        if not isinstance(self.tracker, Sort):
            self.tracker.close()


def measure(folder: Path, arguments: argparse.Namespace) -> dict[tuple[int, str], list[float]]:
    """MOTA, IDF1, id switches and frames/s, by the detector's period and the tracker."""
    truth, detections = mot.read_tracks(folder / "gt.txt"), mot.read_rows(folder / "det.txt")
    running: dict[tuple[int, str], Contestant] = {}
    frames = 0
    for sample in decode(folder):
        running = running or {(every, name): Contestant(name, sample.get_caps(), arguments.build)
                              for every in arguments.every for name in arguments.trackers}
        for (every, _), contestant in running.items():
            contestant.push(sample.get_buffer(), None if frames % every else detections[frames])
        frames += 1
    results = {}
    for key, contestant in running.items():
        contestant.close()
        score = mot.score(truth, contestant.tracks)
        results[key] = [score.mota, score.idf1, score.switches, frames / contestant.seconds]
    if frames < len(truth):
        raise ValueError(f"{folder}: gt.txt has {len(truth)} frames, but the video has {frames}")
    return results


def print_rows(title: str, results: list[dict[tuple[int, str], list[float]]]) -> None:
    """Means over the sequences, but the sum of the id switches."""
    for every, name in results[0]:
        mota, idf1, switches, speed = zip(*(result[every, name] for result in results))
        print(f"{title:16} {every:5} {name:10} {fmean(mota):6.3f} {fmean(idf1):6.3f} "
              f"{sum(switches):8} {fmean(speed):9.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of one sequence, or of several")
    parser.add_argument("--every", nargs="+", type=int, default=[1, 5], metavar="N",
                        help="give the detections of every Nth frame (default: 1 5)")
    parser.add_argument("--trackers", nargs="+", choices=NAMES, default=["dct3d", "sort"])
    parser.add_argument("--build", type=Path, default=trackers.DEFAULT_BUILD,
                        help="the build folder")
    arguments = parser.parse_args()
    if min(arguments.every) < 1:
        parser.error("--every counts from 1")
    trackers.load_plugin(arguments.build)
    paths = [*arguments.folder.glob("gt.txt")] or sorted(arguments.folder.glob("*/gt.txt"))
    if not paths:
        raise ValueError(f"{arguments.folder}: no gt.txt, here or one folder down")

    print("sequence         every tracker      MOTA   IDF1 switches  frames/s")
    results = []
    for path in paths:
        results.append(measure(path.parent, arguments))
        print_rows(path.parent.resolve().name, results[-1:])
    if len(results) > 1:
        print_rows(f"all {len(results)}", results)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"crowds.py: {error}")
