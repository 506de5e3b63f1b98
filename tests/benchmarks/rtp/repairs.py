#!/usr/bin/python3
"""Plays a clip at 30 frames/s through tests/examples/rtp/repair.py's two ends on 127.0.0.1, drops
packets at random, those that repair included, and prints the PSNR with and without the loss.

Where a frame is missing, the last one stands. GStreamer must find the plugin: see GST_PLUGIN_PATH.
"""

import argparse
import math
import random
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from frames import CAMERA, RATE, Clip, Gst, check

sys.path.append(str(Path(__file__).parents[2] / "examples" / "rtp"))
import repair  # noqa: E402
from repair_test import free_ports  # noqa: E402


def samples_of(buffer: Any) -> Any:
    return np.frombuffer(buffer.extract_dup(0, buffer.get_size()), np.uint8)


def measure(clip: Clip, method: str, loss: float, options: argparse.Namespace) -> str:
    ends = method, "127.0.0.1", "127.0.0.1", free_ports()
    receiver = repair.receiver("appsink name=out sync=false", *ends, options.latency)
    sender = repair.sender(f"{CAMERA} ! dct3denc {options.encoder}", *ends)
    dice = random.Random(1)
    sizes = []

    def drop(_: Any, info: Any) -> Any:
        sizes.append(info.get_buffer().get_size())
        return Gst.PadProbeReturn.DROP if dice.random() < loss / 100 else Gst.PadProbeReturn.OK

    receiver.get_by_name("packets").get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, drop)
    receiver.set_state(Gst.State.PLAYING)
    clip.play(sender, options.frames)
    time.sleep(0.5 + options.latency / 1000)
    check(receiver)
    shown: dict[int, Any] = {}
    index, last = -1, None
    while sample := receiver.get_by_name("out").emit("try-pull-sample", 0):
        frame = sample.get_buffer()
        index += 1 if last is None else max(1, round((frame.pts - last) * RATE / Gst.SECOND))
        shown[index], last = frame, frame.pts
    for pipeline in sender, receiver:
        pipeline.set_state(Gst.State.NULL)

    if len(shown) == options.frames:  # Then their order is surer than times that a stall has moved.
        shown = dict(enumerate(shown.values()))
    errors = []
    picture = shown[0]
    for index in range(options.frames):
        picture = shown.get(index, picture)
        errors.append(np.mean(np.square(samples_of(picture).astype(np.float32)
                                        - samples_of(clip.frame(index)))))
    return (f"| {method} | {loss:g} | {8e-3 * sum(sizes) * RATE / options.frames:.0f} | "
            f"{10 * math.log10(255 ** 2 / np.mean(errors)):.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clip", type=Path)
    parser.add_argument("--loss", type=float, default=1, help="in percent (1)")
    parser.add_argument("--frames", type=int, default=320, help="in each run (320)")
    parser.add_argument("--latency", type=int, default=200, help="the receiver's, in ms (200)")
    parser.add_argument("--encoder", default="bitrate=2000 group-size=1 intra-refresh=true",
                        metavar="'P=V ...'", help="properties of dct3denc (%(default)s)")
    options = parser.parse_args()
    clip = Clip(options.clip)
    print("| method | loss % | kbit/s sent | dB |\n|---|---|---|---|")
    for method, loss in ("retransmission", 0), ("retransmission", options.loss), (
            "fec", options.loss):
        print(measure(clip, method, loss, options), flush=True)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"repairs.py: {error}")
