"""The pages of stats and grr, the line's days and shifts, and drift among good boards."""

import collections
import statistics
import unittest
from pathlib import Path
from urllib.parse import unquote, urlparse
from xml.etree import ElementTree

from tests.factory.browser import CHROMIUM, look_at
from tests.factory.month import BAD_LOT, DEFECTS, Month
from tests.factory.support import FactoryTest, parse_csv, sql

SHORT = ("--only", "power_up", "--allow-partial")
CAUSES = {"tap": "tap 5 open", "balance": "cell 3 does not balance", "ship": "too much current in ship mode",
          "thermistor": "thermistor 2", "fet": "charge FET shorted"}
LOOK = """
    const found = {tiles: texts(".tile b"), sections: texts("h2"),
                   causes: texts("#failures summary > span:first-child b"),
                   counts: texts("#failures summary > b"), hidden: texts("#failures td").length,
                   errors: texts("#fixture summary > span:first-child b"), drifts: texts("#drift figcaption"),
                   contacts: texts("#fixture figcaption"), cells: texts("#cells figcaption"),
                   dates: texts("#yield svg text"),
                   loaded: frame.contentWindow.performance.getEntriesByType("resource")};
    all("#failures summary")[0].click();
    found.serials = texts("#failures td:first-child");
    found.links = shown("#failures td a").map((link) => link.href);
    for (const split of ["shift", "station", "operator", "lot"]) {
        page.querySelector(`label[for=by-${split}]`).click();
        found[split] = shown("#yield tbody tr").map(
            (row) => [...row.cells].slice(0, 3).map((cell) => cell.textContent));
    }
    all("details").forEach((each) => each.open = true);
    found.empty = shown("svg").filter((svg) => !(svg.getBBox().width > 0 && svg.clientWidth > 0)).length;
    found.overflow = [1280, 420].map((width) => {
        frame.width = width;
        return page.documentElement.scrollWidth - page.documentElement.clientWidth;
    });
    return found;"""


def yields_by(runs, key):
    firsts = {}
    for run in runs:
        if run["verdict"] != "ERROR":
            firsts.setdefault(run["serial"], run)
    groups = collections.defaultdict(list)
    for run in firsts.values():
        groups[run[key]].append(run["verdict"] == "PASS")
    return [(name, len(passes), 100 * statistics.fmean(passes)) for name, passes in sorted(groups.items())]


