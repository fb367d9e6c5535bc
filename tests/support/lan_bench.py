"""The line bench with its instruments on VXI-11. Its addresses say only which link to simulate or serve."""

from pathlib import Path

from tests.support.station import StationTest

VXI11_MODELS = ("N83624", "34465A", "DAQ970A", "62050P", "PLZ1004W", "DP832", "DPO3054")


def vxi11_bench(test: StationTest) -> Path:
    """The load is behind a GPIB gateway."""
    devices = [(model, "gpib0,5" if model == "PLZ1004W" else "inst0") for model in VXI11_MODELS]
    return test.edited("fixtures/benches/line.ini", *(
        (f"model = {model}\naddress =\n", f"model = {model}\naddress = TCPIP0::127.0.0.{number}::{device}::INSTR\n")
        for number, (model, device) in enumerate(devices, 1)))
