#!/usr/bin/python3
"""Serves a camera over RTSP, to any number of viewers, and prints its address."""

import argparse

import gi  # type: ignore

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # type: ignore  # noqa: E402

parser = argparse.ArgumentParser(description=__doc__,
                                 formatter_class=argparse.ArgumentDefaultsHelpFormatter)
parser.add_argument("--source", default="v4l2src", help="elements that give live video")
parser.add_argument("--encoder", default="bitrate=4000 group-size=1 intra-refresh=true",
                    help="properties of dct3denc")
parser.add_argument("--address", default="127.0.0.1", help="where to listen, with no password")
parser.add_argument("--port", type=int, default=8554, help="0 takes any that is free")
options = parser.parse_args()

Gst.init(None)
launch = f"{options.source} ! videoconvert ! dct3denc {options.encoder} ! rtpdct3dpay name=pay0"
try:
    Gst.parse_launch(launch)  # The server would find a mistake only when a viewer comes.
except GLib.Error as error:
    parser.error(error.message)

camera = GstRtspServer.RTSPMediaFactory()
camera.set_launch(f"( {launch} )")
camera.set_shared(True)

server = GstRtspServer.RTSPServer(address=options.address, service=str(options.port))
server.get_mount_points().add_factory("/camera", camera)
if not server.attach(None):
    parser.error(f"cannot listen on {options.address}, port {options.port}")
print(f"rtsp://{options.address}:{server.get_bound_port()}/camera", flush=True)
try:
    GLib.MainLoop().run()
except KeyboardInterrupt:
    pass
