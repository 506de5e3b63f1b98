"""A tracker's scores on one sequence, and the plots of many."""

import sys
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

import otb


@dataclass
class Score:
    """The lists have a value for each frame that shows the target."""

    frames: int
    seconds: float
    overlaps: list[float] = field(default_factory=list)
    distances: list[float] = field(default_factory=list)
    pbms: list[float] = field(default_factory=list)
    false_boxes: int = 0  # Reported in the other frames.

    def auc(self) -> float:
        return fmean(otb.success_curve(self.overlaps))

    def precision(self) -> float:
        return fmean(distance <= otb.PRECISION_PIXELS for distance in self.distances)


# Each sequence's name, and its scores by tracker.
Results = list[tuple[str, dict[str, Score]]]


def draw_plots(results: Results, prefix: str) -> None:
    # Imported late, as the tables need no Matplotlib.
    sys.path.append(str(Path(__file__).resolve().parents[1]))
    from plotting import panels

    success, (axes,) = panels(1, width=5.5, height=3.6)
    for tracker in results[0][1]:
        curves = [otb.success_curve(scores[tracker].overlaps) for _, scores in results]
        curve = [fmean(rates) for rates in zip(*curves)]
        axes.plot(otb.THRESHOLDS, curve, label=f"{tracker} (AUC {fmean(curve):.3f})")
    axes.set(xlabel="overlap threshold", ylabel="share of frames above it", xlim=(0, 1),
             ylim=(0, 1))
    axes.legend()

    pbm, all_axes = panels(len(results), height=1.7)
    for axes, (name, scores) in zip(all_axes, results):
        for rank, (tracker, score) in enumerate(scores.items()):
            axes.plot(score.pbms, label=tracker, linewidth=0.9, zorder=100 - rank)
        axes.set(title=name, ylim=(-0.03, 1.03))
    pbm.supxlabel("frame")
    pbm.supylabel("PBM")
    all_axes[0].legend()

    for name, figure in (("success", success), ("pbm", pbm)):
        path = Path(f"{prefix}{name}.png")
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, metadata={"Software": None})
