#!/usr/bin/python3
"""Measures how dct3denc holds a bit rate, beside a constant quantizer of the same average rate.

Each clip is first coded at each quantizer, and the rate that results is then asked for. A clip that
is too short plays forwards and backwards. GStreamer must find the plugin: see GST_PLUGIN_PATH.

error       of the rate over the first ten seconds, and over the worst ten seconds anywhere
buffer      the most that ever waits at a link of exactly the bit rate, beyond one group's share
PSNR        of the squared error over all samples of all frames
jump        the change of PSNR from eight frames to the next: the mean, and the largest
"""

import argparse
import itertools
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import gi  # type: ignore
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # type: ignore  # noqa: E402

WINDOW = 10  # Seconds.
GROUP = 8  # Frames.
CUT_CAPS = "width=640,height=360"
CUT_RATE = 30


@dataclass
class Clip:
    name: str
    caps: Any
    frames: list[Any]

    def frame_rate(self) -> float:
        _, numerator, denominator = self.caps.get_structure(0).get_fraction("framerate")
        return float(numerator / denominator) or 25


@dataclass
class Result:
    """One value for each eight frames."""

    seconds: float  # Of eight frames.
    bits: Any
    errors: Any  # Mean squares.
    quantizers: Any
    sent: Any  # The bits so far, after each single frame.

    def rate(self, start: float = 0, stop: float = np.inf) -> float:
        """In kbit/s. A group's bits count as spread over its frames."""
        times = self.seconds * np.arange(len(self.bits) + 1)
        stop = min(stop, times[-1])
        before, after = np.interp([start, stop], times, np.cumsum(np.append(0, self.bits)))
        return float((after - before) / (stop - start) / 1000)

    def worst_error(self, rate: float) -> float:
        last = max(len(self.bits) * self.seconds - WINDOW, 0)
        starts = np.append(np.arange(0, last, self.seconds), last)
        return max((self.rate(start, start + WINDOW) / rate - 1 for start in starts), key=abs)

    def buffer(self, rate: float) -> float:
        ends = np.append(0, np.flatnonzero(np.diff(self.sent)) + 1)  # Of the groups.
        excess = self.sent[ends] / (1000 * rate) - ends * self.seconds / GROUP
        return float(np.max(excess - np.minimum.accumulate(excess)))

    def jumps(self) -> Any:
        return np.abs(np.diff(decibels(self.errors)))


def decibels(error: Any) -> Any:
    return 10 * np.log10(255 ** 2 / np.maximum(error, 1e-4))


def samples_of(buffer: Any) -> Any:
    return np.frombuffer(buffer.extract_dup(0, buffer.get_size()), np.uint8)


def check_bus(pipeline: Any) -> None:
    if message := pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR):
        raise ValueError(message.parse_error()[0].message)


