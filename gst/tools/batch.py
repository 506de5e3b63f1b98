#!/usr/bin/python3
"""Runs `dct3d encode` or `dct3d scan` over a folder on Dask, with long videos cut into pieces."""

import argparse
import collections
import hashlib
import json
import logging
import math
import os
import shutil
import subprocess
import sys
import time
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

EXAMPLES = """examples:
  dct3d-batch encode archive coded -- --quantizer 26
  dct3d-batch scan coded events --scheduler tcp://10.0.0.5:8786 -- --masks 0,0,400,40

Options after -- go to dct3d. A rerun skips what is done."""

SUFFIXES = set(".264 .3gp .asf .avi .dct3d .flv .h264 .h265 .m2ts .m4v .mkv .mov .mp4 .mpeg .mpg "
               ".mts .mxf .ogv .ts .webm .wmv .y4m".split())
STATE_FOLDER = ".dct3d-batch"
# How far a piece's scan runs into the next, besides any --gap, so that an event over a cut is seen
# to go on.
OVERLAP_SECONDS = 10
RETRIES = 3

# The exit statuses of dct3d, and of this program.
DONE, FAILED, MISUSED, DAMAGED, NO_FRAMES, INTERRUPTED = 0, 1, 2, 3, 4, 130

Event = dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    status: int = DONE
    complaint: str = ""

    def usable(self) -> bool:
        return self.status in (DONE, DAMAGED, NO_FRAMES)


@dataclass(frozen=True)
class Work:
    """What is to be done to every video."""

    verb: str
    options: tuple[str, ...]
    piece_seconds: float
    overlap_seconds: float
    command: str


@dataclass(frozen=True)
class Job:
    """One video. Its methods that return an Outcome run on the workers, and may run twice."""

    work: Work
    source: Path
    target: Path
    # The pieces' folder. Its name changes with the video and the options.
    state: Path

    def call(self, *arguments: object) -> tuple[Outcome, str]:
        command = shutil.which(self.work.command) or shutil.which("dct3d")
        if not command:
            return Outcome(FAILED, "dct3d is not installed on a worker"), ""
        run = subprocess.run([command, *map(str, arguments)], stdin=subprocess.DEVNULL,
                             capture_output=True, encoding="utf-8", errors="replace")
        if not DONE <= run.returncode <= NO_FRAMES:
            # Dask tries again, perhaps on another worker.
            raise RuntimeError(f"dct3d was stopped, with status {run.returncode}")
        return Outcome(run.returncode, run.stderr.partition(": ")[2].strip()), run.stdout

    def scratch(self, suffix: str) -> Path:
        """A name that no other attempt writes to."""
        self.state.mkdir(parents=True, exist_ok=True)
        return self.state / f"{uuid.uuid4().hex}{suffix}"

    def count_pieces(self) -> tuple[Outcome, int]:
        outcome, text = self.call("info", "--json", self.source)
        if not outcome.usable() or not text:
            return Outcome(FAILED, outcome.complaint), 0
        duration = json.loads(text)["duration"] or 0
        return outcome, max(1, math.ceil(duration / self.work.piece_seconds))

    def piece(self, index: int) -> Path:
        return self.state / f"piece{index}"

    def make_piece(self, index: int, count: int) -> Outcome:
        if (outcome := recall(self.piece(index), self.piece(index).with_suffix(".json"))):
            return outcome
        limits = ["--from", f"{index * self.work.piece_seconds:.3f}"]
        if index + 1 < count:  # The last piece has no end, as a duration can be an estimate.
            end = (index + 1) * self.work.piece_seconds + self.work.overlap_seconds
            limits += ["--to", f"{end:.3f}"]
        scratch = self.scratch(".dct3d")
        if self.work.verb == "encode":
            outcome, _ = self.call("encode", "--threads=1", *self.work.options, *limits,
                                   self.source, scratch)
        else:
            outcome, text = self.call("scan", "--json", *self.work.options, *limits, self.source)
            scratch.write_text(text, encoding="utf-8")
        if outcome.usable():
            scratch.touch()
            publish(scratch, self.piece(index), self.piece(index).with_suffix(".json"), outcome)
        return outcome

    def join(self, outcomes: list[Outcome]) -> Outcome:
        if (outcome := self.recall()):
            return outcome
        if (failure := next((each for each in outcomes if not each.usable()), None)):
            return failure
        outcome = next((each for each in outcomes if each.status == DAMAGED), Outcome())
        pieces = [self.piece(index) for index in range(len(outcomes))]
        joined = self.scratch(".dct3d")
        if self.work.verb == "scan":
            events = join_events(json.loads(line) for piece in pieces
                                 for line in piece.read_bytes().splitlines())
            joined.write_text("".join(json.dumps(event) + "\n" for event in events))
        else:
            concatenate(pieces, joined)
        if self.target.suffix == ".mp4":
            bare, joined = joined, self.scratch(".mp4")
            mute = set(self.work.options) & {"--no-sound"}
            wrapped, _ = self.call("encode", "--copy", *mute, "--sound-from", self.source, bare,
                                   joined)
            bare.unlink()
            if not wrapped.usable():
                return Outcome(FAILED, wrapped.complaint.replace(str(bare), str(self.source)))
            if outcome.status == DONE:
                outcome = Outcome(wrapped.status,
                                  wrapped.complaint.replace(str(bare), str(self.source)))
        self.target.parent.mkdir(parents=True, exist_ok=True)
        publish(joined, self.target, self.state.with_suffix(".json"), outcome)
        shutil.rmtree(self.state, ignore_errors=True)
        return outcome

    def recall(self) -> Optional[Outcome]:
        return recall(self.target, self.state.with_suffix(".json"))


