"""Reads sequences in the layout of MOTChallenge, and scores tracks against their ground truth."""

import json
import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from scipy.optimize import linear_sum_assignment  # type: ignore

from otb import Box, overlap

SAME_OBJECT = 0.5

# The boxes of one frame, by id.
Frame = dict[int, Box]


class Row(NamedTuple):
    id: int
    box: Box
    score: float


def read_rows(path: Path) -> dict[int, list[Row]]:
    """Reads frame, id, x, y, width, height and score. The file counts from 1, the result from 0."""
    data = path.read_bytes()
    rows = defaultdict(list)
    text = data.decode(json.detect_encoding(data), errors="replace")
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        try:
            frame, name, x, y, width, height, score = values = [*map(float, line.split(",")[:7])]
            if not math.isfinite(sum(values)) or min(width, height) <= 0:
                raise ValueError
        except ValueError:
            raise ValueError(f"{path}, line {number}: expected frame, id, x, y, width, height and "
                             f"score, and found {line[:60]!r}") from None
        rows[int(frame) - 1].append(Row(int(name), Box(x - 1, y - 1, width, height), score))
    return rows


def read_tracks(path: Path) -> list[Frame]:
    """A score of 0 marks a row that does not count."""
    rows = read_rows(path)
    return [{row.id: row.box for row in rows[frame] if row.score != 0}
            for frame in range(max(rows, default=-1) + 1)]


def best_pairs(gains: dict[tuple[int, int], float]) -> list[tuple[int, int]]:
    """The pairs with the greatest total gain, in which nothing stands twice."""
    if not gains:
        return []
    left, right = (sorted(set(side)) for side in zip(*gains))
    chosen = linear_sum_assignment([[gains.get((a, b), 0) for b in right] for a in left], True)
    return [pair for i, j in zip(*chosen) if (pair := (left[i], right[j])) in gains]


@dataclass
class Score:
    mota: float  # Bernardin and Stiefelhagen (2008).
    idf1: float  # Ristani et al. (2016).
    switches: int
    false_boxes: int
    missed_boxes: int


def score(truth: list[Frame], tracks: list[Frame]) -> Score:
    partners: dict[int, int] = {}
    together: Counter[tuple[int, int]] = Counter()
    matches = switches = 0
    for true, found in zip(truth, tracks):
        close = {(a, b): shared for a in true for b in found
                 if (shared := overlap(true[a], found[b])) >= SAME_OBJECT}
        together.update(close.keys())
        # An object stays with its last partner while it can. Then more pairs beat closer ones.
        kept = {partners[a]: a for a in reversed(true) if (a, partners.get(a)) in close}
        fresh = best_pairs({(a, b): len(true) + shared for (a, b), shared in close.items()
                            if b not in kept and a not in kept.values()})
        matches += len(kept) + len(fresh)
        switches += sum(partners.get(a, b) != b for a, b in fresh)
        partners.update(fresh)

    true_boxes, found_boxes = sum(map(len, truth)), sum(map(len, tracks))
    if not true_boxes:
        raise ValueError("the ground truth has no box")
    false, missed = found_boxes - matches, true_boxes - matches
    identified = sum(together[pair] for pair in best_pairs(dict(together)))
    return Score(1 - (false + missed + switches) / true_boxes,
                 2 * identified / (true_boxes + found_boxes), switches, false, missed)