def read_clip(path: Path, seconds: float, size: str = "width=[8,16384,8]") -> Clip:
    """Widths are multiples of 8, so that rows have no padding."""
    pipeline = Gst.parse_launch(
        "uridecodebin name=in ! videoconvert ! "
        f"videoscale add-borders=false ! video/x-raw,format=I420,{size} ! "
        "appsink name=out sync=false max-buffers=4")
    pipeline.get_by_name("in").props.uri = path.resolve().as_uri()
    sink = pipeline.get_by_name("out")
    clip = Clip(path.stem, None, [])
    try:
        pipeline.set_state(Gst.State.PLAYING)
        while not clip.frames or len(clip.frames) < seconds * max(clip.frame_rate(), CUT_RATE):
            check_bus(pipeline)
            if sample := sink.emit("try-pull-sample", Gst.SECOND // 10):
                clip.caps = sample.get_caps()
                clip.frames.append(sample.get_buffer().copy_deep())
            elif sink.props.eos:
                break
        check_bus(pipeline)
    finally:
        pipeline.set_state(Gst.State.NULL)
    if not clip.frames:
        raise ValueError(f"{path} has no video")
    return clip


def to_and_fro(frames: list[Any]) -> Iterator[Any]:
    return itertools.cycle(frames + frames[-2:0:-1])


def join_clips(paths: list[Path], scene: float, seconds: float) -> Clip:
    scenes = [to_and_fro(read_clip(path, scene, CUT_CAPS).frames) for path in paths]
    frames = [next(scenes[int(index / CUT_RATE / scene) % len(scenes)])
              for index in range(round(seconds * CUT_RATE) + GROUP)]
    caps = Gst.Caps.from_string(f"video/x-raw,format=I420,{CUT_CAPS},framerate={CUT_RATE}/1")
    return Clip(f"cuts every {scene:g} s", caps, frames)


def code(clip: Clip, seconds: float, properties: str, changes: dict[str, int]) -> Result:
    """The changes are made half way."""
    pipeline = Gst.parse_launch(f"dct3denc name=encoder {properties} ! dct3ddec ! "
                                "appsink name=out sync=false async=false")
    encoder, sink = pipeline.get_by_name("encoder"), pipeline.get_by_name("out")
    pipeline.set_state(Gst.State.PLAYING)
    pad = encoder.get_static_pad("sink")
    segment = Gst.Segment()
    segment.init(Gst.Format.TIME)
    pad.send_event(Gst.Event.new_stream_start(clip.name))
    pad.send_event(Gst.Event.new_caps(clip.caps))
    pad.send_event(Gst.Event.new_segment(segment))

    duration = round(Gst.SECOND / clip.frame_rate())
    groups = int(np.ceil(seconds * clip.frame_rate() / GROUP))
    source = to_and_fro(clip.frames)
    totals, errors, quantizers = [0], [], []
    for group in range(groups):
        if group == (groups + 1) // 2:
            encoder.set_properties(**changes)
        frames = [next(source).copy() for _ in range(GROUP)]
        for index, frame in enumerate(frames, GROUP * group):
            frame.pts, frame.duration = index * duration, duration
            pad.chain(frame)
            totals.append(encoder.props.stats.get_value("bytes"))
        check_bus(pipeline)
        squares = []
        for frame in frames:
            if not (sample := sink.emit("try-pull-sample", 0)):
                raise ValueError("a group must end with every eighth frame here: "
                                 "choose group-size and key-int-max to suit")
            difference = samples_of(sample.get_buffer()).astype(np.float32) - samples_of(frame)
            squares.append(np.einsum("i,i", difference, difference) / difference.size)
        errors.append(np.mean(squares))
        quantizers.append(encoder.props.stats.get_value("quantizer"))
    pipeline.set_state(Gst.State.NULL)
    sent = 8 * np.array(totals)
    return Result(GROUP / clip.frame_rate(), np.diff(sent[::GROUP]), np.array(errors),
                  np.array(quantizers), sent)


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def compare(clip: Clip, quantizer: int, options: argparse.Namespace) -> tuple[Result, Result]:
    steady = code(clip, options.seconds, f"quantizer={quantizer} {options.encoder}", {})
    rate = max(round(steady.rate()), 1)
    later = max(round(rate * options.change), 1)
    held = code(clip, options.seconds, f"bitrate={rate} {options.encoder}", {"bitrate": later})
    if options.change != 1:
        middle = (len(held.bits) + 1) // 2 * held.seconds
        print_row(clip.name, rate, f"{held.rate(0, WINDOW) / rate - 1:+.1%}", later,
                  *(f"{held.rate(middle, middle + span) / later - 1:+.1%}" for span in (3, WINDOW)))
        return held, steady
    print_row(clip.name, rate, f"{held.rate(0, WINDOW) / rate - 1:+.1%}",
              f"{held.worst_error(rate):+.1%}",
              f"{held.buffer(rate):.2f} ({steady.buffer(rate):.2f})",
              f"{decibels(held.errors.mean()):.1f} ({decibels(steady.errors.mean()):.1f})",
              f"{held.jumps().mean():.2f} ({steady.jumps().mean():.2f})",
              f"{held.jumps().max():.1f} ({steady.jumps().max():.1f})")
    return held, steady


def plot(runs: list[tuple[str, Result, Result]], path: Path) -> None:
    from matplotlib.figure import Figure  # type: ignore

    figure = Figure(figsize=(15, 1.7 * len(runs) + 0.5), layout="constrained")
    for (name, held, steady), axes in zip(runs, figure.subplots(len(runs), 3, squeeze=False)):
        for result, label in ((steady, "constant quantizer"), (held, "bitrate")):
            curves = {"PSNR, dB": decibels(result.errors), "quantizer": result.quantizers,
                      "kbit/s": result.bits / result.seconds / 1000}
            for panel, (title, values) in zip(axes, curves.items()):
                panel.plot(result.seconds * np.arange(len(values)), values, label=label)
                panel.set_title(f"{name}: {title}", fontsize=9)
    figure.axes[0].legend()
    figure.supxlabel("seconds")
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clips", nargs="+", type=Path, metavar="CLIP")
    parser.add_argument("--seconds", type=float, default=20, help="of video to code (20)")
    parser.add_argument("--quantizers", type=int, nargs="+", default=[22, 34], metavar="Q",
                        help="that set the bit rates (22 34)")
    parser.add_argument("--encoder", default="", metavar="'P=V ...'", help="more for dct3denc")
    parser.add_argument("--cuts", type=float, default=0, metavar="SECONDS",
                        help="join the clips at 640x360, with a cut this often")
    parser.add_argument("--change", type=float, default=1, metavar="FACTOR",
                        help="multiply the bit rate by this half way")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw every group's figures")
    options = parser.parse_args()
    if options.seconds < WINDOW * (1 if options.change == 1 else 2):
        parser.error(f"--seconds must be at least {WINDOW}, or twice that with --change")

    Gst.init(None)
    titles = (["first 10 s", "worst 10 s", "buffer, s", "PSNR, dB", "mean jump", "largest jump"]
              if options.change == 1 else ["first 10 s", "then kbit/s", "next 3 s", "next 10 s"])
    print_row("clip", "kbit/s", *titles)
    print("|---" * (len(titles) + 2) + "|")
    clips = ([join_clips(options.clips, options.cuts, options.seconds)] if options.cuts > 0
             else (read_clip(path, options.seconds) for path in options.clips))
    runs = [(clip.name, *compare(clip, quantizer, options))
            for clip in clips for quantizer in options.quantizers]
    if options.plot:
        plot(runs, options.plot)


if __name__ == "__main__":
    try:
        main()
    except (GLib.Error, OSError, ValueError) as error:
        sys.exit(f"rate.py: {error}")
