#!/usr/bin/python3
"""Draws rate-distortion.png and speed.png from the results of codec-benchmark --json."""

from typing import Any

from matplotlib.ticker import LogLocator, NullFormatter  # type: ignore

from plotting import Row, grouped, main, panels


def colours(rows: list[Row]) -> dict[str, str]:
    return {codec: f"C{i}" for i, codec in enumerate(grouped(rows, "codec"))}


def draw_curves(rows: list[Row]) -> Any:
    clips = grouped(rows, "clip")
    colour = colours(rows)
    figure, axes = panels(len(clips))
    for axis, (clip, clip_rows) in zip(axes, clips.items()):
        for codec, points in grouped(clip_rows, "codec").items():
            # Lossless points have no PSNR.
            curve = sorted((p["bits_per_pixel"], p["psnr"]) for p in points if "psnr" in p)
            axis.plot(*zip(*curve), ".-", color=colour[codec], label=codec)
        axis.set(title=clip, xscale="log", xlabel="bits per pixel", ylabel="PSNR, dB",
                 ylim=(31, 45))
        axis.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axis.xaxis.set_major_formatter("{x:g}")
        axis.xaxis.set_minor_formatter(NullFormatter())
    axes[-1].legend(fontsize="small", loc="upper left")
    return figure


def draw_speeds(rows: list[Row]) -> Any:
    rows = [row for row in rows if "decode_fps" in row]
    clips = grouped(rows, "clip")
    colour = colours(rows)
    figure, axes = panels(2 * len(clips), columns=2, width=4.5, height=1.7)
    for i, (clip, bars) in enumerate(clips.items()):
        codecs = [bar["codec"] for bar in bars]
        for axis, direction in zip(axes[2 * i:], ("encode", "decode")):
            drawn = axis.barh(codecs, [bar[f"{direction}_fps"] for bar in bars],
                              color=[colour[codec] for codec in codecs])
            axis.bar_label(drawn, fmt="%.0f", padding=3)
            axis.set_title(f"{clip}: {direction}")
            axis.margins(x=0.15)
            axis.invert_yaxis()
            axis.grid(False, axis="y")
    figure.supxlabel("frames per second on one core, at 38 dB", fontsize="medium")
    return figure


if __name__ == "__main__":
    main(__doc__, {"rate-distortion": ("curve", draw_curves), "speed": ("speed", draw_speeds)})
