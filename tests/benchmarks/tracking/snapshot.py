#!/usr/bin/python3
"""Saves one frame of generated footage as dct3dtracker and dct3doverlay leave it."""

import argparse
from pathlib import Path

from PIL import Image  # type: ignore

import trackers
from footage import HEIGHT, WIDTH, Footage
from load import places, tracker_for


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path, help="the file to write")
    parser.add_argument("--height", type=int, default=540, help="in pixels")
    parser.add_argument("--frame", type=int, default=60, help="the frame to save")
    parser.add_argument("--build", type=Path, default=trackers.DEFAULT_BUILD,
                        help="the build folder")
    arguments = parser.parse_args()
    trackers.load_plugin(arguments.build)

    footage = Footage(cars=7, bridge=True)
    size = (arguments.height * WIDTH // HEIGHT, arguments.height)
    chain = trackers.Chain(
        tracker_for(places(footage, 0, arguments.height)) + " ! dct3doverlay trail-length=30",
        trackers.caps_of("RGBx", size))
    for frame in range(arguments.frame + 1):
        picture = footage.picture(frame).resize(size, Image.Resampling.BOX)
        drawn = chain.convert(trackers.Gst.Buffer.new_wrapped(picture.tobytes("raw", "RGBX")))
    chain.close()
    pixels = drawn.extract_dup(0, drawn.get_size())
    Image.frombytes("RGB", size, pixels, "raw", "RGBX").save(arguments.picture, optimize=True)


if __name__ == "__main__":
    main()
