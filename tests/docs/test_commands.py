"""Every command that the manual shows works as it says. Each page is followed from top to bottom, in a folder of its own."""

import re
import unittest

from tests.docs import pages, rules
from tests.docs.reader import Reader


def give_results(reader):
    run = "bms-station run --board tida-010074 --virtual --out results"
    reader.give(f"{run} --serial SN0001")
    reader.give(f"{run} --serial SN0002 --defect R3.x10", status=1)


def give_study(reader):
    for appraiser in ("A", "B"):
        reader.give(f"sed 's/^station = .*/station = {appraiser}/' fixtures/benches/line.ini > {appraiser}.ini")
        for _ in range(2):
            reader.give(f"bms-station run --board tida-010074 --bench {appraiser}.ini --operator {appraiser} --virtual "
                        "--serial P1 --seed 1 --count 2 --only ship --allow-partial --out study")


# What a page may take its reader to have, by the words that show the need.
GIVEN = {
    r"my-bench\.ini": lambda reader: reader.give("cp fixtures/benches/line.ini my-bench.ini"),
    r"my-desk\.ini": lambda reader: reader.give("cp fixtures/benches/desk.ini my-desk.ini"),
    r"wider\.csv": lambda reader: reader.give("cp limits/tida-010074.csv wider.csv"),
    r"study\.csv": lambda reader: reader.save("study.csv", "part,value\n1,5.0\n1,5.1\n2,7.0\n2,7.2\n"),
    r"--out study": give_study,
    r"bms-station (report|stats|replay|sync)|--restore|FROM runs": give_results,
}


class Manual(unittest.TestCase):
    def follow(self, page):
        actions = pages.actions(page.read_text(encoding="utf-8"))
        reader = Reader(self)
        for need, give in GIVEN.items():
            if any(re.search(need, action.text) for action in actions):
                give(reader)
        for action in actions:
            with self.subTest(action.text[:200]):
                reader.do(action)

    def test_no_rule_is_left_over(self):
        lines = [action.line for page in pages.PAGES for action in pages.actions(page.read_text(encoding="utf-8"))
                 if isinstance(action, pages.Command)]
        for pattern in rules.NOT_RUN:
            self.assertTrue(any(re.match(pattern, line) for line in lines), pattern)

    def test_commands_that_are_only_named_exist(self):
        reader = Reader(self)
        spans = {span for page in pages.PAGES for span in pages.spans(page.read_text(encoding="utf-8"))}
        named = [span for span in spans if re.fullmatch(r"bms-station [a-z]+", span)]
        self.assertIn("bms-station run", named)
        for name in named:
            reader.give(f"{name} --help")


for each in pages.PAGES:
    setattr(Manual, "test_" + each.stem.replace("-", "_"), lambda self, page=each: self.follow(page))


class TheTestItself(unittest.TestCase):
    def follow(self, text):
        reader = Reader(self)
        for action in pages.actions(text):
            reader.do(action)

    def test_commands_are_found_however_a_page_sets_them(self):
        text = ("Run `bms-station safe\n--bench a`, not `bms-station safe`.\n\n    scripts/demo   # b\n\n"
                "1. Then:\n\n   ```sh\n   one \\\n       two\n   ```\n\n```console\n$ three\nfour\n```\n\n"
                "```\nls five\n```\n\n```text\nbms-station trace 1\n```\n")
        self.assertEqual([(command.line, command.output) for command in pages.actions(text)],
                         [("bms-station safe --bench a", []), ("scripts/demo", []), ("one two", []),
                          ("three", ["four"]), ("ls five", [])])

    def test_page_that_is_wrong_fails(self):
        self.follow("```console\n$ bms-station --version\nbms-station ...\n```\n")
        for wrong in ("$ bms-station run --no-such-option", "$ bms-station --version   # exits with 1",
                      "$ bms-station --version\nanother-program ...", "$ echo one && true"):
            with self.subTest(wrong), self.assertRaises(AssertionError):
                self.follow(f"```console\n{wrong}\n```\n")
