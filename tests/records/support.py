"""What the tests of the records' safety share."""

import contextlib
import json
from unittest import mock

from tests.factory.support import FactoryTest
from tests.support.station import BIN

SHORT = ("--only", "power_up", "--allow-partial")
BAD = ("--defect", "R3.x10")
HOUR_S = 3600
DAY_S = 24 * HOUR_S


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class RecordsTest(FactoryTest):
    @contextlib.contextmanager
    def clock_moved(self, seconds):
        with mock.patch.dict(self.environment, LD_PRELOAD=str(BIN.parent / "test-bin/moved_clock.so"),
                             MOVED_CLOCK_S=str(int(seconds)),
                             ASAN_OPTIONS=self.environment.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"):
            yield

    def store(self, *arguments, status=0):
        outcome = self.station("store", *arguments, "--out", self.out)
        self.assert_status(outcome, status)
        return outcome.text

    def runs(self, *options):
        return json.loads(self.stored("report", "--format", "json", *options))["runs"]
