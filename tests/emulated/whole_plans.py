"""Every shipped image through its board's whole plan, and ports that are broken on purpose. It takes minutes, so
scripts/test-images runs it, and scripts/test does not."""

import re
import shutil
import sys

from tests.emulated.case import EmulatedTest
from tests.support.station import BIN, SOURCE

IMAGES = BIN.parent / "firmware"
G2553, FR2155 = "tida-00449", "tida-010074"


class Plans(EmulatedTest):
    def check(self, board, top_cell):
        """The nominal board, since the host's build has exact clocks."""
        sets = (f"cell{top_cell:02}.offset_mv=18",)
        store = self.scratch / "store"
        print(self.assert_passes_as_the_host_build(board, sets=sets, own_sets=(f"firmware.store={store}",)),
              end=" ", flush=True)
        self.assert_status(self.execute([BIN.parent / "test-bin/emulated-application", board,
                                         " ".join((f"firmware.images={IMAGES}", *sets)), store]), 0)

    def test_tida_010074(self):
        self.check("tida-010074", 17)

    def test_tida_00449(self):
        self.check("tida-00449", 10)

    def test_bq76925_6s(self):
        self.check("bq76925-6s", 6)

    def test_lifepo4_16s(self):
        self.check("lifepo4-16s", 16)

    def test_drawn_boards_pass_with_their_clocks_off(self):
        for board, seed in ((FR2155, 1), (G2553, 2)):
            self.assert_status(self.run_images(board, "--seed", str(seed)), 0)


class BrokenPorts(EmulatedTest):
    def build(self, board, file, old, new):
        """Returns the folder of the images. The build's own checks of errata are left out, to reach the model's."""
        folder = self.new_out()
        firmware = shutil.copytree(SOURCE / "firmware_testmode", folder / "firmware_testmode")
        for path, before, after in ((firmware / "ports" / file, old, new),
                                    (firmware / "tools/errata.py", "in CHECKS[mcu]", "in []")):
            self.assertEqual(path.read_text().count(before), 1, before)
            path.write_text(path.read_text().replace(before, after))
        self.assert_status(self.execute([sys.executable, "-B", firmware / "tools/build_images.py", "--kind", "testmode",
                                         "--out", folder, board, IMAGES / f"headers/{board}.h"]), 0)
        shutil.copy(IMAGES / f"{board}-application.hex", folder)
        return folder

    def check(self, board, *cases):
        """Each is a change, steps of the plan that meet it, and what the station then says."""
        for file, old, new, step, said in cases:
            with self.subTest(new):
                outcome = self.run_images(board, "--allow-partial", "--only", step,
                                          images=self.build(board, file, old, new))
                self.assertIn(outcome.summary["verdict"], ("FAIL", "ERROR"), outcome.text)
                self.assertTrue(re.search(said, outcome.text), outcome.text)

    def test_a_wrong_address_or_bit_fails_on_the_g2553(self):
        self.check(
            G2553,
            ("msp430g2553/registers.h", "I2C_TRANSMIT 0x6FU", "I2C_TRANSMIT 0x67U", "identity", "holds SCL"),
            ("msp430g2553/registers.h", "I2C_STOPPED 0x04U", "I2C_STOPPED 0x01U", "raw_accuracy", "firmware"),
            ("msp430g2553/registers.h", "GPIO_DIR 2U", "GPIO_DIR 4U", "leds", "FAIL +leds"),
            ("msp430g2553/system.c", "UCA0BR1 0x63U", "UCA0BR1 0x64U", "status_frames", "status_frames"),
            ("msp430g2553/analog.c", "CHANNEL_SHIFT 12", "CHANNEL_SHIFT 13", "mcu_sensing", "channel"),
            ("msp430g2553/analog.c", "COMPARATOR_ON 0x18U", "COMPARATOR_ON 0x10U", "temperatures", "lmt01|LMT01"),
            ("msp430g2553/flash.c", "WRITE 0x40U", "WRITE 0x80U", "trim,write_calibration", "wrong mode"))

    def test_a_wrong_address_or_bit_fails_on_the_fr2155(self):
        self.check(
            FR2155,
            ("msp430fr2155/registers.h", "I2C_OWN_ADDRESS_ON 0x0400U", "I2C_OWN_ADDRESS_ON 0x0800U", "identity",
             "no answer"),
            ("msp430fr2155/registers.h", "TIMER_BASE 0x0380U", "TIMER_BASE 0x03C0U", "standby", "watchdog"),
            ("msp430fr2155/registers.h", "UART_TRANSMIT 0x050EU", "UART_TRANSMIT 0x058EU", "serial_line", "serial"),
            ("msp430fr2155/system.c", "LOCKLPM5 0x01U", "LOCKLPM5 0x02U", "identity", "its pins"),
            ("msp430fr2155/analog.c", "REFERENCE_2V5 0x21U", "REFERENCE_2V5 0x11U", "raw_accuracy", "reference"),
            ("msp430fr2155/fram.c", "SYSCFG0 0x0160U", "SYSCFG0 0x0162U", "trim,write_calibration,retention",
             "FAIL +(write_calibration|retention)"))

    def test_each_erratum_strikes_without_its_cure(self):
        self.check(
            G2553,
            ("msp430g2553/memory.ld", "stray_interrupt", "unexpected_interrupt", "identity", "holds SCL|watchdog"),
            ("i2c.c", "done = stop(false) && done;", "done = done && (in_count > 0 || stop(false));", "raw_accuracy",
             "USCI35"),
            ("msp430g2553/system.c", "void system_wake(void)\n{\n", "void system_wake(void)\n{\ncpu_spin(60);\n",
             "identity", "USCI30"))
        self.check(
            FR2155,
            ("msp430fr2155/clock.c", "DCO_RANGE_1MHZ 0x00U", "DCO_RANGE_1MHZ 0x04U", "standby", "CS13"),
            ("msp430fr2155/clock.c", "FRAM_POWER 0x06U", "FRAM_POWER 0x02U", "standby", "PMM32"),
            ("msp430fr2155/clock.c", 'section(".ramtext"), ', "", "standby", "PMM32"),
            ("msp430fr2155/clock.c", "OWN_TRIM 0x80U", "OWN_TRIM 0x00U", "serial_line", "firmware|serial"))
