#!/usr/bin/python3
"""Sends a clip at 30 frames/s from one process to another over UDP on 127.0.0.1, as dct3d and as
H.264 in turn, on one thread each, and compares what a viewer feels.

The delay runs from a frame's capture until it is decoded. CPU is the time of each process, as a
share of one core. A burst is the bytes of one coded frame or group. The receiver's socket has the
system's default size. GStreamer must find the plugin: see GST_PLUGIN_PATH.
"""

import argparse
import multiprocessing
import statistics
import sys
import time
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from frames import CAMERA, RATE, Clip, Gst, check


@dataclass
class Codec:
    encoder: str
    payloader: str
    receiver: str
    delays: list[float] = field(default_factory=list)
    bursts: list[int] = field(default_factory=list)
    sending: float = 0
    receiving: float = 0
    lost: int = 0


def on_buffers(element: Any, pad: str, note: Any) -> None:
    def probe(_: Any, info: Any) -> Any:
        note(info.get_buffer())
        return Gst.PadProbeReturn.OK
    element.get_static_pad(pad).add_probe(Gst.PadProbeType.BUFFER, probe)


def receive(name: str, elements: str, socket: str, sender: Connection) -> None:
    Gst.init(None)
    # The jitter buffer only numbers the frames and counts the packets: nothing here is reordered.
    pipeline = Gst.parse_launch(
        f"udpsrc name=socket address=127.0.0.1 port=0 {socket} caps=application/x-rtp,media=video,"
        f"clock-rate=90000,encoding-name={name} ! rtpjitterbuffer name=buffer mode=none latency=0 "
        f"! {elements} ! fakesink name=screen sync=false async=false")
    shown: list[tuple[int, float]] = []
    on_buffers(pipeline.get_by_name("screen"), "sink",
               lambda frame: shown.append((round(frame.pts * RATE / Gst.SECOND), time.monotonic())))
    pipeline.set_state(Gst.State.PLAYING)
    start = time.process_time()
    sender.send(pipeline.get_by_name("socket").props.port)
    sender.recv()
    check(pipeline)
    packets = pipeline.get_by_name("buffer").props.stats.get_value("num-pushed")
    sender.send((shown, time.process_time() - start, packets))
    pipeline.set_state(Gst.State.NULL)


def run(name: str, codec: Codec, clip: Clip, count: int, socket: str) -> None:
    receiver, far_end = multiprocessing.Pipe()
    process = multiprocessing.get_context("spawn").Process(
        target=receive, args=(name, codec.receiver, socket, far_end), daemon=True)
    process.start()
    far_end.close()
    pipeline = Gst.parse_launch(
        f"{CAMERA} ! {codec.encoder} ! {codec.payloader} name=pay seqnum-offset=0 ! "
        f"udpsink host=127.0.0.1 port={receiver.recv()} sync=false")
    payloader = pipeline.get_by_name("pay")
    on_buffers(payloader, "sink", lambda coded: codec.bursts.append(coded.get_size()))
    start = time.process_time()
    captured = clip.play(pipeline, count)
    time.sleep(0.4)
    codec.sending += time.process_time() - start
    receiver.send("stop")
    shown, seconds, packets = receiver.recv()
    codec.delays += [when - captured[index] for index, when in shown]
    codec.receiving += seconds
    codec.lost += (payloader.props.seqnum + 1 - packets) % 65536
    pipeline.set_state(Gst.State.NULL)
    process.join()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clip", type=Path)
    parser.add_argument("--bitrate", type=int, default=8000, help="in kbit/s (8000)")
    parser.add_argument("--frames", type=int, default=128, help="in each round (128)")
    parser.add_argument("--rounds", type=int, default=3, help="of both codecs (3)")
    parser.add_argument("--encoder", default="group-size=1 intra-refresh=true", metavar="'P=V ...'",
                        help="properties of dct3denc (%(default)s)")
    parser.add_argument("--udpsrc", default="", metavar="'P=V ...'", help="properties of udpsrc")
    options = parser.parse_args()

    common = f"threads=1 bitrate={options.bitrate} key-int-max=64"
    codecs = {
        "DCT3D": Codec(f"dct3denc {common} {options.encoder}", "rtpdct3dpay",
                       "rtpdct3ddepay ! dct3ddec threads=1"),
        "H264": Codec(f"x264enc {common} speed-preset=ultrafast tune=zerolatency "
                      "intra-refresh=true", "rtph264pay",
                      "rtph264depay ! avdec_h264 max-threads=1"),
    }
    clip = Clip(options.clip)
    for _ in range(options.rounds):
        for name, codec in codecs.items():
            run(name, codec, clip, options.frames, options.udpsrc)

    count = options.rounds * options.frames
    seconds = count / RATE
    print("| codec | Mbit/s | median delay, ms | 99th percentile | sender's CPU % | receiver's | "
          "largest burst, kB | packets lost | frames shown % |\n" + "|---" * 9 + "|")
    for name, codec in codecs.items():
        delays = statistics.quantiles(codec.delays, n=100, method="inclusive")
        print(f"| {name} | {8e-6 * sum(codec.bursts) / seconds:.1f} | {1000 * delays[49]:.1f} | "
              f"{1000 * delays[98]:.1f} | {100 * codec.sending / seconds:.0f} | "
              f"{100 * codec.receiving / seconds:.0f} | {max(codec.bursts) / 1000:.0f} | "
              f"{codec.lost} | {100 * len(codec.delays) / count:.0f} |")


if __name__ == "__main__":
    try:
        main()
    except (EOFError, OSError, ValueError) as error:
        sys.exit(f"live.py: {error or 'the receiver stopped'}")
