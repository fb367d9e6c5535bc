"""Instruments are talked to side by side, and the order that is safe is kept all the same."""

from tests.support.station import StationTest


def events_of(outcome):
    """Time, role, direction and bytes of all that was sent and received."""
    for line in outcome.trace.read_text().splitlines():
        words = line.split(" ", 3)
        if len(words) == 4 and words[2] in "<>":
            yield float(words[0]), words[1], words[2], words[3]


class SideBySide(StationTest):
    def slow_run(self, *options):
        return self.run_virtual("--trace", *options, sets=["fixture.latency_ms=30"])

    def test_each_instrument_is_asked_before_the_slowest_has_answered(self):
        events = list(events_of(self.slow_run("--only", "power_up")))
        roles = ("meter", "scanner", "supply", "load", "charger", "scope")
        asked, answered = ([next(time for time, role, way, _ in events if (role, way) == (each, wanted))
                            for each in roles] for wanted in "><")
        self.assertLess(max(asked), min(answered))

    def test_the_cells_fall_only_after_loop_and_charger_are_confirmed_off_and_the_relays_open_last(self):
        events = list(events_of(self.slow_run("--only", "fets,shunt")))

        def last(wanted_role, wanted_way, text=""):
            return max(time for time, role, way, data in events
                       if (role, way) == (wanted_role, wanted_way) and text in data)

        self.assertLessEqual(last("load", "<"), last("supply", ">", "CONF:OUTP OFF"))
        self.assertLessEqual(max(last("supply", "<"), last("charger", "<")), last("cells", ">", "SOUR:VOLT 0"))
        self.assertLessEqual(last("cells", "<"), last("scanner", ">", "*RST"))

    def test_a_fault_in_one_task_ends_the_other_and_replays(self):
        """The charger is set up while the discharge FET is tested."""
        clean = list(events_of(self.slow_run("--only", "fets")))
        struck_s = next(time for time, role, _, data in clean if role == "charger" and "OVP:VAL" in data)
        for fault in (f"unplug:charger@{struck_s:.2f}", f"unplug:meter@{struck_s:.2f}"):
            with self.subTest(fault):
                outcome = self.slow_run("--only", "fets", "--fault", fault)
                self.assert_status(outcome, 3)
                self.assertIn(fault.split("@")[0].split(":")[1] + " (", outcome.rows["fets"]["note"])
                self.assertFalse([data for _, role, _, data in events_of(outcome)
                                  if role == "charger" and data.startswith('":OUTP ON')])
                self.assertIn("same as in the traced run", self.station("replay", outcome.trace).text)

    def test_a_trace_whose_tasks_took_other_turns_does_not_replay(self):
        trace = self.slow_run("--only", "power_up").trace
        text = trace.read_text()
        for other in ("2", "0", "99"):
            trace.write_text(text.replace(" - task 1\n", f" - task {other}\n", 2))
            replayed = self.station("replay", trace)
            self.assert_status(replayed, 3)
            self.assertIn("departs from the trace", replayed.text)
