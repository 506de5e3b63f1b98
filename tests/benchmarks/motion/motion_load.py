#!/usr/bin/python3
"""Runs dct3dmotion on generated scenes that would wear it out: long ones, and one of specks."""

import argparse
import itertools
import resource
import sys
import time
from pathlib import Path
from typing import Any, Iterable

import gi  # type: ignore
import numpy as np

gi.require_version("Gst", "1.0")
gi.require_version("GstVideo", "1.0")
from gi.repository import Gst, GstVideo  # type: ignore  # noqa: E402

RATE = 25
CHANCE = np.random.default_rng(1)


class Watcher:
    def __init__(self, width: int, height: int) -> None:
        self.pipeline = Gst.parse_launch("dct3dmotion name=head ! fakesink name=tail async=false")
        self.pipeline.set_state(Gst.State.PLAYING)
        self.pad = self.pipeline.get_by_name("head").get_static_pad("sink")
        segment = Gst.Segment()
        segment.init(Gst.Format.TIME)
        caps = f"video/x-raw,format=GRAY8,width={width},height={height},framerate={RATE}/1"
        for event in (Gst.Event.new_stream_start("frames"),
                      Gst.Event.new_caps(Gst.Caps.from_string(caps)),
                      Gst.Event.new_segment(segment)):
            self.pad.send_event(event)
        self.events = 0

    def __del__(self) -> None:
        self.pipeline.set_state(Gst.State.NULL)

    def push(self, buffers: Iterable[Any]) -> None:
        for buffer in buffers:
            if self.pad.chain(buffer) != Gst.FlowReturn.OK:
                raise ValueError("dct3dmotion refused a frame")
            while message := self.pipeline.get_bus().pop():
                self.events += message.has_name("motion-started")

    def last_regions(self) -> int:
        buffer = self.pipeline.get_by_name("tail").props.last_sample.get_buffer()
        return int(buffer.get_n_meta(GstVideo.video_region_of_interest_meta_api_get_type()))


def to_buffer(picture: Any) -> Any:
    return Gst.Buffer.new_wrapped(np.clip(picture, 0, 255).astype(np.uint8).tobytes())


def ground(width: int, height: int) -> Any:
    return 100 + 30 * np.outer(np.sin(np.arange(height) / 9), np.sin(np.arange(width) / 13))


def empty_scene() -> None:
    watcher, scene = Watcher(320, 240), ground(320, 240)
    noise = CHANCE.normal(0, 10, 64 * scene.size)
    starts = CHANCE.integers(0, noise.size - scene.size, 600 * RATE)
    watcher.push(to_buffer(scene + noise[i:i + scene.size].reshape(scene.shape)) for i in starts)
    print(f"Ten minutes of noise with a deviation of 10: {watcher.events} events")


def passers_by() -> None:
    pictures = [ground(320, 240) for _ in range(200)]
    for step, picture in enumerate(pictures[100:]):
        for lane in range(4):
            picture[60 * lane:60 * lane + 30, 3 * step:3 * step + 20] = 220
    buffers = itertools.cycle([to_buffer(picture) for picture in pictures])
    del pictures
    watcher = Watcher(320, 240)
    for frames in range(25_000, 100_001, 25_000):
        watcher.push(itertools.islice(buffers, 25_000))
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        print(f"After {frames:,} frames and {watcher.events} events: "
              f"{pages * resource.getpagesize() // 1024:,} KiB resident")


def specks() -> None:
    watcher, scene = Watcher(1920, 1080), ground(1920, 1080)
    watcher.pipeline.get_by_name("head").props.min_area = 0
    watcher.push([to_buffer(scene)] * 2 * RATE)
    y, x = np.mgrid[:1080, :1920]
    for name, picture in (("nothing", scene),
                          ("specks", np.where((x % 56 < 12) & (y % 56 < 12), 250, scene))):
        buffers = [to_buffer(picture)] * RATE
        start = time.process_time()
        watcher.push(buffers)
        print(f"1080p with {name}: {watcher.last_regions()} regions, "
              f"{1000 * (time.process_time() - start) / RATE:.2f} ms a frame")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, help="the build folder",
                        default=Path(__file__).resolve().parents[3] / "build")
    build = parser.parse_args().build
    Gst.init(None)
    Gst.Registry.get().scan_path(str(build / "gst"))
    if not Gst.ElementFactory.find("dct3dmotion"):
        raise ValueError(f"no dct3dmotion in {build}: build the project, or give --build")
    empty_scene()
    passers_by()
    specks()


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"motion_load.py: {error}")
