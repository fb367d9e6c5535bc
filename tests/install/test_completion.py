"""Bash completion, loaded from an install as bash-completion would load it."""

import re
import unittest
from pathlib import Path

from tests.install.support import HAS_GUI, InstallTest

FRAMEWORK = Path("/usr/share/bash-completion/bash_completion")
PRESS_TAB = f"""
. {FRAMEWORK}
compopt() {{ :; }}
COMP_LINE=$1 COMP_POINT=${{#1}} COMP_WORDS=("${{@:2}}") COMP_CWORD=$(($# - 2))
__load_completion "$2"
$(complete -p "$2" | cut -d ' ' -f 3) "$2" "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"
printf '%s\\n' "${{COMPREPLY[@]}}"
"""


@unittest.skipUnless(FRAMEWORK.exists(), "bash-completion is not installed")
class Completion(InstallTest):
    def offers(self, line):
        self.environment["XDG_DATA_DIRS"] = str(self.prefix / "share")
        words = re.findall(r"=|[^= ]+|(?<= )$", line)
        return sorted(filter(None, self.printed("bash", "-c", PRESS_TAB, "bash", line, *words).splitlines()))

    def check(self, *cases):
        for line, expected in cases:
            with self.subTest(line):
                self.assertEqual(self.offers(line), expected.split())

    def test_commands_and_their_options(self):
        self.check(("bms-station re", "reference replay report"), ("bms-station gu", ""),
                   ("bms-station --", "--help --version"), ("bms-station help mo", "monitor"),
                   ("bms-station run --se", "--seed --serial --set"), ("bms-station safe ", "--bench --help"),
                   ("bms-station monitor --virtual --i2", "--i2c --i2c-model"), ("bms-station run --serial ", ""))

    def test_values_and_operands(self):
        self.check(("bms-station stats --format ", "csv html text yield"), ("bms-station coverage --format=", "csv text"),
                   ("bms-station flash --image a", "application"), ("bms-station grr --by ", "bench operator station"),
                   ("bms-station monitor --mode ", "auto manual"), ("bms-station reference re", "register remove"),
                   ("bms-station list b", "benches boards"), ("bms-station limits bq7692", "bq76925-6s"))

    def test_names_include_the_sites_own(self):
        self.add_file(".config", "boards", "tida-ours.ini")
        self.check(("bms-station run --board tida", "tida-00449 tida-010074 tida-ours"),
                   ("bms-station run --bench=l", "lab line"), ("bms-station check --limits tida-00", "tida-00449"))

    def test_steps_and_defects_are_those_of_the_board(self):
        self.check(("bms-station run --board tida-010074 --only s", "scd serial_line ship shunt standby"),
                   ("bms-station run --board=bq76925-6s --skip ocd,s", "ocd,ship ocd,shunt"),
                   ("bms-station run --board tida-010074 --defect R3.", "R3.div10 R3.open R3.short R3.wrong R3.x10"))

    def test_files_where_no_name_fits(self):
        for name in "my-bench.ini", "my-notes.txt":
            (self.scratch / name).write_text("")
        self.check(("bms-station run --bench my", "my-bench.ini"), ("bms-station run --json my-n", "my-notes.txt"))

    def test_virtual_bench_and_the_command_that_it_runs(self):
        self.check(("bms-virtual-bench --board bq7692", "bq76925-6s"),
                   ("bms-virtual-bench --board bq76925-6s -- bms-station run --ser", "--serial"))

    @unittest.skipUnless(HAS_GUI, "the GUI is not built")
    def test_gui(self):
        self.check(("bms-station-gui --language ", "en ja zh_CN"), ("bms-station-gui --full", "--fullscreen"))
