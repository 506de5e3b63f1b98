"""Reads sequences in the layout of the OTB benchmark, and scores boxes against them."""

import json
import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

THRESHOLDS = [step / 20 for step in range(21)]
PRECISION_PIXELS = 20
PICTURE_SUFFIXES = {".jpg", ".jpeg", ".png", ".bmp"}
# OTB's one sequence whose boxes do not begin at its first picture: name, pictures, first index.
LATE_START = {("David", 770): 299}


class Box(NamedTuple):
    """In pixels, counted from 0."""

    x: float
    y: float
    width: float
    height: float

    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2


@dataclass
class Sequence:
    name: str
    pictures: list[Path]
    truth: list[Box | None]  # None where the target is not in view.
    unused_pictures: int

    def backwards(self) -> "Sequence":
        last = max(index for index, box in enumerate(self.truth) if box)
        return replace(self, pictures=self.pictures[last::-1], truth=self.truth[last::-1])


def overlap(a: Box, b: Box) -> float:
    width = min(a.x + a.width, b.x + b.width) - max(a.x, b.x)
    height = min(a.y + a.height, b.y + b.height) - max(a.y, b.y)
    shared = max(width, 0) * max(height, 0)
    return shared / (a.width * a.height + b.width * b.height - shared)


def distance(a: Box, b: Box) -> float:
    return math.dist(a.centre(), b.centre())


def pbm(a: Box, b: Box) -> float:
    """The paper's position-based measure: 1 for equal centres, 0 for boxes that do not meet."""
    if overlap(a, b) == 0:
        return 0
    return 1 - 2 * distance(a, b) / (a.width + a.height + b.width + b.height)


def success_curve(overlaps: list[float]) -> list[float]:
    return [sum(value > level for value in overlaps) / len(overlaps) for level in THRESHOLDS]


def read_truth(path: Path) -> list[Box | None]:
    """Reads x, y, width and height, counted from 1. NaN or an empty box marks an absent target."""
    data = path.read_bytes()
    boxes: list[Box | None] = []
    text = data.decode(json.detect_encoding(data), errors="replace")
    for number, line in enumerate(text.splitlines(), 1):
        fields = re.findall(r"[^,;\s\"]+", line)
        if not fields:
            continue
        try:
            x, y, width, height = map(float, fields)
        except ValueError:
            raise ValueError(f"{path}, line {number}: expected x, y, width and height, "
                             f"and found {line[:60]!r}") from None
        present = math.isfinite(x + y + width + height) and width > 0 and height > 0
        boxes.append(Box(x - 1, y - 1, width, height) if present else None)
    return boxes


def read_sequence(truth_path: Path, truth: list[Box | None]) -> Sequence:
    folder = truth_path.parent
    name = folder.resolve().name + truth_path.stem.removeprefix("groundtruth_rect")
    pictures = [path for path in (folder / "img").glob("*")
                if path.suffix.lower() in PICTURE_SUFFIXES and not path.name.startswith(".")]
    pictures.sort(key=lambda path: (len(path.name), path.name))
    if len(pictures) < len(truth):
        raise ValueError(f"{truth_path} has {len(truth)} boxes, "
                         f"but {folder / 'img'} has {len(pictures)} pictures")
    if truth[0] is None:
        raise ValueError(f"{truth_path}: the first box is empty")
    first = LATE_START.get((name, len(pictures)), 0) if len(truth) < len(pictures) else 0
    return Sequence(name, pictures[first:first + len(truth)], truth, len(pictures) - len(truth))


def find_sequences(folder: Path) -> list[Sequence]:
    """Takes one sequence's folder, or a folder of those."""
    pattern = "groundtruth_rect*.txt"
    paths = sorted(folder.glob(pattern)) or sorted(folder.glob("*/" + pattern))
    sequences = [read_sequence(path, truth) for path in paths if (truth := read_truth(path))]
    if not sequences:
        raise ValueError(f"{folder}: no groundtruth_rect.txt with boxes, here or one folder down")
    return sequences
