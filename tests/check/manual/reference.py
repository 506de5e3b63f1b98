"""Checks the tables of docs/elements.md against gst-inspect-1.0, or with --update rewrites them.

An element's tables run from the first table under its heading to the next heading.
"""
import argparse
import difflib
import os
import re
import subprocess
import sys
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402


def inspect(name: str) -> str:
    return subprocess.run(["gst-inspect-1.0", "--no-colors", name], check=True, text=True,
                          stdout=subprocess.PIPE, env=os.environ | {"LC_ALL": "C"}).stdout


def section(report: str, title: str) -> str:
    match = re.search(rf"^{title}:\n(.*?)(?=^\S|\Z)", report, re.MULTILINE | re.DOTALL)
    return match[1] if match else ""


def table(header: list[str], rows: list[list[str]]) -> list[str]:
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |"
             for row in [header, *rows]]
    return [lines[0], "|---" * len(header) + "|", *lines[1:], ""] if rows else []


def pads(report: str) -> list[list[str]]:
    names: dict[tuple[str, str], list[str]] = {}
    templates = re.split(r"^  \w+ template: ", section(report, "Pad Templates"), flags=re.M)
    for template in templates[1:]:
        for media, fields in re.findall(r"^ {6}([a-z]+/\S+|ANY)\n((?: +[\w-]+: .*\n)*)", template,
                                        re.M):
            plain = re.sub(r"\((string|u?int|fraction)\)", "", fields)
            details = "; ".join(line.strip() for line in plain.splitlines() if line.strip())
            details = re.sub(r"; (width|height|framerate): \[ \S+ 2147483647\S* \]", "", details)
            # GStreamer's list of all formats grows with each release.
            details = re.sub(r"\{[^}]*v210[^}]*RGB8P[^}]*\}", "any", details)
            names.setdefault((f"`{media}`", details), []).append(template.split("'")[1])
    return sorted(([", ".join(sorted(pads)), *caps] for caps, pads in names.items()),
                  key=lambda row: row[0])


def values_and_default(details: str) -> tuple[str, str]:
    default = re.search(r'Default: +(?:\d+, "(.*)"|(.*?)) *$', details, re.M)
    limits = re.search(r"Range: +(\S+) - +(\S+)", details)
    if nicks := re.findall(r"^ +\(\d+\): (\S+)", details, re.M):
        values = ", ".join(nicks)
    elif limits:
        values = f"{limits[1]} to {limits[2]}"
    else:
        values = "structure" if "GstStructure" in details else details.split(".")[0].strip().lower()
    return values, (default[1] or default[2]) if default else ""


def properties(report: str, own: set[str]) -> list[list[str]]:
    rows = []
    for name, effect, flags, details in re.findall(
            r"^  ([\w-]+) *: (.*)\n +flags: (.*)\n((?: {20}.*\n)*)",
            section(report, "Element Properties"), re.M):
        if name in own:
            when = ("read only" if "writable" not in flags
                    else "any time" if "PLAYING" in flags else "when stopped")
            rows.append([f"`{name}`", *values_and_default(details), when, effect])
    return rows


def actions(report: str, own: set[str]) -> list[list[str]]:
    """GStreamer 1.22 writes `"name" : result user_function (...)`, and 1.26 `"name" -> result`."""
    return [[f"`{name}`", ", ".join(re.findall(r"(\w+) arg\d+", arguments)), result]
            for name, result, arguments in re.findall(
                r'"([\w-]+)" (?::|->) +(\w+) [^(]*\((.*?)\);', section(report, "Element Actions"),
                re.DOTALL) if name in own]


def own_names(element: str) -> set[str]:
    """Of properties and signals. gst-inspect-1.0 does not tell these from the base classes'."""
    instance = Gst.ElementFactory.make(element)
    kind = instance.__gtype__
    return {*(spec.name for spec in instance.list_properties() if spec.owner_type == kind),
            *GObject.signal_list_names(kind)}


def tables(element: str) -> str:
    report, own = inspect(element), own_names(element)
    return "\n".join(
        table(["pad", "caps", "fields"], pads(report))
        + table(["property", "values", "default", "set", "effect"], properties(report, own))
        + table(["action signal", "arguments", "returns"], actions(report, own)))


def updated(page: str) -> str:
    elements = re.findall(r"^  (\w+): ", inspect("dct3d"), re.M)
    for element in elements:
        old: re.Pattern[str] = re.compile(rf"(^## {element}\n[^|]*^)\|.*?(?=\n^## |\Z)",
                                          re.M | re.S)
        page, found = old.subn(lambda match: match[1] + tables(element), page)
        if not found:
            sys.exit(f"The page has no section with a table for {element}.")
    if not elements:
        sys.exit("gst-inspect-1.0 lists no element.")
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path)
    parser.add_argument("--update", action="store_true")
    arguments = parser.parse_args()
    Gst.init(None)
    old = arguments.page.read_text()
    new = updated(old)
    if arguments.update:
        arguments.page.write_text(new)
    elif new != old:
        sys.stdout.writelines(difflib.unified_diff(old.splitlines(True), new.splitlines(True),
                                                   "the page", "gst-inspect-1.0"))
        sys.exit(f"Run: meson devenv -C BUILD python3 {__file__} --update {arguments.page}")


if __name__ == "__main__":
    main()
