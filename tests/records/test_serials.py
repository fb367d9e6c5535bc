"""Long serials, labels and lots."""

import re

from tests.factory.support import parse_csv
from tests.records.support import BAD, SHORT, RecordsTest
from tests.support.station import BOARD

GS, RS, EOT = "\x1d", "\x1e", "\x04"
LONG = "BMS17-2650-000123"
GTIN = "09506000134352"


class Serials(RecordsTest):
    def with_pattern(self, pattern):
        return self.edited(f"fixtures/boards/{BOARD}.ini", ("[board]\n", f"[board]\nlabel_pattern = {pattern}\n"))

    def test_long_serial_has_a_short_form_in_the_board_that_leads_back_to_its_run(self):
        serials = [LONG, "BMS18-2650-000123", "電" * 64, "S" * 16]
        for serial in serials:
            self.board(serial)
        held = [re.search(r"serial=(\S+)", run["facts"]["calibration.after"])[1] for run in self.runs()]
        self.assertEqual((len(set(held)), held[3]), (4, "S" * 16))
        self.assertRegex(held[0], "^00123~[0-9A-Z]{10}$")
        for serial, short in zip(serials, held):
            self.assertEqual([run["serial"] for run in self.runs("--serial", short)], [serial])
        shown = self.printed("calibration", "--board", BOARD, "--virtual", "--out", self.out, "--restore",
                             "--serial", LONG)
        self.assertIn(self.runs()[0]["run_id"], shown)
        self.assert_refused(self.run_virtual(serial=held[0]), 2, "give that in full")
        self.assert_refused(self.run_virtual(serial="電" * 65), 2, "longer than 64")

    def test_serial_is_picked_from_a_label_which_is_kept(self):
        labels = [f"(01){GTIN}(10)L7(21){LONG}(17)271231",
                  f"]d201{GTIN}1727123110A21B{GS}21{LONG}{GS}24021",
                  f"01{GTIN}1021{GS}21{LONG}",
                  f"]C101{GTIN}21{LONG}\r\n",
                  f"[)>{RS}06{GS}PS1{GS}1S9{GS}S{LONG}{GS}Q1{RS}{EOT}",
                  f"]d1[)>{RS}05{GS}01{GTIN}{GS}21{LONG}{RS}{EOT}",
                  f"[)>{RS}12{GS}MFR 1{GS}SER {LONG}{RS}{EOT}"]
        for label in labels:
            self.board(label, *SHORT)
        self.assertEqual([(run["serial"], run["facts"]["serial.label"]) for run in self.runs("--serial", labels[0])],
                         [(LONG, label) for label in labels])
        self.assertEqual([row["label"] for row in parse_csv(self.stored("report", "--format", "summary"))], labels)
        self.assertIn(f"␞06␝PS1␝1S9␝S{LONG}", self.stored("report", "--format", "html"))

    def test_label_without_a_serial_or_its_separators_is_refused(self):
        for label in f"(01){GTIN}(10)L7", f"[)>06P123S{LONG}", f"]d201{GTIN}10A21B", f"[)>{RS}06{GS}P12345678{GS}SCUT":
            self.assert_refused(self.run_virtual(serial=label), 2, "no serial is found")

    def test_board_files_pattern_picks_the_serial(self):
        for pattern, label in ("gs1", f"01{GTIN}21SN7"), (r"\x1dN(\w+)", f"P1{GS}NSN7{GS}Q"), \
                              (r"(A|B)/(?<serial>\w+)", "B/SN7"), (r"/(\w+)", "SN7"):
            self.assertEqual(self.board(label, *SHORT, board=self.with_pattern(pattern)).summary["serial"], "SN7")
        for pattern in "SN.*", "(":
            self.assert_refused(self.run_virtual(board=self.with_pattern(pattern)), 2, "label_pattern")

    def test_serial_that_differs_only_in_case_gets_a_warning(self):
        self.assertNotIn("in case", self.board("SN1a", *SHORT).text + self.board("SN1a", *SHORT).text)
        outcome = self.board("sn1A", *SHORT)
        self.assertIn("sn1A differs only in case from SN1a", outcome.text)
        self.assertEqual(outcome.summary["attempt"], "1")

    def test_runs_are_chosen_by_lot_operator_and_verdict(self):
        self.board("SN1", "--lot", " ロット 1 ", "--operator", "A")
        self.board("SN2", "--lot", "L2", "--operator", "A", *BAD, status=1)
        outcome = self.board("SN3", "--lot", "", "--operator", "B", *SHORT)
        self.assertEqual([list(row.items())[-1] for row in outcome.runs],
                         [("lot", "ロット 1"), ("lot", "L2"), ("lot", "")])
        self.assertEqual([run["lot"] for run in self.runs()], ["ロット 1", "L2", None])
        for options, serials in ((("--lot", "L2"), "SN2"), (("--operator", "A"), "SN1 SN2"),
                                 (("--verdict", "fail,PARTIAL"), "SN2 SN3"),
                                 (("--operator", "A", "--verdict", "PASS"), "SN1")):
            self.assertEqual([run["serial"] for run in self.runs(*options)], serials.split())
        for command in ("report",), ("stats", "--virtual"):
            for options, words in ((("--lot", "L3"), "they have ロット 1, L2"), (("--operator", "a"), "they have A, B"),
                                   (("--verdict", "ERROR"), "no stored run matches"), (("--verdict", "OK"), "takes")):
                self.assertIn(words, self.station(*command, "--out", self.out, *options).text)
        self.assert_refused(self.run_virtual("--lot", "L\n1"), 2, "on one line")

    def test_summary_says_what_the_bench_could_not_test(self):
        bench = self.scratch / "bench.ini"
        bench.write_text(re.sub(r"(?m)^feeds *=.*", "", self.edited("fixtures/benches/line.ini").read_text()))
        self.assertEqual(self.board("SN1").summary["not_tested"], "")
        summary = self.board("SN2", "--bench", bench).summary
        self.assertEqual(summary["verdict"], "PASS")
        self.assertIn("feeds", summary["not_tested"])
