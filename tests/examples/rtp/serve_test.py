"""Watches serve.py's camera with playbin over UDP and TCP, with a second viewer who comes late."""

import subprocess
import sys
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

SOURCE = ("videotestsrc is-live=true horizontal-speed=1 pattern=smpte75 ! "
          "video/x-raw,format=I420,width=320,height=96,framerate=60/1")


class Viewer:
    def __init__(self, uri: str) -> None:
        self.player = Gst.parse_launch(f"playbin uri={uri} flags=video+native-video")
        self.sink = Gst.parse_launch("appsink")
        self.player.props.video_sink = self.sink
        self.player.connect("source-setup", lambda _, source: source.set_property("latency", 100))
        self.player.set_state(Gst.State.PLAYING)

    def picture(self) -> bytes:
        sample = self.sink.emit("try-pull-sample", 30 * Gst.SECOND)
        error = self.player.get_bus().pop_filtered(Gst.MessageType.ERROR)
        assert not error, error.parse_error()
        assert sample, "no picture came"
        return bytes(sample.get_buffer().extract_dup(0, sample.get_buffer().get_size()))


def watch(uri: str, first_scheme: str, second_scheme: str, encoder: str) -> None:
    first = Viewer(uri.replace("rtsp", first_scheme))
    assert len({first.picture() for _ in range(12)}) == 12
    second = Viewer(uri.replace("rtsp", second_scheme))
    late = [second.picture() for _ in range(40)]
    # Each viewer decodes for itself, so the same bytes mean that both have the exact picture.
    assert any(first.picture() == late[-1] for _ in range(600)), encoder
    for viewer in first, second:
        viewer.player.set_state(Gst.State.NULL)


Gst.init(None)
for schemes, encoder in ((("rtspu", "rtspt"), "key-int-max=16"),
                         (("rtspt", "rtspu"), "key-int-max=16 group-size=1 intra-refresh=true")):
    with subprocess.Popen([sys.executable, Path(__file__).with_name("serve.py"), "--port=0",
                           "--source", SOURCE, "--encoder", encoder],
                          stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            watch(server.stdout.readline().strip(), *schemes, encoder)
        finally:
            server.kill()
