"""Where the test of the manual departs from what a page shows. Every pattern is a regular expression.

A page marks commands as an `sh` block, or as a `console` block in which they follow `$ ` and are followed by lines of
their output. Each must exit with 0, unless its comment says "exits with N".

In the reader's folder scripts/setup does nothing, and scripts/build is rebuild.py. The GUI runs under Xvfb until it has
drawn its window, and `sync --follow` until it has sent a run, to a server of the test's own.
"""

# These are not run. Any other command is, or else fails the test.
NOT_RUN = {
    r"sudo ": "needs root, and changes the machine",
    r"scripts/test(?!-)|\.ci/run": "is what runs this test",
    r"scripts/(setup|lint|check-layers)|po/check": "works on the whole checkout, where .ci/run runs it",
    r"scripts/(benchmark|test-images|fuzz|package|build benchmark-)|CMAKE_OPTIONS=\S+ scripts/build": "takes minutes",
    r"cmake --install |man ": "tests/install makes an install, and checks its programs and man pages",
    r"bms-station flash .*--driver": "needs a real programmer",
}

# Only these may be started, so that no page can have the test change the machine.
PROGRAMS = r"(build/bin/)?bms-(station|station-gui|virtual-bench)|scripts/(demo|build)|cat|cp|echo|sed|sqlite3"

# (commands that match, what is replaced in them, by what), in this order.
SUBSTITUTIONS = [
    # A real bench becomes a virtual one. `safe` has no dry run, so its bench is served.
    (r"^bms-station safe", r"^(.*) --bench \S+", r"bms-virtual-bench --board tida-010074 -- \1"),
    (r"^bms-station monitor", r"--uart \S+://\S+", "--virtual --uart"),
    (r"^bms-station(?!.*--virtual)(-gui| run| check| flash| calibration| reference) .*--bench", r"$", " --virtual"),
    # A board that has been trimmed before.
    (r"--limits tida-010074-temperature", r"--serial \S+", "--serial VIRTUAL --set firmware.trimmed=1"),
    # The stored runs are simulated, and of today.
    (r"^bms-station (stats|grr) (?!.*--(csv|virtual))", r"$", " --virtual"),
    (r"--since", r"--since \S+", "--since 2020-01-01"),
    (r"RUN_ID", r"RUN_ID", "*"),
    # Less of the same, to be quick.
    (r"^bms-station monitor", r"$", " --count 2"),
    (r"^bms-station run", r"--count \d+", "--count 2"),
    (r"^bms-station coverage", r" --(defects|boards|good|marginal) \S+", ""),
    (r"^bms-station coverage", r" coverage", " coverage --defects R3.x10 --boards 1 --good 1 --marginal 1"),
    (r"^bms-virtual-bench .* -- bms-station run (?!.*--only)", r"$", " --only power_up --allow-partial"),
]
