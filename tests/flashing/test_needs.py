"""Images in each format, and what is found out about images and mspdebug before any power goes on."""

import hashlib
from pathlib import Path

from tests.firmware_images.toolchain import IMAGES, MCU_OF, link, read_hex
from tests.flashing.case import FlashingTest
from tests.support.served import ServedBench
from tests.support.station import BOARD, STATION

OWN_IMAGE = "\n[step.flash_application]\nimage = own.out\n"
LAYOUT = """SECTIONS {
    .text 0x8000 : { *(.text) }
    .data 0x2000 : AT(0x9000) { *(.data) }
    .bss 0x2100 (NOLOAD) : { *(.bss) }
    .reset 0xFFFE : AT(0xFFFE) { SHORT(0x8000) }
}"""
PROGRAM = ".text\n.globl _start\n_start: .byte 1, 2\n.data\n.byte 3, 4\n.section .bss\n.skip 8\n"


def digest(image, start):
    return hashlib.sha256(bytes(image.get(at, 0xFF) for at in range(start, 0x10000))).hexdigest()


def as_ti_txt(image):
    text, following = "", None
    for at, byte in sorted(image.items()):
        text += f"\n@{at:04X}\n" if at != following else "\n" * (at % 16 == 0)
        text, following = f"{text}{byte:02X} ", at + 1
    return text.lstrip() + "\nq\n"


class Images(FlashingTest):
    def load(self, contents, board=BOARD):
        (self.scratch / "own.out").write_bytes(contents)
        own = self.edited(f"fixtures/boards/{board}.ini", ("[board]", OWN_IMAGE + "[board]"))
        return self.station("flash", "--board", own, "--driver", "sim", "--image", "application", "--force")

    def test_elf_and_ti_txt_give_the_memory_that_objcopys_hex_file_gives(self):
        for board, mcu in MCU_OF.items():
            image = read_hex(IMAGES / f"{board}-application.hex")
            for contents in ((IMAGES / f"{board}-application.elf").read_bytes(), as_ti_txt(image).encode(),
                             as_ti_txt(image).lower().replace("\n", "\r\n").encode("utf-8-sig")):
                self.assert_says(self.load(contents, board), 0, digest(image, 0xC000 if "g2553" in mcu else 0x8000))

    def test_initialised_data_goes_where_it_is_stored_and_not_where_it_runs(self):
        elf = link(self.scratch, {"program.s": PROGRAM}, LAYOUT)
        expected = {0x8000: 1, 0x8001: 2, 0x9000: 3, 0x9001: 4, 0xFFFE: 0x00, 0xFFFF: 0x80}
        self.assert_says(self.load(elf.read_bytes()), 0, digest(expected, 0x8000))

    def test_bad_images_are_refused_with_their_cause(self):
        elf = link(self.scratch, {"program.s": PROGRAM}, LAYOUT).read_bytes()
        in_store = link(self.scratch, {"program.s": PROGRAM}, LAYOUT.replace("0x9000", "0x1800")).read_bytes()
        for contents, words in ((elf[:-30], "cut short"), (elf[:20], "cut short"), (in_store, "0x1800, outside"),
                                ((self.scratch / "program.o").read_bytes(), "not a linked program"),
                                (Path(STATION).read_bytes(), "another processor"),
                                (b"@FFFE\n00 80\n", "cut short"), (b"@FFFE\n00 8\nq\n", "line 2: this is no line"),
                                (b"@FFFE\n0080\nq\n", "no line of TI-TXT"), (b"@8000\n00\nq\n", "no reset vector"),
                                (b"@FF80\n55 55\n@FFFE\n00 80\nq\n", "holds the signatures"),
                                (b"@FFFE\n00 80 00\nq\n", "0x10000, outside"),
                                (b"@FFFE\n00 80\nq\n00\n", "more after")):
            with self.subTest(words):
                self.assert_says(self.load(contents), 2, words)

    def test_check_and_a_run_find_a_missing_or_unreadable_image_at_once(self):
        board, bench = self.board(more=OWN_IMAGE), self.bench()
        for words in ("own.out", "own.out, line 1"):
            self.assert_says(self.station("check", "--board", board, "--bench", bench, "--virtual"), 2, words)
            outcome = self.run_virtual("--bench", bench, board=board)
            self.assert_says(outcome, 2, words)
            self.assertNotIn("power_up", outcome.text)
            (self.scratch / "own.out").write_text("no image\n")
        self.assert_status(self.run_virtual("--bench", bench, "--only", "power_up", board=board), 5)


class Versions(FlashingTest):
    def claiming(self, version, then="sys.exit('no programmer')"):
        """A bench whose mspdebug says that it is this version, and reaches no programmer."""
        bench = self.bench(f"if arguments == ['--version']: print('MSPDebug version {version} - tool'); sys.exit()\n"
                           + then)
        (self.scratch / "mspdebug").unlink(missing_ok=True)
        (self.scratch / "mspdebug").symlink_to("watched mspdebug")
        self.environment["PATH"] = f"{self.scratch}:{self.environment['PATH']}"
        return bench

    def flash(self, board, driver):
        return self.station("flash", "--board", board, "--driver", driver)

    def test_each_mcu_and_driver_has_its_least_version(self):
        for board, driver, too_old, enough in ((BOARD, "tilib", "0.24", "0.25"), (BOARD, "uif", "0.22", "1.0"),
                                               ("tida-00449", "tilib", "0.23", "0.24"),
                                               ("tida-00449", "ezfet", "0.22", "0.23")):
            self.claiming(too_old)
            self.assert_says(self.flash(board, driver), 3, f"is mspdebug {too_old}, which cannot load")
            self.assertEqual(self.sessions(), [["--version"]])
            self.claiming(enough)
            self.assert_says(self.flash(board, driver), 3, "no programmer")
        self.claiming("?")
        self.assert_says(self.flash(BOARD, "tilib"), 3, "names no version")

    def test_failures_of_the_library_get_their_own_advice(self):
        for said, advice in (("Device database not loaded (error = 98)", "needs mspdebug 0.25"),
                             ("FET firmware update is required.", "--allow-fw-update tilib exit")):
            self.claiming("0.25", f"sys.exit({said!r})")
            self.assert_says(self.flash(BOARD, "tilib"), 3, advice)

    def test_old_version_is_found_before_any_power_goes_on(self):
        board, bench, out = self.board(), self.claiming("0.22"), self.new_out()
        self.assert_says(self.station("check", "--board", board, "--bench", bench, "--virtual"), 0, "0.25 or later")
        served = ServedBench(self, "--bench", bench, board=board)
        as_real = self.scratch / "real.ini"
        as_real.write_text(Path(served.environment["BMS_BENCH"]).read_text().replace("simulated = yes", ""))
        for command in (("check",), ("flash", "--out", out), ("run", "--serial", "SN1", "--out", out)):
            outcome = served.finish(served.start(*command, "--board", board, "--bench", as_real), out)
            self.assert_says(outcome, 3, "That needs version 0.25 or later")
        self.assertEqual([event for event in served.events() if event["event"] == "on"], [])
        self.assert_says(self.station("replay", outcome.trace), 3, "same as in the traced run")
