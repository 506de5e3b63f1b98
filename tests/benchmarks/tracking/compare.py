#!/usr/bin/python3
"""Compares dct3dtracker with cvtracker on sequences in OTB's layout.

Each tracker makes one pass from the first true box. Where it reports no box, its last one stands.
"""

import argparse
import json
import sys
from pathlib import Path
from statistics import fmean, median
from typing import Any

from PIL import Image  # type: ignore

import otb
import trackers
from scores import Results, Score, draw_plots

ELEMENTS = {
    "robust": "dct3dtracker",
    "classic": "dct3dtracker model=classic",
    "classic-dct": "dct3dtracker model=classic transform=dct",
    "csrt": "cvtracker algorithm=CSRT draw-rect=false",
    "medianflow": "cvtracker algorithm=MedianFlow draw-rect=false",
}
ABLATED = "no-memory"
# The trackers take turns of this many frames, so that a busy machine slows them alike.
TURN = 32


def is_hidden(index: int) -> bool:
    return 20 <= index % 60 < 45


def paint_over(picture: Any, box: otb.Box) -> None:
    """Covers the target with the background beside it."""
    left, top = round(box.x - box.width / 5), round(box.y - box.height / 5)
    width, height = round(1.4 * box.width), round(1.4 * box.height)
    source = left + (width if box.centre()[0] < picture.width / 2 else -width)
    picture.paste(picture.crop((source, top, source + width, top + height)), (left, top))


def score(run: trackers.Run, truth: list[otb.Box | None]) -> Score:
    result = Score(frames=len(truth), seconds=run.seconds)
    standing = truth[0]
    for reported, true in zip(run.boxes, truth, strict=True):
        standing = reported or standing
        if true and standing:
            result.overlaps.append(otb.overlap(standing, true))
            result.distances.append(otb.distance(standing, true))
            result.pbms.append(otb.pbm(standing, true))
        else:
            result.false_boxes += reported is not None
    return result


def measure(sequence: otb.Sequence, arguments: argparse.Namespace) -> dict[str, Score]:
    truth = list(sequence.truth)
    assert truth[0]
    with Image.open(sequence.pictures[0]) as first:
        size = first.size
    rgb = trackers.caps_of("RGB", size)
    converter = trackers.Chain(f"videoconvert ! video/x-raw,format={arguments.format}", rgb)
    formats = {name: arguments.format if ELEMENTS.get(name, "").startswith("dct3d") else "RGB"
               for name in arguments.trackers}
    running = {name: trackers.Follower(
        trackers.Ablated(arguments.build, rgb, truth[0]) if name == ABLATED
        else trackers.chain_for(ELEMENTS[name], trackers.caps_of(formats[name], size), truth[0]))
        for name in arguments.trackers}

    def load(index: int) -> dict[str, Any]:
        picture = Image.open(sequence.pictures[index]).convert("RGB")
        if picture.size != size:
            raise ValueError(f"{sequence.pictures[index]} differs in size from the first picture")
        if arguments.hide and is_hidden(index) and (box := truth[index]):
            paint_over(picture, box)
            truth[index] = None
        buffer = trackers.to_buffer(picture)
        return {"RGB": buffer, arguments.format: converter.convert(buffer)}

    for start in range(0, len(truth), TURN):
        frames = [load(index) for index in range(start, min(start + TURN, len(truth)))]
        for name, tracker in running.items():
            for frame in frames:
                tracker.push(frame[formats[name]])
    converter.close()
    return {name: score(tracker.finish(), truth) for name, tracker in running.items()}


def print_rows(title: str, names: list[str], sequences: list[dict[str, Score]]) -> None:
    """Means over the sequences, but medians for speed."""
    for name in names:
        scores = [sequence[name] for sequence in sequences]
        speedup = (f"{median(s['csrt'].seconds / s[name].seconds for s in sequences):.1f}"
                   if "csrt" in names else "-")
        absent = sum(s.frames - len(s.overlaps) for s in scores)
        false = f"{sum(s.false_boxes for s in scores) / absent:.0%}" if absent else "-"
        print(f"{title:14} {name:12} {fmean(s.auc() for s in scores):6.3f} "
              f"{fmean(s.precision() for s in scores):9.3f} "
              f"{fmean(fmean(s.pbms) for s in scores):6.3f} "
              f"{median(s.frames / s.seconds for s in scores):9.0f} {speedup:>7} {false:>12}",
              flush=True)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path,
                        help="a sequence (img/ and groundtruth_rect.txt), or a folder of them")
    parser.add_argument("--trackers", default="robust,classic,csrt",
                        type=lambda text: text.replace(",", " ").split(),
                        help=f"among {', '.join(ELEMENTS)}, {ABLATED} (default: %(default)s)")
    parser.add_argument("--format", default="RGB",
                        help="the pixel format for dct3dtracker; the others take RGB only")
    parser.add_argument("--hide", action="store_true",
                        help="cover the target with background for 25 of every 60 frames")
    parser.add_argument("--reverse", action="store_true",
                        help="play each sequence backwards, from its last true box")
    parser.add_argument("--plots", metavar="PREFIX", help="draw PREFIXsuccess.png, PREFIXpbm.png")
    parser.add_argument("--resume", type=Path, metavar="FILE",
                        help="keep results here, and skip the sequences that it holds")
    parser.add_argument("--build", type=Path, default=trackers.DEFAULT_BUILD,
                        help="the build folder")
    arguments = parser.parse_args()
    for name in set(arguments.trackers) - {*ELEMENTS, ABLATED}:
        parser.error(f"there is no tracker {name!r}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    trackers.load_plugin(arguments.build)
    if (any(ELEMENTS.get(name, "").startswith("cvtracker") for name in arguments.trackers)
            and not trackers.Gst.ElementFactory.find("cvtracker")):
        raise ValueError("no cvtracker: install gstreamer1.0-opencv, or give --trackers robust")
    sequences = [found for folder in arguments.folders for found in otb.find_sequences(folder)]
    if arguments.reverse:
        sequences = [sequence.backwards() for sequence in sequences]
    resume = arguments.resume
    saved = json.loads(resume.read_text()) if resume and resume.exists() else {}

    print("sequence       tracker         AUC precision    PBM  frames/s  x CSRT  false boxes")
    results: Results = []
    for sequence in sequences:
        if sequence.unused_pictures:
            print(f"{sequence.name}: {sequence.unused_pictures} pictures have no box; "
                  f"starting at {sequence.pictures[0].name}", file=sys.stderr)
        key = repr((str(sequence.pictures[0].resolve()), sequence.name, arguments.trackers,
                    arguments.format, arguments.hide))
        if key not in saved:
            saved[key] = {name: vars(score) for name, score in measure(sequence, arguments).items()}
            if resume:
                resume.write_text(json.dumps(saved))
        scores = {name: Score(**fields) for name, fields in saved[key].items()}
        results.append((sequence.name, scores))
        print_rows(sequence.name, arguments.trackers, [scores])
    if len(results) > 1:
        print_rows(f"all {len(results)}", arguments.trackers, [scores for _, scores in results])
    if arguments.plots is not None:
        draw_plots(results, arguments.plots)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"compare.py: {error}")
