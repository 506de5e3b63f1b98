"""encode, export and info, and what all commands do with bad arguments, files and disks."""

import os
import pty
import re
import resource
import shutil
import signal
import struct
import subprocess
import time
import unittest
from collections.abc import Callable
from pathlib import Path

from scenery import (COMMAND, CommandTest, decode, launch, numbers_in, records, seconds_of_sound,
                     write_y4m)

CAMERA = "testbin://video,is-live=true,pattern=ball"


def limit_files_to(size: int) -> Callable[[], None]:
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


class Converting(CommandTest):
    def test_every_frame_and_the_sound_come_back(self) -> None:
        [result] = records(self.dct3d("encode", "--json", self.h264(), "coded.mp4"))
        self.assertEqual(result, {"file": "coded.mp4", "frames": 160, "duration": 16})
        self.assertEqual(self.dct3d("export", "coded.mp4", "back.webm"), "")
        self.assertEqual(numbers_in(Path("back.webm")), list(range(160)))
        self.assertAlmostEqual(seconds_of_sound(Path("back.webm")), 16, delta=0.1)

    def test_a_range_is_exact_to_the_frame(self) -> None:
        h264 = "x264enc key-int-max=100 speed-preset=veryfast"
        for source in [self.scene, self.bare(), self.h264(),
                       self.made("coded.mp4", "dct3denc", "mp4mux"),
                       self.made("rounds.mp4", "dct3denc group-size=1 intra-refresh=true "
                                 "key-int-max=20", "mp4mux"),
                       self.made("vp8.webm", "vp8enc deadline=1", "webmmux"),
                       self.made("h264.ts", h264, "mpegtsmux"),
                       self.made("bare.264", h264 + " ! video/x-h264,stream-format=byte-stream")]:
            with self.subTest(source.name):
                self.dct3d("encode", "-f", "--from=0:09.25", "--to=11.3", source, "cut.dct3d")
                self.assertEqual(numbers_in(Path("cut.dct3d")), list(range(93, 113)))

    def test_a_time_to_the_millisecond_selects_its_frame(self) -> None:
        write_y4m(Path("thirty.y4m"), 30, 30)
        self.dct3d("encode", "--from=0.333", "--to=0.667", "thirty.y4m", "a.dct3d")
        self.assertEqual(numbers_in(Path("a.dct3d")), list(range(10, 20)))

    def test_a_range_seeks_past_what_comes_before(self) -> None:
        coded = bytearray(self.made("coded.mp4", "dct3denc", "mp4mux").read_bytes())
        coded[[found.start() for found in re.finditer(b"DCT3", coded)][5] + 12] ^= 0xff
        Path("hurt.mp4").write_bytes(coded)
        self.complains(3, "hurt.mp4", "encode", "hurt.mp4", "whole.dct3d")
        self.dct3d("encode", "--from=14", "hurt.mp4", "end.dct3d")

    def test_an_exported_range_starts_at_zero_with_its_sound(self) -> None:
        self.dct3d("export", "--from=3", "--to=4.5", self.h264(), "clip.mp4")
        self.assertEqual(numbers_in(Path("clip.mp4")), list(range(30, 45)))
        self.assertAlmostEqual(seconds_of_sound(Path("clip.mp4")), 1.5, delta=0.06)
        [facts] = records(self.dct3d("info", "--json", "clip.mp4"))
        self.assertEqual(facts["codec"], "H.264")
        self.assertAlmostEqual(facts["duration"], 1.5, delta=0.06)

    def test_a_pipe_is_read_up_to_the_range(self) -> None:
        with subprocess.Popen(["cat", self.bare()], stdout=subprocess.PIPE) as cat:
            self.dct3d("encode", "--from=10", "--to=11", "-", "a.dct3d", stdin=cat.stdout)
        self.assertEqual(numbers_in(Path("a.dct3d")), list(range(100, 110)))

    def test_odd_sizes_and_changes_of_size_are_exported(self) -> None:
        Path("joined.dct3d").write_bytes(b"".join(
            launch(f"videotestsrc num-buffers=9 ! video/x-raw,{caps} ! dct3denc ! fdsink")
            for caps in ["format=Y444,width=65,height=49", "format=GRAY8,width=32,height=32"]))
        self.dct3d("export", "joined.dct3d", "even.mp4")
        [facts] = records(self.dct3d("info", "--check", "--json", "even.mp4"))
        self.assertEqual([facts[key] for key in ("width", "height", "frames")], [64, 48, 18])

    def test_full_range_video_keeps_its_brightness_in_a_format_without_it(self) -> None:
        Path("raw").write_bytes(2 * (b"\x28" * 32 * 32 + b"\x80" * 32 * 16))
        launch("filesrc location=raw ! rawvideoparse width=32 height=32 colorimetry=1:4:7:1 ! "
               "dct3denc ! filesink location=full")
        self.dct3d("export", "full", "a.webm")
        self.assertAlmostEqual(decode(Path("a.webm"), "video/x-raw,format=I420")[0],
                               16 + 40 * 219 / 255, delta=2)

    def test_a_copy_keeps_the_bytes_and_takes_another_files_sound(self) -> None:
        self.dct3d("encode", "--copy", "--sound-from", self.h264(), self.bare(), "a.mp4")
        self.assertAlmostEqual(seconds_of_sound(Path("a.mp4")), 16, delta=0.1)
        self.dct3d("encode", "--copy", "a.mp4", "a.dct3d")
        self.assertEqual(Path("a.dct3d").read_bytes(), self.bare().read_bytes())
        self.complains(1, "not dct3d", "encode", "--copy", self.h264(), "b.mp4")

    def test_a_copy_recovers_an_mp4_that_was_never_finished(self) -> None:
        whole = self.made("coded.mp4", "dct3denc", "mp4mux").read_bytes()
        Path("a.part").write_bytes(whole[:whole.rindex(b"DCT3")])
        self.complains(1, "--copy", "info", "a.part")
        self.complains(3, "a.part", "encode", "--copy", "a.part", "a.mp4")
        self.assertEqual(numbers_in(Path("a.mp4")), list(range(152)))

    def test_a_range_after_the_end_of_the_sound_is_silent(self) -> None:
        launch(f"filesrc location={self.scene} ! y4mdec ! jpegenc ! matroskamux name=mux ! "
               "filesink location=a.mkv audiotestsrc num-buffers=10 ! mux.")
        self.dct3d("export", "--from=10", "--to=11", "a.mkv", "a.mp4")
        self.assertEqual(numbers_in(Path("a.mp4")), list(range(100, 110)))
        # Other players refuse a file in which a track has no description of its samples.
        movie = Path("a.mp4").read_bytes()
        self.assertEqual([movie[found.end() + 7] for found in re.finditer(b"stsd", movie)], [1, 1])

    def test_a_phones_video_is_turned_upright(self) -> None:
        movie = bytearray(self.h264().read_bytes())
        matrix = movie.index(b"tkhd") + 44
        movie[matrix:matrix + 20] = struct.pack(">5i", 0, 1 << 16, 0, -1 << 16, 0)
        Path("phone.mp4").write_bytes(movie)
        self.dct3d("encode", "--to=1", "phone.mp4", "a.dct3d")
        self.assertIn("96x192", self.dct3d("info", "a.dct3d"))

    def test_info_gives_the_encoders_settings(self) -> None:
        self.dct3d("encode", "--transform=mrdct", "-q", "10", self.scene, "fine.dct3d")
        fine, usual = records(self.dct3d("info", "--json", "fine.dct3d", self.bare()))
        coded = Path("fine.dct3d").read_bytes()
        self.assertEqual(fine, {
            "file": "fine.dct3d", "codec": "dct3d", "width": 192, "height": 96, "frame_rate": 10,
            "duration": 16, "frames": None, "bytes": len(coded),
            "bit_rate": (len(coded) + 1) // 2, "versions": [coded[4]], "transforms": ["mrdct"],
            "damage": []})
        self.assertGreater(fine["bytes"], usual["bytes"])
        self.assertRegex(self.dct3d("info", "fine.dct3d"), r"192x96 .* 00:00:16.000 .* mrdct")

    def test_a_check_says_where_the_damage_is(self) -> None:
        coded = bytearray(self.bare().read_bytes())
        self.assertEqual(records(self.dct3d("info", "--check", "--json", self.bare()))[0]["frames"],
                         160)
        groups = [found.start() for found in re.finditer(b"DCT3", coded)]
        coded[groups[9] - 40] ^= 1
        coded[groups[12] + 12] ^= 1
        Path("hurt.dct3d").write_bytes(coded)
        [facts] = records(self.complains(3, "00:00:06.400", "info", "--check", "--json",
                                         "hurt.dct3d"))
        self.assertEqual(facts["damage"][0]["time"], 6.4)
        self.assertIn(f"at byte {groups[12]}", str(facts["damage"]))

    def test_a_cut_off_file_gives_what_it_has_and_says_so(self) -> None:
        for source, cause in [(self.bare(), "short"),
                              (self.made("vp8.webm", "vp8enc deadline=1", "webmmux"), "cut off"),
                              (self.made("fast.mp4", "dct3denc", "mp4mux faststart=true"),
                               "cut off")]:
            with self.subTest(source.name):
                whole = source.read_bytes()
                groups = [found.start() for found in re.finditer(b"DCT3", whole)]
                Path("cut").write_bytes(whole[:groups[8] + 200 if groups else len(whole) // 2])
                self.complains(3, cause, "info", "cut")
                self.complains(3, cause, "encode", "-f", "cut", "rest.dct3d")
                self.assertEqual(numbers_in(Path("rest.dct3d"))[:16], list(range(16)))

    def test_a_bad_input_gets_one_line_and_leaves_no_file(self) -> None:
        Path("empty").touch()
        Path("text").write_text("These words are not a video, however long one looks at them.\n")
        Path("noise").write_bytes(bytes(i * i % 251 for i in range(9000)))
        Path("unfinished").write_bytes(self.h264().read_bytes()[:9000])
        launch("audiotestsrc num-buffers=4 ! wavenc ! filesink location=sound")
        before = set(os.listdir())
        for name, cause in [("missing", "No such file"), (".", "folder"), ("empty", "empty"),
                            ("text", "not a video"), ("noise", "not a video"),
                            ("unfinished", "cut off"), ("sound", "no video"),
                            ("nonsense://x", "plugin is missing")]:
            with self.subTest(name):
                self.complains(1, cause, "encode", name, "out.mp4")
                self.assertEqual(set(os.listdir()), before)
        self.complains(4, "no frame", "export", "--from=17", self.bare(), "out.mp4")
        self.complains(4, "no frame", "export", "--from=1.01", "--to=1.09", self.bare(), "out.mp4")
        self.assertEqual(set(os.listdir()), before)

    def test_a_missing_plugin_is_named(self) -> None:
        ranks = "avdec_h264:0,openh264dec:0,x264enc:0,openh264enc:0"
        without = {"env": os.environ | {"GST_PLUGIN_FEATURE_RANK": ranks}}
        self.complains(1, "missing: H.264", "encode", self.h264(), "a.mp4", **without)
        self.complains(1, "missing: H.264", "export", self.bare(), "a.mp4", **without)
        self.assertEqual(os.listdir(), [])

    def test_a_full_disk_leaves_the_old_file(self) -> None:
        Path("old.mp4").write_text("old")
        self.complains(1, "old.mp4: File too large", "encode", "-f", self.scene, "old.mp4",
                       preexec_fn=limit_files_to(4096))
        self.assertEqual([(path.name, path.read_text()) for path in Path().iterdir()],
                         [("old.mp4", "old")])
        self.complains(1, "/dev/full: No space", "encode", self.scene, "/dev/full")
        with open("/dev/full", "w") as full:
            self.complains(1, "No space", "info", self.bare(), stdout=full)

    def test_a_full_disk_keeps_what_a_camera_gave(self) -> None:
        self.complains(1, ".part", "encode", "-q", "45", CAMERA.replace("ball", "snow"), "a.mp4",
                       preexec_fn=limit_files_to(300_000))
        [part] = os.listdir()
        [rest] = records(self.complains(3, part, "encode", "--json", "--copy", part, "a.mp4"))
        self.assertGreaterEqual(rest["frames"], 8)

    def test_an_output_is_replaced_when_asked_and_an_input_never(self) -> None:
        shutil.copy(self.bare(), "in.dct3d")
        Path("out.dct3d").write_text("old")
        self.complains(1, "--force", "encode", "in.dct3d", "out.dct3d")
        self.assertEqual(Path("out.dct3d").read_text(), "old")
        self.dct3d("encode", "--force", "--to=1", "in.dct3d", "out.dct3d")
        self.assertEqual(len(numbers_in(Path("out.dct3d"))), 10)
        os.symlink("in.dct3d", "link.dct3d")
        self.complains(1, "input", "encode", "-f", Path("in.dct3d").resolve().as_uri(),
                       "link.dct3d")
        self.complains(1, "input", "scan", "-f", "--html=in.dct3d", "in.dct3d")
        self.assertEqual(Path("in.dct3d").read_bytes(), self.bare().read_bytes())

    def test_wrong_arguments_are_refused_before_any_work(self) -> None:
        for cause, *arguments in [
                ("command",), ("command", "play"), ("IN OUT", "encode", "a"),
                ("--loud", "info", "--loud", "a"), (".webm", "export", "a", "b.avi"),
                ("0 to 51", "encode", "-q", "52", "a", "b.mp4"),
                ("mrdct", "encode", "--transform=fft", "a", "b.mp4"),
                ("not a time", "scan", "--from=1:60", "a"), ("not a time", "scan", "--to=-1", "a"),
                ("not after", "scan", "--to=1", "--from=2", "a"),
                ("0 to 1", "scan", "--sensitivity=nan", "a"),
                ("4 numbers", "scan", "--zones=1,2,3", "a")]:
            with self.subTest(arguments):
                self.complains(2, cause, *arguments)

    def test_ctrl_c_leaves_a_whole_recording_and_a_terminal_shows_progress(self) -> None:
        terminal, its_end = pty.openpty()
        with subprocess.Popen([COMMAND, "encode", CAMERA, "live.mp4"], stderr=its_end) as recorder:
            os.close(its_end)
            self.assertRegex(os.read(terminal, 200), rb"encoding +0:\d\d +[\d.]+x")
            self.assertFalse(Path("live.mp4").exists())
            recorder.send_signal(signal.SIGINT)
        os.close(terminal)
        self.assertEqual(recorder.returncode, 0)
        [facts] = records(self.dct3d("info", "--check", "--json", "live.mp4"))
        self.assertGreater(facts["frames"], 0)

    def test_an_interrupted_export_leaves_nothing(self) -> None:
        with subprocess.Popen([COMMAND, "export", "testbin://video", "a.webm"]) as exporter:
            while not any(path.stat().st_size for path in Path().iterdir()):
                self.assertIsNone(exporter.poll())
                time.sleep(0.01)
            exporter.terminate()
        self.assertEqual((exporter.returncode, os.listdir()), (128 + signal.SIGTERM, []))


if __name__ == "__main__":
    unittest.main()
