"""A trace of another release opens, and shows its run."""

import tarfile

from tests.support.station import SOURCE, StationTest

with tarfile.open(SOURCE / "tests/released/0.1.0/stored.tar.gz") as archive:
    RELEASED = archive.extractfile(next(name for name in archive.getnames() if name.endswith(".trace"))).read().decode()


class OldTraces(StationTest):
    def replay(self, text, *options):
        (self.scratch / "old.trace").write_text(text)
        return self.station("replay", "old.trace", *options)

    def assert_shown_as_recorded(self, outcome, *words):
        self.assert_status(outcome, 3)
        for expected in ("bq76925-6s OLD2 on bench line (SIMULATED)", "made by bms-station 0.1.0", *words):
            self.assertIn(expected, outcome.text)
        self.assertNotIn("fault of the bench", outcome.text)

    def test_released_trace_shows_its_run_and_names_its_release(self):
        out = self.new_out()
        self.assert_shown_as_recorded(self.replay(RELEASED, "--out", out), "FAIL    ship.current = 50.000595 uA",
                                      "recorded as FAIL", "is not stored")
        self.assertFalse(out.exists())

    def test_run_is_shown_even_if_its_files_no_longer_load(self):
        self.assert_shown_as_recorded(self.replay(RELEASED.replace("|[cells]", "|[gone]")), "ship.current = 50.000595")

    def test_trace_of_a_station_that_died_says_so(self):
        half = RELEASED[:len(RELEASED) // 2].replace('"outcome"', '"other"')
        self.assert_shown_as_recorded(self.replay(half), "never ended")

    def test_trace_of_another_release_that_sent_the_same_is_replayed(self):
        text = self.run_virtual("--only", "power_up").trace.read_text()
        version = self.station("--version").text.split()[-1]
        self.assertIn(f"\n|{version}\n", text)
        outcome = self.replay(text.replace(f"\n|{version}\n", "\n|0.0.9\n", 1))
        self.assert_status(outcome, 5)
        self.assertIn("same as in the traced run", outcome.text)
