"""bms-station monitor on the virtual bench."""

import fcntl
import os
import pty
import struct
import subprocess
import termios

from tests.monitor.support import MANUAL, MonitorTest
from tests.support.station import STATION


class Readings(MonitorTest):
    def test_every_board_shows_its_cells_and_temperatures_and_leaves_no_results(self):
        for board, cells, register in (("tida-010074", 17, "CELLBAL3"), ("tida-00449", 10, "OV_TRIP"),
                                       ("bq76925-6s", 6, "POWER_CTL")):
            with self.subTest(board):
                self.log = self.scratch / f"{board}.csv"
                self.assert_status(self.monitor("--virtual", "--count", 1, board=board), 0)
                shown = self.monitor("--virtual", "--count", 1, "--registers", "--set", f"cell{cells:02}.offset_mv=30",
                                     "--set", "temperature_c=40", board=board)
                before, after = self.rows()
                cell = f"cell_{cells:02}_v"
                self.assertAlmostEqual(float(after[cell]) - float(before[cell]), 0.030, delta=0.006)
                self.assertAlmostEqual(float(after["thermistor_1_c"]), 40, delta=0.5)
                self.assertEqual((after["simulated"], after["faults"], after["warnings"]), ("1", "", ""))
                self.assertIn(register, shown.text)
        self.assertFalse((self.scratch / "bms-station").exists())

    def test_a_users_variant_has_its_own_columns(self):
        self.assert_status(self.monitor("--virtual", "--count", 1, board="lifepo4-16s"), 0)
        self.assertEqual([name for name in self.rows()[0] if name.startswith("cell_")][-1], "cell_16_v")

    def test_interval_and_duration_set_the_readings(self):
        for link in ((), ("--uart",)):
            self.log.unlink(missing_ok=True)
            self.assert_status(self.monitor("--virtual", *link, "--interval", 2, "--duration", 7), 0)
            self.assertEqual([round(float(row["time_s"])) for row in self.rows()], [0, 2, 4, 6])

    def test_faults_and_warnings_are_named(self):
        self.assert_status(self.monitor("--virtual", "--count", 1, "--defect", "lmt01.dead", "--set", "temperature_c=58"), 0)
        row = self.rows()[0]
        self.assertEqual((row["faults"], row["lmt01_c"]), ("LMT01 open", ""))
        self.assertIn("thermistor 2 outside the charge range", row["warnings"])
        self.assertNotIn("discharge", row["warnings"])

    def test_a_terminal_is_redrawn_in_place_within_its_size(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 12, 60, 0, 0))
        subprocess.run([STATION, "monitor", "--board", "bq76925-6s", "--virtual", "--count", "2", "--interval", "0.1"],
                       stdout=theirs, stderr=subprocess.DEVNULL, env={**self.environment, "TERM": "xterm"}, check=True)
        os.close(theirs)
        pages = os.read(ours, 65536).decode().split("\r\033[11A")
        self.assertEqual([page.count("\n") for page in pages], [11, 11])
        self.assertEqual(max(len(line) for line in pages[0].split("\033[K\r\n")), 59)


class Log(MonitorTest):
    def test_an_unfinished_row_is_kept_and_does_not_swallow_the_next(self):
        self.monitor("--virtual", "--count", 2)
        kept = self.log.read_bytes()[:-40]
        self.log.write_bytes(kept)
        self.assert_status(self.monitor("--virtual", "--uart", "--count", 1), 0)
        self.assertTrue(self.log.read_bytes().startswith(kept))
        self.assertEqual([row["link"] for row in self.rows()], ["i2c", "i2c", "uart"])

    def test_a_file_with_other_contents_or_another_writer_is_left_alone(self):
        self.monitor("--virtual", "--count", 1)
        kept = self.log.read_bytes()
        other_board = self.monitor("--virtual", "--count", 1, board="bq76925-6s")
        with open(self.log, "rb") as held:
            fcntl.flock(held, fcntl.LOCK_EX)
            busy = self.monitor("--virtual", "--count", 1)
        self.assertEqual((other_board.status, busy.status, self.log.read_bytes()), (2, 2, kept))
        self.assertIn("another monitor", busy.text)


