"""Results of earlier releases, from tests/released, and a factory whose stations differ in release and in clocks."""

import shutil
import subprocess
import time
from datetime import datetime

from tests.factory.postgres import Server
from tests.factory.support import parse_csv, sql
from tests.records.support import BAD, HOUR_S, SHORT, RecordsTest
from tests.released.keep import BOARD as OLD_BOARD
from tests.support.station import SOURCE, read_csv

RELEASES = sorted(SOURCE.glob("tests/released/*/stored.tar.gz"))


class Factory(RecordsTest):
    @classmethod
    def setUpClass(cls):
        cls.server = Server()
        cls.addClassCleanup(cls.server.close)

    def setUp(self):
        super().setUp()
        self.empty_database()
        self.environment.update(self.server.environment, PGDATABASE="bms")

    def empty_database(self):
        self.server.sql("postgres", "DROP DATABASE IF EXISTS bms", "DROP USER IF EXISTS line", "CREATE DATABASE bms")

    def central(self, *options):
        return self.printed("report", "--database", "bms", *options)

    def released_folders(self):
        self.assertGreaterEqual(len(RELEASES), 2)
        for archive in RELEASES:
            shutil.unpack_archive(archive, self.scratch / archive.parent.name)
            yield self.scratch / archive.parent.name / "results"

    def assert_rows_kept(self, report, folder):
        old = [row for run in read_csv(folder / "summary.csv") for row in read_csv(folder / run["report"])]
        self.assertEqual([{name: row[name] for name in old[0]} for row in parse_csv(report)], old)

    def test_released_folders_open_whole_and_take_new_runs(self):
        for self.out in self.released_folders():
            old_rows = read_csv(self.out / "summary.csv")
            self.assert_rows_kept(self.stored("report", "--format", "csv"), self.out)
            self.assertEqual(self.store("verify"), "The store is sound. Runs in it: 2\n")
            before = self.runs()
            with self.clock_moved(max(0, datetime.fromisoformat(before[0]["started_utc"]).timestamp() - time.time())):
                rows = self.board("OLD1", *SHORT, "--lot", "L1", board=OLD_BOARD).runs
            self.assertEqual([{name: row[name] for name in old_rows[0]} for row in rows[:2]], old_rows)
            self.assertEqual((rows[2]["attempt"], rows[2]["lot"], self.runs()[:2]), ("2", "L1", before))
            self.assertEqual(list(self.out.glob("summary.csv.edited*")), [])

    def test_released_database_opens_whole_and_stays_open_to_released_stations(self):
        self.board("BMS17-2650-000123", *SHORT, "--lot", "L1")
        for folder in self.released_folders():
            with self.subTest(folder.parent.name):
                self.empty_database()
                subprocess.run([self.server.programs / "psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-f", "factory.sql"],
                               cwd=folder.parent, env=self.environment, check=True, stdout=subprocess.DEVNULL)
                self.assert_rows_kept(self.central("--format", "csv"), folder)
                self.assert_takes_new_runs_in_its_old_shape(folder)

    def assert_takes_new_runs_in_its_old_shape(self, released_folder):
        shape = ("SELECT version FROM format",
                 "SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = 'bms_station' "
                 "ORDER BY 1, 2")
        before = self.server.sql("bms", *shape)
        self.server.sql("bms", f"CREATE USER line PASSWORD '{self.server.password}'",
                        "GRANT USAGE ON SCHEMA bms_station TO line",
                        "GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA bms_station TO line")
        short = self.runs()[0]["facts"]["serial.short"]
        self.assertIn("1 run sent", self.stored("sync", "--database", "user=line"))
        for owner_has_synced in False, True:
            self.assertEqual(self.server.sql("bms", "SELECT count(*) FROM pg_indexes WHERE indexname = 'runs_by_lot'"),
                             [str(int(owner_has_synced))])
            for options in ("--lot", "L1"), ("--serial", short):
                self.assertEqual(self.central(*options), self.stored("report"))
            self.assertIn("0 runs sent", self.printed("sync", "--out", released_folder))
        self.assertEqual(self.server.sql("bms", *shape), before)

    def test_server_keeps_a_boards_attempts_in_order_and_lets_the_clock_decide_between_folders(self):
        other = self.new_out()
        with self.clock_moved(-5 * HOUR_S):
            self.board("SN1", *SHORT, out=other)
        self.board("SN1")
        for hours, options, status in (1, SHORT, 0), (2, BAD, 1):
            with self.clock_moved(-hours * HOUR_S):
                self.board("SN1", *options, status=status)
        self.stored("sync")
        self.printed("sync", "--out", other)
        rows = parse_csv(self.central("--format", "summary"))
        self.assertEqual([row["verdict"] for row in rows], ["PARTIAL", "PASS", "PARTIAL", "FAIL"])
        self.assertEqual(parse_csv(self.central("--format", "wide"))[0]["verdict"], "FAIL")
        self.assertEqual(parse_csv(self.central("--format", "summary", "--verdict", "PASS,FAIL")), rows[1::2])
        self.assertIn("SUPERSEDED", self.central("--format", "html", "--verdict", "PASS"))

    def test_sync_goes_on_after_a_salvage_and_sends_each_run_once(self):
        self.board("SN1", *SHORT, "--count", 2)
        self.stored("sync")
        self.board("SN3", *SHORT)
        page = sql(self.out, "SELECT rootpage FROM sqlite_schema WHERE name = 'results'")[0][0]
        with open(self.out / "results.sqlite", "r+b") as file:
            file.seek((page - 1) * 4096)
            file.write(bytes(4096))
        self.assert_refused(self.station("sync", "--out", self.out), 3, "store salvage")
        self.store("salvage")
        self.assertIn("1 run sent", self.stored("sync"))
        self.assertEqual(self.central("--format", "csv"), self.stored("report", "--format", "csv"))
