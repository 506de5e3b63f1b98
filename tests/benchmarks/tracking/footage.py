"""Generated footage with known motion: cars on a ring road, seen from above."""

import colorsys
import math
import random
from typing import Any

from PIL import Image, ImageDraw  # type: ignore

from otb import Box

# Shapes are laid out on this stage, whatever the pictures' size.
WIDTH, HEIGHT = 1920, 1080
CAR = (104, 52)
LANES = (0, 90)


class Footage:
    """One lap takes `lap` frames. With `bridge`, the cars pass out of sight once a lap."""

    def __init__(self, cars: int, lap: int, bridge: bool = False) -> None:
        self.cars = cars
        self.lap = lap
        self.bridge = bridge
        self.ground = self.draw_ground()

    @staticmethod
    def draw_ground() -> Any:
        chance = random.Random(1)
        ground = Image.new("RGB", (WIDTH, HEIGHT), (92, 128, 78))
        draw = ImageDraw.Draw(ground)
        for _ in range(900):
            x, y = chance.randrange(WIDTH), chance.randrange(HEIGHT)
            radius, shade = chance.randrange(8, 40), chance.randrange(-22, 12)
            draw.ellipse((x - radius, y - radius, x + radius, y + radius),
                         (84 + shade, 122 + shade, 72 + shade))
        for margin, width, colour in ((50, 220, (176, 172, 160)), (60, 200, (74, 76, 82)),
                                      (158, 4, (210, 205, 170))):
            draw.ellipse((margin, margin, WIDTH - margin, HEIGHT - margin), None, colour, width)
        return ground

    def place(self, car: int, frame: int) -> Box:
        """Each car sways along its lane, and keeps facing right."""
        margin = 115 + LANES[car % 2]
        angle = 2 * math.pi * (car / self.cars + frame / self.lap)
        return Box(round(WIDTH / 2 + (WIDTH / 2 - margin) * math.cos(angle) - CAR[0] / 2),
                   round(HEIGHT / 2 + (HEIGHT / 2 - margin) * math.sin(angle) - CAR[1] / 2), *CAR)

    def picture(self, frame: int) -> Any:
        picture = self.ground.copy()
        draw = ImageDraw.Draw(picture)
        for car in range(self.cars):
            x, y, width, height = self.place(car, frame)
            paint = tuple(round(255 * c) for c in colorsys.hsv_to_rgb(car * 0.382 % 1, 0.7, 0.85))
            draw.rounded_rectangle((x, y, x + width, y + height), 14, paint, (25, 25, 30), 2)
            draw.rounded_rectangle((x + 18, y + 7, x + 78, y + 45), 9, (35, 48, 62))
            draw.rounded_rectangle((x + 29, y + 9, x + 62, y + 43), 5, paint)
            for lamp in (y + 6, y + 37):
                draw.ellipse((x + 92, lamp, x + 100, lamp + 9), (255, 248, 205))
        if self.bridge:
            draw.rectangle((860, 0, 1060, 420), (150, 140, 128), (96, 88, 80), 10)
        return picture
