"""The reference board. On the virtual bench, a board that is set to read otherwise stands for a bench that has drifted."""

from tests.factory.support import FactoryTest, parse_csv, sql
from tests.support.station import BOARD, SOURCE

DRIFTED = ("--set", "standby.current_ua=30")


class Reference(FactoryTest):
    def reference(self, *arguments):
        return self.station("reference", *arguments, "--board", BOARD, "--virtual", "--out", self.out, out=self.out)

    def register(self, *options):
        outcome = self.reference("register", "--serial", "REF", "--every", "8h", "--runs", 1, *options)
        self.assert_status(outcome, 0)
        return outcome

    def assert_production_refused(self, words):
        before = sql(self.out, "SELECT count(*) FROM runs")
        self.assertIn(words, self.board("SN9", status=3).text)
        self.assertEqual(sql(self.out, "SELECT count(*) FROM runs"), before)
        self.assert_refused(self.reference("status"), 3, words)

    def shift_checks(self, by):
        sql(self.out, "UPDATE runs SET started_utc = strftime('%Y-%m-%dT%H:%M:%fZ', started_utc, ?)", by)

    def test_reading_outside_its_band_stops_production_until_a_check_passes(self):
        self.register()
        self.board("SN1")
        outcome = self.reference("check", *DRIFTED)
        self.assert_refused(outcome, 3, "outside its band")
        self.assertEqual(outcome.summary["verdict"], "ERROR")
        self.assert_production_refused("standby.current")
        self.assert_status(self.reference("check", "--fault", "mute:meter"), 3)
        self.assert_production_refused("meter")
        self.assert_status(self.reference("check"), 0)
        self.board("SN2")

    def test_it_is_required_at_its_interval(self):
        self.register()
        self.shift_checks("-479 minutes")
        self.board("SN1")
        self.shift_checks("-2 minutes")
        self.assert_production_refused("is due")
        self.board("REF", status=5)
        self.board("SN2")
        self.shift_checks("+1 day")
        self.assert_production_refused("clock")

    def test_its_runs_write_no_calibration_and_count_in_no_statistic(self):
        self.register()
        rows = self.board("REF", "--only", "write_calibration", status=5).rows
        self.assertEqual((rows["calibration.read_back"]["verdict"], rows["ship.current"]["verdict"]), ("SKIPPED", "PASS"))
        self.board("REF", *DRIFTED, status=3)
        self.assertEqual(sql(self.out, "SELECT DISTINCT value FROM facts WHERE key = 'calibration.after'"), [("none",)])
        self.assertEqual(parse_csv(self.stored("stats", "--virtual", "--format", "csv")), [])
        found, = parse_csv(self.stored("stats", "--virtual", "--format", "yield"))
        self.assertEqual((found["boards"], found["runs"], found["reference_runs"]), ("0", "0", "3"))

    def test_product_after_it_has_its_own_steps_and_limits_again(self):
        self.assert_status(self.reference("register", "--serial", "SN1", "--every", "1d", "--only", "ship", "--band", 100), 0)
        outcome = self.board("SN1", "--count", 2, sets=["ship.current_ua=8"], status=1)
        self.assertEqual([run["verdict"] for run in outcome.runs], ["PARTIAL"] * 4 + ["FAIL"])
        self.assertEqual((outcome.rows["ship.current"]["high"], outcome.rows["ocd.flag"]["verdict"]), ("7.5", "PASS"))

    def test_it_binds_only_its_station_and_no_other_calibrates_it(self):
        other = self.edited("fixtures/benches/line.ini", ("LINE1", "LINE2"), name="line.ini")
        self.register()
        self.reference("check", *DRIFTED)
        self.board("SN1", "--bench", other)
        self.assertIn("another station", self.board("REF", "--bench", other, status=2).text)
        self.register("--bench", other)
        self.assert_production_refused("outside its band")

    def test_bands_from_a_file_win(self):
        bands = self.scratch / "bands.csv"
        bands.write_text("measurement,low,high,unit\nship.*,-100,200,nA\n")
        self.register("--bands", bands, "--only", "ship", "--set", "ship.current_ua=5")
        for current_ua, status in (4.85, 3), (4.95, 0), (5.15, 0), (5.25, 3):
            self.assert_status(self.reference("check", "--set", f"ship.current_ua={current_ua}"), status)

    def test_registering_again_cannot_hide_a_drift_by_accident(self):
        self.register()
        self.reference("check", *DRIFTED)
        self.assert_refused(self.reference("register", "--serial", "NEW", "--every", "8h"), 2, "remove it first")
        self.assert_production_refused("outside its band")
        self.assert_status(self.reference("remove"), 0)
        self.board("SN1")

    def test_board_that_cannot_be_measured_is_not_registered(self):
        self.assert_refused(self.reference("register", "--serial", "REF", "--every", "8h", "--fault", "mute:meter"), 3, "was not registered")
        self.assert_refused(self.reference("register", "--serial", "REF", "--every", "8"), 2, "--every takes")
        self.assert_refused(self.reference("status"), 2, "has no reference board")

    def test_every_shipped_board_can_be_one(self):
        for path in sorted((SOURCE / "fixtures/boards").glob("*.ini")):
            with self.subTest(path.stem):
                options = ("--board", path.stem, "--virtual", "--seed", 1, "--out", self.out)
                self.assert_status(self.station("reference", "register", "--serial", "REF", "--every", "8h", *options), 0)
                self.assert_status(self.station("reference", "check", *options), 0)
