"""What the plotting scripts share: reading results, and the figures' common look."""

import argparse
import json
import math
import sys
from pathlib import Path
from typing import Any, Callable, Iterable

import matplotlib.pyplot as plt  # type: ignore

Row = dict[str, Any]
Drawing = Callable[[list[Row]], Any]

TEXT_KEYS = {"table", "clip", "codec", "transform", "cost", "note"}

plt.switch_backend("agg")
plt.rcParams.update({
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "grid.alpha": 0.3,
    "legend.frameon": False,
    "savefig.dpi": 110,
    "text.parse_math": False,  # Clips' names are plain text.
})


def is_result(row: object) -> bool:
    return isinstance(row, dict) and bool(row.get("table")) and all(
        isinstance(value, str) if key in TEXT_KEYS
        else isinstance(value, (int, float)) and math.isfinite(value)
        for key, value in row.items())


def read_rows(path: Path) -> list[Row]:
    """Reads JSON Lines, in any encoding that JSON allows."""
    data = path.read_bytes()
    rows = []
    for number, line in enumerate(data.decode(json.detect_encoding(data)).splitlines(), 1):
        if line.strip():
            try:
                row = json.loads(line)
            except ValueError:
                row = None
            if not is_result(row):
                raise ValueError(f"line {number} is not a result that --json wrote")
            rows.append(row)
    return rows


def grouped(rows: Iterable[Row], key: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[key], []).append(row)
    return groups


def panels(count: int, columns: int = 3, width: float = 3.3,
           height: float = 2.7) -> tuple[Any, list[Any]]:
    """A figure of `count` panels, each of the given size in inches."""
    columns = min(count, columns)
    lines = math.ceil(count / columns)
    figure = plt.figure(figsize=(width * columns, height * lines))
    return figure, [figure.add_subplot(lines, columns, i + 1) for i in range(count)]


def main(description: str | None, drawings: dict[str, tuple[str, Drawing]]) -> None:
    """Draws each named figure from its table, if the results hold that table."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("results", nargs="+", type=Path, help="files that --json wrote")
    parser.add_argument("--prefix", default="", help="the start of each figure's path")
    arguments = parser.parse_args()
    rows = []
    for path in arguments.results:
        try:
            rows += read_rows(path)
        except (OSError, ValueError) as error:
            sys.exit(f"{path}: {getattr(error, 'strerror', error)}")
    tables = grouped(rows, "table")
    if not any(table in tables for table, _ in drawings.values()):
        sys.exit("these results hold nothing that this script draws")
    for name, (table, draw) in drawings.items():
        if table in tables:
            path = Path(f"{arguments.prefix}{name}.png")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draw(tables[table]).savefig(path, metadata={"Software": None})
            except OSError as error:
                sys.exit(f"{path}: {error.strerror}")
            except KeyError as error:
                sys.exit(f"a row of the table {table} lacks {error}")
            print(path)
