"""A board file alone gives a board's images, or the header for another MCU; and other firmware is refused."""

import json
import re
import subprocess

from tests.support.station import BIN, SOURCE, StationTest

SHIPPED = "fixtures/boards/tida-010074.ini"
KIT = BIN.parent / "share/bms-station/kit"
OTHER_MCU = ("mcu = msp430fr2155", "mcu = STM32G031")
SERIAL_ALONE = ("link = i2c", "link = serial\nmailbox = no")


class Variants(StationTest):
    def assert_refused(self, outcome, text):
        self.assert_status(outcome, 2)
        self.assertIn(text, outcome.text)

    def flash_application(self, board):
        return self.station("flash", "--board", board, "--driver", "sim", "--image", "application", "--force", "--out",
                            self.new_out())

    def test_images_are_found_beside_their_board_file_until_it_changes(self):
        lower = ("ov_mv = 4200", "ov_mv = 4100")
        board = self.edited("fixtures/boards/bq76925-6s.ini", lower)
        self.assert_refused(self.flash_application(board), "its protection.ov_mv is 4200, and not 4100")
        self.assert_status(self.station("images", "--board", board), 0)
        self.assert_status(self.flash_application(board), 0)
        for change, text in ((("uv_delay_s = 1", "uv_delay_s = 2"), "another [protection] uv_delay_s"),
                             (("discharge_min_c = -20", "discharge_min_c = -10"), "is -20, and not -10"),
                             (("discharge_fet = P2.2", "discharge_fet = P2.3"), "other [pins]")):
            self.edited("fixtures/boards/bq76925-6s.ini", lower, change)
            self.assert_refused(self.flash_application(board), text)

    def test_every_shipped_board_has_an_application_of_its_settings(self):
        for board in (SOURCE / "fixtures/boards").glob("*.ini"):
            if "\nlink = none" not in board.read_text():
                self.assert_status(self.flash_application(board.stem), 0)

    def test_firmware_with_other_settings_fails_at_once_by_either_link(self):
        for board in ("tida-010074", self.edited(SHIPPED, SERIAL_ALONE)):
            outcome = self.run_virtual("--defect", "mcu.wrong-ov", board=board)
            self.assert_status(outcome, 1)
            self.assertEqual(outcome.summary["first_failure"], "firmware.identity")
            self.assertIn("its protection.ov_mv is 4400, and not 4200", outcome.rows["identity"]["note"])

    def test_later_steps_still_catch_wrong_settings_by_what_they_do(self):
        outcome = self.run_virtual("--bench", "lab", "--defect", "mcu.wrong-temperatures", "--only", "temperatures",
                                   board="bq76925-6s")
        self.assertTrue(outcome.summary["first_failure"].startswith("thermal_trip"), outcome.text)

    def test_what_an_image_cannot_do_is_refused_with_its_line(self):
        for change, text in ((("alert = P2.0", "alert = P2.1"), "power_hold and alert are both on P2.1"),
                             (("alert = P2.0", "alert = P1.2"), "I2C has that pin"),
                             (("alert = P2.0", "alert = P1.6"), "the serial line has that pin"),
                             (("alert = P2.0", "alert = P7.0"), "no such pin"),
                             (("alert = P2.0", "alert = 12"), "no such pin"),
                             (("pack = P1.4", "pack = P4.0"), "the ADC's inputs are P1.0 to P1.7"),
                             (("balance_17 = P3.1", ""), "[pins] lacks balance_17"),
                             (("ocd_mv = 22", "ocd_mv = 23"), "ocd_mv"),
                             (("link = i2c", "baud = 19200"), "runs at 9600 baud"),
                             (("link = i2c", "mailbox = no"), "needs link = serial"),
                             (("board = tida-010074", "board = ../up"), "only letters"),
                             (OTHER_MCU, "none for STM32G031")):
            with self.subTest(change=change):
                outcome = self.station("images", "--board", self.edited(SHIPPED, change))
                self.assert_refused(outcome, text)
                self.assertRegex(outcome.text, r"my-tida-010074.ini, line \d+")
        self.assertEqual(list(self.scratch.glob("*.hex")), [])

    def test_a_released_board_file_still_has_images_and_is_told_what_new_ones_need(self):
        board = SOURCE / "tests/released/0.1.0/boards/tida-00449.ini"
        outcome = self.flash_application(board)
        self.assert_status(outcome, 0)
        self.assertIn("tida-00449-0.1.0-application.hex", outcome.text)
        self.assert_refused(self.station("images", "--board", board, "--out", "."), "needs the section [pins]")

    def test_a_missing_compiler_is_named(self):
        (self.scratch / "python3").symlink_to("/usr/bin/python3")
        self.environment["PATH"] = str(self.scratch)
        self.assert_refused(self.station("images", "--board", "bq76925-6s"), "there is no clang")

    def test_the_kit_compiles_for_a_cortex_m0_and_needs_only_the_hardware_layer(self):
        board = self.edited(SHIPPED, OTHER_MCU, ("alert = P2.0", "alert = PA5"))
        self.assert_status(self.station("images", "--board", board, "--header"), 0)
        self.assertIn("#define BOARD_PIN_ALERT PA5\n", (self.scratch / "tida-010074-config.h").read_text())
        sources = [path for folder in ("protocol", "core") for path in (KIT / "firmware_testmode" / folder).glob("*.c")]
        subprocess.run(["clang", "--target=thumbv6m-none-eabi", "-std=c11", "-ffreestanding", "-Wall", "-Wextra",
                        "-Werror", f"-I{KIT}", "-I.", '-DFIRMWARE_CONFIG_HEADER="tida-010074-config.h"',
                        "-DPROTOCOL_MAX_CELLS=17", "-DFIRMWARE_TESTMODE=1", "-Os", "-c", *sources],
                       cwd=self.scratch, check=True)
        subprocess.run(["ld.lld", "-r", *self.scratch.glob("*.o"), "-o", "core"], cwd=self.scratch, check=True)
        needed = subprocess.check_output(["llvm-nm", "-uj", "core"], cwd=self.scratch, text=True).split()
        self.assertEqual({name for name in needed if not name.startswith("__aeabi_")},
                         set(re.findall(r"\b(hal_\w+)\(Hal", (KIT / "firmware_testmode/core/hal.h").read_text())))

    def test_another_mcu_passes_every_step_by_its_serial_line_alone(self):
        self.assert_status(self.run_virtual(board=self.edited("fixtures/boards/tida-00449.ini", SERIAL_ALONE)), 0)
        board = self.edited(SHIPPED, OTHER_MCU, SERIAL_ALONE)
        outcome = self.run_virtual("--seed", 5, "--json", "run.json", board=board)
        self.assert_status(outcome, 0)
        self.assertEqual({outcome.rows[name]["verdict"] for name in ("standby.held", "detection.load")}, {"PASS"})
        facts = json.loads((self.scratch / "run.json").read_text())["runs"][0]["facts"]
        self.assertEqual(facts["firmware.settings"], "as the board file has them")

    def test_another_mcu_is_not_given_to_mspdebug(self):
        self.assert_refused(self.flash_application(self.edited(SHIPPED, OTHER_MCU)), "load it with its own tools")
        board = self.edited(SHIPPED, OTHER_MCU, ("steps = ", "steps = flash_testmode, "))
        self.assert_refused(self.run_virtual(board=board), "load it with its own tools")
