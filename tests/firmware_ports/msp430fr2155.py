"""The MSP430FR2155, after TI's msp430fr2155.h. Halves of the eUSCI's registers go by the USCI's names."""

from tests.firmware_ports.mcu import SCG0, Mcu

PORTS = {1: 0x200, 2: 0x201, 3: 0x220, 4: 0x221, 5: 0x240, 6: 0x241}
PORT_REGISTERS = {"IN": 0, "OUT": 2, "DIR": 4, "REN": 6, "SEL0": 0x0A, "SEL1": 0x0C}
ENC = 0x02


class FR2155(Mcu):
    STORE = range(0x1800, 0x1A00)
    FLAGS = {"uart_rx": ("UCA0IFG", 1), "uart_tx": ("UCA0IFG", 2), "rx": ("UCB0IFG", 1), "tx": ("UCB0IFG", 2),
             "start": ("UCB0IFG", 4), "stop": ("UCB0IFG", 8), "nack": ("UCB0IFG", 0x20)}
    ENABLES = {name: (register.replace("IFG", "IE"), bit) for name, (register, bit) in FLAGS.items()}
    I2C_SETTINGS = ("UCB0CTL0", "UCB0BR0", "UCB0BR1", "UCB0I2COA0")
    UART_SETTINGS = ("UCA0BRW", "UCA0MCTLW")
    SCL, SDA = 0x08, 0x04
    addresses = {
        "WDTCTL": 0x1CC, "PMMCTL0_H": 0x121, "PMMCTL2": 0x124, "PMMCTL2_H": 0x125, "PM5CTL0": 0x130, "SYSCFG0": 0x160,
        "FRCTL0": 0x1A0, "FRCTL0_H": 0x1A1, "GCCTL0": 0x1A4,
        **{f"CSCTL{index}": 0x180 + 2 * index for index in range(8)},
        **{f"P{port}{name}": base + at for port, base in PORTS.items() for name, at in PORT_REGISTERS.items()},
        "TCTL": 0x380, "TCCTL0": 0x382, "TR": 0x390, "TCCR0": 0x392,
        "UCA0CTL1": 0x500, "UCA0BRW": 0x506, "UCA0MCTLW": 0x508, "UCA0STAT": 0x50A, "UCA0RXBUF": 0x50C,
        "UCA0TXBUF": 0x50E, "UCA0IE": 0x51A, "UCA0IFG": 0x51C,
        "UCB0CTL1": 0x540, "UCB0CTL0": 0x541, "UCB0BR0": 0x546, "UCB0BR1": 0x547, "UCB0STAT": 0x548, "UCB0RXBUF": 0x54C,
        "UCB0TXBUF": 0x54E, "UCB0I2COA0": 0x554, "UCB0I2CSA": 0x560, "UCB0IE": 0x56A, "UCB0IFG": 0x56C,
        "ADCCTL0": 0x700, "ADCCTL1": 0x702, "ADCCTL2": 0x704, "ADCMCTL0": 0x70A, "ADCMEM0": 0x712, "ADCIFG": 0x71C,
    }

    def __init__(self, test, board):
        super().__init__(test, board)
        self.aclk_hz = 32768
        self.memory[0x1800:0x1A00] = b"\xFF" * 0x200
        self["PM5CTL0"], self["SYSCFG0"], self["CSCTL1"] = 1, 3, 0x33
        self.set_word("CSCTL2", 0x101F)
        for port in PORTS:
            self[f"P{port}OUT"] = 0xFF
        self["P1IN"] = self.SCL | self.SDA

    def smclk_hz(self):
        self.require((self["CSCTL1"] & 0x0E, self["CSCTL3"], self.word("CSCTL4")) == (6, 0x10, 0x100) and
                     self.word("CSCTL2") < 0x400 and not self.status & SCG0, "the FLL does not run from REFO")
        return (self.word("CSCTL2") + 1) * 32768

    def wrote_CSCTL2(self, value, _former):
        self.require(self.status & SCG0, "the FLL was set while it ran")
        self.require((value + 1) * 32768 <= 8e6, "the FRAM would need a wait state")

    def watchdog_s(self):
        self.require(self["WDTCTL"] & 0xF0 == 0x20, "no watchdog on ACLK")
        return {3: 2**19, 4: 2**15, 5: 2**13}[self["WDTCTL"] & 7] / (32768 * 1.035)

    def baud(self):
        setting = self.word("UCA0MCTLW")
        self.require(self.word("UCA0CTL1") == 0x80 and setting & 1, "not 8N1 with oversampling")
        self.require(self["P1SEL0"] & ~self["P1SEL1"] & 0xC0 == 0xC0, "the pins are not the UART's")
        return self.smclk_hz() / (16 * self.word("UCA0BRW") + (setting >> 4 & 15) + (setting >> 8).bit_count() / 8)

    def i2c_pins_selected(self):
        return self["P1SEL0"] & ~self["P1SEL1"] & ~self["P1REN"] & 0x0C == 0x0C

    def own_address(self):
        return self.word("UCB0I2COA0") ^ 0x400

    def driven_high(self):
        return {(port, bit) for port in PORTS for bit in range(8)
                if (self[f"P{port}DIR"] & self[f"P{port}OUT"] & ~self[f"P{port}SEL0"]) >> bit & 1 > self["PM5CTL0"] & 1}

    def reading_UCA0IFG(self):
        self.advance_uart()

    def reading_UCB0IFG(self):
        self.advance_i2c()

    def wrote_PMMCTL2(self, _value, _former):
        self.require(self["PMMCTL0_H"] == 0xA5, "the PMM is locked")

    def reading_PMMCTL2_H(self):
        self["PMMCTL2_H"] = 0x10 * (self["PMMCTL2"] & 1)

    def wrote_ADCCTL1(self, _value, _former):
        self.require(not self["ADCCTL0"] & ENC, "the ADC was set up under ENC")

    wrote_ADCCTL2 = wrote_ADCMCTL0 = wrote_ADCCTL1

    def wrote_ADCCTL0(self, value, former):
        self.require(not former & ENC or (value ^ former) & 0xFFF0 == 0, "ADCCTL0 changed under ENC")
        if value & 0x13 != 0x13:
            return
        channel = self["ADCMCTL0"] & 15
        self.require((self["P1SEL0"] & self["P1SEL1"] & ~self["P1REN"]) >> channel & 1, "not an analogue pin")
        self.require(self.word("ADCCTL1") == 0x200 and self["ADCCTL2"] & 0x30 == 0x20, "not one timed 12-bit conversion")
        self.conversions.append((channel, {(0x10, 0x1021): "2.5 V"}[self["ADCMCTL0"] & 0x70, self.word("PMMCTL2")]))
        self["ADCIFG"] = not self.stuck
        self.set_word("ADCMEM0", self.analog.get(channel, 0))

    def reading_ADCMEM0(self):
        self.require(self["ADCIFG"], "no result yet")
        self["ADCIFG"] = 0

    def adc_is_off(self):
        return not self["ADCCTL0"] & 0x10 and not self["PMMCTL2"] & 1

    def wrote_SYSCFG0(self, value, _former):
        self.require(value & 0xFF01 == 0xA501, "wrong key, or the program's FRAM left open")

    def write_store(self, address, value):
        if self.store_is_open():
            self.memory[address] = value

    def store_is_open(self):
        return not self["SYSCFG0"] & 2
