"""A person at a terminal confirms the prompts of a served desk."""

import os
import pty
import select
import signal
import subprocess
import unittest

from tests.support.served import PATIENCE_S
from tests.support.station import BOARD, STATION, VIRTUAL_BENCH, StationTest, read_csv


class AtATerminal(StationTest):
    def start(self, *options):
        self.terminal, far_end = pty.openpty()
        self.addCleanup(os.close, self.terminal)
        self.log = self.scratch / "bench.csv"
        self.text = ""
        self.process = subprocess.Popen(
            [VIRTUAL_BENCH, "--board", BOARD, "--bench", "desk", "--set", "operator.move_s=0", "--log", self.log, "--",
             "sh", "-c", 'echo "pid $$ "; exec "$@"', "sh", STATION, "run", "--board", BOARD, "--serial", "SN1",
             "--out", self.new_out(), *options], stdin=far_end, stdout=far_end, stderr=far_end, env=self.environment)
        self.addCleanup(self.process.wait)
        self.addCleanup(self.process.terminate)
        os.close(far_end)

    def read_until(self, words):
        seen = len(self.text)
        while words not in self.text[seen:]:
            self.assertTrue(select.select([self.terminal], [], [], PATIENCE_S)[0], self.text)
            self.text += os.read(self.terminal, 1).decode(errors="replace")

    def confirm(self, words):
        self.read_until(words)
        self.read_until("[Enter] ")
        os.write(self.terminal, b"\n")

    def test_prompts_wait_for_enter_and_a_stop_asks_for_the_supply(self):
        self.start("--only", "ocd")
        for words in ("red on tap 1.", "wake button", "the loop's shunt", "supply on"):
            self.confirm(words)
        os.kill(int(self.text.split()[1]), signal.SIGINT)
        self.confirm("supply off")
        self.read_until("ABORTED")
        self.assertEqual(self.process.wait(PATIENCE_S), 4)
        events = read_csv(self.log)
        self.assertEqual([event["detail"] for event in events if event["event"] == "prompt"][-1], "supply-off")


if __name__ == "__main__":
    unittest.main()
