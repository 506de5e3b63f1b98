"""Drops packets between repair.py's two ends, and waits for a run of frames with no damage."""

import contextlib
import socket
import sys
from typing import Any

import repair
from repair import Gst

LOOPBACK = "127.0.0.1"
VIDEO = ("videotestsrc is-live=true pattern=snow ! "
         "video/x-raw,format=I420,width=96,height=64,framerate=60/1 ! dct3denc ")


def free_ports() -> int:
    """The first of three."""
    while True:
        with contextlib.ExitStack() as stack, contextlib.suppress(OSError, OverflowError):
            port = 0
            for offset in range(3):
                probe = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
                probe.bind((LOOPBACK, port + offset))
                port = port or probe.getsockname()[1]
            return port


def check(method: str, encoder: str) -> None:
    ends = method, LOOPBACK, LOOPBACK, free_ports()
    receiver = repair.receiver("appsink name=out sync=false", *ends, 300)
    sender = repair.sender(VIDEO + encoder, *ends)
    sent = 0

    def drop_some(_: Any, info: Any) -> Any:
        """About one in every fifth frame, of those that hold slices."""
        nonlocal sent
        packet = info.get_buffer()
        if packet.get_size() < 500 or packet.extract_dup(1, 1)[0] & 0x7F != repair.VIDEO:
            return Gst.PadProbeReturn.OK
        sent += 1
        return Gst.PadProbeReturn.DROP if sent % 37 == 0 else Gst.PadProbeReturn.OK

    receiver.get_by_name("packets").get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER,
                                                                    drop_some)
    for pipeline in receiver, sender:
        pipeline.set_state(Gst.State.PLAYING)
    frames = sound = 0
    while sound < 48:
        assert receiver.get_by_name("out").emit("try-pull-sample", 30 * Gst.SECOND), method
        frames, sound = frames + 1, sound + 1
        while receiver.get_bus().pop_filtered(Gst.MessageType.WARNING):
            sound = 0
        assert frames < 2400, f"{method} does not repair the stream"
    assert sent > 4 * frames, "too few packets were dropped to tell"
    for pipeline in sender, receiver:
        pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    Gst.init(None)
    check(sys.argv[1], "group-size=1 intra-refresh=true")