def fingerprint(file: Path) -> list[int]:
    status = file.stat()
    return [status.st_size, status.st_mtime_ns]


def publish(scratch: Path, file: Path, receipt: Path, outcome: Outcome) -> None:
    """Whenever this is cut short, recall() finds the whole result or none."""
    receipt.write_text(json.dumps([fingerprint(scratch), outcome.status, outcome.complaint]))
    scratch.replace(file)


def recall(file: Path, receipt: Path) -> Optional[Outcome]:
    try:
        made, status, complaint = json.loads(receipt.read_text())
        return Outcome(status, complaint) if made == fingerprint(file) else None
    except (OSError, ValueError):
        return None


def concatenate(pieces: list[Path], whole: Path) -> None:
    with whole.open("wb") as output:
        for piece in pieces:
            with piece.open("rb") as part:
                shutil.copyfileobj(part, output)
        output.flush()
        os.fsync(output.fileno())


def box_around(a: dict[str, int], b: dict[str, int]) -> dict[str, int]:
    x, y = min(a["x"], b["x"]), min(a["y"], b["y"])
    return {"x": x, "y": y, "width": max(box["x"] + box["width"] for box in (a, b)) - x,
            "height": max(box["y"] + box["height"] for box in (a, b)) - y}


def join_events(events: Iterable[Event]) -> list[Event]:
    """Events of one zone that overlap in time are one, seen from two pieces."""
    joined: list[Event] = []
    latest: dict[int, Event] = {}
    for event in sorted(events, key=lambda event: (event["start"], event["zone"])):
        last = latest.get(event["zone"])
        if last and event["start"] < last["end"]:
            last.update(end=max(last["end"], event["end"]),
                        box=box_around(last["box"], event["box"]))
        else:
            joined.append(event)
            latest[event["zone"]] = event
    return joined


def find_videos(folder: Path, results: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path == results:
            continue
        if path.is_dir() and not path.is_symlink():
            yield from find_videos(path, results)
        elif path.suffix.lower() in SUFFIXES:
            yield path


def plan(work: Work, folder: Path, results: Path, suffix: str) -> Iterator[Job]:
    videos = list(find_videos(folder, results))
    stems = collections.Counter(video.with_suffix("") for video in videos)
    for video in videos:
        name = video.relative_to(folder)
        stem = name if stems[video.with_suffix("")] > 1 else name.with_suffix("")
        identity = [str(name), video.exists() and fingerprint(video), suffix, work.options,
                    work.piece_seconds]
        key = hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:32]
        yield Job(work, video, results / f"{stem}{suffix}", results / STATE_FOLDER / key)


def connect(arguments: argparse.Namespace) -> Any:
    from distributed import Client  # type: ignore

    if arguments.scheduler:
        return Client(arguments.scheduler)
    # The work is in child processes, so threads are enough to wait for it.
    return Client(n_workers=1, threads_per_worker=arguments.jobs, processes=False, protocol="tcp",
                  host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=logging.CRITICAL,
                  worker_dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False})


def wait_with_progress(futures: list[Any]) -> None:
    from distributed import as_completed

    start = time.monotonic()
    for done, _ in enumerate(as_completed(futures), 1):
        if sys.stderr.isatty():
            left = round((time.monotonic() - start) * (len(futures) / done - 1))
            line = (f"[{'#' * (24 * done // len(futures)):-<24}] {done} of {len(futures)} steps  "
                    f"{left // 60}:{left % 60:02} left")
            print(f"\r{line if done < len(futures) else ''}\033[K", end="", file=sys.stderr)


def outcome_of(job: Job, future: Any) -> Any:
    if (error := future.exception()):
        cause = error.strerror if isinstance(error, OSError) else error
        return Outcome(FAILED, f"{job.source}: {cause}")
    return future.result()


