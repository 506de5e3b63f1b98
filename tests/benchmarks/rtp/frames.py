"""A clip's frames in memory, and a camera that plays them back and forth at 30 a second."""

import time
from pathlib import Path
from typing import Any

import gi  # type: ignore

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # type: ignore  # noqa: E402

RATE = 30
CAMERA = "appsrc name=camera is-live=true format=time min-latency=0"
MOST_FRAMES = 64


def check(pipeline: Any) -> None:
    if message := pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR):
        raise ValueError(message.parse_error()[0].message)


class Clip:
    def __init__(self, path: Path) -> None:
        Gst.init(None)
        reader = Gst.parse_launch("filesrc name=file ! decodebin ! videoconvert ! "
                                  "video/x-raw,format=I420 ! appsink name=out sync=false "
                                  "max-buffers=1")
        reader.get_by_name("file").props.location = str(path)
        reader.set_state(Gst.State.PLAYING)
        reader.get_state(Gst.CLOCK_TIME_NONE)
        check(reader)
        self.frames: list[Any] = []
        while len(self.frames) < MOST_FRAMES and (
                sample := reader.get_by_name("out").emit("try-pull-sample", 10 * Gst.SECOND)):
            self.frames.append(sample.get_buffer().copy_deep())
            self.caps = Gst.Caps.from_string(f"{sample.get_caps().to_string()},framerate={RATE}/1")
        reader.set_state(Gst.State.NULL)
        if len(self.frames) < 2:
            raise ValueError("the clip has fewer than two frames")

    def frame(self, index: int) -> Any:
        last = len(self.frames) - 1
        return self.frames[last - abs(index % (2 * last) - last)]

    def play(self, pipeline: Any, count: int) -> list[float]:
        """Feeds the pipeline's CAMERA, and returns when each frame was captured."""
        camera = pipeline.get_by_name("camera")
        camera.props.caps = self.caps
        pipeline.set_state(Gst.State.PLAYING)
        start = time.monotonic()
        times = []
        for index in range(count):
            frame = self.frame(index).copy()
            frame.pts, frame.duration = index * Gst.SECOND // RATE, Gst.SECOND // RATE
            frame.dts = Gst.CLOCK_TIME_NONE
            time.sleep(max(0, start + index / RATE - time.monotonic()))
            times.append(time.monotonic())
            camera.emit("push-buffer", frame)
            check(pipeline)
        return times
