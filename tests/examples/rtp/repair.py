#!/usr/bin/python3
"""Sends or shows a camera over RTP, with lost packets sent again (RFC 4588) or made up for by
ULPFEC (RFC 5109). Both ends need the same method and port, and use that port and the next two.
"""

import argparse
import sys
from typing import Any

import gi  # type: ignore

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # type: ignore  # noqa: E402

VIDEO, RETRANSMISSION, FEC = 96, 97, 98  # Payload types.
CAPS = "application/x-rtp,media=video,clock-rate=90000"


def retransmitter(element: str) -> Any:
    """rtpbin wants a bin whose pads are named for the session."""
    wrapper = Gst.Bin()
    inner = Gst.parse_launch(f'{element} payload-type-map="map,{VIDEO}=(uint){RETRANSMISSION}"')
    wrapper.add(inner)
    for name in "sink", "src":
        wrapper.add_pad(Gst.GhostPad.new(f"{name}_0", inner.get_static_pad(name)))
    return wrapper


def link(pipeline: Any, *pairs: tuple[str, str]) -> None:
    """rtpbin asks for its helpers as it is linked, so this has to follow the signals' handlers."""
    for pair in pairs:
        (source, source_pad), (sink, sink_pad) = (end.split(".") for end in pair)
        pipeline.get_by_name(source).link_pads(source_pad, pipeline.get_by_name(sink), sink_pad)


def sender(coded_video: str, method: str, here: str, there: str, port: int) -> Any:
    pipeline = Gst.parse_launch(
        f"rtpbin name=rtp rtp-profile=avpf {coded_video} ! rtpdct3dpay name=pay pt={VIDEO} "
        f"udpsink name=packets host={there} port={port} "
        f"udpsink name=reports host={there} port={port + 1} sync=false async=false "
        f"udpsrc name=feedback address={here} port={port + 2}")
    rtp = pipeline.get_by_name("rtp")
    if method == "retransmission":
        rtp.connect("request-aux-sender",
                    lambda *_: retransmitter("rtprtxsend max-size-packets=0 max-size-time=1000"))
    else:
        rtp.connect("request-fec-encoder",
                    lambda *_: Gst.parse_launch(f"rtpulpfecenc pt={FEC} percentage=25"))
    link(pipeline, ("pay.src", "rtp.send_rtp_sink_0"), ("rtp.send_rtp_src_0", "packets.sink"),
         ("rtp.send_rtcp_src_0", "reports.sink"), ("feedback.src", "rtp.recv_rtcp_sink_0"))
    return pipeline


def receiver(screen: str, method: str, here: str, there: str, port: int, latency: int) -> Any:
    pipeline = Gst.parse_launch(
        f"rtpbin name=rtp rtp-profile=avpf do-lost=true latency={latency} "
        f"udpsrc name=packets address={here} port={port} buffer-size=4000000 caps={CAPS} "
        f"udpsrc name=reports address={here} port={port + 1} "
        f"udpsink name=feedback host={there} port={port + 2} sync=false async=false "
        f"rtpdct3ddepay name=depay ! dct3ddec ! {screen}")
    rtp = pipeline.get_by_name("rtp")
    names = {VIDEO: "DCT3D,rtcp-fb-nack=true", RETRANSMISSION: "RTX", FEC: "ULPFEC"}

    def caps_of(_: Any, session: int, payload: int) -> Any:
        name = names.get(payload)
        return name and Gst.Caps.from_string(f"{CAPS},payload={payload},encoding-name={name}")

    def fec_decoder(_: Any, session: int) -> Any:
        rtp.emit("get-storage", session).props.size_time = (latency + 500) * Gst.MSECOND
        decoder = Gst.parse_launch(f"rtpulpfecdec pt={FEC}")
        decoder.props.storage = rtp.emit("get-internal-storage", session)
        return decoder

    def hide_fec(_: Any, element: Any) -> None:
        """Its packets are in the storage by then, and would want a pad of their own."""
        if element.find_property("ignored-payload-types"):
            Gst.util_set_object_arg(element, "ignored-payload-types", f"<{FEC}>")

    def hurry(_: Any, buffer: Any, *__: Any) -> None:
        """By default it notices no loss while it first fills, and waits half a group to ask."""
        buffer.set_properties(faststart_min_packets=2, rtx_delay=5, rtx_retry_timeout=40,
                              rtx_next_seqnum=False)

    def on_pad(_: Any, pad: Any) -> None:
        if pad.get_name().startswith("recv_rtp_src_") and pad.get_name().endswith(f"_{VIDEO}"):
            sink = pipeline.get_by_name("depay").get_static_pad("sink")
            if earlier := sink.get_peer():  # The sender has started again.
                earlier.unlink(sink)
            pad.link(sink)

    rtp.connect("request-pt-map", caps_of)
    rtp.connect("pad-added", on_pad)
    rtp.connect("new-jitterbuffer", hurry)
    if method == "retransmission":
        rtp.props.do_retransmission = True
        rtp.connect("request-aux-receiver", lambda *_: retransmitter("rtprtxreceive"))
    else:
        rtp.connect("request-fec-decoder", fec_decoder)
        rtp.connect("element-added", hide_fec)
    link(pipeline, ("packets.src", "rtp.recv_rtp_sink_0"), ("reports.src", "rtp.recv_rtcp_sink_0"),
         ("rtp.send_rtcp_src_0", "feedback.sink"))
    # RTCP gets a twentieth of this. By default it has too little for requests to be in time.
    rtp.emit("get-session", 0).props.bandwidth = 4_000_000
    return pipeline


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("role", choices=["send", "show"])
    parser.add_argument("method", choices=["retransmission", "fec"])
    parser.add_argument("--here", default="127.0.0.1", help="this machine's address")
    parser.add_argument("--there", default="127.0.0.1", help="the other end's")
    parser.add_argument("--port", type=int, default=5004, help="the first of three")
    parser.add_argument("--source", default="v4l2src", help="elements that give live video")
    parser.add_argument("--encoder", default="bitrate=4000 group-size=1 intra-refresh=true",
                        help="properties of dct3denc")
    parser.add_argument("--latency", type=int, default=200, help="ms to wait for a lost packet")
    options = parser.parse_args()

    Gst.init(None)
    ends = options.method, options.here, options.there, options.port
    if options.role == "send":
        pipeline = sender(f"{options.source} ! videoconvert ! dct3denc {options.encoder}", *ends)
    else:
        pipeline = receiver("videoconvert ! autovideosink", *ends, options.latency)
    pipeline.set_state(Gst.State.PLAYING)
    ending = Gst.MessageType.EOS | Gst.MessageType.ERROR
    while not (message := pipeline.get_bus().timed_pop_filtered(Gst.SECOND // 10, ending)):
        pass  # Gives Python a turn to notice Ctrl-C.
    pipeline.set_state(Gst.State.NULL)
    if message.type == Gst.MessageType.ERROR:
        sys.exit(message.parse_error()[0].message)


if __name__ == "__main__":
    main()
