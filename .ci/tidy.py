"""Runs clang-tidy on every C++ source, with the flags of a build folder.

Nearly all of clang-tidy's time goes to the standard headers, so each folder's files are joined
into one unit, with every program in a namespace of its own.
"""
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# These cannot share a unit: they include the butterflies in a way of their own, or a header under a
# condition, or are a program inside our namespace.
ALONE = {ROOT / f"{name}.cpp" for name in (
    "transforms/highway/highway", "transforms/orc/generator", "transforms/scalar/scalar",
    "tests/soak/glib_locks", "tests/tools/train_codes")}


def flags_of(build: Path) -> list[str]:
    """The include folders and definitions of all targets together, the first of each name."""
    flags: dict[str, str] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        for flag in shlex.split(entry["command"]):
            if flag.startswith(("-isystem", "-D", "-std=c++")):
                flags.setdefault(flag.split("=")[0], flag)
    folders = [ROOT, ROOT / "gst", ROOT / "transforms/include"]
    return [*flags.values(), *(f"-I{folder}" for folder in folders),
            f"-isystem{build / 'transforms'}"]


def is_program(source: Path) -> bool:
    return not re.search(r"^namespace dct3d", source.read_text(), re.MULTILINE)


def includes(source: Path) -> list[str]:
    """An element's header declares the C type that its source completes, so it must be opened in
    the source's namespace. What it includes stands here in its place."""
    text = source.read_text()
    if source.stem.startswith("gst"):
        own = source.with_suffix(".h")
        text = re.sub(rf'#include ".*/{own.name}"', lambda _: own.read_text(), text)
    return re.findall(r"^#include .*", text, re.MULTILINE)


def unit(sources: list[Path]) -> str:
    """Headers come first, so that they are not opened inside a program's namespace. Programs come
    next, so that they do not see the other files' private names."""
    headers, bodies = [], []
    for index, source in enumerate(sorted(sources, key=is_program, reverse=True)):
        body = f'#include "{source}"  // NOLINT(bugprone-suspicious-include)'
        if len(sources) > 1 and is_program(source):
            headers += includes(source)
            body = f"namespace file{index} {{\n{body}\n}}"
        bodies += [body, "#undef GST_CAT_DEFAULT"]
    return "\n".join(headers + bodies) + "\n"


def findings(sources: list[Path], flags: list[str]) -> str:
    """Files whose private names clash are checked apart, which only takes longer."""
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as file:
        file.write(unit(sources))
        file.flush()
        run = subprocess.run(
            ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", file.name, "--",
             *flags], text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    clash = re.search(r".*: error: .*\[clang-diagnostic-error\]", run.stdout)
    if clash and len(sources) > 1:
        print(f"Splitting a unit: {clash[0]}", flush=True)
        half = len(sources) // 2
        return findings(sources[:half], flags) + findings(sources[half:], flags)
    return "" if run.returncode == 0 else run.stdout or f"clang-tidy died on {sources[0]}\n"


def unit_name(source: Path) -> tuple[str, ...]:
    path = source.relative_to(ROOT)
    if source in ALONE:
        return path.parts
    depth = 1 if path.parts[0] == "transforms" else 3 if path.parts[1] in ("check", "fuzz") else 2
    return path.parent.parts[:depth]


def main(build: Path, sources: list[Path]) -> int:
    flags = flags_of(build)
    units = defaultdict(list)
    for source in sources:
        units[unit_name(source)].append(source)
    if "-DDCT3D_HAVE_ANALYTICS" not in flags:
        units.pop(("tests", "check", "analytics"), None)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        largest_first = sorted(units.values(), key=len, reverse=True)
        report = "".join(pool.map(lambda sources: findings(sources, flags), largest_first))
    print(report, end="")
    return 1 if report else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), [Path(name).resolve() for name in sys.argv[2:]]))
