"""Runs on the virtual desk, and what they are judged by."""

import re
from typing import Iterable

from tests.support.station import Outcome

DESK = ("--bench", "desk", "--possible", "--allow-partial")
TYPED_METER = ("model = 34465A\naddress =", "model = manual\naccuracy_pct = 0.01\nresolution_mv = 0.1")
# Gain in % and offset in mV, far enough from nominal that a trim from another cell, or none, would show.
CHANNELS = {1: (0.3, -6.0), 5: (-0.3, 8.0), 16: (1.9, 11.0), 17: (-2.1, -9.0)}
TRUTH = {"ocd.current_a": 11.6, "ocd.delay_ms": 300, "scd.delay_us": 80, "standby.current_ua": 70, "ship.current_ua": 4}
SETS = [f"{name}={value}" for name, value in TRUTH.items()] + [
    setting for cell, (gain, offset) in CHANNELS.items()
    for setting in (f"cell{cell:02}.gain_pct={gain}", f"cell{cell:02}.offset_mv={offset}")]


def prompts(outcome: Outcome) -> list[str]:
    return re.findall(r"^  do +(.*)$", outcome.text, re.MULTILINE)


def doubts(outcome: Outcome) -> list[str]:
    return re.findall(r"^  again +(.*)$", outcome.text, re.MULTILINE)


def trimmed_error_mv(outcome: Outcome, cells: Iterable[int] = CHANNELS) -> float:
    """The worst true error of those cells of SETS, from 2.5 to 4.2 V, with the trims that the run has found."""
    worst = 0.0
    for cell in cells:
        gain, offset = CHANNELS[cell]
        for true_mv in (2500, 4200):
            raw_mv = true_mv * (1 + gain / 100) + offset
            trimmed_mv = (raw_mv * (1 + outcome.value(f"trim_gain.{cell:02}") / 100)
                          + outcome.value(f"trim_offset.{cell:02}"))
            worst = max(worst, abs(trimmed_mv - true_mv))
    return worst
