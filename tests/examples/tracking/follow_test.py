"""Runs the command that it is given, and checks that it followed videotestsrc's ball."""

import math
import re
import subprocess
import sys


def ball_at(frame: int) -> tuple[float, float]:
    angle = 2 * math.pi * frame / 200
    return 160 + 140 * math.sin(angle), 120 + 100 * math.sin(angle * math.sqrt(2))


lines = subprocess.check_output(sys.argv[1:], text=True).splitlines()
for expected, line in zip(range(10, 60), lines, strict=True):
    frame, number, x, y, width, height = map(int, re.findall(r"\d+", line))
    assert (frame, number) == (expected, 1), line
    assert math.dist((x + width / 2, y + height / 2), ball_at(frame)) < 3, line
