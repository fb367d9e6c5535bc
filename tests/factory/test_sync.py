"""Forwarding runs to PostgreSQL, and reading them there."""

import random
import re
import shutil
import time

from tests.factory.postgres import Server, wait_for
from tests.factory.support import FactoryTest, parse_csv, sql
from tests.support.station import BOARD, SOURCE

TABLES = ("runs", "steps", "results", "curves", "facts")
SHORT = ("--only", "power_up", "--allow-partial")


class Sync(FactoryTest):
    databases = 0

    @classmethod
    def setUpClass(cls):
        cls.server = Server()
        cls.addClassCleanup(cls.server.close)

    def setUp(self):
        super().setUp()
        Sync.databases += 1
        self.database = f"factory{Sync.databases}"
        self.server.start()
        self.server.sql("postgres", f"CREATE DATABASE {self.database}")
        self.environment.update(self.server.environment, PGDATABASE=self.database)

    def on_server(self, *statements):
        return self.server.sql(self.database, *statements)

    def central(self, command, *options):
        return self.printed(command, "--database", f"dbname={self.database}", *options)

    def assert_server_equals_store(self):
        self.assertEqual(self.on_server("SELECT run_id FROM runs ORDER BY id"),
                         [run_id for run_id, in sql(self.out, "SELECT run_id FROM runs ORDER BY ended")])
        counts = [f"SELECT count(*) FROM {table}" for table in TABLES]
        self.assertEqual(self.on_server(*counts), [str(sql(self.out, count)[0][0]) for count in counts])

    def test_every_report_from_the_server_equals_that_from_the_folder(self):
        self.board("SN1", "--count", 3, "--seed", 5, "--operator", 'NULL,"{\\}\'); DROP TABLE runs; --\n张 $1 ?')
        self.board("SN1", sets=["ship.current_ua=9"], status=1)
        self.board("';--", "--fault", "mute:meter", "--operator", "NULL", status=3)
        sql(self.out, "UPDATE runs SET diagnosis = CAST(x'41ff42' AS TEXT) WHERE id = 4")
        self.assertIn("5 runs sent", self.stored("sync"))
        self.assertIn("0 runs sent", self.stored("sync"))
        self.assert_server_equals_store()
        for form in "text", "summary", "csv", "wide", "json", "junit", "html":
            self.assertEqual(self.central("report", "--format", form), self.stored("report", "--format", form), form)
        for options in (("stats", "--virtual", "--format", "html", "--folder-url", "results"),
                        ("stats", "--virtual", "--format", "csv"),
                        ("stats", "--virtual", "--station", "LINE1", "--bench", "line", "--since", "2020-01-01"),
                        ("report", "--serial", "';--"), ("report", "--run", sql(self.out, "SELECT run_id FROM runs")[0][0])):
            self.assertEqual(self.central(*options), self.stored(*options))

    def test_board_that_fails_on_one_station_and_passes_on_another_is_no_first_pass(self):
        other = self.new_out()
        self.board("SN1", sets=["ship.current_ua=9"], status=1)
        self.board("SN1", out=other)
        for process in [self.start("sync", "--out", out) for out in (other, self.out, other, self.out)]:
            self.assertEqual(process.wait(), 0)
        found, = parse_csv(self.central("stats", "--virtual", "--format", "yield"))
        self.assertEqual([found[name] for name in ("runs", "boards", "passed_first", "passed_finally")], ["2", "1", "0", "1"])

    def test_four_stations_of_250_boards_arrive_once_though_sync_and_server_are_killed(self):
        chance = random.Random(7)
        board = self.scratch / "short.ini"
        shipped = (SOURCE / f"fixtures/boards/{BOARD}.ini").read_text(encoding="utf-8")
        board.write_text(re.sub(r"^steps = .*$", "steps = power_up", shipped, flags=re.M), encoding="utf-8")
        limits = self.scratch / "short.csv"
        limits.write_text("measurement,low,high,unit\npower_up.awake,1,1,count\n")
        stations = [self.start("run", "--board", board, "--virtual", "--serial", f"S{number}-000", "--count", 250,
                               "--out", self.out, "--limits", limits) for number in range(4)]
        for round_number in range(20):
            sync = self.start("sync", "--out", self.out, "--interval", 0.02)
            time.sleep(chance.uniform(0.02, 0.2))
            if round_number % 4 == 3:
                self.server.kill()
                self.server.start()
                time.sleep(chance.uniform(0, 0.1))
            self.assertIsNone(sync.poll())
            sync.kill()
            sync.wait()
        self.assertEqual([station.wait() for station in stations], [0] * 4)
        self.stored("sync")
        self.assertEqual(sql(self.out, "SELECT count(*), count(DISTINCT serial) FROM runs"), [(1000, 1000)])
        self.assert_server_equals_store()

    def test_station_goes_on_through_an_outage_and_sync_catches_up(self):
        log = self.scratch / "sync.log"
        self.board("A1", *SHORT)
        with open(log, "wb") as file:
            self.start("sync", "--out", self.out, "--interval", 0.02, log=file)
        wait_for(lambda: "1 run sent" in log.read_text(), "the first run")
        self.server.kill()
        self.board("B1", "--count", 3, *SHORT)
        wait_for(lambda: "trying again" in log.read_text(), "the complaint")
        self.assert_refused(self.station("sync", "--out", self.out), 3, "Connection refused")
        self.server.start()
        wait_for(lambda: "3 runs sent" in log.read_text(), "the rest")
        self.assert_server_equals_store()
        self.assertNotIn(self.server.password, log.read_text())

    def test_either_side_may_go_back_to_a_backup(self):
        self.board("A1", "--count", 9, *SHORT)
        backup = shutil.copytree(self.out, self.new_out())
        self.board("B1", "--count", 4, *SHORT)
        self.stored("sync")
        self.on_server("DELETE FROM runs WHERE ended > 2")
        self.assertIn("11 runs sent", self.stored("sync"))
        self.assert_server_equals_store()
        self.board("C1", "--count", 2, *SHORT, out=backup)
        self.assertIn("2 runs sent", self.printed("sync", "--out", backup))
        self.assertEqual(self.on_server("SELECT count(DISTINCT serial), count(*) FROM runs"), ["15|15"])

    def test_password_appears_in_no_message(self):
        self.board("A1", *SHORT)
        for command in "sync", "stats", "report", "grr":
            for settings in (["password=s3cret"], ["host=127.0.0.1", "password=s3cret"], ["user='s3cret"],
                             ["postgresql://owner:s3cret@127.0.0.1/x"], ["postgresql://owner:s3cret/x@127.0.0.1/["]):
                outcome = self.station(command, "--database", *settings)
                self.assert_status(outcome, 2)
                self.assertNotIn("s3cret", outcome.text)
        self.environment["PGPASSWORD"] = "s3cret"
        outcome = self.station("sync", "--out", self.out)
        self.assert_refused(outcome, 3, "password authentication failed")
        self.assertNotIn("s3cret", outcome.text)

    def test_station_needs_only_to_select_and_insert_with_credentials_from_files(self):
        self.printed("sync", "--schema-only")
        self.on_server("CREATE ROLE station LOGIN PASSWORD 'in-a-file'", "GRANT USAGE ON SCHEMA bms_station TO station",
                       "GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA bms_station TO station")
        (self.scratch / "services").write_text(f"[bms]\nhost=127.0.0.1\nport={self.server.port}\nuser=station\n")
        (self.scratch / "passwords").write_text("*:*:*:station:in-a-file\n")
        (self.scratch / "passwords").chmod(0o600)
        del self.environment["PGPASSWORD"]
        self.environment.update(PGSERVICEFILE=str(self.scratch / "services"), PGPASSFILE=str(self.scratch / "passwords"))
        self.board("A2")
        self.assertIn("1 run sent", self.stored("sync", "--database", "service=bms"))

    def test_only_a_database_needs_the_client_library(self):
        (self.scratch / "libpq.so.5").write_text("not a library")
        self.environment["LD_LIBRARY_PATH"] = str(self.scratch)
        self.board("SN1", *SHORT)
        self.assertIn("SN1", self.stored("report", "--format", "summary"))
        self.assert_refused(self.station("sync", "--out", self.out), 3, "install libpq5")

    def test_database_that_is_empty_or_newer_is_refused_untouched(self):
        self.assert_refused(self.station("stats", "--database", self.database), 2, "run bms-station sync first")
        self.board("A1", *SHORT)
        self.stored("sync")
        self.on_server("UPDATE format SET version = 99")
        self.board("A2", *SHORT)
        self.assert_refused(self.station("sync", "--out", self.out), 3, "written by a newer bms-station")
        self.assert_refused(self.station("report", "--database", self.database), 3, "written by a newer bms-station")
        self.assertEqual(self.on_server("SELECT count(*) FROM runs"), ["1"])
