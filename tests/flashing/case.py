"""Boards whose plan has the flash steps, and benches whose mspdebug is watched or goes wrong."""

import re
import shutil
import sys

from tests.support.station import BOARD, SOURCE, StationTest

# Notes its arguments, lets a test change them, and hands over to the real program.
WRAPPER = """#!{python}
import os, sys, time
arguments = sys.argv[1:]
with open({log!r}, "a") as log:
    print(*arguments, sep="|", file=log)
session = len(open({log!r}).readlines())
def after(command, added):
    arguments[:] = [word for old in arguments for word in [old] + [added] * old.startswith(command)]
{mischief}
os.execv({mspdebug!r}, ["mspdebug", *arguments])
"""


class FlashingTest(StationTest):
    def board(self, first="flash_testmode, ", last=", flash_application", more="", shipped=BOARD):
        text = (SOURCE / f"fixtures/boards/{shipped}.ini").read_text(encoding="utf-8")
        path = self.scratch / "board.ini"
        path.write_text(re.sub(r"^steps = (.*)$", rf"steps = {first}\1{last}", text, flags=re.M) + more, "utf-8")
        return path

    def bench(self, mischief="", driver="tilib", program=None):
        self.log = self.scratch / "sessions"
        self.log.write_text("")
        wrapper = self.scratch / "watched mspdebug"
        wrapper.write_text(WRAPPER.format(python=sys.executable, log=str(self.log), mischief=mischief,
                                          mspdebug=shutil.which("mspdebug")))
        wrapper.chmod(0o755)
        return self.edited("fixtures/benches/line.ini",
                           ("[i2c]", f"[programmer]\ndriver = {driver}\nprogram = {program or wrapper}\n\n[i2c]"))

    def sessions(self):
        return [line.split("|") for line in self.log.read_text().splitlines()]

    def loads(self):
        return sum(any(word.startswith("load") for word in session) for session in self.sessions())

    def assert_says(self, outcome, status, words):
        self.assert_status(outcome, status)
        self.assertIn(words, " ".join(outcome.text.split()))
