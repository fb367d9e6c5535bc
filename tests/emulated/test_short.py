"""A few steps on each MCU. scripts/test-images runs the whole plans."""

import json
import shutil

from tests.emulated.case import EmulatedTest
from tests.support.station import BIN


class Short(EmulatedTest):
    def test_the_g2553s_image_measures_sleeps_and_stores_as_the_host_build_does(self):
        store = self.scratch / "store"
        self.assert_passes_as_the_host_build("tida-00449", "--allow-partial", "--only",
                                             "identity,trim,temperatures,standby,write_calibration",
                                             own_sets=(f"firmware.store={store}",))
        self.assertIn(b"SN0001", store.read_bytes())

    def test_no_pulse_of_a_fast_lmt01_is_lost_to_the_timers_interrupt(self):
        # Nearly the data sheet's 94 kHz, and no multiple of the timer's 1 kHz: the pulses meet it at every phase.
        options = ("--only", "temperatures", "--set", "lmt01.rate_hz=93700")
        self.assertAlmostEqual(self.run_images("tida-00449", *options).value("lmt01.temperature"),
                               self.run_virtual(*options, board="tida-00449").value("lmt01.temperature"), delta=0.03)

    def test_the_fr2155s_image_sleeps_and_answers_on_rs485(self):
        self.assert_passes_as_the_host_build("tida-010074", "--allow-partial", "--only", "serial_line,standby")

    def test_a_run_that_loads_an_image_does_not_deny_that_images_ran(self):
        board = self.edited("fixtures/boards/bq76925-6s.ini", ("steps = ", "steps = flash_testmode, "))
        bench = self.edited("fixtures/benches/line.ini", ("[i2c]", "[programmer]\ndriver = tilib\n\n[i2c]"))
        outcome = self.run_images(board, "--bench", bench, "--allow-partial", "--only", "flash_testmode", "--json",
                                  "run.json")
        self.assert_status(outcome, 0)
        facts = json.loads((self.scratch / "run.json").read_text())["runs"][0]["facts"]
        self.assertIn("unless firmware.images", facts["instrument.programmer"])
        self.assertIn("firmware.images=shipped", facts["virtual.set"])

    def test_a_file_that_is_no_image_is_the_benchs_fault(self):
        shutil.copy(BIN.parent / "firmware/tida-00449-application.hex", self.scratch)
        (self.scratch / "tida-00449-testmode.hex").write_text("nonsense\n")
        outcome = self.run_images("tida-00449", images=self.scratch)
        self.assertEqual(outcome.summary["verdict"], "ERROR", outcome.text)
        self.assertIn("tida-00449-testmode.hex: mspdebug has ended", outcome.text)

    def test_settings_that_cannot_work_are_refused(self):
        notes = self.scratch / "notes"
        notes.write_text("mine")
        for sets, reason in ((["firmware.images=nowhere"], "cannot read nowhere/tida-010074-testmode.hex"),
                             (["firmware.store=store"], "needs --set firmware.images"),
                             (["firmware.images=shipped", "firmware.store=notes"], "not the calibration memory"),
                             (["firmware.images=shipped", "firmware.store=nowhere/store"], "cannot write"),
                             (["firmware.images=shipped", "application.uv_mv=2000"], "runs the images as they are")):
            with self.subTest(reason):
                outcome = self.run_virtual(sets=sets)
                self.assertIn(reason, outcome.text)
                self.assertFalse((outcome.out / "summary.csv").exists())
        self.assertEqual(notes.read_text(), "mine")
