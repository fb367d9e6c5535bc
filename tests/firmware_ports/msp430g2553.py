"""The MSP430G2553. Its addresses come from TI's header, as Debian's msp430mcu has it."""

import re
from pathlib import Path

from tests.firmware_ports.mcu import GIE, Mcu

HEADER = Path("/usr/msp430/include/msp430g2553.h")
ALIASES = {"TA0CTL": "TCTL", "TA0CCTL0": "TCCTL0", "TA0R": "TR", "TA0CCR0": "TCCR0"}
ERASE, WRT, LOCK, LOCKA = 0x02, 0x40, 0x10, 0x40
ENC, ADC10ON = 0x02, 0x10


class G2553(Mcu):
    STORE = range(0x1000, 0x10C0)
    FLAGS = {"uart_rx": ("IFG2", 1), "uart_tx": ("IFG2", 2), "rx": ("IFG2", 4), "tx": ("IFG2", 8),
             "start": ("UCB0STAT", 2), "stop": ("UCB0STAT", 4), "nack": ("UCB0STAT", 8)}
    ENABLES = {"uart_rx": ("IE2", 1), "rx": ("IE2", 4), "tx": ("IE2", 8), "start": ("UCB0I2CIE", 2),
               "stop": ("UCB0I2CIE", 4), "nack": ("UCB0I2CIE", 8)}
    I2C_SETTINGS = ("UCB0CTL0", "UCB0BR0", "UCB0BR1", "UCB0I2COA")
    UART_SETTINGS = ("UCA0BR0", "UCA0BR1", "UCA0MCTL")
    SCL, SDA = 0x40, 0x80

    def __init__(self, test, board):
        if not HEADER.exists():
            test.skipTest("msp430mcu is not installed")
        self.addresses = {ALIASES.get(name, name): int(address, 16)
                          for name, address in re.findall(r"#define (\w+)_ +(0x\w+)", HEADER.read_text("latin-1"))}
        super().__init__(test, board)
        self.aclk_hz = 9400
        self.memory[0x1000:0x10C0] = b"\xFF" * 0xC0
        self["CALBC1_8MHZ"], self["CALDCO_8MHZ"], self["CALBC1_1MHZ"] = 0x8D, 0x92, 0x86
        self["P1OUT"] = self["P2OUT"] = 0xFF
        self["P2SEL"] = 0xC0
        self["P1IN"] = self.SCL | self.SDA
        self.set_word("FCTL3", LOCK)

    def smclk_hz(self):
        return 8e6 if (self["BCSCTL1"], self["DCOCTL"], self["BCSCTL2"]) == (0x8D, 0x92, 0) else 1e6

    def watchdog_s(self):
        """At the VLO's fastest."""
        self.require(self.word("WDTCTL") & 0x94 == 0x04 and self["BCSCTL3"] & 0x30 == 0x20, "no watchdog on the VLO")
        return (32768, 8192, 512, 64)[self["WDTCTL"] & 3] / 20e3

    def baud(self):
        self.require(self["UCA0CTL1"] == 0x80 and self["UCA0CTL0"] == 0 and not self["UCA0MCTL"] & 1, "not 8N1")
        self.require(self["P1SEL"] & self["P1SEL2"] & 0x06 == 0x06, "the pins are not the UART's")
        return self.smclk_hz() / (self["UCA0BR0"] + 256 * self["UCA0BR1"] + (self["UCA0MCTL"] >> 1 & 7) / 8)

    def i2c_pins_selected(self):
        return self["P1SEL"] & self["P1SEL2"] & ~self["P1REN"] & 0xC0 == 0xC0

    def own_address(self):
        return self.word("UCB0I2COA")

    def driven_high(self):
        return {(port, bit) for port in (1, 2) for bit in range(8)
                if (self[f"P{port}DIR"] & self[f"P{port}OUT"] & ~self[f"P{port}SEL"] & ~self[f"P{port}REN"]) >> bit & 1}

    def wrote_BCSCTL1(self, _value, _former):
        self.require(self["DCOCTL"] == 0, "the range was raised with the DCO's step not at its lowest")

    def reading_IFG2(self):
        self.advance_uart()
        self.advance_i2c()

    def wrote_ADC10CTL1(self, _value, _former):
        self.require(not self.word("ADC10CTL0") & ENC, "ADC10CTL1 changed under ENC")

    def wrote_ADC10CTL0(self, value, former):
        self.require(not former & ENC or (value ^ former) & 0xFFF0 == 0, "ADC10CTL0 changed under ENC")
        if not former & ADC10ON:
            self.spun_us = 0
        if value & 0x13 != 0x13:
            return
        channel = self.word("ADC10CTL1") >> 12
        reference = {0x0000: "supply", 0x2060: "2.5 V", 0x4000: "P1.4"}[value & 0xE060]
        self.require(self["ADC10AE0"] >> channel & ~self["P1REN"] >> channel & 1, "not an analogue pin")
        self.require(self["ADC10AE0"] & 0x10 if reference == "P1.4" else self.spun_us >= 30, "no reference yet")
        self.conversions.append((channel, reference))
        self["ADC10CTL1"] |= self.stuck
        self.set_word("ADC10MEM", self.analog.get(channel, 0))

    def adc_is_off(self):
        return self.word("ADC10CTL0") & 0x30 == 0

    def wrote_FCTL1(self, value, _former):
        self.require(value >> 8 == 0xA5, "wrong flash key")

    wrote_FCTL2 = wrote_FCTL1

    def wrote_FCTL3(self, value, former):
        self.wrote_FCTL1(value, former)
        self.require(not value & LOCKA, "segment A unlocked")

    def write_store(self, address, value):
        timing_hz = self.smclk_hz() / ((self["FCTL2"] & 0x3F) + 1)
        self.require(self["FCTL2"] & 0xC0 == 0x40 and 257e3 * 1.03 < timing_hz < 476e3 / 1.03, "flash timing")
        self.require(self.store_is_open() and not self.status & GIE, "flash written while locked, or interruptible")
        if self["FCTL1"] == ERASE:
            self.memory[address & ~63:(address | 63) + 1] = b"\xFF" * 64
        else:
            self.require(self["FCTL1"] == WRT, "neither a segment's erasure nor a write")
            self.memory[address] &= value

    def store_is_open(self):
        return not self["FCTL3"] & LOCK
