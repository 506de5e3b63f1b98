#!/usr/bin/python3
"""Measures what roi-offset does in `dct3dtracker ! dct3denc`, on sequences in OTB's layout.

The PSNR is of luma, inside and outside the true box, so frames where the tracker is wrong count
against it. Each offset is tried at one quantizer, and then at the bit rate that this quantizer
gives with no offset.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image  # type: ignore

from otb import Sequence, find_sequences
from trackers import DEFAULT_BUILD, Chain, Gst, caps_of, load_plugin, to_buffer

FRAME_RATE = 30


def run_chain(description: str, caps: Any, frames: list[Any]) -> tuple[list[Any], Any]:
    """Returns the buffers that come out, and the stats of the element named encoder."""
    chain = Chain(description, caps)
    output: list[Any] = []
    tail = chain.pipeline.get_by_name("tail")
    tail.props.signal_handoffs = True
    tail.connect("handoff", lambda _sink, buffer, _pad: output.append(buffer.copy_deep()))
    for index, frame in enumerate(frames):
        buffer = frame.copy()
        buffer.pts, buffer.duration = index * Gst.SECOND // FRAME_RATE, Gst.SECOND // FRAME_RATE
        chain.push(buffer)
    chain.pad.send_event(Gst.Event.new_eos())
    encoder = chain.pipeline.get_by_name("encoder")
    stats = encoder.props.stats if encoder else None
    chain.close()
    return output, stats


class Tracked:
    """A sequence as I420, with the tracker's region metas on its frames."""

    def __init__(self, sequence: Sequence) -> None:
        pictures = [Image.open(path).convert("RGB") for path in sequence.pictures]
        self.truth = sequence.truth
        self.size = pictures[0].size
        box = ",".join(str(round(max(value, 0))) for value in self.truth[0] or ())
        self.frames, _ = run_chain(
            f'videoconvert ! video/x-raw,format=I420 ! dct3dtracker boxes="{box}"',
            caps_of("RGB", self.size), [to_buffer(picture) for picture in pictures])

    def luma(self, buffer: Any) -> Any:
        width, height = self.size
        stride = (width + 3) // 4 * 4
        rows = np.frombuffer(buffer.extract_dup(0, stride * height), np.uint8)
        return rows.reshape(height, stride)[:, :width].astype(np.int32)

    def measure(self, properties: str) -> tuple[float, float, float]:
        """Returns kbit/s, and dB inside and outside."""
        decoded, stats = run_chain(f"dct3denc name=encoder {properties} ! dct3ddec",
                                   caps_of("I420", self.size), self.frames)
        whole, inside = np.zeros(2), np.zeros(2)  # Squared error, and samples.
        for frame, result, box in zip(self.frames, decoded, self.truth, strict=True):
            squares = (self.luma(frame) - self.luma(result)) ** 2
            whole += squares.sum(), squares.size
            if box:
                left, top, right, bottom = (round(max(edge, 0)) for edge in (
                    box.x, box.y, box.x + box.width, box.y + box.height))
                target = squares[top:bottom, left:right]
                inside += target.sum(), target.size
        within, without = (10 * np.log10(255 ** 2 * samples / max(error, 1))
                           for error, samples in (inside, whole - inside))
        return 8e-3 * stats.get_value("bytes") * FRAME_RATE / len(decoded), within, without


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="of one sequence, or of several")
    parser.add_argument("--quantizer", type=int, default=34, help="(34)")
    parser.add_argument("--offsets", type=int, nargs="+", default=[-6, -12], help="(-6 -12)")
    parser.add_argument("--build", type=Path, default=DEFAULT_BUILD, help="the build folder")
    options = parser.parse_args()
    load_plugin(options.build)

    settings = [(mode, offset) for mode in ("quantizer", "bitrate")
                for offset in (0, *options.offsets)]
    results = []
    for sequence in find_sequences(options.folder):
        tracked = Tracked(sequence)
        rows: list[tuple[float, float, float]] = []
        for mode, offset in settings:
            value = options.quantizer if mode == "quantizer" else max(round(rows[0][0]), 1)
            rows.append(tracked.measure(f"{mode}={value} roi-offset={offset}"))
        print(f"{sequence.name}, dB inside/outside:",
              *(f"{inside:.1f}/{outside:.1f}" for _, inside, outside in rows), flush=True)
        results.append([(rate / rows[0][0], *decibels) for rate, *decibels in rows])

    print("\n| constant | roi-offset | size | dB inside | dB outside |\n|---|---|---|---|---|")
    for (mode, offset), (size, inside, outside) in zip(settings, np.mean(results, axis=0)):
        print(f"| {mode} | {offset} | {size:.2f} | {inside:.1f} | {outside:.1f} |")


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"regions.py: {error}")
