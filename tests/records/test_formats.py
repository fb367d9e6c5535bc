"""What other programs read: WSJF and JUnit; and a trace that is too large to read."""

import json
import os
from datetime import datetime
from xml.etree import ElementTree

from tests.records.support import BAD, SHORT, RecordsTest

# The attributes that junit-10.xsd of Jenkins' xUnit plugin requires and allows, and the children that it allows.
JENKINS = {
    "testsuites": ("", "name time tests failures errors", "testsuite"),
    "testsuite": ("name tests failures errors", "group time skipped timestamp hostname id package file log url",
                  "testsuite properties testcase system-out system-err"),
    "properties": ("", "", "property"),
    "property": ("name value", "", ""),
    "testcase": ("name", "time classname group", "skipped error failure system-out system-err"),
    "failure": ("", "type message", ""),
    "error": ("", "type message", ""),
    "skipped": ("", "type message", ""),
    "system-out": ("", "", ""),
}


def walk(step):
    yield step
    for child in step.get("steps", []):
        yield from walk(child)


class Formats(RecordsTest):
    def four_verdicts(self):
        self.board("SN1", "--lot", "L1", "--operator", "A\x01" + "n" * 200)
        self.board("SN2", *BAD, status=1)
        self.board("SN3", "--fault", "mute:meter", status=3)
        self.board("SN4", *SHORT)

    def test_junit_has_only_what_jenkins_schema_allows(self):
        self.four_verdicts()
        for element in ElementTree.fromstring(self.stored("report", "--format", "junit")).iter():
            required, optional, children = (set(words.split()) for words in JENKINS[element.tag])
            self.assertTrue(required <= set(element.attrib) <= required | optional, element.attrib)
            self.assertLessEqual({child.tag for child in element}, children)

    def test_wsjf_has_every_run_and_value(self):
        self.four_verdicts()
        self.environment["TZ"] = "JST-9"
        lines = self.stored("report", "--format", "wsjf", "--process-code", 50, "--part-number", "P-1").splitlines()
        documents = [json.loads(line) for line in lines]
        self.assertEqual([(one["result"], one["root"]["status"]) for one in documents], list(zip("PFET", "PFET")))
        self.assertEqual((documents[0]["uut"]["batchSN"], documents[0]["uut"]["user"]), ("L1", "A " + "n" * 98))
        for document, run in zip(documents, self.runs()):
            self.assertEqual([document[key] for key in ("type", "id", "sn", "pn", "processCode", "purpose")],
                             ["T", run["run_id"], run["serial"], "P-1", 50, "Simulation"])
            self.assertTrue(all(document[key] for key in ("rev", "machineName", "location")))
            self.assertTrue(document["start"].endswith("+09:00"))
            self.assertEqual(datetime.fromisoformat(document["start"]), datetime.fromisoformat(run["started_utc"]))
            steps = list(walk(document["root"]))
            self.assertEqual(len({step["id"] for step in steps}), len(steps))
            self.assertEqual([step["name"] for step in steps if step.get("causedUUTFailure")],
                             [run["first_failure"]] if run["verdict"] == "FAIL" else [])
            numbers = [(step["name"], step["numericMeas"][0]) for step in steps if step["stepType"] == "ET_NLT"]
            rows = [row for step in run["steps"] for row in step["measurements"]
                    if row["value"] is not None and row["verdict"] != "ERROR"]
            self.assertEqual([(name, number["value"]) for name, number in numbers],
                             [(row["measurement"], row["value"]) for row in rows])
            for (_, number), row in zip(numbers, rows):
                limits = [limit for limit in (row["low"], row["high"]) if limit is not None]
                self.assertEqual([number[key] for key in ("lowLimit", "highLimit") if key in number], limits)
                self.assertEqual(number["compOp"],
                                 "GE" * (row["low"] is not None) + "LE" * (row["high"] is not None) or "LOG")
        self.stored("report", "--format", "wsjf", "--process-code", 50, "--part-number", "P-1", "--into", "wats")
        self.assertCountEqual([path.read_text().strip() for path in self.scratch.glob("wats/runs/*.json")], lines)

    def test_huge_trace_is_refused_with_its_limit(self):
        trace = self.board("SN1", *SHORT, "--trace").trace
        os.truncate(trace, 183_000_000)
        self.assert_refused(self.station("replay", trace), 2, "only up to 64 MiB")
        trace.write_text("bms-station trace 1\n0 - begin\n" + "0 - wait\n" * 1_000_000)
        self.assert_refused(self.station("replay", trace), 2, "only up to 1000000 events")
