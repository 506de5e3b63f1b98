#!/usr/bin/python3
"""Adds a target to a playing pipeline, prints where it goes, and removes it again."""

import sys
from typing import Any

import gi  # type: ignore

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # type: ignore  # noqa: E402

Gst.init(None)
pipeline = Gst.parse_launch("videotestsrc pattern=ball num-buffers=90 ! dct3dtracker name=tracker "
                            "! fakesink name=sink signal-handoffs=true")
tracker = pipeline.get_by_name("tracker")
ids: list[int] = []


def on_frame(sink: Any, buffer: Any, pad: Any) -> None:
    if buffer.offset == 9:
        ids.append(tracker.emit("add-object", 181, 141, 44, 44))
    elif buffer.offset == 59:
        tracker.emit("remove-object", ids.pop())


pipeline.get_by_name("sink").connect("handoff", on_frame)
pipeline.set_state(Gst.State.PLAYING)
while (message := pipeline.get_bus().timed_pop(Gst.CLOCK_TIME_NONE)).type != Gst.MessageType.EOS:
    if message.type == Gst.MessageType.ERROR:
        sys.exit(message.parse_error()[0].message)
    if message.has_name("object"):
        value = message.get_structure().get_value
        print(f"frame {round(value('timestamp') / value('duration'))}: object {value('id')} at "
              f"{value('x')},{value('y')},{value('width')},{value('height')}")
pipeline.set_state(Gst.State.NULL)
