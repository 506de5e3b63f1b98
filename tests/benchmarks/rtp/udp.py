#!/usr/bin/python3
"""Sends a clip in real time from one gst-launch-1.0 process to another, over UDP on 127.0.0.1.

The receiver binds a free port. The reported latency is the sum of what the two pipelines configure
from their latency queries. The measured one runs from a frame's entry into the encoder to its turn
at the receiver's sink. GStreamer must find the plugin: see GST_PLUGIN_PATH.
"""

import argparse
import os
import re
import shlex
import signal
import statistics
import subprocess
import sys
import threading
import time
from pathlib import Path

CAPS = "application/x-rtp,media=video,clock-rate=90000,encoding-name=DCT3D"
PORT = r"udpsrc0: port = ([1-9]\d*)"
FRAME = r":probe: last-message = chain"
LATENCY = r"configured latency of (\d+):(\d+):([\d.]+)"
GROUP = r"(\d+) bytes in (\d+) packets"


class Launch:
    """A running pipeline, and each line that it prints with the time of its arrival."""

    def __init__(self, description: str) -> None:
        self.process = subprocess.Popen(
            ["gst-launch-1.0", "-v", "-e", "--no-position", *shlex.split(description)],
            env=os.environ | {"GST_DEBUG": "bin:4,rtpdct3dpay:6", "LC_ALL": "C"},
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
        self.lines: list[tuple[float, str]] = []
        self.reader = threading.Thread(target=self.read)
        self.reader.start()

    def read(self) -> None:
        for line in self.process.stdout or []:
            self.lines.append((time.monotonic(), line))

    def find(self, pattern: str) -> list[tuple[float, re.Match[str]]]:
        return [(when, match) for when, line in self.lines if (match := re.search(pattern, line))]

    def wait(self) -> None:
        self.reader.join()
        if self.process.wait() != 0:
            errors = self.find(r"^(ERROR|WARNING: erroneous).*")
            raise ValueError(errors[0][1][0] if errors else "gst-launch-1.0 was stopped")

    def port(self) -> int:
        while not (found := self.find(PORT)):
            if self.process.poll() is not None:
                self.wait()
                raise ValueError("the receiver ended before it had a port")
            time.sleep(0.05)
        return int(found[0][1][1])

    def latency(self) -> float:
        hours, minutes, seconds = map(float, self.find(LATENCY)[-1][1].groups())
        return 3600 * hours + 60 * minutes + seconds


def report(sender: Launch, receiver: Launch) -> None:
    sent, shown = ([when for when, _ in end.find(FRAME)] for end in (sender, receiver))
    groups = [(int(match[1]), int(match[2])) for _, match in sender.find(GROUP)]
    if len(sent) < 2:
        raise ValueError("the clip has fewer than two frames")
    seconds = (sent[-1] - sent[0]) * len(sent) / (len(sent) - 1)
    print(f"stream: {8e-6 * sum(size for size, _ in groups) / seconds:.1f} Mbit/s; "
          f"the largest group is {max(groups)[0] / 1000:.0f} kB in {max(groups)[1]} packets")
    print(f"frames: {len(sent)} sent, {len(shown)} shown; "
          f"{len(receiver.find('^WARNING.*Damaged'))} of {len(groups)} groups damaged")
    if len(shown) == len(sent):
        delays = [1000 * (end - start) for start, end in zip(sent, shown)]
        print(f"latency: {1000 * sender.latency():.0f} + {1000 * receiver.latency():.0f} ms "
              f"reported; {statistics.median(delays):.0f} ms measured "
              f"({min(delays):.0f} to {max(delays):.0f})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clip", type=Path)
    for name, element, default in (("encoder", "dct3denc", ""), ("udpsink", "udpsink", ""),
                                   ("udpsrc", "udpsrc", "buffer-size=4000000"),
                                   ("jitterbuffer", "rtpjitterbuffer", "latency=100")):
        parser.add_argument(f"--{name}", default=default, metavar="'P=V ...'",
                            help=f"properties of {element} ({default or 'none'})")
    options = parser.parse_args()

    receiver = Launch(
        f"udpsrc address=127.0.0.1 port=0 caps={CAPS} {options.udpsrc} ! "
        f"rtpjitterbuffer do-lost=true {options.jitterbuffer} ! rtpdct3ddepay ! dct3ddec ! "
        "fakesink name=probe sync=true silent=false")
    try:
        sender = Launch(
            f"filesrc {shlex.quote(f'location={options.clip}')} ! decodebin ! videoconvert ! "
            f"queue ! clocksync ! identity name=probe silent=false ! dct3denc {options.encoder} ! "
            f"rtpdct3dpay ! queue ! udpsink host=127.0.0.1 port={receiver.port()} "
            f"{options.udpsink}")
        sender.wait()
        time.sleep(1)
    finally:
        receiver.process.send_signal(signal.SIGINT)
    receiver.wait()
    report(sender, receiver)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"udp.py: {error}")
