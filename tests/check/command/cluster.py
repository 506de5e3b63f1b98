"""dct3d-batch, on a scheduler and two workers on loopback, and on its own cluster."""

import contextlib
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

from scenery import COMMAND, COUNTER, TOOLS, CommandTest, numbers_in, records, seconds_of_sound

BATCH = TOOLS / "dct3d-batch"
LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]

# Stands in for dct3d and logs its calls. On the doomed worker, a piece hangs half written.
WRAPPER = """#!/bin/bash
echo "$*" >>{folder}/calls
if [[ $DOOMED && $1 == encode ]]; then
  echo rubbish >"${{@: -1}}"
  touch {folder}/stuck
  sleep 600
fi
while [[ -e {folder}/doomed && ! -e {folder}/stuck && $1 == encode ]]; do sleep 0.02; done
[[ -e {folder}/broken && $* == *"--from 12"* ]] && echo "dct3d: the disk is full" >&2 && exit 1
exec {command} "$@"
"""


class Cluster(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        Path("in/sub").mkdir(parents=True)
        wrapper = Path("wrapper").resolve()
        wrapper.write_text(WRAPPER.format(folder=shlex.quote(os.getcwd()),
                                          command=shlex.quote(str(COMMAND))))
        wrapper.chmod(0o755)
        self.options = ["--piece=4", f"--command={wrapper}"]

    def start(self, *command: Any, **options: Any) -> Any:
        process = subprocess.Popen(command, start_new_session=True, **options)
        self.addCleanup(self.stop, process)
        return process

    def stop(self, process: Any) -> None:
        if process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def wait_for(self, condition: Callable[[], Any]) -> None:
        deadline = time.monotonic() + 100
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)

    def calls(self) -> list[str]:
        calls = Path("calls").read_text().splitlines()
        Path("calls").write_text("")
        return calls

    def test_the_work_outlives_a_worker(self) -> None:
        shutil.copy(self.h264(), "in/sub/a b!.mp4")
        self.start(sys.executable, "-m", "distributed.cli.dask_scheduler", *LOOPBACK, "--port=0",
                   "--scheduler-file=scheduler.json")
        notice = Path("scheduler.json")
        self.wait_for(lambda: notice.exists() and notice.read_text().endswith("}"))
        address = json.loads(notice.read_text())["address"]
        doomed, _ = [self.start(sys.executable, "-m", "distributed.cli.dask_worker", address,
                                *LOOPBACK, "--no-nanny", "--nthreads=1", "--local-directory=.",
                                env=os.environ | {"DOOMED": doom}) for doom in ("yes", "")]
        options = [*self.options, "--scheduler", address]

        Path("doomed").touch()
        batch = self.start(BATCH, "encode", "in", "coded", *options)
        self.wait_for(Path("stuck").exists)
        self.stop(doomed)
        self.assertEqual(batch.wait(100), 0)
        coded = Path("coded/sub/a b!.mp4")
        self.assertEqual(numbers_in(coded), list(range(160)))
        self.assertAlmostEqual(seconds_of_sound(coded), 16, delta=0.1)
        pieces = [call.split("--from ")[1][:5] for call in self.calls() if "--from " in call]
        self.assertEqual(len(pieces), len(set(pieces)) + 1)

        # Both events lie over a cut.
        scan = ["scan", "coded", "events", *options, "--", "--masks", COUNTER]
        events = records(self.run_program(BATCH, *scan).stdout)
        self.assert_walks(events)
        self.assertEqual(events, records(self.dct3d("scan", "--json", "--masks", COUNTER,
                                                    coded.resolve())))
        self.calls()
        self.assertEqual(records(self.run_program(BATCH, *scan).stdout), events)
        self.run_program(BATCH, "encode", "in", "coded", *options)
        self.assertEqual(self.calls(), [])
        self.assertIn("--force", self.run_program(BATCH, *scan, "--gap=9", status=1).stderr)

    def test_a_rerun_makes_only_the_piece_that_failed(self) -> None:
        shutil.copy(self.scene, "in/a.y4m")
        Path("in/empty.mp4").touch()
        encode = ["encode", "in", "coded", "--format=dct3d", *self.options]
        Path("broken").touch()
        complaints = self.run_program(BATCH, *encode, status=1).stderr.splitlines()
        self.assertEqual([line.split(": ")[-1] for line in complaints],
                         ["the disk is full", "the file is empty"])
        self.assertFalse(Path("coded/a.dct3d").exists())

        self.calls()
        Path("broken").unlink()
        Path("in/empty.mp4").unlink()
        self.run_program(BATCH, *encode)
        self.assertEqual(sum(call.startswith("encode") for call in self.calls()), 1)
        self.assertEqual(numbers_in(Path("coded/a.dct3d")), list(range(160)))


if __name__ == "__main__":
    unittest.main()
