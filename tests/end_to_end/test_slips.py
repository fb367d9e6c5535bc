"""Slips in a user's files and commands are understood or named, and never change a result in silence."""

import json
import zipfile

from tests.support.station import BOARD, SOURCE, VIRTUAL_BENCH, StationTest

LIMITS = "limits/tida-010074.csv"
BENCH = "fixtures/benches/line.ini"
SHORT = ("--only", "identity", "--allow-partial")


class Files(StationTest):
    def bench(self, lines, encoding="utf-8"):
        kept = [line for line in (SOURCE / BENCH).read_text().splitlines() if not line.startswith(("name", "station"))]
        path = self.scratch / "bench.ini"
        path.write_bytes("\r\n".join(kept).replace("[bench]", "[bench]\r\n" + lines).encode(encoding))
        return path

    def test_marginal_board_fails_by_a_guard_column_that_names_its_unit(self):
        row = next(line for line in (SOURCE / LIMITS).read_text().splitlines() if line.startswith("ship.current,"))
        for guard, status in (("0", 0), ("100", 1)):
            limits = self.edited(LIMITS, ("guard", "Guard (xU)"), (row, f"ship.current,,7.5,uA,{guard},"))
            outcome = self.run_virtual("--limits", limits, "--only", "ship", "--allow-partial",
                                       sets=["ship.current_ua=7"])
            self.assert_status(outcome, status)

    def test_column_that_is_not_read_is_named_by_every_command_that_takes_the_table(self):
        limits = self.edited(LIMITS, ("guard,source", "guard,Remarks"))
        for outcome in (self.station("limits", limits), self.run_virtual("--limits", limits, *SHORT),
                        self.station("check", "--board", BOARD, "--virtual", "--limits", limits)):
            self.assert_status(outcome, 0)
            self.assertIn('not read: "Remarks"', outcome.text)

    def test_numbered_stations_stay_apart(self):
        for name in ("LINE #1", "LINE #2"):
            report = self.scratch / "run.json"
            bench = self.bench("station = " + name)
            self.assert_status(self.run_virtual("--bench", bench, "--json", report, *SHORT), 0)
            self.assertIn(json.dumps(name), report.read_text())

    def test_name_that_is_cut_at_a_comment_gets_a_warning(self):
        outcome = self.run_virtual("--bench", self.bench("station = LINE #A"), *SHORT)
        self.assertIn('station is "LINE", and "#A" is taken as a comment', outcome.text)

    def test_bench_keeps_its_name_in_a_local_code_page(self):
        for name, encoding in (("検査台", "cp932"), ("一号线", "gbk"), ("測試站", "big5")):
            outcome = self.run_virtual("--bench", self.bench("name = " + name, encoding), *SHORT)
            self.assertEqual(outcome.summary["bench"], name)

    def test_files_typed_in_full_width_read_as_in_ascii(self):
        def widen(shipped, kept):
            wide = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
            path = self.scratch / shipped.replace("/", "-")
            path.write_text("\n".join(line if line.startswith(kept) else line.translate(wide)
                                      for line in (SOURCE / shipped).read_text().splitlines()), encoding="utf-8")
            return path

        board = widen("fixtures/boards/tida-00449.ini", ("name", "limits", "board"))
        plain = self.run_virtual(board="tida-00449")
        wide = self.run_virtual("--bench", widen(BENCH, ("name", "station")), board=board)
        self.assert_status(wide, 0)
        self.assertEqual([row["value"] for row in wide.rows.values()], [row["value"] for row in plain.rows.values()])

    def test_workbook_is_told_how_to_be_saved(self):
        with zipfile.ZipFile(self.scratch / "limits.xlsx", "w") as book:
            book.writestr("xl/workbook.xml", "<workbook/>" * 500000)
        board = self.edited("fixtures/boards/tida-010074.ini", ("limits = tida-010074", "limits = limits.xlsx"))
        for outcome in (self.station("limits", "limits.xlsx"), self.run_virtual(board=board)):
            self.assert_status(outcome, 2)
            self.assertRegex(outcome.text, 'limits.xlsx: .*workbook.*Save As.*"CSV UTF-8"')


class Commands(StationTest):
    def test_mistyped_word_gets_a_suggestion(self):
        run = ("run", "--virtual", "--serial", "SN1", "--board")
        bench = self.edited(BENCH, ("model = 34465A", "model = 34456A"))
        board = self.edited("fixtures/boards/tida-010074.ini", ("count =", "cuont ="))
        plan = self.edited("fixtures/boards/tida-010074.ini", (" standby,", " stand_by,"), name="plan.ini")
        for meant, *arguments in (
                ("run", "rnu"), ("--version", "--verison"), ("stats", "help", "stat"),
                ("--keep-going", *run, BOARD, "--keepgoing"), ("--bench", *run, BOARD, "--bnech=lab"),
                ("--seed", *run, BOARD, "-seed", "1"), ("--trace", *run, BOARD, "–trace"),
                (BOARD, *run, "tida-10074"), ("line", *run, BOARD, "--bench", "lien"),
                ("balancing", *run, BOARD, "--only", "ship,balancng"), ("standby", *run, plan),
                ("tap02.open", *run, BOARD, "--defect", "tap2.open"),
                ("34465A", *run, BOARD, "--bench", bench), ("count", *run, board),
                ("html", "report", "--format", "hmtl"), ("boards", "list", "board")):
            with self.subTest(meant):
                outcome = self.station(*arguments)
                self.assert_status(outcome, 2)
                self.assertIn(f'Did you mean "{meant}"?', outcome.text)

    def test_served_bench_suggests_its_own_options(self):
        self.assertIn('Did you mean "--board"?', self.execute([VIRTUAL_BENCH, "--borad", BOARD, "--", "true"]).text)