class StatisticsPage(FactoryTest):
    def setUp(self):
        super().setUp()
        self.environment["TZ"] = "UTC"

    def yields(self, *options):
        return parse_csv(self.stored("stats", "--virtual", "--format", "yield", *options))

    @unittest.skipUnless(CHROMIUM, "needs Chromium")
    def test_month_of_two_stations_reads_true_in_a_browser(self):
        runs = Month(self.run_virtual, self.out, boards_a_shift=8).runs
        page = self.scratch / "for the lead" / "month.html"
        page.parent.mkdir()
        self.stored("stats", "--virtual", "--output", page)
        self.assertNotRegex(page.read_text(encoding="utf-8"), r"\b(nan|inf)\b|<script|https?:|src=")
        found = look_at(page, LOOK)
        self.assertNotIn("error", found)
        self.assertEqual(found["sections"][:2], ["Failures", "Yield and throughput"])
        self.assertEqual((found["loaded"], found["hidden"], found["empty"], found["overflow"]), ([], 0, 0, [0, 0]))
        self.assertIn("15 Mar", found["dates"])

        failed = {CAUSES[kind]: {run["serial"] for run in runs if run["kind"] == kind} for kind in DEFECTS}
        self.assertEqual(dict(zip(found["causes"], map(int, found["counts"]))),
                         {cause: len(serials) for cause, serials in failed.items() if serials})
        self.assertEqual(found["counts"], sorted(found["counts"], key=int, reverse=True))
        self.assertCountEqual(found["serials"], failed[found["causes"][0]])
        self.assertEqual(len(found["links"]), len(found["serials"]))
        self.assertIn("FAIL", Path(unquote(urlparse(found["links"][0]).path)).read_text(encoding="utf-8"))

        last = {run["serial"]: run["verdict"] for run in runs if run["verdict"] != "ERROR"}
        self.assertEqual(found["tiles"][2:], [f"{len(last):,}", str(list(last.values()).count("FAIL")),
                                              str(sum(run["verdict"] == "ERROR" for run in runs)), "2"])
        for split in "shift", "station", "operator", "lot":
            names = ("06:00–14:00", "14:00–22:00", "22:00–06:00")
            self.assertEqual(found[split], [[names[name] if split == "shift" else name, str(boards), f"{share:.1f} %"]
                                            for name, boards, share in yields_by(runs, split)])
        self.assertEqual(min(found["lot"], key=lambda row: float(row[2][:-2]))[0], BAD_LOT)

        self.assertRegex(" | ".join(found["drifts"]),
                         r"^contact.pin.09 \+.* on LINE2 \| standby.current \+.* 2[0-3] Mar")
        self.assertCountEqual(found["errors"], ["tap 9", "meter"])
        self.assertIn("contact.pin.* on LINE2 no. 9 drifts", found["contacts"])
        self.assertIn("contact.pin.* on LINE1 a line for each; none stands out", found["contacts"])
        self.assertIn("cell_error.*.4200 none failed", found["cells"])

    def test_days_and_shifts_are_those_of_the_wall_clock(self):
        # Berlin's clocks go forward at 01:00 UTC on 28 March 2027.
        times = ("27T04:59", "27T05:00", "27T16:59", "27T17:00", "28T03:59", "28T04:00")
        self.environment["TZ"] = "CET-1CEST,M3.5.0,M10.5.0/3"
        self.board("A1", "--count", len(times), *SHORT)
        for run, time in enumerate(times):
            sql(self.out, "UPDATE runs SET started_utc = ? WHERE id = ?", f"2027-03-{time}:00.000Z", run + 1)
        self.assertEqual([(row["day"], row["shift"], row["runs"])
                          for row in self.yields("--by", "day,shift", "--shifts", "Day=6, Night=18:00")],
                         [("2027-03-26", "Night 18:00–06:00", "1"), ("2027-03-27", "Day 06:00–18:00", "2"),
                          ("2027-03-27", "Night 18:00–06:00", "2"), ("2027-03-28", "Day 06:00–18:00", "1")])
        for options, runs in ((("--day", "2027-03-27"), "4"), (("--day", "2027-03-27", "--days", 2), "5"),
                              (("--day", "2027-03-28", "--shifts", "0"), "2"), (("--day", "2027-03-29"), "0")):
            self.assertEqual([row["runs"] for row in self.yields(*options)], [runs], options)
        for options, words in ((("--shifts", "6,22,14"), "in their order"), (("--shifts", "6,6"), "in their order"),
                               (("--shifts", "25:00"), "--shifts takes"), (("--day", "4/3/2027"), "--day takes"),
                               (("--day", "today", "--since", "2027-03-01"), "not both"),
                               (("--by", "week"), "--by takes"),
                               (("--by", "lot", "--format", "csv"), "is for --format yield")):
            self.assert_refused(self.station("stats", "--out", self.out, *options), 2, words)

    def test_board_that_fails_after_the_clock_went_back_is_failing(self):
        self.board("A1")
        self.board("A1", sets=["ship.current_ua=9"], status=1)
        sql(self.out, "UPDATE runs SET started_utc = '2027-03-04T' || iif(id = 1, 12, 11) || ':00:00.000Z'")
        row, = self.yields("--by", "day")
        self.assertEqual((row["passed_first"], row["passed_finally"]), ("1", "0"))
        page = ElementTree.fromstring(self.stored("stats", "--virtual", "--format", "html"))
        self.assertIn("failing", [cell.text for cell in page.iter("td")])

    def test_pin_that_is_worn_but_steady_stands_out(self):
        self.board("A1", "--count", 2, "--only", "contacts", "--allow-partial", sets=["fixture.pin04_ohm=0.35"])
        self.assertIn("<small>no. 4 is high</small>", self.stored("stats", "--virtual", "--format", "html"))

    def test_200_good_boards_do_not_drift_until_one_sigma_is_put_in(self):
        def drifting():
            return [row["measurement"] for row in parse_csv(self.stored("stats", "--virtual", "--format", "csv"))
                    if row["drift"] == "1"]

        self.board("G001", "--seed", 1, "--count", 200, board="bq76925-6s")
        self.assertEqual(drifting(), [])
        of_it = "spec IN (SELECT id FROM specs WHERE measurement = 'ocd.current')"
        sd = statistics.stdev(value for value, in sql(self.out, f"SELECT value FROM results WHERE {of_it}"))
        sql(self.out, f"UPDATE results SET value = value + ? WHERE run > 100 AND {of_it}", sd)
        self.assertEqual(drifting(), ["ocd.current"])

    def test_gauge_page_has_its_charts_and_says_what_was_not_used(self):
        table = self.scratch / "study.txt"
        table.write_text("Part\tWho\tTrial 1 (V)\tTrial 2 (V)\t<Note>\n1\tAnn\t3.301\t3.302\tx\n1\tBo\t3.304\t3.305\n"
                         "2\tAnn\t3.401\t3.402\n2\tBo\t3.404\t3.405\n")
        self.assert_refused(self.station("grr", "--csv", table), 2, '--by "Who"')
        self.assert_refused(self.station("grr", "--csv", table, "--by", "Who"), 0, '"<Note>", is not used')
        for mark, sd in ("point", 0.001 / 2 ** 0.5), ("comma", 1 / 2 ** 0.5):
            row, = parse_csv(self.printed("grr", "--csv", table, "--by", "Who", "--decimal", mark, "--format", "csv"))
            # The interaction is nil, and its one degree of freedom is pooled with the repeats' four.
            self.assertAlmostEqual(float(row["repeatability_sd"]), sd * (4 / 5) ** 0.5)
        text = self.printed("grr", "--csv", table, "--by", "Who", "--tolerance", 0.1, "--format", "html")
        self.assertNotRegex(text, r"\b(nan|inf)\b")
        page = ElementTree.fromstring(text)
        self.assertEqual(len(list(page.iter("svg"))), 6)
        self.assertIn("Bo 2: 3.4045", [title.text for title in page.iter("title")])
        self.assertIn('"<Note>", is not used', "".join(page.itertext()))
