"""Instruments, adapters and AFEs as they are met: each quirk leaves the result as it was, or is named."""

from tests.support.station import StationTest

SCPI_ROLES = ("cells", "meter", "scanner", "supply", "load", "charger", "scope")
EVERY_INSTRUMENT = ("--only", "fets,shunt,ocd", "--allow-partial")


def on_all(kind, value=""):
    return [word for role in SCPI_ROLES for word in ("--fault", f"{kind}:{role}{value}")]


class QuirkTest(StationTest):
    def assert_same_results(self, outcome, clean):
        self.assert_status(outcome, 0)
        self.assertEqual(outcome.with_verdict("PASS"), clean.with_verdict("PASS"))
        for name in ("ocd.current", "ocd.delay", "charge_fet.off"):
            self.assertAlmostEqual(outcome.value(name), clean.value(name), msg=name,
                                   delta=2 * float(clean.rows[name]["uncertainty"]))


class Replies(QuirkTest):
    def test_manners_of_every_instrument_at_once_change_no_result(self):
        for bench in ("line", "lab"):
            clean = self.run_virtual("--bench", bench, *EVERY_INSTRUMENT)
            for kind, value in [("ending", "=lf-nul"), ("ending", "=cr"), ("ending", "=lf-cr"), ("ending", "=lf-digit"),
                                ("ending", "=cr-lf-eot"), ("other-forms", ""), ("empty-line-error", ""),
                                ("left-odd", ""), ("hangs-on-clear", ""), ("slow", "=118")]:
                with self.subTest(bench=bench, fault=kind + value):
                    outcome = self.run_virtual("--bench", bench, *EVERY_INSTRUMENT, *on_all(kind, value))
                    self.assert_same_results(outcome, clean)

    def test_a_relay_board_that_takes_three_digits(self):
        self.assert_status(self.run_virtual("--bench", "lab", *EVERY_INSTRUMENT, "--fault", "other-forms:relays"), 0)

    def test_a_unit_that_drops_hurried_lines_is_named_and_pause_ms_mends_it(self):
        clean = self.run_virtual(*EVERY_INSTRUMENT)
        for role in SCPI_ROLES:
            with self.subTest(role=role):
                fault = ("--fault", f"needs-pause:{role}=20")
                hurried = self.run_virtual(*EVERY_INSTRUMENT, *fault)
                self.assertIn(hurried.status, (0, 3))
                if hurried.status == 3 or role == "supply":
                    self.assertIn(f"give pause_ms in [{role}]", hurried.text)
                bench = self.edited("fixtures/benches/line.ini", (f"[{role}]\n", f"[{role}]\npause_ms = 25\n"))
                self.assert_same_results(self.run_virtual("--bench", bench, *EVERY_INSTRUMENT, *fault), clean)

    def test_a_unit_that_lacks_a_preset_is_forgiven(self):
        self.assert_status(self.run_virtual(*EVERY_INSTRUMENT, "--fault", "refuses:scope=CH1:DESKEW"), 0)

    def test_a_supply_that_insists_on_a_margin_to_its_over_voltage_level(self):
        self.assert_status(self.run_virtual("--bench", "lab", "--only", "raw_accuracy,ov", "--allow-partial",
                                            "--fault", "ovp-margin"), 0)