class Commands(MonitorTest):
    def test_the_application_obeys_manual_mode(self):
        outcome = self.monitor("--virtual", "--uart", *MANUAL, "--cellbal1", "0x02", "--cellbal2", "0x10", "--count", 3)
        self.assert_status(outcome, 0)
        self.assertIn("The board obeyed: manual mode", outcome.text)
        self.assertIn("OCD 100 mV for 40 ms", outcome.text)
        self.assertEqual({(row["charge_fet"], row["discharge_fet"], row["balancing"]) for row in self.rows()},
                         {("0", "1", "2 10")})

    def test_frames_that_agreed_before_are_not_taken_for_proof(self):
        outcome = self.monitor("--virtual", "--uart", "--mode", "auto", "--clear-faults", "--count", 1)
        self.assert_status(outcome, 0)
        self.assertEqual(outcome.text.count("no proof"), 2)

    def test_a_fault_that_lasts_is_reported(self):
        outcome = self.monitor("--virtual", "--uart", "--clear-faults", "--set", "temperature_c=70", "--count", 1)
        self.assert_status(outcome, 1)
        self.assertIn("do not show clearing the faults", outcome.text)

    def test_firmware_that_sends_nothing_is_reported(self):
        outcome = self.monitor("--virtual", "--uart", "--set", "firmware.application=0", "--count", 1)
        self.assert_status(outcome, 3)
        self.assertIn("nothing has arrived for 10 s", outcome.text)

    def test_bad_usage_is_refused_before_anything_is_touched(self):
        uart = ("--virtual", "--uart")
        no_bq769x0 = self.edited("fixtures/boards/bq76925-6s.ini", ("[firmware]", "[firmware]\nstatus_frames = yes"),
                                 ("bias = P1.1\n", ""))
        for options, words in (
            ((*uart, *MANUAL[:6]), "also give --protect2 --protect3 --ov-trip --uv-trip"),
            ((*uart, *MANUAL, "--cellbal1", "0x06"), "cells 2 and 3 are neighbours"),
            ((*uart, *MANUAL, "--cellbal1", "0x10", "--cellbal2", "0x01"), "cells 5 and 6 are neighbours"),
            ((*uart, *MANUAL, "--cellbal1", "0x20"), "reserved bit"),
            ((*uart, *MANUAL, "--cellbal1", "10"), "from 0x00 to 0xFF"),
            ((*uart, *MANUAL, "--cellbal1", "0x\v1"), "from 0x00 to 0xFF"),
            ((*uart, *MANUAL, "--cellbal1", "0x01", "--bench", "lab"), "ladder"),
            ((*uart, "--mode", "auto", "--protect1", "0x95"), "--protect1 needs --mode manual"),
            ((*uart, "--mode", "Manual"), "manual or auto"),
            ((*uart, "--board", "bq76925-6s"), "sends no status frames"),
            ((*uart, "--board", no_bq769x0), "sends no status frames"),
            ((*uart, "--bench", "starter"), "[serial]"),
            (("--virtual", *MANUAL), "need --uart"),
            (("--virtual", "--interval", "1,5"), "--interval takes a number"),
            (("--virtual", "--count", "0"), "--count takes"),
            (("--virtual", "--i2c", "ftdi://"), "give either"),
            (("--i2c", "tcp://127.0.0.1:1"), "ftdi://"),
            ((), "--bench"),
        ):
            with self.subTest(words):
                outcome = self.monitor("--count", 1, *options)
                self.assert_status(outcome, 2)
                self.assertIn(words, outcome.text)
                self.assertFalse(self.log.exists())
