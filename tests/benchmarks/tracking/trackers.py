"""Runs trackers one frame at a time, and counts the CPU time that they take."""

import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import gi  # type: ignore

from otb import Box

gi.require_version("Gst", "1.0")
gi.require_version("GstVideo", "1.0")
from gi.repository import GLib, Gst, GstVideo  # type: ignore  # noqa: E402

DEFAULT_BUILD = Path(__file__).resolve().parents[3] / "build"

# Boxes, with their confidence.
Detections = Sequence[tuple[Box, float]]


def load_plugin(build: Path) -> None:
    """Takes the plugin from a build folder, unless GStreamer finds it already."""
    Gst.init(None)
    if not Gst.ElementFactory.find("dct3dtracker"):
        Gst.Registry.get().scan_path(str(build / "gst"))
    if not Gst.ElementFactory.find("dct3dtracker"):
        raise ValueError(f"no dct3dtracker in {build}: build the project, or give --build")


def caps_of(pixel_format: str, size: tuple[int, int]) -> Any:
    return Gst.Caps.from_string(
        f"video/x-raw,format={pixel_format},width={size[0]},height={size[1]},framerate=30/1")


def to_buffer(picture: Any) -> Any:
    """An RGB picture of Pillow's, with rows padded as GStreamer expects."""
    stride = (3 * picture.width + 3) // 4 * 4
    return Gst.Buffer.new_wrapped(picture.tobytes("raw", "RGB", stride))


def whole_pixels(box: Box) -> list[int]:
    """Metas and properties are unsigned."""
    return [round(max(value, 0)) for value in (
        box.x, box.y, box.width + min(box.x, 0), box.height + min(box.y, 0))]


class Chain:
    """Elements that work in the caller's thread."""

    def __init__(self, description: str, caps: Any, alone: bool = True) -> None:
        """Unless it is `alone` in the process, only the caller's thread is timed."""
        self.clock = time.process_time if alone else time.thread_time
        try:
            self.pipeline = Gst.parse_launch(
                f"identity name=head ! {description} ! fakesink name=tail async=false")
        except GLib.Error as error:
            raise ValueError(f"{description}: {error.message}") from None
        self.pipeline.set_state(Gst.State.PLAYING)
        self.pad = self.pipeline.get_by_name("head").get_static_pad("sink")
        segment = Gst.Segment()
        segment.init(Gst.Format.TIME)
        for event in (Gst.Event.new_stream_start("frames"), Gst.Event.new_caps(caps),
                      Gst.Event.new_segment(segment)):
            self.pad.send_event(event)
        self.seconds = 0.0

    def push(self, buffer: Any, detections: Detections = ()) -> dict[int, Box]:
        """Returns the boxes that were reported, by id."""
        if detections:
            buffer = buffer.copy_region(Gst.BufferCopyFlags.MEMORY | Gst.BufferCopyFlags.META, 0,
                                        buffer.get_size())
        for box, confidence in detections:
            meta = GstVideo.buffer_add_video_region_of_interest_meta(
                buffer, "detection", *whole_pixels(box))
            meta.add_param(Gst.Structure.new_from_string(
                f"detection, confidence=(double){confidence}"))
        start = self.clock()
        flow = self.pad.chain(buffer)
        self.seconds += self.clock() - start
        boxes = {}
        while message := self.pipeline.get_bus().pop():
            if message.type == Gst.MessageType.ERROR:
                raise ValueError(message.parse_error()[0].message)
            if message.type == Gst.MessageType.ELEMENT and message.has_name("object"):
                fields = message.get_structure()
                boxes[fields.get_int("id")[1]] = Box(
                    *(fields.get_uint(name)[1] for name in Box._fields))
        if flow != Gst.FlowReturn.OK:
            raise ValueError(f"the pipeline refused a frame: {flow.value_nick}")
        return boxes

    def convert(self, buffer: Any) -> Any:
        """Returns the buffer that comes out."""
        self.push(buffer)
        return self.pipeline.get_by_name("tail").props.last_sample.get_buffer().copy_deep()

    def close(self) -> None:
        self.pipeline.set_state(Gst.State.NULL)


class Ablated:
    """Works as a chain of dct3dtracker would without its memories, which no property offers."""

    def __init__(self, build: Path, caps: Any, box: Box | None = None) -> None:
        info = GstVideo.VideoInfo.new_from_caps(caps)
        self.process = subprocess.Popen(
            [build / "tests/benchmarks/tracking/without-memory", info.finfo.name, str(info.width),
             str(info.height), ",".join(map(str, whole_pixels(box) if box else ()))],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.seconds = 0.0

    def push(self, buffer: Any, detections: Detections = ()) -> dict[int, Box]:
        assert self.process.stdin and self.process.stdout
        values = [value for box, score in detections for value in (*whole_pixels(box), score)]
        self.process.stdin.write(f"{' '.join(map(str, [len(detections), *values]))}\n".encode())
        self.process.stdin.write(buffer.extract_dup(0, buffer.get_size()))
        self.process.stdin.flush()
        seconds, *found = map(float, self.process.stdout.readline().split())
        self.seconds += seconds
        return {int(found[i]): Box(*found[i + 1:i + 5]) for i in range(0, len(found), 5)}

    def close(self) -> None:
        self.process.communicate()


@dataclass
class Run:
    boxes: list[Box | None] = field(default_factory=list)  # None where none was reported.
    seconds: float = 0


def chain_for(description: str, caps: Any, box: Box) -> Chain:
    """For an element that takes cvtracker's properties and posts its messages."""
    for name, value in zip(Box._fields, whole_pixels(box)):
        description += f" object-initial-{name}={value}"
    return Chain(description, caps)


class Follower:
    """Keeps the boxes of one target."""

    def __init__(self, chain: Chain | Ablated) -> None:
        self.chain = chain
        self.run = Run()

    def push(self, buffer: Any) -> None:
        self.run.boxes.append(next(iter(self.chain.push(buffer).values()), None))

    def finish(self) -> Run:
        self.chain.close()
        self.run.seconds = self.chain.seconds
        return self.run