def run_on(client: Any, jobs: list[Job]) -> dict[Job, Outcome]:
    def submit(*call: Any) -> Any:
        return client.submit(*call, pure=False, retries=RETRIES)

    outcomes: dict[Job, Outcome] = {}
    steps, joins = [], {}
    for job, count in [(job, submit(Job.count_pieces, job)) for job in jobs]:
        if count.exception():
            outcomes[job] = outcome_of(job, count)
            continue
        outcomes[job], number = count.result()
        if number > 0:
            pieces = [submit(Job.make_piece, job, index, number) for index in range(number)]
            joins[job] = submit(Job.join, job, pieces)
            steps += [*pieces, joins[job]]
    wait_with_progress(steps)
    return outcomes | {job: outcome_of(job, join) for job, join in joins.items()}


def settle_at_once(job: Job, sources: set[Path], force: bool) -> Optional[Outcome]:
    """The outcome of a job that needs no worker."""
    if job.target in sources:
        return Outcome(FAILED, f"{job.target}: it is an input, and is never replaced")
    outcome = job.recall()
    if not outcome and job.target.exists() and not force:
        return Outcome(FAILED, f"{job.target}: it exists, and is not of this video with these "
                       "options; --force replaces it")
    return outcome


def complain(message: str) -> None:
    print("dct3d-batch:", " ".join(message.splitlines()), file=sys.stderr)


def run(work: Work, arguments: argparse.Namespace) -> int:
    suffix = ".jsonl" if work.verb == "scan" else "." + arguments.format
    jobs = list(plan(work, arguments.folder, arguments.results, suffix))
    if not jobs:
        complain(f"{arguments.folder}: it has no videos")
        return FAILED
    sources = {job.source for job in jobs}
    outcomes = {job: outcome for job in jobs
                if (outcome := settle_at_once(job, sources, arguments.force))}
    if (pending := [job for job in jobs if job not in outcomes]):
        with connect(arguments) as client:
            outcomes |= run_on(client, pending)

    for job in jobs:
        if work.verb == "scan" and outcomes[job].usable():
            sys.stdout.write(job.target.read_text())
    # A mistake in the options would come once for each video.
    for complaint in dict.fromkeys(outcomes[job].complaint for job in jobs):
        if complaint:
            complain(complaint)
    statuses = {outcome.status for outcome in outcomes.values()}
    return next((status for status in (MISUSED, FAILED, DAMAGED) if status in statuses), DONE)


def parse_arguments(words: list[str]) -> tuple[Work, argparse.Namespace]:
    parser = argparse.ArgumentParser(prog="dct3d-batch", description=__doc__, epilog=EXAMPLES,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("verb", choices=["encode", "scan"])
    parser.add_argument("folder", type=Path, help="searched for videos, with its subfolders")
    parser.add_argument("results", type=Path, help="the folder for a file from each video")
    parser.add_argument("--scheduler", metavar="ADDRESS",
                        help="of a Dask cluster whose workers see both folders at the same paths")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), metavar="N",
                        help="pieces at a time without --scheduler; by default one for each CPU")
    parser.add_argument("--piece", type=float, default=600, metavar="SECONDS",
                        help="the length of a piece (600)")
    parser.add_argument("--format", choices=["mp4", "dct3d"], default="mp4",
                        help="what encode writes: MP4 with the sound, the default, or bare files")
    parser.add_argument("--command", default=str(Path(__file__).resolve().with_name("dct3d")),
                        metavar="PATH", help="dct3d on the workers, if it is not on their PATH")
    parser.add_argument("-f", "--force", action="store_true",
                        help="replace results of other videos or options")
    parser.add_argument("--version", action="version", version="%(prog)s @VERSION@")
    split = words.index("--") if "--" in words else len(words)
    arguments, options = parser.parse_args(words[:split]), words[split + 1:]

    # Those of dct3d's options that matter here.
    inner = argparse.ArgumentParser(prog="dct3d-batch", usage="see --help", allow_abbrev=False)
    inner.add_argument("--gap", type=float, default=0)
    for option in options:
        if option.partition("=")[0] in "--from --to --copy --sound-from --clips --html".split():
            parser.error(f"{option} does not work on pieces")
    overlap = OVERLAP_SECONDS + inner.parse_known_args(options)[0].gap
    arguments.folder, arguments.results = arguments.folder.resolve(), arguments.results.resolve()
    if arguments.folder == arguments.results:
        parser.error("the results need a folder of their own")
    if not 1 <= arguments.piece < math.inf or arguments.jobs < 1:
        parser.error("--piece and --jobs must be 1 or more")
    return Work(arguments.verb, tuple(options), arguments.piece,
                overlap if arguments.verb == "scan" else 0, arguments.command), arguments


def main() -> int:
    try:
        return run(*parse_arguments(sys.argv[1:]))
    except ModuleNotFoundError as error:
        complain(f"it needs Dask, as in Debian's python3-distributed: {error}")
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except KeyboardInterrupt:
        return INTERRUPTED
    return FAILED


if __name__ == "__main__":
    sys.exit(main())
