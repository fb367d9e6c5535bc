"""No command writes over its own input or a working file."""

import os
import shutil

from tests.records.support import SHORT, RecordsTest, contents
from tests.support.station import BOARD, SOURCE, STATION, VIRTUAL_BENCH


class Overwriting(RecordsTest):
    def setUp(self):
        super().setUp()
        self.first = self.board("SN1", *SHORT, "--trace")

    def test_every_output_option_refuses_every_working_file_by_any_path(self):
        virtual = ("--board", BOARD, "--virtual")
        run = (STATION, "run", *virtual, "--serial", "SN2", "--out", self.scratch / "other")
        commands = [(STATION, "report", "--out", self.out, "--format", "summary", "--output"),
                    (STATION, "stats", "--out", self.out, "--virtual", "--output"),
                    (STATION, "grr", "--out", self.out, "--virtual", "--output"),
                    (STATION, "store", "backup", "--out", self.out, "--output"),
                    (*run, "--json"), (*run, "--junit"), (*run, "--html"),
                    (STATION, "check", *virtual, "--exercise", "--report"),
                    (STATION, "monitor", *virtual, "--count", 1, "--log"),
                    (VIRTUAL_BENCH, "--board", BOARD, "--log")]
        (self.scratch / "link").symlink_to(self.out / "results.sqlite")
        (self.scratch / "dangling").symlink_to(self.out / "results.sqlite-wal")
        (self.scratch / "folder").symlink_to(self.out / "runs")
        os.link(self.out / "results.sqlite", self.scratch / "hard")
        paths = [self.out / name for name in ("results.sqlite", "results.sqlite-wal", "results.lock", "summary.csv")]
        paths += [self.out / self.first.summary["report"], self.first.trace, "link", "dangling", "hard",
                  "folder/../summary.csv", self.out / "none/../summary.csv",
                  shutil.copy(SOURCE / "fixtures/benches/line.ini", self.scratch / "bench.txt"),
                  shutil.copy(SOURCE / "limits/tida-010074.csv", self.scratch)]
        self.execute([*run, *SHORT])
        before = contents(self.scratch)
        for command in commands:
            for path in paths:
                with self.subTest(command=command[1], option=command[-1], path=path):
                    tail = ("--", "true") if command[0] == VIRTUAL_BENCH else ()
                    self.assert_refused(self.execute([*command, path, *tail]), 2, "would overwrite")
        self.assertEqual(contents(self.scratch), before)

    def test_working_files_are_known_however_they_were_saved(self):
        table = "Limits of rev. B\r\n\r\nParameter;Min;Max;Units;Note\r\nship.current;0;5;uA;\r\n"
        files = {self.scratch / f"{encoding}.csv": table.encode(encoding) for encoding in ("ascii", "utf-16")}
        files[self.scratch / "bench.txt"] = (SOURCE / "fixtures/benches/line.ini").read_text().encode("utf-16")
        for name in "summary.csv.edited-1", "after-failures.log", "results.sqlite.damaged-1-wal":
            files[self.out / name] = b"kept"
        for path, content in files.items():
            path.write_bytes(content)
            self.assert_refused(self.station("report", "--out", self.out, "--output", path), 2, "would overwrite")

    def test_no_report_is_taken_for_a_working_file(self):
        self.board("SN2")
        for command, forms in (("report", "text summary csv wide wide-runs json junit html wsjf"),
                               ("stats", "text csv html")):
            for form in forms.split() + ["text"]:
                self.stored(command, "--virtual", "--format", form, "--output", "again")

    def test_input_that_looks_like_nothing_special_is_refused_too(self):
        table = self.scratch / "table.txt"
        table.write_text("My limits\n" + (SOURCE / "limits/tida-010074.csv").read_text())
        (self.scratch / "alias").symlink_to(table)
        before = table.read_bytes()
        for outcome in (self.station("grr", "--csv", table, "--output", "alias"),
                        self.run_virtual("--limits", table, "--json", "alias"),
                        self.station("check", "--board", BOARD, "--virtual", "--limits", table, "--exercise",
                                     "--report", "table.txt")):
            self.assert_refused(outcome, 2, "which this command uses")
        self.assertEqual(table.read_bytes(), before)

    def test_names_that_a_command_makes_up_do_not_lead_through_links_to_the_store(self):
        before = contents(self.out)
        for number, name in enumerate(("summary.csv", self.first.summary["report"])):
            into = self.scratch / f"into{number}"
            (into / "runs").mkdir(parents=True)
            (into / name).symlink_to(self.out / "results.sqlite")
            self.assert_refused(self.station("report", "--out", self.out, "--into", into), 2, "would overwrite")
        (self.scratch / f"{BOARD}-testmode.hex").symlink_to(self.out / "results.sqlite")
        self.assert_refused(self.station("images", "--board", BOARD, "--out", "."), 2, "would overwrite")
        self.assertEqual(contents(self.out), before)

    def test_earlier_output_is_replaced_and_its_ending_gives_the_format(self):
        for name, start in (("r.html", "<!doctype html"), ("r.JSON", '{"format"'), ("r.xml", "<?xml"),
                            ("r.wsjf.json", '{"type"'),
                            ("summary.csv", "run_id,"), ("r.txt", "started"), (self.out / "r.csv", "run_id,")):
            for _ in range(2):
                self.stored("report", "--output", name)
            self.assertTrue((self.scratch / name).read_text().lower().startswith(start), name)
        self.stored("report", "--format", "json", "--output", "r.html")
        self.assertTrue((self.scratch / "r.html").read_text().startswith("{"))
