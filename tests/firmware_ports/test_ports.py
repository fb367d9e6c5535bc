"""Each board's port, with the core on it, against a model of its MCU's registers."""

import binascii
import ctypes
import itertools
from types import SimpleNamespace

from tests.firmware_ports.mcu import GIE
from tests.firmware_ports.msp430fr2155 import FR2155
from tests.firmware_ports.msp430g2553 import G2553
from tests.support.station import StationTest

MAILBOX = 0x42
IDENTIFY = bytes.fromhex("00 00 01 00 F1 B7")
# From hal.h.
POWER_HOLD, SERIAL_POWER, CHARGE_FET, DISCHARGE_FET, LMT01, OUTPUT_COUNT = 0, 7, 9, 10, 12, 17
ALERT, BUTTON = 0, 1


class AnyBoard:
    def setUp(self):
        super().setUp()
        self.mcu = self.MODEL(self, self.BOARD)
        self.port = self.mcu.port
        self.port.port_start()
        self.mcu.bus.clear()

    def transfer(self, out, in_count, address=0x08):
        self.mcu.target = SimpleNamespace(address=0x08, refuses=0xEE, bytes=itertools.count(0x31))
        self.mcu.bus.clear()
        received = ctypes.create_string_buffer(in_count)
        return self.port.hal_i2c_transfer(None, address, out, len(out), received, in_count), received.raw

    def assert_mailbox_works(self):
        self.assertEqual(self.mcu.station_transfer(MAILBOX, IDENTIFY), b"")
        self.port.port_turn()
        reply = self.mcu.station_transfer(MAILBOX, read_count=28)
        self.assertEqual(reply[:4], b"\x15\x00\x81\x00")
        self.assertIn(self.BOARD.encode(), reply)
        self.assertEqual(reply[25:], binascii.crc_hqx(reply[:25], 0xFFFF).to_bytes(2, "little") + b"\xFF")

    def test_it_runs_at_8_mhz_with_interrupts_on(self):
        self.assertAlmostEqual(self.mcu.smclk_hz(), 8e6, delta=8e3)
        self.assertEqual(self.mcu.status, GIE)

    def test_the_watchdog_runs_and_is_fed_around_every_sleep(self):
        feeds = self.mcu.watchdog_feeds
        self.port.port_turn()
        self.assertEqual(self.mcu.watchdog_feeds - feeds, 2)
        self.assertLess(1.5 * self.mcu.sleeps[0][1], self.mcu.watchdog_s())

    def test_each_output_has_a_pin_of_its_own_and_starts_off(self):
        self.assertEqual(len(self.mcu.driven_high()), len(self.OUTPUTS & {POWER_HOLD, SERIAL_POWER}))
        for output in range(OUTPUT_COUNT):
            self.port.hal_output_set(None, output, False)
        self.assertEqual(self.mcu.driven_high(), set())
        for output in range(OUTPUT_COUNT):
            self.port.hal_output_set(None, output, True)
            self.assertEqual(len(self.mcu.driven_high()), sum(other <= output for other in self.OUTPUTS))

    def test_alert_is_read_with_its_afes_polarity(self):
        for level in (0, 1):
            self.mcu["P2IN"] = level
            self.assertEqual(self.port.hal_input_get(None, ALERT), level == self.ALERT_LEVEL)

    def test_time_follows_light_and_deep_sleep(self):
        for deeply, mode in ((False, "LPM0"), (True, "LPM3")):
            self.mcu.sleeps.clear()
            before_ms = self.port.hal_time_ms(None)
            for _ in range(50):
                self.port.ticker_sleep(200, deeply)
            slept_s = sum(duration_s for _, duration_s in self.mcu.sleeps)
            self.assertEqual({mode for mode, _ in self.mcu.sleeps}, {mode})
            self.assertAlmostEqual(slept_s, 10, delta=0.04)
            self.assertAlmostEqual(self.port.hal_time_ms(None) - before_ms, 1000 * slept_s, delta=40)
        self.assertEqual(self.mcu.word("TCTL"), 0x0210)

    def test_deep_sleeps_that_are_cut_short_lose_no_time(self):
        self.mcu.wake_early = 3
        for _ in range(1000):
            self.port.ticker_sleep(200, True)
        self.assertAlmostEqual(self.port.hal_time_ms(None), 3e6 / self.mcu.aclk_hz, delta=2)

    def test_it_does_not_sleep_on_an_event(self):
        self.mcu.station_transfer(MAILBOX, IDENTIFY)
        self.port.ticker_sleep(200, False)
        self.assertEqual((self.mcu.sleeps, self.mcu.status), ([], GIE))

    def test_the_mailbox_answers_at_its_address_only(self):
        self.assertIsNone(self.mcu.station_transfer(0x08, IDENTIFY))
        self.assert_mailbox_works()

    def test_as_master_it_writes_and_reads_and_is_a_target_again(self):
        for out, in_count, bus in ((b"\4\x18", 0, ["start", 0x10, 4, 0x18]),
                                   (b"\x0C", 3, ["start", 0x10, 0x0C, "stop", "start", 0x11, "ack", "ack", "nack"]),
                                   (b"", 1, ["start", 0x11, "nack"]),
                                   (b"", 0, ["start", 0x10])):
            self.assertEqual(self.transfer(out, in_count), (True, b"123"[:in_count]))
            self.assertEqual(self.mcu.bus, [*bus, "stop"])
        self.assert_mailbox_works()

    def test_a_refusal_ends_the_transfer_with_a_stop(self):
        for out, in_count, address, bus in ((b"\1", 2, 0x18, [0x30]), (b"", 2, 0x18, [0x31]), (b"", 0, 0x18, [0x30]),
                                            (b"\xEE\1", 0, 0x08, [0x10, 0xEE]), (b"\1\xEE", 0, 0x08, [0x10, 1, 0xEE])):
            self.assertFalse(self.transfer(out, in_count, address)[0])
            self.assertEqual(self.mcu.bus, ["start", *bus, "stop"])

    def test_no_wait_is_endless(self):
        self.mcu.stuck = True
        self.mcu.analog = dict.fromkeys(range(8), 500)
        self.assertFalse(self.transfer(b"\1", 2)[0])
        self.assertFalse(self.transfer(b"", 2)[0])
        self.assertEqual(self.port.hal_analog_sum(None, min(self.CHANNELS), 2), 0)
        self.port.hal_serial_send(None, b"abc", 3)
        self.mcu.stuck = False
        self.assert_mailbox_works()

    def test_a_target_that_holds_sda_is_clocked_free(self):
        pulses = []

        def watch_scl(value, _former):
            pulses.extend([self.mcu["P1OUT"] & self.mcu.SCL] if value & self.mcu.SCL else [])
            self.mcu["P1IN"] = self.mcu.SDA * (len(pulses) == 5)

        self.mcu["P1IN"] = 0
        self.mcu.wrote_P1DIR = watch_scl
        self.assertTrue(self.transfer(b"\1", 0)[0])
        self.assertEqual(pulses, [0] * 5)

    def test_the_adc_sums_its_channel_and_is_off_afterwards(self):
        self.mcu.analog = {channel: 1000 + channel for channel in range(8)}
        for analog, channel in self.CHANNELS.items():
            self.mcu.conversions.clear()
            self.assertEqual(self.port.hal_analog_sum(None, analog, 128), 128 * (1000 + channel))
            self.assertEqual(self.mcu.conversions, [(channel, self.REFERENCE)] * 128)
            self.assertTrue(self.mcu.adc_is_off())

    def test_a_slot_is_written_and_erased_by_itself_and_is_locked_afterwards(self):
        start, size = self.SLOTS
        self.mcu.memory[start + 2 * size] = 0x77
        for slot, offset in itertools.product((0, 1), range(size)):
            self.port.hal_store_write(None, slot, offset, offset + slot)
        self.assertEqual([self.port.hal_store_read(None, 1, offset) for offset in range(size)], [*range(1, size + 1)])
        self.port.hal_store_erase(None, 1)
        self.assertEqual(self.mcu.memory[start:start + 2 * size + 1], bytes(range(size)) + b"\xFF" * size + b"\x77")
        self.assertFalse(self.mcu.store_is_open())
        self.assertEqual(self.mcu.status, GIE)


