"""Runs the `sh` blocks of a page of the manual, in order, in an empty folder.

A generated picture stands in for the camera and the screen, and a file for the window. If a file is
named after the page, only the blocks that decode it are run, and it has 10 bits,
2 frames/s and sound.
"""
import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

CAMERA = "videotestsrc is-live=true pattern=ball num-buffers=36"
SCREEN = CAMERA + " ! video/x-raw,format=BGRx ! identity"
WINDOW = "identity eos-after=12 ! filesink location=shown.raw"
AWKWARD_INPUT = """gst-launch-1.0 -q webmmux name=mux ! filesink location={} \
  videotestsrc pattern=ball num-buffers=26 ! video/x-raw,format=I420_10LE,framerate=2/1 ! \
    vp9enc deadline=1 cpu-used=8 lag-in-frames=0 ! mux. \
  audiotestsrc num-buffers=104 samplesperbuffer=1000 ! audio/x-raw,rate=8000 ! opusenc ! mux."""
SECONDS = 60


def free_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextlib.contextmanager
def running(block: str, folder: Path) -> Iterator[None]:
    """Starts a block, and on leaving checks that it ended well."""
    print(block, flush=True)
    shown = folder / "shown.raw"
    script = block.replace("v4l2src", CAMERA).replace("autovideosink", WINDOW)
    script = script.replace("ximagesrc use-damage=false", SCREEN)
    with subprocess.Popen(["bash", "-euo", "pipefail", "-c", script], cwd=folder, text=True,
                          stdout=subprocess.PIPE, start_new_session=True) as shell:
        try:
            if "rtpdct3ddepay" in block and shell.stdout:
                next(line for line in shell.stdout if "PLAYING" in line)
            yield
            output, _ = shell.communicate(timeout=SECONDS)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
    if shell.returncode != 0:
        sys.exit(f"{output}\nThe block ended with status {shell.returncode}.")
    if "autovideosink" in block:
        if shown.stat().st_size == 0:
            sys.exit("The block showed no picture.")
        shown.unlink()


def main(page: Path, awkward: str | None) -> None:
    ports: dict[str, int] = {}
    text = re.sub(r"port=(500\d)", lambda old: f"port={ports.setdefault(old[1], free_port())}",
                  page.read_text())
    blocks = iter(re.findall(r"^```sh\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    if awkward:
        readers = [block for block in blocks if f"location={awkward} ! decodebin" in block]
        if not readers:
            sys.exit(f"No block decodes {awkward}.")
        blocks = iter([AWKWARD_INPUT.format(awkward), *readers])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for block in blocks:
            with running(block, folder):
                if "rtpdct3ddepay" in block:  # A receiver runs beside the sender that follows it.
                    with running(next(blocks), folder):
                        pass
        files = list(folder.iterdir())
        if not files or any(file.stat().st_size == 0 for file in files):
            sys.exit("The page wrote no file, or an empty one.")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2] if sys.argv[2:] else None)
