"""Generated footage with known motion: cars on a winding road, seen from above."""

import colorsys
import math
import random
from typing import Any

from PIL import Image, ImageDraw  # type: ignore

from otb import Box

# Shapes are laid out on this stage, whatever the pictures' size.
WIDTH, HEIGHT = 1920, 1080
CAR = (104, 52)
# Each lane's distance from the middle of the road, and its speed in pixels per frame.
LANES = ((-165, -7), (55, 9), (-55, -9), (165, 7))
# The cars stay in view for this many frames.
FRAMES = 60


def road_at(x: float) -> float:
    return HEIGHT / 2 + 90 * math.sin(x / 330)


def draw_ground() -> Any:
    chance = random.Random(1)
    ground = Image.new("RGB", (WIDTH, HEIGHT), (92, 128, 78))
    draw = ImageDraw.Draw(ground)
    for _ in range(900):
        x, y = chance.randrange(WIDTH), chance.randrange(HEIGHT)
        radius, shade = chance.randrange(8, 40), chance.randrange(-22, 12)
        draw.ellipse((x - radius, y - radius, x + radius, y + radius),
                     (84 + shade, 122 + shade, 72 + shade))
    for x in range(WIDTH):
        stripes = [(0, 238, (176, 172, 160)), (0, 228, (74, 76, 82)), (0, 3, (222, 196, 110))]
        if x % 80 < 40:
            stripes += [(side, 2, (205, 205, 200)) for side in (-110, 110)]
        for offset, half, colour in stripes:
            draw.line((x, road_at(x) + offset - half, x, road_at(x) + offset + half), colour)
    return ground


def draw_car(car: int) -> Any:
    """Facing right, in the middle of a clear square."""
    red, green, blue = (round(255 * c) for c in colorsys.hsv_to_rgb(car * 0.382 % 1, 0.7, 0.85))
    paint = red, green, blue
    sprite = Image.new("RGBA", (128, 128))
    draw = ImageDraw.Draw(sprite)
    draw.rounded_rectangle((12, 38, 116, 90), 14, paint, (25, 25, 30), 2)
    draw.rounded_rectangle((30, 45, 90, 83), 9, (35, 48, 62))
    draw.rounded_rectangle((41, 47, 74, 81), 5, paint)
    for y in (44, 75):
        draw.ellipse((104, y, 112, y + 9), (255, 248, 205))
    return sprite


class Footage:
    """With `bridge`, some cars pass out of sight."""

    def __init__(self, cars: int, bridge: bool = False) -> None:
        self.cars = cars
        self.bridge = bridge
        self.ground = draw_ground()

    def place(self, car: int, frame: int) -> Box:
        offset, speed = LANES[car % len(LANES)]
        along = 100 + 1150 * car / self.cars + abs(speed) * frame
        x = along if speed > 0 else WIDTH - along
        return Box(round(x - CAR[0] / 2), round(road_at(x) + offset - CAR[1] / 2), *CAR)

    def picture(self, frame: int) -> Any:
        picture = self.ground.copy()
        for car in range(self.cars):
            x, y = self.place(car, frame).centre()
            ahead = LANES[car % len(LANES)][1]
            heading = math.degrees(math.atan2(road_at(x) - road_at(x + ahead), ahead))
            sprite = draw_car(car).rotate(heading, Image.Resampling.BICUBIC)
            picture.paste(sprite, (round(x) - 64, round(y) - 64), sprite)
        if self.bridge:
            ImageDraw.Draw(picture).rectangle((920, -10, 1060, HEIGHT + 10), (150, 140, 128),
                                              (96, 88, 80), 10)
        return picture
