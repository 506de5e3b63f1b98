#!/usr/bin/python3
"""Draws the figures of docs/transforms.md from the results that the study wrote."""

import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "benchmarks"))
from plotting import Row, grouped, main, panels  # noqa: E402

NAMES = ["sdct", "lodct", "rdct", "mrdct", "bas2008", "bas2009", "bas2013", "iadct"]
COLOURS = {name: f"C{i}" for i, name in enumerate(NAMES)} | {"dct": "black", "ict": "C9"}


def draw_trade_off(rows: list[Row]) -> Any:
    figure, (axis,) = panels(1, width=5.5, height=3.6)
    for name, spans in grouped(rows, "transform").items():
        betas, starts, ends = ([span[key] for span in spans]
                               for key in ("beta", "from_gamma", "to_gamma"))
        axis.fill_betweenx(betas, starts, ends, color=COLOURS.get(name), alpha=0.35, linewidth=0)
        middle = len(spans) // 2
        axis.text((starts[middle] + ends[middle]) / 2, betas[middle], name, ha="center",
                  va="center", rotation=0 if ends[middle] - starts[middle] > 0.12 else 90)
    axis.set(xlim=(0, 1), ylim=(0, 1), title="The best transform by the paper's figure of merit",
             xlabel="gamma: the weight of cost against coding gain",
             ylabel="beta: an addition, in multiplications")
    axis.grid(False)
    return figure


def draw_speeds(rows: list[Row]) -> Any:
    backends = grouped(rows, "note")
    figure, axes = panels(len(backends), columns=4, width=2.5, height=3.4)
    for axis, (backend, speeds) in zip(axes, backends.items()):
        for offset, direction in ((-0.2, "forward"), (0.2, "inverse")):
            axis.barh([i + offset for i in range(len(speeds))],
                      [speed[direction] / 1000 for speed in speeds], 0.4, label=direction)
        axis.set_yticks(range(len(speeds)), [speed["transform"] for speed in speeds])
        axis.set(title=backend, xlabel="billion samples a second")
        axis.set_ylim(len(speeds) + 0.4, -0.7)
        axis.grid(False, axis="y")
    axes[0].legend(loc="lower center", ncols=2, fontsize="small")
    return figure


def draw_quality(rows: list[Row]) -> Any:
    measures = {"psnr": "PSNR, dB", "mssim": "MSSIM", "loss": "PSNR below the exact DCT's, %"}
    figure, axes = panels(len(measures), height=3.4)
    for axis, (key, label) in zip(axes, measures.items()):
        for name, points in grouped(rows, "transform").items():
            axis.plot([p["factor"] for p in points], [p.get(key) for p in points], ".-",
                      color=COLOURS.get(name), linewidth=1, label=name)
        axis.set_xscale("log", base=2)
        axis.xaxis.set_major_formatter("{x:g}")
        axis.set(xlabel="quality factor", ylabel=label)
    axes[1].legend(fontsize="small")
    return figure


if __name__ == "__main__":
    main(__doc__, {
        "trade-off": ("trade-off map", draw_trade_off),
        "speed": ("kernels", draw_speeds),
        "quality": ("factors", draw_quality),
    })