class BoardWithUart(AnyBoard):
    def test_the_serial_line_answers_at_9600_baud(self):
        self.assertAlmostEqual(self.mcu.baud(), 9600, delta=5)
        self.mcu.receive_serial(bytes.fromhex("7E 00 7D 75 20 00 18 37 7E"))
        self.port.port_turn()
        self.assertEqual(bytes(self.mcu.sent), bytes.fromhex("7E 00 7D 75 A0 01 A1 3C 7E"))


class Tida010074(BoardWithUart, StationTest):
    BOARD, MODEL, SLOTS = "tida-010074", FR2155, (0x1800, 128)
    OUTPUTS, ALERT_LEVEL = set(range(9)), 1
    CHANNELS, REFERENCE = {0: 0, 1: 1, 2: 4}, "2.5 V"

    def test_the_rs485_driver_is_on_from_the_first_bit_to_the_last(self):
        changes = []
        self.mcu.wrote_P3OUT = lambda value, _: changes.append((value >> 3 & 1, len(self.mcu.sent), self.mcu["UCA0STAT"]))
        self.port.hal_serial_send(None, b"abc", 3)
        self.assertEqual(changes, [(1, 0, 0), (0, 3, 0)])
        self.assertTrue(self.mcu["P3DIR"] & 8)


