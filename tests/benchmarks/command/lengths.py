#!/usr/bin/python3
"""Runs the dct3d command on six minutes and on an hour of one clip, repeated, and compares."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

DEFAULT_BUILD = Path(__file__).resolve().parents[3] / "build"
REPEATS = (1, 10)
JOBS = {
    "scan": "scan {video}",
    "page": "scan {video} -f --html {video}.html",
    "check": "info --check {video}",
    "clip": "export {video} {video}.mp4 -f --from {last}",
    "encode": "encode {video} /dev/null",
    "track": "track {video}",
}


def cost(command: list[str], folder: str) -> tuple[float, float]:
    """In seconds of CPU time, and megabytes resident at most."""
    child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(command)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clip", type=Path, help="a short video from a fixed camera")
    parser.add_argument("--jobs", nargs="+", choices=list(JOBS), default=["scan", "check", "clip"])
    parser.add_argument("--minutes", type=float, default=6, help="of the shorter file")
    parser.add_argument("--build", type=Path, default=DEFAULT_BUILD, help="the build folder")
    arguments = parser.parse_args()
    dct3d = str(arguments.build.resolve() / "gst/tools/dct3d")

    with tempfile.TemporaryDirectory() as folder:
        piece = Path(folder, "piece.dct3d")
        seconds = json.loads(subprocess.check_output(
            [dct3d, "encode", "--json", str(arguments.clip), str(piece)]))["duration"]
        coded = piece.read_bytes()
        print(f"{8e-6 * len(coded) / seconds:.2f} Mbit/s")
        copies = max(1, round(60 * arguments.minutes / seconds))
        lengths = {f"{repeats}.dct3d": repeats * copies for repeats in REPEATS}
        for name, count in lengths.items():
            with Path(folder, name).open("wb") as video:
                video.writelines([coded] * count)
        del coded  # A child's peak starts from its parent's size.
        hours = REPEATS[1] * copies * seconds / 3600

        for job in arguments.jobs:
            (short, short_memory), (long, long_memory) = [
                cost([dct3d, *JOBS[job].format(video=name, last=count * seconds - 2).split()],
                     folder) for name, count in lengths.items()]
            print(f"{job:7} {short:6.2f} s {short_memory:4.0f} MB, then {long:6.2f} s "
                  f"{long_memory:4.0f} MB: {long / short:4.1f}x the time, "
                  f"{60 * hours / long:.1f} hours in a minute", flush=True)


if __name__ == "__main__":
    main()
