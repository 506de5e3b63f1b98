"""scan and track."""

import base64
import html.parser
import io
import os
import shutil
import unittest
import urllib.parse
from pathlib import Path
from typing import Any

from PIL import Image  # type: ignore

from scenery import COUNTER, TOOLS, WALKER, WALKS, CommandTest, numbers_in, records, walker_left

DEMO = TOOLS / "dct3d-demo"
MASK = "--masks=" + COUNTER
ODD_NAME = "a \"b\" ! c%20'<img src=x>&#? 夜"


class Page(html.parser.HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.tags: list[tuple[str, dict[str, Any]]] = []
        self.text = ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: Any) -> None:
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data: str) -> None:
        self.text += data

    def values(self, tag: str, attribute: str) -> list[str]:
        return [each[attribute] for name, each in self.tags if name == tag and attribute in each]


class Watching(CommandTest):
    def test_events_are_found_in_coefficients_and_in_pictures(self) -> None:
        sources = [self.bare(), self.made("coded.mp4", "dct3denc", "mp4mux"), self.h264()]
        events = records(self.dct3d("scan", "--json", MASK, *sources))
        for source in sources:
            with self.subTest(source.name):
                self.assert_walks([event for event in events if event["file"] == str(source)])

    def test_zones_are_told_apart(self) -> None:
        events = records(self.dct3d("scan", "--json", MASK, "--zones=0,60,192,36",
                                    "--zones=0,20,192,30", self.bare()))
        self.assertEqual([event["zone"] for event in events], [1, 0])
        self.assertEqual(len(self.dct3d("scan", MASK, "--gap=10", self.bare()).splitlines()), 2)

    def test_a_search_that_cannot_work_is_not_taken_for_a_quiet_night(self) -> None:
        self.complains(1, "outside", "scan", "--zones=200,0,9,9", self.bare())
        self.complains(1, "outside", "track", "--boxes=200,0,9,9", self.bare())
        self.complains(4, "no frame", "scan", "--from=20", self.bare())
        with self.bare().open("rb") as stream:
            self.complains(1, "only once", "scan", "--clips=clips", "-", stdin=stream)

    def test_a_range_cuts_the_events(self) -> None:
        events = records(self.dct3d("scan", "--json", MASK, "--from=4", "--to=12.5", self.bare()))
        self.assert_walks(events, [(4, *WALKS[0][1:]), (11, 12.5, WALKS[1][2])])
        self.assertEqual((events[0]["start"], events[1]["end"]), (4, 12.5))
        self.assertEqual(self.dct3d("scan", MASK, "--from=7", "--to=10", self.bare()), "")

    def test_a_bad_file_does_not_stop_the_others(self) -> None:
        self.assert_walks(records(self.complains(
            1, "missing.mp4: No such", "scan", "--json", MASK, "--html=a.html", "missing.mp4",
            self.bare())))
        self.assertIn("missing.mp4: No such", Page(Path("a.html")).text)

    def test_the_page_links_a_picture_of_each_event_to_its_clip(self) -> None:
        shutil.copy(self.h264(), ODD_NAME + ".mp4")
        os.mkdir("pages")
        events = records(self.dct3d("scan", "--json", MASK, "--before=1", "--after=0.5", "--clips",
                                    ODD_NAME, "--html=pages/a.html", ODD_NAME + ".mp4"))
        self.assert_walks(events)
        page = Page(Path("pages/a.html"))
        self.assertIn(ODD_NAME + ".mp4", page.text)
        links = [urllib.parse.urlsplit(link).path for link in page.values("a", "href")]
        pictures = page.values("img", "src")
        self.assertEqual(len(pictures), len(events))
        for index, (event, picture) in enumerate(zip(events, pictures)):
            self.assertEqual(event["file"], ODD_NAME + ".mp4")
            link = urllib.parse.unquote([link for link in links if link][index])
            self.assertTrue(Path("pages", link).samefile(event["clip"]))
            self.assertEqual(numbers_in(Path(event["clip"])),
                             list(range(round(10 * event["start"]) - 10,
                                        round(10 * event["end"]) + 5)))
            shown = Image.open(io.BytesIO(base64.b64decode(picture.split(",")[1]))).convert("L")
            top = WALKS[index][2]
            self.assertGreater(shown.crop((0, top + 4, 192, top + 20)).getextrema()[1], 200)

    def test_a_name_that_is_not_utf8_works_and_stays_on_its_line(self) -> None:
        name = os.fsdecode(b"caf\xe9\n\x1b[2J.dct3d")
        shutil.copy(self.bare(), name)
        [facts] = records(self.dct3d("info", "--json", name))
        self.assertEqual(facts["file"], "caf\ufffd\n\x1b[2J.dct3d")
        rows = self.dct3d("scan", MASK, "--html=a.html", name).splitlines()
        self.assertEqual([row.endswith("\ufffd  [2J.dct3d") for row in rows], [False, True, True])

    def test_a_given_box_is_followed_from_the_start_of_the_range(self) -> None:
        start, end, top = WALKS[1]
        self.assertEqual(self.dct3d("track", f"--from={start}", f"--to={end}", "--csv=a.csv",
                                    f"--boxes=16,{top},{WALKER},{WALKER}", self.bare(), "a.webm"),
                         "")
        rows = [list(map(float, row.split(","))) for row in Path("a.csv").read_text().split()]
        self.assertEqual(rows[0][:6] + rows[0][7:], [1, 1, 17, top + 1, WALKER, WALKER, -1, -1, -1])
        self.assertEqual([row[0] for row in rows], list(range(1, 31)))
        self.assertAlmostEqual(rows[-1][2], walker_left(end - 0.1, start, end), delta=5)
        self.assertEqual(len(numbers_in(Path("a.webm"))), 30)

    def test_whatever_moves_is_followed(self) -> None:
        seen = records(self.dct3d("track", "--json", MASK, self.scene))
        for start, end, top in WALKS:
            time = end - 0.5
            [sighting] = [each for each in seen if each["time"] == time]
            self.assertEqual(sighting["frame"], 10 * time + 1)
            box = sighting["box"]
            self.assertAlmostEqual(box["x"] + box["width"] / 2,
                                   walker_left(time, start, end) + WALKER / 2, delta=10)
            self.assertAlmostEqual(box["y"] + box["height"] / 2, top + WALKER / 2, delta=10)

    def test_the_demo_records_searches_and_tracks(self) -> None:
        def figures(*options: str) -> dict[str, str]:
            lines = self.run_program(DEMO, *options, self.scene).stdout.splitlines()
            return {line[:9].strip(): line[10:] for line in lines}

        fine = figures("--quantizer=10")
        self.assertIn("192x96, 160 frames, 16.0 s", fine["input"])
        self.assertGreater(float(fine["PSNR"].split()[0]), 45)
        self.assertEqual(len(numbers_in(Path("dct3d-demo-tracked.webm"))), 160)
        [clip, *_] = [link for link in Page(Path("dct3d-demo-events.html")).values("a", "href")
                      if not link.startswith("#")]
        self.assertTrue(Path(clip).is_file())

        coarse = figures("-q", "40", "-o", "other.mp4", "-b", "64,40,32,32")
        self.assertLess(float(coarse["PSNR"].split()[0]), float(fine["PSNR"].split()[0]) - 5)
        self.assertRegex(coarse["tracked"], "^other-tracked.webm: 1 object,")
        self.assertIn("input", self.run_program(DEMO, "-o", "other.mp4", "other.mp4",
                                                status=1).stderr)


if __name__ == "__main__":
    unittest.main()
