#!/usr/bin/python3
"""Measures dct3dtracker on generated footage: many targets at several sizes, or a long run."""

import argparse
import resource
import sys
from pathlib import Path
from statistics import median
from typing import Any

import otb
import trackers
from footage import FRAMES, HEIGHT, WIDTH, Footage

TARGETS = 16
ROUNDS = 5


def render(footage: Footage, frames: int, pixel_format: str, height: int) -> tuple[Any, list[Any]]:
    caps = trackers.caps_of(pixel_format, (height * WIDTH // HEIGHT, height))
    converter = trackers.Chain(f"videoconvert ! videoscale ! {caps.to_string()}",
                               trackers.caps_of("RGB", (WIDTH, HEIGHT)))
    buffers = [converter.convert(trackers.to_buffer(footage.picture(i))) for i in range(frames)]
    converter.close()
    return caps, buffers


def places(footage: Footage, frame: int, height: int) -> list[otb.Box]:
    return [otb.Box(*(value * height / HEIGHT for value in footage.place(car, frame)))
            for car in range(footage.cars)]


def tracker_for(boxes: list[otb.Box]) -> str:
    return 'dct3dtracker boxes="{}"'.format(";".join(",".join(map(str, box)) for box in boxes))


def measure_speed(pixel_format: str, heights: list[int]) -> None:
    print(f"{TARGETS} targets, {pixel_format}, median of {ROUNDS} rounds")
    print("height  frames/s  all lost  with overlay  lowest overlap")
    footage = Footage(TARGETS)
    for height in heights:
        caps, buffers = render(footage, 40, pixel_format, height)
        _, (empty,) = render(Footage(0), 1, pixel_format, height)
        tracker = tracker_for(places(footage, 0, height))

        def run(description: str, frames: list[Any]) -> tuple[float, dict[int, otb.Box]]:
            chain = trackers.Chain(description, caps)
            chain.push(buffers[0].copy_deep())
            chain.seconds = 0
            for frame in frames:
                boxes = chain.push(frame)
            chain.close()
            return len(frames) / chain.seconds, boxes

        cases = [(tracker, buffers[1:]), (tracker, [empty] * 40),
                 (tracker + " ! dct3doverlay", buffers[1:])]
        rounds = [[run(*case) for case in cases] for _ in range(ROUNDS)]
        speeds = [median(speed for speed, _ in case) for case in zip(*rounds)]
        found = rounds[0][0][1]
        lowest = min(otb.overlap(found[number], box) if number in found else 0
                     for number, box in enumerate(places(footage, len(buffers) - 1, height), 1))
        print(f"{height:6} {speeds[0]:9.0f} {speeds[1]:9.0f} {speeds[2]:13.0f} {lowest:15.2f}",
              flush=True)


def resident_kilobytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() // 1024


def measure_memory(pixel_format: str, frames: int) -> None:
    """One target, in view for the first half of the run and gone for the second."""
    height = 360
    footage = Footage(1)
    caps, buffers = render(footage, FRAMES, pixel_format, height)
    buffers += buffers[::-1]
    _, (empty,) = render(Footage(0), 1, pixel_format, height)
    chain = trackers.Chain(
        tracker_for(places(footage, 0, height)) + " ! dct3doverlay trail-length=30", caps)
    print("frames  reported  resident kB")
    reported = 0
    for frame in range(frames):
        reported += len(chain.push(buffers[frame % len(buffers)] if frame < frames / 2 else empty))
        if (frame + 1) % max(frames // 10, 1) == 0:
            print(f"{frame + 1:6} {reported:9} {resident_kilobytes():12}", flush=True)
    chain.close()


def measure_turnover(pixel_format: str, frames: int) -> None:
    """Four cars take turns to be detected, so each one's target ends before its next turn."""
    height = 360
    footage = Footage(4)
    caps, buffers = render(footage, FRAMES, pixel_format, height)
    chain = trackers.Chain("dct3dtracker use-detections=true ! dct3doverlay trail-length=30", caps)
    print("frames  last id  resident kB")
    last_id = 0
    for frame in range(frames):
        box = places(footage, frame % FRAMES, height)[frame // FRAMES % footage.cars]
        last_id = max([last_id, *chain.push(buffers[frame % FRAMES], [(box, 0.9)])])
        if (frame + 1) % max(frames // 10, 1) == 0:
            print(f"{frame + 1:6} {last_id:8} {resident_kilobytes():12}", flush=True)
    chain.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--format", default="I420", help="the pixel format")
    parser.add_argument("--heights", nargs="+", type=int, default=[360, 1080, 2160],
                        help="of the frames, in pixels; the targets grow with them")
    parser.add_argument("--memory", type=int, metavar="FRAMES",
                        help="measure memory over so many frames, instead of speed")
    parser.add_argument("--turnover", type=int, metavar="FRAMES",
                        help="likewise, with detected targets that come and go")
    parser.add_argument("--build", type=Path, default=trackers.DEFAULT_BUILD,
                        help="the build folder")
    arguments = parser.parse_args()
    trackers.load_plugin(arguments.build)
    if arguments.memory:
        measure_memory(arguments.format, arguments.memory)
    elif arguments.turnover:
        measure_turnover(arguments.format, arguments.turnover)
    else:
        measure_speed(arguments.format, arguments.heights)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"load.py: {error}")
