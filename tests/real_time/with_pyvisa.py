"""Debian's pyvisa-py, which shares no code with the served bench, drives its models over VXI-11."""

import configparser

import pyvisa

from tests.support.lan_bench import vxi11_bench
from tests.support.served import PATIENCE_S, ServedBench, ServedTest, wait_for


class Pyvisa(ServedTest):
    def setUp(self):
        super().setUp()
        self.bench = ServedBench(self, "--bench", vxi11_bench(self))
        self.served = configparser.ConfigParser()
        self.served.read(self.bench.environment["BMS_BENCH"])
        self.manager = pyvisa.ResourceManager("@py")
        self.addCleanup(self.manager.close)

    def open(self, role):
        name = self.served[role]["address"]
        self.assertRegex(name, r"^TCPIP0::127\.0\.0\.\d+(,\d+)?::")
        if "," in name.split("::")[1]:
            self.skipTest("this pyvisa-py needs a portmapper, and the bench may not use TCP port 111")
        return self.manager.open_resource(name, timeout=1000 * PATIENCE_S, write_termination="\n")

    def test_every_model_identifies_itself(self):
        for role in ("cells", "meter", "scanner", "supply", "load", "charger", "scope"):
            self.assertIn(self.served[role]["model"], self.open(role).query("*IDN?"))

    def test_supply_is_set_switched_and_read(self):
        supply = self.open("charger")
        for command in (":SOUR1:VOLT 5", ":SOUR1:CURR 0.01", ":OUTP:OVP:VAL CH1,6", ":OUTP:OVP CH1,ON",
                        ":OUTP:OCP:VAL CH1,0.1", ":OUTP:OCP CH1,ON", ":OUTP CH1,ON"):
            supply.write(command)
            self.assertEqual(supply.query(":SYST:ERR?").split(",")[0].lstrip("+"), "0", command)
        self.assertEqual(float(supply.query(":SOUR1:VOLT?")), 5)
        wait_for(lambda: self.bench.live() == {"charger"}, "the output to go on")
        supply.write(":OUTP CH1,OFF")
        wait_for(lambda: not self.bench.live(), "the output to go off")

    def test_long_messages_cross_in_pieces(self):
        meter = self.open("meter")
        meter.write(":VOLT:DC:NPLC 0.02;" * 60 + ":VOLT:DC:RANG 10;:SAMP:COUN 400")
        self.assertEqual(len(meter.query_ascii_values("READ?")), 400)

    def test_status_byte_clear_and_time_out(self):
        meter = self.open("meter")
        meter.write("*IDN?")
        wait_for(lambda: meter.read_stb() & 0x10, "the reply")
        meter.clear()
        self.assertEqual(meter.read_stb(), 0)
        meter.timeout = 100
        self.assertRaises(pyvisa.VisaIOError, meter.read)
        meter.timeout = 1000 * PATIENCE_S
        meter.read_termination = ","
        self.assertEqual((meter.query("*IDN?"), meter.read()), ("Keysight Technologies", "34465A"))
