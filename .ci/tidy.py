"""Runs clang-tidy on every C++ source, with the flags of a build folder.

Nearly all of clang-tidy's time goes to the standard headers, so files are joined into a few units:
those that add to the project's namespaces by folder, and programs each in a namespace of its own.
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
# Each of these includes the butterflies in a way of its own.
ALONE = {ROOT / "transforms/highway.cpp", ROOT / "transforms/orc_generator.cpp"}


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


def unit(sources: list[Path]) -> str:
    """Headers come first, so that they are not opened inside a program's namespace."""
    headers, bodies = [], []
    for index, source in enumerate(sources):
        body = f'#include "{source}"  // NOLINT(bugprone-suspicious-include)'
        if len(sources) > 1 and is_program(source):
            # An element's own header declares the C type that its source completes.
            headers += [line for line in re.findall(r"^#include .*", source.read_text(), re.M)
                        if not line.endswith(f'/{source.stem}.h"') or source.stem[:3] != "gst"]
            body = f"namespace file{index} {{\n{body}\n}}"
        bodies += [body, "#undef GST_CAT_DEFAULT"]
    return "\n".join(headers + bodies) + "\n"


def findings(sources: list[Path], flags: list[str]) -> str:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as file:
        file.write(unit(sources))
        file.flush()
        run = subprocess.run(
            ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", file.name, "--",
             *flags], text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    return run.stdout if run.returncode != 0 else ""


def compiles(sources: list[Path], flags: list[str]) -> bool:
    run = subprocess.run(["clang++", "-fsyntax-only", "-w", "-xc++", "-", *flags],
                         input=unit(sources), text=True, capture_output=True)
    if run.returncode != 0:
        print(f"Splitting a unit: {re.findall('.*error.*', run.stderr)[0]}", flush=True)
    return run.returncode == 0


def check(sources: list[Path], flags: list[str]) -> str:
    """Files whose private names clash are checked apart, which only takes longer."""
    if len(sources) == 1 or compiles(sources, flags):
        return findings(sources, flags)
    half = len(sources) // 2
    return check(sources[:half], flags) + check(sources[half:], flags)


def main(build: Path, sources: list[Path]) -> int:
    units = defaultdict(list)
    for source in sources:
        area = source.relative_to(ROOT).parts[:2 if source.is_relative_to(ROOT / "gst") else 1]
        key = (source,) if source in ALONE else ("programs", area[0]) if is_program(source) else area
        units[key].append(source)
    flags = flags_of(build)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        largest_first = sorted(units.values(), key=len, reverse=True)
        report = "".join(pool.map(lambda sources: check(sources, flags), largest_first))
    print(report, end="")
    return 1 if report else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), [Path(name).resolve() for name in sys.argv[2:]]))
