"""Runs trackers one frame at a time, and counts the CPU time that they take."""

import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import gi  # type: ignore

from otb import Box

gi.require_version("Gst", "1.0")
gi.require_version("GstVideo", "1.0")
from gi.repository import GLib, Gst, GstVideo  # type: ignore  # noqa: E402

DEFAULT_BUILD = Path(__file__).resolve().parents[3] / "build"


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


class Chain:
    """Elements that work in the caller's thread."""

    def __init__(self, description: str, caps: Any) -> None:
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

    def push(self, buffer: Any) -> dict[int, Box]:
        """Returns the boxes that were reported, by id."""
        start = time.process_time()
        flow = self.pad.chain(buffer)
        self.seconds += time.process_time() - start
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


@dataclass
class Run:
    boxes: list[Box | None] = field(default_factory=list)  # None where none was reported.
    seconds: float = 0


class ElementTracker:
    """An element that takes cvtracker's properties and posts its messages."""

    def __init__(self, description: str, caps: Any, box: Box) -> None:
        # The properties are unsigned.
        inside = Box(max(box.x, 0), max(box.y, 0), box.width + min(box.x, 0),
                     box.height + min(box.y, 0))
        for name, value in inside._asdict().items():
            description += f" object-initial-{name}={round(value)}"
        self.chain = Chain(description, caps)
        self.run = Run()

    def push(self, buffer: Any) -> None:
        self.run.boxes.append(next(iter(self.chain.push(buffer).values()), None))

    def finish(self) -> Run:
        self.chain.close()
        self.run.seconds = self.chain.seconds
        return self.run


class AblatedTracker:
    """The robust model without its memory, which no property offers."""

    def __init__(self, build: Path, caps: Any, box: Box) -> None:
        info = GstVideo.VideoInfo.new_from_caps(caps)
        self.process = subprocess.Popen(
            [build / "tests/benchmarks/tracking/without-memory", str(info.width), str(info.height),
             ",".join(str(round(value)) for value in box)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.run = Run()

    def push(self, buffer: Any) -> None:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(buffer.extract_dup(0, buffer.get_size()))
        self.process.stdin.flush()
        seconds, *box = map(float, self.process.stdout.readline().split())
        self.run.seconds += seconds
        self.run.boxes.append(Box(*box) if box else None)

    def finish(self) -> Run:
        self.process.communicate()
        return self.run
