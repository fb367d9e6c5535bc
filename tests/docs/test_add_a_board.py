"""The manual's "Add a board", followed word for word, gives a 13-cell board that passes, and touches no C."""

import re
import unittest

from tests.docs import pages
from tests.docs.reader import Reader
from tests.support.station import SOURCE, read_csv

PROCEDURE = pages.section((SOURCE / "docs/extending.md").read_text(encoding="utf-8"), "Add a board")


def files_in(folder):
    return {str(path.relative_to(folder)): path.lstat().st_mtime_ns for path in folder.rglob("*") if not path.is_dir()}


class AddABoard(unittest.TestCase):
    def test_every_numbered_step_shows_its_commands(self):
        steps = re.split(r"^\d+\. ", PROCEDURE, flags=re.MULTILINE)[1:]
        self.assertTrue(steps)
        self.assertEqual([step for step in steps if not pages.actions(step)], [])

    def test_it_gives_a_passing_board_of_13_cells_and_its_images_from_two_text_files(self):
        reader = Reader(self)
        before = files_in(reader.folder)
        for action in pages.actions(PROCEDURE):
            reader.do(action)

        changed = {path for path, _ in files_in(reader.folder).items() - before.items() if not path.startswith("dry/")}
        self.assertEqual(changed, {"my-13s.ini", "my-13s.csv", *(f"my-13s-{kind}.{suffix}" for suffix in ("hex", "elf", "txt")
                                                                 for kind in ("testmode", "application"))})
        runs = read_csv(reader.folder / "dry/summary.csv")
        self.assertEqual({(run["board"], run["verdict"]) for run in runs}, {("my-13s", "PASS")})
        names = [row["measurement"] for row in read_csv(reader.folder / "dry" / runs[0]["report"])]
        for family in ("cell_error", "trim_gain", "balance_current"):
            self.assertEqual({int(name.split(".")[1]) for name in names if name.startswith(family + ".")}, set(range(1, 14)))
        reader.give("bms-station run --board ./my-13s.ini --virtual --serial BAD --defect balance13.open", status=1)
