"""Instruments that turn a new client away, a locked store, and `safe` beside a station: the outputs end off."""

import contextlib
import os
import re
import signal
import socket
import sqlite3
from pathlib import Path

from tests.support.served import ServedBench, ServedTest, wait_for


def read_until(station, words):
    """Leaves the rest for ServedBench.finish(), and so reads past no line."""
    text = b""
    while not (words.encode() in text and text.endswith(b"\n")):
        byte = os.read(station.stdout.fileno(), 1)
        assert byte, f"no {words} in: {text}"
        text += byte


def has_ended(process):
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        return Path(f"/proc/{process}/stat").read_text().rsplit(")", 1)[1].split()[0] == "Z"
    return True


class Rescue(ServedTest):
    def start_live(self, *options, steps="power_up,ov,uv"):
        bench, out = ServedBench(self, *options), self.new_out()
        station = bench.start_run(out, "--only", steps)
        wait_for(lambda: "cells" in bench.live(), "the cells to go on")
        return bench, station, out

    def test_station_outlasts_a_refusal_after_its_link_resets(self):
        bench, out = ServedBench(self, "--set", "link.cells.refuse_s=3", "--fault", "reset:cells"), self.new_out()
        outcome = bench.finish(bench.start_run(out, "--only", "power_up,ov"), out)
        self.assert_status(outcome, 3)
        self.assertRegex(outcome.text, r"(?s)DANGER: cells may still be LIVE.*Every output is now confirmed off")
        self.assert_left_safe(bench)
        self.assertIn("same as in the traced run", self.station("replay", outcome.trace).text)

    def test_guardian_outlasts_a_refusal_after_a_kill_and_so_does_the_next_run(self):
        bench, station, out = self.start_live("--set", "link.refuse_s=5")
        station.kill()
        self.assertRegex(bench.finish(station).text, r"(?s)DANGER: .*cells may still be LIVE.*every output off")
        self.assert_left_safe(bench)
        following = bench.finish(bench.start_run(out, "--only", "power_up", serial="SN2"), out)
        self.assertEqual([run["verdict"] for run in following.runs], ["INTERRUPTED", "PARTIAL"])

    def test_station_that_is_stopped_in_danger_leaves_the_trying_to_its_guardian(self):
        bench, out = ServedBench(self, "--set", "link.cells.refuse_s=8", "--fault", "reset:cells"), self.new_out()
        station = bench.start_run(out, "--only", "power_up,ov")
        read_until(station, "DANGER")
        station.send_signal(signal.SIGINT)
        outcome = bench.finish(station, out)
        self.assertEqual((outcome.status, outcome.summary["verdict"]), (3, "ERROR"))
        guardian = re.search(r"the guardian \(process (\d+)\) keeps trying", outcome.text)[1]
        wait_for(lambda: has_ended(guardian), "the guardian to finish")
        self.assert_left_safe(bench)

    def start_exercise(self, bench, *options):
        return bench.start("check", "--exercise", "--board", bench.board, "--report", self.scratch / "report.txt",
                           *options)

    def test_exercise_with_a_wrong_address_leaves_the_bench_free_for_the_next(self):
        bench, mistyped = ServedBench(self), self.scratch / "mistyped.ini"
        with socket.socket() as deaf:
            deaf.bind(("127.0.0.1", 0))
            mistyped.write_text(re.sub(r"(\[charger\][^[]*127\.0\.0\.1:)\d+", rf"\g<1>{deaf.getsockname()[1]}",
                                       Path(bench.environment["BMS_BENCH"]).read_text()))
            self.assert_status(bench.finish(self.start_exercise(bench, "--bench", mistyped)), 3)
            self.assert_status(bench.finish(bench.start("check")), 0)

    def test_exercise_that_loses_a_live_source_leaves_it_to_its_guardian(self):
        bench = ServedBench(self, "--set", "link.charger.refuse_s=10", "--fault", "reset:charger")
        outcome = bench.finish(self.start_exercise(bench))
        self.assert_status(outcome, 3)
        guardian = re.search(r"DANGER: .*the guardian \(process (\d+)\) keeps trying", outcome.text)[1]
        wait_for(lambda: has_ended(guardian), "the guardian to finish")
        self.assert_left_safe(bench)

    def test_board_is_off_while_the_store_is_locked_and_the_run_then_goes_on(self):
        bench, out = ServedBench(self), self.new_out()
        station = bench.start_run(out, "--only", "power_up,identity,ov")
        wait_for(bench.live, "the run")
        with contextlib.closing(sqlite3.connect(out / "results.sqlite", timeout=60)) as database:
            database.execute("BEGIN IMMEDIATE")
            wait_for(lambda: "cells" in bench.live(), "the cells to go on")
            wait_for(lambda: not bench.live(), "the cells to go off")
        outcome = bench.finish(station, out)
        self.assert_status(outcome, 5)
        self.assertGreater([event["role"] for event in bench.events() if event["event"] == "on"].count("cells"), 1)
        self.assert_left_safe(bench)
        self.assertIn("same as in the traced run", self.station("replay", outcome.trace).text)

    def test_safe_stops_a_running_station(self):
        bench, station, out = self.start_live("--set", "link.refuse_s=1")
        safe = bench.finish(bench.start("safe"))
        self.assert_status(safe, 0)
        self.assertIn(f"Stopped the station that had this bench (process {station.pid})", safe.text)
        self.assert_left_safe(bench)
        outcome = bench.finish(station, out)
        self.assertEqual((outcome.status, outcome.summary["verdict"]), (4, "ABORTED"))

    def test_safe_stops_a_suspended_station_on_serial_links(self):
        bench, station, out = self.start_live("--bench", "lab")
        station.send_signal(signal.SIGSTOP)
        self.assert_status(bench.finish(bench.start("safe")), 0)
        self.assert_left_safe(bench)
        self.assertIn(bench.finish(station).status, (4, -signal.SIGKILL))
