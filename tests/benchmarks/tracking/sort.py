"""A peer after SORT (Bewley et al., 2016): Kalman filters and assignment by overlap, no pixels."""

import itertools
from typing import Any

import numpy as np

from mot import Frame, Row, best_pairs
from otb import Box, overlap

LEAST_OVERLAP = 0.3
# Counted in frames on which the detector ran.
HITS_TO_CONFIRM = 3
MISSES_TO_END = 2

# The state is the centre, the area and the aspect ratio, and the rates of the first three.
STEP = np.eye(7) + np.eye(7, k=4)
PROCESS_NOISE = np.diag([1, 1, 1, 1, 1e-2, 1e-2, 1e-4])
DETECTOR_NOISE = np.diag([1, 1, 10, 10])


def measurement(box: Box) -> Any:
    return np.array([*box.centre(), box.width * box.height, box.width / box.height])


class Track:
    def __init__(self, box: Box) -> None:
        self.state = np.append(measurement(box), [0, 0, 0])
        self.covariance = np.diag([10.0] * 4 + [1e4] * 3)
        self.hits = 1
        self.misses = 0

    def box(self) -> Box:
        x, y, area, aspect = self.state[:4]
        width, height = np.sqrt([area * aspect, area / aspect])
        return Box(x - width / 2, y - height / 2, width, height)

    def predict(self) -> None:
        if self.state[2] + self.state[6] <= 0:
            self.state[6] = 0
        self.state = STEP @ self.state
        self.covariance = STEP @ self.covariance @ STEP.T + PROCESS_NOISE

    def correct(self, box: Box) -> None:
        gain = self.covariance[:, :4] @ np.linalg.inv(self.covariance[:4, :4] + DETECTOR_NOISE)
        self.state = self.state + gain @ (measurement(box) - self.state[:4])
        self.covariance = self.covariance - gain @ self.covariance[:4]
        self.hits += 1
        self.misses = 0


class Sort:
    """Between the frames on which the detector runs, it reports its predictions."""

    def __init__(self) -> None:
        self.tracks: dict[int, Track] = {}
        self.ids = itertools.count(1)
        self.rounds = 0

    def push(self, detections: list[Row] | None) -> Frame:
        for track in self.tracks.values():
            track.predict()
        if detections is not None:
            self.match([row.box for row in detections])
        return {name: track.box() for name, track in self.tracks.items()
                if not track.misses and track.hits >= min(HITS_TO_CONFIRM, self.rounds)}

    def match(self, boxes: list[Box]) -> None:
        self.rounds += 1
        predicted = {name: track.box() for name, track in self.tracks.items()}
        owners = dict(best_pairs({(i, name): shared for i, box in enumerate(boxes)
                                  for name in predicted
                                  if (shared := overlap(box, predicted[name])) >= LEAST_OVERLAP}))
        for track in self.tracks.values():
            track.misses += 1
        for i, box in enumerate(boxes):
            if i in owners:
                self.tracks[owners[i]].correct(box)
            else:
                self.tracks[next(self.ids)] = Track(box)
        self.tracks = {name: track for name, track in self.tracks.items()
                       if track.misses < MISSES_TO_END}
