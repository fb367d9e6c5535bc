"""Results of earlier releases, and a factory whose stations differ in release and in their clocks.

data/released.tar.gz has a results folder made by each of 0.1.0 and 0.2.0, a dump of the database that their `sync`
filled from those two, and what 0.2.0 reported of each of the three.
"""

import shutil
import subprocess
import time
from datetime import datetime

from tests.factory.postgres import Server
from tests.factory.support import parse_csv, sql
from tests.records.support import BAD, HOUR_S, SHORT, RecordsTest
from tests.support.station import SOURCE

RELEASES = "0.1.0", "0.2.0"


class Factory(RecordsTest):
    @classmethod
    def setUpClass(cls):
        cls.server = Server()
        cls.addClassCleanup(cls.server.close)

    def setUp(self):
        super().setUp()
        shutil.unpack_archive(SOURCE / "tests/records/data/released.tar.gz", self.scratch)
        self.server.sql("postgres", "DROP DATABASE IF EXISTS bms", "CREATE DATABASE bms")
        self.environment.update(self.server.environment, PGDATABASE="bms")

    def restore_released_database(self):
        subprocess.run([self.server.programs / "psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-f", "factory.sql"],
                       cwd=self.scratch, env=self.environment, check=True, stdout=subprocess.DEVNULL)

    def central(self, *options):
        return self.printed("report", "--database", "bms", *options)

    def released(self, name):
        return (self.scratch / name).read_bytes().decode()

    def test_released_folders_open_whole_and_take_new_runs(self):
        for release in RELEASES:
            self.out = self.scratch / release
            old_rows = parse_csv(self.released(f"{release}/summary.csv"))
            self.assertEqual(self.stored("report", "--format", "csv"), self.released(f"{release}.csv"))
            self.assertEqual(self.store("verify"), "The store is sound. Runs in it: 2\n")
            before = self.runs()
            with self.clock_moved(max(0, datetime.fromisoformat(before[0]["started_utc"]).timestamp() - time.time())):
                rows = self.board("SN1", *SHORT, "--lot", "L1").runs
            self.assertEqual([{name: row[name] for name in old_rows[0]} for row in rows[:2]], old_rows)
            self.assertEqual((rows[2]["attempt"], rows[2]["lot"], self.runs()[:2]), ("3", "L1", before))
            self.assertEqual(list(self.out.glob("summary.csv.edited*")), [])

    def test_released_database_opens_whole_and_stays_open_to_released_stations(self):
        self.restore_released_database()
        shape = ("SELECT version FROM format",
                 "SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = 'bms_station' "
                 "ORDER BY 1, 2")
        before = self.server.sql("bms", *shape)
        self.assertEqual(self.central("--format", "csv"), self.released("factory.csv"))
        self.server.sql("bms", f"CREATE USER line PASSWORD '{self.server.password}'",
                        "GRANT USAGE ON SCHEMA bms_station TO line",
                        "GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA bms_station TO line")
        self.board("BMS17-2650-000123", *SHORT, "--lot", "L1")
        short = self.runs()[0]["facts"]["serial.short"]
        self.assertIn("1 run sent", self.stored("sync", "--database", "user=line"))
        for owner_has_synced in False, True:
            self.assertEqual(self.server.sql("bms", "SELECT count(*) FROM pg_indexes WHERE indexname = 'runs_by_lot'"),
                             [str(int(owner_has_synced))])
            for options in ("--lot", "L1"), ("--serial", short):
                self.assertEqual(self.central(*options), self.stored("report"))
            self.assertIn("0 runs sent", self.printed("sync", "--out", self.scratch / "0.1.0"))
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
