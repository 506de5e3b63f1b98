"""The tracking benchmark reads ground truth as it is found, and scores by the definitions."""

import subprocess
import sys
import tempfile
import unittest
from importlib.util import find_spec
from pathlib import Path

import otb
from otb import Box

TRUTH = [Box(9, 19, 30, 40), Box(10.5, 20, 31, 41)]


class BenchmarkTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.sequence = Path(folder.name) / "Walker"
        (self.sequence / "img").mkdir(parents=True)
        self.truth = self.sequence / "groundtruth_rect.txt"

    def read(self, text: str, encoding: str = "utf-8") -> list[Box | None]:
        self.truth.write_bytes(text.encode(encoding))
        return otb.read_truth(self.truth)

    def test_separators_line_ends_and_encodings(self) -> None:
        for text in ("10,20,30,40\n11.5,21,31,41", "10\t20\t30\t40\r\n11.5\t21\t31\t41\r\n",
                     "\n 10  20 30 40 \n\n11.5, 21, 31, 41,\n\n", "10;20;30;40\r11.5;21;31;41\r"):
            for encoding in ("utf-8", "utf-8-sig", "utf-16"):
                self.assertEqual(self.read(text, encoding), TRUTH, (text, encoding))

    def test_an_absent_target(self) -> None:
        self.assertEqual(self.read("10,20,30,40\n0,0,0,0\nNaN,NaN,NaN,NaN"), [TRUTH[0], None, None])

    def test_a_bad_line_is_named(self) -> None:
        for line in ("1,2,3", "1,2,3,4,5", "x,y,w,h", "1,5;2;3;4"):
            with self.assertRaisesRegex(ValueError, f"line 3: .*'{line}'"):
                self.read("1,2,3,4\n\n" + line)

    def test_pictures_are_in_the_order_of_their_numbers(self) -> None:
        for name in ("10.jpg", "9.JPG", "._9.jpg", "Thumbs.db"):
            (self.sequence / "img" / name).touch()
        self.read("1,2,3,4\n" * 2)
        for folder in (self.sequence, self.sequence.parent):
            (found,) = otb.find_sequences(folder)
            self.assertEqual([path.name for path in found.pictures], ["9.JPG", "10.jpg"])
        self.read("1,2,3,4\n" * 3)
        with self.assertRaisesRegex(ValueError, "has 3 boxes, but .* has 2 pictures"):
            otb.find_sequences(self.sequence)

    def test_a_sequence_runs_backwards_from_its_last_box(self) -> None:
        pictures = [Path(name) for name in "abc"]
        backwards = otb.Sequence("Walker", pictures, [*TRUTH, None], 0).backwards()
        self.assertEqual((backwards.pictures, backwards.truth), (pictures[1::-1], TRUTH[::-1]))

    def test_scores(self) -> None:
        box, near = Box(0, 0, 10, 10), Box(3, 4, 10, 10)
        self.assertAlmostEqual(otb.overlap(box, near), 42 / 158)
        self.assertAlmostEqual(otb.pbm(box, near), 1 - 5 / 20)
        self.assertEqual(otb.pbm(box, Box(10, 0, 10, 10)), 0)
        self.assertEqual(otb.success_curve([1, 0.5, 0, 0]), [0.5] * 10 + [0.25] * 10 + [0])

    @unittest.skipUnless(find_spec("scipy"), "needs SciPy")
    def test_scores_of_many_objects(self) -> None:
        import mot

        a, b, stray = Box(0, 0, 10, 10), Box(50, 0, 10, 10), Box(0, 50, 10, 10)
        # The first object changes its id once, and the second is missed twice.
        tracks = [{7: a, 8: b}, {7: a, 8: b}, {7: a, 9: stray}, {9: a}, {9: a, 8: b}]
        score = mot.score([{1: a, 2: b}] * 5, tracks)
        self.assertEqual((score.switches, score.false_boxes, score.missed_boxes), (1, 1, 2))
        self.assertAlmostEqual(score.mota, 1 - 4 / 10)
        self.assertAlmostEqual(score.idf1, 2 * 6 / 19)

    @unittest.skipUnless(find_spec("PIL") and find_spec("gi"), "needs Pillow and PyGObject")
    def test_the_command_scores_generated_footage(self) -> None:
        from footage import Footage

        footage = Footage(cars=1)
        for frame in range(12):
            footage.picture(frame).reduce(4).save(self.sequence / "img" / f"{frame + 1}.png")
        # The second half of this truth is far from the car, so about half of each score is right.
        boxes = [footage.place(0, frame if frame < 6 else 100) for frame in range(12)]
        self.read("".join(f"{x / 4 + 1},{y / 4 + 1},{w / 4},{h / 4}\n" for x, y, w, h in boxes))
        table = subprocess.check_output(
            [sys.executable, Path(otb.__file__).with_name("compare.py"), self.sequence,
             "--trackers", "robust,no-memory", "--build", Path.cwd()], text=True)
        for line, tracker in zip(table.splitlines()[1:], ("robust", "no-memory"), strict=True):
            name, found, auc, precision, pbm, *_ = line.split()
            self.assertEqual((name, found, precision), ("Walker", tracker, "0.500"))
            self.assertAlmostEqual(float(auc), 0.45, delta=0.04)
            self.assertAlmostEqual(float(pbm), 0.49, delta=0.01)


if __name__ == "__main__":
    unittest.main()