class Families(QuirkTest):
    def test_a_sibling_that_is_as_strong_stands_in(self):
        for bench, siblings in [("line", "scanner=DAQ973A meter=34461A charger=DP832A scope=MSO3034"),
                                ("lab", "scanner=34972A load=63112 scope=WaveSurfer454")]:
            with self.subTest(bench=bench):
                faults = [word for sibling in siblings.split() for word in ("--fault", "sibling:" + sibling)]
                self.assert_status(self.run_virtual("--bench", bench, *EVERY_INSTRUMENT, *faults), 0)

    def test_a_meter_is_trusted_as_far_as_its_own_data_sheet(self):
        """At 4.1 V on the 10 V range the data sheet allows 163, 358 and 86 uV."""
        def uncertainty(*faults):
            rows = self.run_virtual("--only", "raw_accuracy", *faults).rows
            return float(rows["cell_raw_error.01.4100"]["uncertainty"])

        own = uncertainty()
        for name, allowed_mv in (("34460A", 0.3575), ("34470A", 0.0856)):
            self.assertAlmostEqual(uncertainty("--fault", "sibling:meter=" + name) ** 2 - own ** 2,
                                   4 / 3 * (allowed_mv ** 2 - 0.163 ** 2), delta=0.01)

    def test_a_weaker_sibling_is_refused_until_the_bench_file_names_it(self):
        for bench, role, model, sibling in [("line", "load", "PLZ1004W", "PLZ334W"), ("lab", "load", "63106", "63103"),
                                            ("line", "supply", "62050P", "62012P-80-60")]:
            with self.subTest(sibling=sibling):
                refused = self.run_virtual("--bench", bench, "--fault", f"sibling:{role}={sibling}")
                self.assert_status(refused, 3)
                self.assertIn(f"write model = {sibling}", refused.text)
                named = self.edited(f"fixtures/benches/{bench}.ini", (f"model = {model}", f"model = {sibling}"))
                self.assert_status(self.run_virtual("--bench", named, "--only", "ocd,scd", "--allow-partial"), 0)

    def test_a_sibling_of_another_family_is_a_usage_error(self):
        outcome = self.run_virtual("--fault", "sibling:meter=34972A")
        self.assert_status(outcome, 2)
        self.assertIn("has no sibling 34972A", outcome.text)


class BoardLinks(StationTest):
    def test_an_adapter_that_misreads_is_an_error_with_or_without_a_witness(self):
        for board, bench in (("tida-010074", "line"), ("tida-00449", "starter"), ("bq76925-6s", "lab")):
            for how in ("early", "late", "stuck", "early@2.5", "stuck@2.5"):
                with self.subTest(board=board, how=how):
                    outcome = self.run_virtual("--bench", bench, "--fault", "i2c-misreads=" + how, "--only",
                                               "identity,raw_accuracy", board=board)
                    self.assert_status(outcome, 3)
                    self.assertEqual(outcome.with_verdict("FAIL"), [])

    def test_a_blank_boot_is_followed_by_another(self):
        for board in ("tida-010074", "tida-00449"):
            for boot in (1, 2, 3, 4):
                with self.subTest(board=board, boot=boot):
                    self.assert_status(self.run_virtual(board=board, sets=[f"afe.blank_boot={boot}"]), 0)

    def test_an_afe_that_never_converts_is_still_the_board_s_fault(self):
        outcome = self.run_virtual("--only", "raw_accuracy", sets=["afe.first_conversion_ms=100000"])
        self.assert_status(outcome, 1)
        self.assertIn("zero for every cell", outcome.text)

    def test_an_afe_that_loses_its_settings_in_a_step_never_fails_the_board(self):
        for board, steps, moments in (("tida-010074", "ov,uv", range(1, 16, 2)),
                                      ("bq76925-6s", "ocd", [tenths / 10 for tenths in range(50, 75)])):
            named = 0
            for seconds in moments:
                with self.subTest(board=board, seconds=seconds):
                    outcome = self.run_virtual("--only", steps, "--allow-partial", board=board,
                                               sets=[f"afe.forgets_s={seconds}"])
                    self.assertIn(outcome.status, (0, 3), outcome.text)
                    named += "has lost its settings" in outcome.text
            self.assertGreater(named, 0, board)

    def test_a_bad_board_does_not_pass_behind_slow_links(self):
        for bad in ("ov.delay_s=3", "uv.delay_s=3.2", "ov.threshold_mv=4300"):
            for slow in ("fixture.usb_latency_ms=3", "fixture.usb_latency_ms=30", "fixture.latency_ms=30",
                         "fixture.latency_ms=300"):
                with self.subTest(bad=bad, slow=slow):
                    outcome = self.run_virtual("--only", "ov,uv", "--allow-partial", sets=[bad, slow])
                    ordinary = slow in ("fixture.usb_latency_ms=3", "fixture.latency_ms=30")
                    self.assertIn(outcome.status, (1,) if ordinary else (1, 3), outcome.text)
