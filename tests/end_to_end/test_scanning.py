"""A scan in hardware, on the trigger cables or by the scanner's own meter, finds what one reading at a time does."""

from tests.support.station import StationTest

METERS = {"line": ("34465A", "DAQ970A"), "lab": ("34401A", "34970A")}
CELLS = ("--only", "contacts,raw_accuracy", "--allow-partial")


class Scanning(StationTest):
    def own_meter(self, bench, *more):
        outside, own = METERS[bench]
        return self.edited(f"fixtures/benches/{bench}.ini", (f"model = {outside}", f"model = {own}"), *more)

    def with_spare(self, bench):
        return self.own_meter(bench, ("wake = 120\n", ""))

    def without_cables(self, bench):
        return self.edited(f"fixtures/benches/{bench}.ini", ("trigger_cables = yes\n", ""))

    def check(self, *options):
        return self.station("check", "--board", "tida-010074", "--virtual", *options)

    def test_each_way_of_scanning_finds_the_true_values_and_replays(self):
        for bench in METERS:
            for way, make in (("cables", str), ("own meter", self.with_spare), ("neither", self.without_cables)):
                with self.subTest(bench=bench, way=way):
                    outcome = self.run_virtual("--bench", make(bench), "--trace", "--seed", 3,
                                               sets=["cell05.offset_mv=4", "cell05.gain_pct=0", "cell05.bow_mv=0",
                                                     "standby.current_ua=80"])
                    self.assert_status(outcome, 0)
                    for name, true in (("cell_raw_error.05.3400", 4), ("standby.current", 80)):
                        allowed = 1.5 * float(outcome.rows[name]["uncertainty"])
                        self.assertAlmostEqual(outcome.value(name), true, delta=allowed, msg=name)
                    self.assertEqual("ROUT:SCAN (@101:117)" in outcome.trace.read_text(), way != "neither")
                    self.assertIn("same as in the traced run", self.station("replay", outcome.trace).text)

    def test_scans_spare_a_slow_link_most_of_its_exchanges(self):
        def lines_sent(bench):
            lines = self.run_virtual("--bench", bench, "--trace", "--only", "balancing").trace.read_text().splitlines()
            return sum(" meter > " in line or " scanner > " in line for line in lines)

        one_at_a_time = lines_sent(self.without_cables("line"))
        self.assertLess(lines_sent("line"), one_at_a_time / 2)
        self.assertLess(lines_sent(self.with_spare("line")), one_at_a_time / 2)

    def test_a_meter_and_a_scanner_on_one_gpib_adapter_take_turns(self):
        bench = self.edited("fixtures/benches/lab.ini",
                            *((f"model = {model}\naddress =", f"model = {model}\naddress = prologix://A1?gpib={number}")
                              for model, number in (("34401A", 22), ("34970A", 9), ("6032A", 5))))
        outcome = self.run_virtual("--bench", bench, "--trace", board="bq76925-6s")
        self.assert_status(outcome, 0)
        self.assertIn("ROUT:SCAN (@101:106)", outcome.trace.read_text())
        self.assertNotIn(" - task ", outcome.trace.read_text())

    def test_a_trigger_cable_that_is_off_is_named_and_the_bench_is_left_safe(self):
        for bench in METERS:
            for fault in ("trigger-off:scanner", "trigger-off:meter", "trigger-off:meter@6"):
                with self.subTest(bench=bench, fault=fault):
                    outcome = self.run_virtual("--bench", bench, "--fault", fault, *CELLS)
                    self.assert_status(outcome, 3)
                    self.assertIn("trigger cables", outcome.text)
                    self.assertNotIn("may still be", outcome.text)
                    self.assertEqual(outcome.with_verdict("FAIL"), [])
        self.assertIn("trigger cables", self.check("--exercise", "--fault", "trigger-off").text)

    def test_a_stray_trigger_pulse_costs_a_second_scan_and_not_the_board(self):
        """It comes during the first reading of balancing's last scan of pairs, or as the next contact moves."""
        for bench in METERS:
            options = ("--bench", bench, "--only", "balancing", "--allow-partial", "--trace")
            sent = [line for line in self.run_virtual(*options).trace.read_text().splitlines() if " scanner > " in line]
            listed = max(i for i, line in enumerate(sent) if "COUN 2;" in line)
            began_s = next(float(line.split()[0]) for line in sent[listed:] if "INIT" in line)
            for later_s in (0.025, 0.04):
                with self.subTest(bench=bench, later_s=later_s):
                    outcome = self.run_virtual(*options, "--fault", f"stray-trigger@{began_s + later_s:.3f}")
                    self.assert_status(outcome, 0)
                    self.assertGreater(outcome.trace.read_text().count(' scanner > "INIT'),
                                       sum("INIT" in line for line in sent))
                    self.assertIn("same as in the traced run", self.station("replay", outcome.trace).text)

    def test_a_trigger_cable_that_bounces_is_named(self):
        outcome = self.run_virtual("--fault", "trigger-bounces", *CELLS)
        self.assert_status(outcome, 3)
        self.assertIn("trigger cables", outcome.text)

    def test_own_meter_copes_with_a_damaged_reply_and_names_a_lasting_fault(self):
        for bench in METERS:
            own = self.with_spare(bench)
            for fault, status, words in (("garbled-reply", 0, ""), ("late-reply", 0, ""), ("other-forms", 0, ""),
                                         ("overload", 3, "overload"), ("meter-gain", 3, "meter"),
                                         ("stuck-closed:105", 3, "stuck"), ("stuck-open:105", 3, "105"),
                                         ("refuses:meter=INST:DMM", 3, "INST:DMM"),
                                         ("ignores-settings:scanner", 3, "scanner")):
                with self.subTest(bench=bench, fault=fault):
                    outcome = self.run_virtual("--bench", own, "--fault", fault, *CELLS)
                    self.assert_status(outcome, status)
                    self.assertIn(words, outcome.text)
            self.assert_status(self.check("--exercise", "--bench", own), 0)

    def test_own_meter_needs_a_channel_without_wires(self):
        outcome = self.check("--bench", self.own_meter("line"))
        self.assert_status(outcome, 2)
        self.assertIn("a channel with no wires in slot 1", outcome.text)
