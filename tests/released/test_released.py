"""Programs written against a release keep working, and what users stored with it opens whole.

Each folder here was made by keep.py from the release that it is named after.
"""

import json
import tarfile
from pathlib import Path

from tests.released import interface
from tests.released.keep import BOARD, BOARD_OF_FIRMWARE
from tests.support.station import BIN, STATION, StationTest, read_csv

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
PROMISED = {release: json.loads((release / "interface.json").read_text()) for release in RELEASES}

# A wrong result: it rested on a gain that no source gives. A board file that gives one still has it.
WITHDRAWN = {"tida-00449": {"mcu.current_error %"}}


class Released(StationTest):
    def each_release(self):
        self.assertGreaterEqual(len(RELEASES), 2)
        return PROMISED.items()

    def unpack(self, release):
        with tarfile.open(release / "stored.tar.gz") as archive:
            archive.extractall(self.scratch / release.name)
        return self.scratch / release.name

    def assert_kept(self, promised, found, what):
        self.assertTrue(promised, what)
        self.assertEqual(sorted(set(promised) - set(found)), [], what)

    def test_commands_options_statuses_columns_and_names_are_all_still_there(self):
        today = interface.describe(BIN, {path.stem for release in RELEASES for path in (release / "boards").iterdir()})
        for release, promised in self.each_release():
            with self.subTest(release.name):
                for command, options in promised["commands"].items():
                    self.assert_kept(options, today["commands"][command], command)
                self.assertEqual(today["statuses"], promised["statuses"])
                for name, columns in promised["columns"].items():
                    self.assertEqual(today["columns"][name][:len(columns)], columns, name)
                self.assert_kept(promised["json"], today["json"], "JSON")
                for run, names in promised["measurements"].items():
                    self.assert_kept(set(names.split(", ")) - WITHDRAWN.get(run.split()[0], set()),
                                     today["measurements"][run].split(", "), run)

    def test_a_good_board_is_measured_whole_with_a_releases_own_files(self):
        for release, promised in self.each_release():
            for run, names in promised["measurements"].items():
                board, bench = run.split(" on ")
                with self.subTest(release=release.name, run=run):
                    summary, found = interface.measure(STATION, release / f"boards/{board}.ini",
                                                       release / f"benches/{bench}.ini", "--limits",
                                                       release / f"limits/{board}.csv")
                    # PARTIAL where a step has since been found to need wiring that the bench file lacks.
                    self.assertIn(summary["verdict"], ("PASS", "PARTIAL"))
                    self.assert_kept(names.split(", "), found, run)

    def test_the_rest_of_a_releases_files_open(self):
        for release, _ in self.each_release():
            with self.subTest(release.name):
                for limits in (release / "limits").iterdir():
                    self.assert_status(self.station("limits", limits), 0)
                for bench in (release / "benches").iterdir():
                    self.assert_status(self.run_virtual("--bench", bench, "--only", "power_up", board=BOARD), 5)

    def test_a_releases_instrument_files_open(self):
        for release, _ in self.each_release():
            for model in (release / "instruments").iterdir():
                with self.subTest(release=release.name, model=model.name):
                    own = self.scratch / "bms-station/instruments" / model.name
                    own.parent.mkdir(parents=True, exist_ok=True)
                    own.write_bytes(model.read_bytes())
                    outcome = self.station("list", "instruments")
                    self.assert_status(outcome, 0)
                    self.assertIn(str(own), outcome.text)

    def test_a_releases_results_give_their_reports_again_and_take_more_runs(self):
        for release, _ in self.each_release():
            with self.subTest(release.name):
                out = self.unpack(release) / "results"
                before = read_csv(out / "summary.csv")
                self.assertEqual([run["verdict"] for run in before], ["PASS", "FAIL"])
                after = self.run_virtual(board=BOARD, serial="OLD2", out=out).runs
                self.assertEqual((after[-1]["verdict"], after[-1]["attempt"]), ("PASS", "2"))
                for old, now in zip(before, after):
                    self.assertEqual({column: now[column] for column in old}, old)
                    rows = read_csv(out / old["report"])
                    again = interface.table(self.station("report", "--out", out, "--virtual", "--run", old["run_id"],
                                                         "--format", "csv").text)
                    self.assertEqual([{column: row[column] for column in rows[0]} for row in again], rows)

    def test_a_releases_trace_shows_its_run(self):
        for release, _ in self.each_release():
            with self.subTest(release.name):
                outcome = self.station("replay", next((self.unpack(release) / "results/traces").iterdir()))
                self.assertRegex(outcome.text, r"(?s)FAIL +ship.*current = (50|49\.9)")
                self.assertRegex(outcome.text, f"made by bms-station {release.name}|same as in the traced run")

    def test_a_releases_firmware_is_still_understood(self):
        for release, _ in self.each_release():
            with self.subTest(release.name):
                outcome = self.run_virtual("--only", "identity,write_calibration", "--allow-partial", "--set",
                                           f"firmware.images={self.unpack(release)}/firmware", board=BOARD_OF_FIRMWARE)
                self.assert_status(outcome, 0)

    def test_a_calibration_that_a_release_left_in_a_board_is_read_whole(self):
        memories = [memory for release in RELEASES for memory in self.unpack(release).glob("firmware/memory")]
        self.assertTrue(memories)
        for memory in memories:
            with self.subTest(memory.parents[1].name):
                outcome = self.run_virtual("--only", "identity", "--json", "run.json", board=BOARD, serial="OLD3",
                                           sets=["firmware.images=shipped", f"firmware.store={memory}"])
                self.assert_status(outcome, 5)
                facts = json.loads((self.scratch / "run.json").read_text())["runs"][0]["facts"]
                self.assertEqual(facts["calibration.before"], memory.with_name("calibration.txt").read_text())
