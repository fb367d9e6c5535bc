"""stats and grr, on runs of the virtual bench."""

import statistics

from tests.factory.support import FactoryTest, parse_csv, sql

SHIP = ("--only", "ship", "--allow-partial")


class Stats(FactoryTest):
    def table(self, command, *options):
        return {row["measurement"]: row for row in parse_csv(self.stored(command, "--format", "csv", *options))}

    def test_figures_are_those_of_the_run_csvs_and_failures_are_ranked(self):
        self.board("A1", "--count", 6, "--seed", 1)
        self.board("B1", sets=["standby.current_ua=120"], status=1)
        self.board("C1", "--count", 2, "--keep-going", sets=["ship.current_ua=9"], status=1)
        outcome = self.board("D1", "--fault", "mute:meter", status=3)
        values = [float(outcome.rows_of(run)["standby.current"]["value"]) for run in outcome.runs[:-1]]
        found = self.table("stats", "--virtual")["standby.current"]
        self.assertEqual(list(found)[:8], "measurement,unit,n,mean,sd,cpk,ppk,failures".split(","))
        self.assertEqual((found["unit"], found["n"], found["failures"]), ("uA", "9", "1"))
        self.assertAlmostEqual(float(found["mean"]), statistics.mean(values), places=2)
        self.assertAlmostEqual(float(found["sd"]), statistics.stdev(values), places=2)
        self.assertRegex(self.stored("stats", "--virtual"),
                         r"(?s)First cause.*\nship.current +2 .*\nstandby.current +1 .*SIMULATED.*First-pass yield +66.7 %")

    def test_simulated_runs_count_only_on_request(self):
        self.board("A1", *SHIP)
        self.assertEqual(self.table("stats"), {})
        self.assert_refused(self.station("stats", "--out", self.out), 0, "only with --virtual")

    def test_drifting_measurement_is_flagged(self):
        for number in range(20):
            self.board(f"A{number}", "--seed", number + 1, *SHIP, sets=[f"ship.current_ua={4 + number / 10}"])
        self.assertEqual([name for name, row in self.table("stats", "--virtual").items() if row["drift"] == "1"], ["ship.current"])
        self.assertIn("DRIFT", self.stored("stats", "--virtual", "--format", "html"))

    def test_dates_take_whole_days_and_times_take_their_zone(self):
        self.board("A1", "--count", 3, *SHIP)
        for run, time in enumerate(("2027-03-03T23:59:59.999Z", "2027-03-04T00:00:00.000Z", "2027-03-04T23:59:59.999Z")):
            sql(self.out, "UPDATE runs SET started_utc = ? WHERE id = ?", time, run + 1)
        for options, count in ((("--since", "2027-03-04", "--until", "2027-03-04"), "2"), (("--until", "2027-03-03"), "1"),
                               (("--until", "2027-03-04T08:00:00+08:00"), "1"), (("--since", "2027-03-04T00:00:01"), "1"),
                               (("--bench", "benches/line.ini"), "3")):
            self.assertEqual(self.table("stats", "--virtual", *options)["ship.current"]["n"], count, options)
        self.assert_refused(self.station("stats", "--out", self.out, "--since", "4/3/2027"), 2, "takes a date")

    def test_gauge_study_of_stored_runs_finds_the_scatter_that_was_put_in(self):
        # Parts 1 uA apart, appraisers 0.4 uA apart, repeats 0.2 uA apart.
        for part in range(3):
            for appraiser in range(2):
                for trial in range(2):
                    self.board(f"P{part}", "--operator", f"op{appraiser}", *SHIP,
                               sets=[f"ship.current_ua={4 + part + 0.4 * appraiser + 0.2 * trial}"])
        self.board("P0", "--operator", "op0", "--fault", "mute:meter", *SHIP, status=3)
        found = self.table("grr", "--virtual")["ship.current"]
        pooled = 6 * 0.02 / 8
        self.assertAlmostEqual(float(found["repeatability_sd"]), pooled ** 0.5, delta=0.01)
        self.assertAlmostEqual(float(found["reproducibility_sd"]), (0.08 - pooled / 6) ** 0.5, delta=0.01)
        self.assertAlmostEqual(float(found["part_sd"]), 1, delta=0.02)
        self.assertEqual(self.table("grr", "--virtual", "--by", "station")["ship.current"]["trials"], "4")
        self.assertRegex(self.stored("grr", "--virtual", "--measurement", "ship.current", "--tolerance", 100),
                         r"(?s)Gauge R&R .* 1\.8\d\n.*Gauge: acceptable")
        self.assert_refused(self.station("grr", "--out", self.out), 2, "only with --virtual")
