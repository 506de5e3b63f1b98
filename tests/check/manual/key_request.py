"""Checks that a receiver with the caps that a page gives for it sends a PLI when it starts late."""
import re
import sys
import time
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

PAYLOAD_FEEDBACK = 206


def packet_types(compound: bytes) -> list[int]:
    size = 4 * (int.from_bytes(compound[2:4], "big") + 1)
    return [compound[1], *packet_types(compound[size:])] if compound else []


def main(page: Path) -> None:
    recipe = next(block for block in page.read_text().split("```")
                  if block.startswith("sh") and "request-keyframe=true" in block)
    caps = re.findall(r"caps=(\S+)", recipe)[0]
    Gst.init(None)
    sender = Gst.parse_launch(
        "videotestsrc is-live=true ! video/x-raw,width=32,height=32 ! "
        "dct3denc group-size=1 key-int-max=100000 ! rtpdct3dpay ! appsink name=packets sync=false")
    receiver = Gst.parse_launch(
        "rtpbin name=rtp rtp-profile=avpf latency=30 "
        f"appsrc name=packets is-live=true format=time do-timestamp=true caps={caps} ! "
        "rtp.recv_rtp_sink_0 rtp. ! rtpdct3ddepay request-keyframe=true ! fakesink async=false "
        "rtp.send_rtcp_src_0 ! appsink name=feedback sync=false async=false")
    for pipeline in receiver, sender:
        pipeline.set_state(Gst.State.PLAYING)

    def pull(pipeline: Gst.Bin, name: str, timeout: int) -> bytes:
        sample = pipeline.get_by_name(name).emit("try-pull-sample", timeout)
        return sample.get_buffer().extract_dup(0, sample.get_buffer().get_size()) if sample else b""

    deadline = time.monotonic() + 25
    while PAYLOAD_FEEDBACK not in packet_types(pull(receiver, "feedback", 0)):
        if time.monotonic() > deadline:
            sys.exit(f"No PLI was sent with {caps}.")
        packet = pull(sender, "packets", 20 * Gst.SECOND)
        if not packet[12] & 1:  # The key group never comes.
            receiver.get_by_name("packets").emit("push-buffer", Gst.Buffer.new_wrapped(packet))
    for pipeline in sender, receiver:
        pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