class Tida00449(BoardWithUart, StationTest):
    BOARD, MODEL, SLOTS = "tida-00449", G2553, (0x1000, 64)
    OUTPUTS, ALERT_LEVEL = {8, *range(11, 17)}, 1
    CHANNELS, REFERENCE = {3: 0, 4: 3}, "supply"

    def test_the_comparator_counts_only_while_the_lmt01_is_on(self):
        ctypes.c_uint16.in_dll(self.port, "pulse_count").value = 99
        self.port.hal_output_set(None, LMT01, True)
        self.assertEqual(self.port.hal_pulse_count(None), 0)
        # CAREF_1, CAON and CAIE; P2CA3 alone is CA4.
        self.assertEqual((self.mcu["CACTL1"], self.mcu["CACTL2"], self.mcu["P1REN"] & 0x10), (0x1A, 0x20, 0))
        self.port.hal_output_set(None, LMT01, False)
        self.assertEqual(self.mcu["CACTL1"], 0)

    def test_the_button_has_a_pull_up_and_closes_to_ground(self):
        self.assertEqual(self.mcu["P2REN"] & self.mcu["P2OUT"] & ~self.mcu["P2DIR"], 2)
        for level in (0, 2):
            self.mcu["P2IN"] = level
            self.assertEqual(self.port.hal_input_get(None, BUTTON), level == 0)

    def test_erased_clock_constants_reset_the_mcu(self):
        self.mcu["CALBC1_8MHZ"] = 0xFF
        self.port.system_start_clocks()
        self.assertEqual((self.mcu.faults.pop(), self.mcu["BCSCTL1"]), ("reset by the watchdog", 0x8D))

    def test_no_argument_reaches_segment_a(self):
        for slot, offset in ((3, 0), (1, 128), (2, 255)):
            self.port.hal_store_erase(None, slot)
            self.port.hal_store_write(None, slot, offset, 0)
        self.assertEqual(self.mcu.memory[0x1080:0x10C0], b"\xFF" * 64)


class Bq76925(AnyBoard, StationTest):
    BOARD, MODEL, SLOTS = "bq76925-6s", G2553, (0x1000, 64)
    OUTPUTS, ALERT_LEVEL = {CHARGE_FET, DISCHARGE_FET}, 0
    CHANNELS, REFERENCE = {5: 0, 6: 3, 7: 5, 8: 1}, "P1.4"

    def test_a_falling_alert_opens_the_discharge_fet_from_its_interrupt(self):
        self.assertEqual([self.mcu[name] & 1 for name in ("P2IE", "P2IES", "P2REN", "P2OUT", "P2DIR")], [1, 1, 1, 1, 0])
        self.port.hal_output_set(None, CHARGE_FET, True)
        charge_only = self.mcu.driven_high()
        self.port.hal_output_set(None, DISCHARGE_FET, True)
        self.mcu["P2IFG"] = 1
        self.port.pin_interrupt()
        self.assertEqual((self.mcu.driven_high(), self.mcu["P2IFG"]), (charge_only, 0))
