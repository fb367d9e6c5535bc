"""The build's checks of an image: each refuses an image that has its fault."""

from tests.firmware_images.toolchain import IMAGES, MCU_OF, check_image, link
from tests.support.station import StationTest

G2553, FR2155 = "msp430g2553", "msp430fr2155"
RAM = {G2553: (0x200, 0x400), FR2155: (0x2000, 0x3000)}
TEST_SOURCES = "firmware_testmode/core/command"


class Checks(StationTest):
    def check(self, main="ret", handler="reti", data=0, extra_at=0xD000, mcu=G2553, stack_top=None, stray="reti"):
        """Of an image in assembly, whose stack can be counted by eye. It has one word at `extra_at`."""
        source = f"""
            .text
            .global reset, handler, stray
            .type reset, @function
            .type main, @function
            .type handler, @function
            reset: mov #__stack_top, r1
            call #main
            1: jmp 1b
            main: {main}
            handler: {handler}
            stray: {stray}
            .bss
            .space {data}
            .section .extra, "a"
            .word 0x5555
        """
        sections = {RAM[mcu][0]: "(NOLOAD) : { *(.bss) }", 0xC000: ": { *(.text) }", extra_at: ": { *(.extra) }",
                    0xFFE0: ": { SHORT(stray) }", 0xFFFC: ": { SHORT(handler) SHORT(reset) }"}
        placed = " ".join(f".at{address} {address} {sections[address]}" for address in sorted(sections))
        script = f"ENTRY(reset) __stack_top = {stack_top or RAM[mcu][1]}; SECTIONS {{ {placed} }}"
        return check_image(link(self.new_out(), {"image.s": source}, script), mcu)

    def assert_refused(self, outcome, reason):
        self.assertEqual(outcome.returncode, 1, outcome.stdout)
        self.assertIn("refused", outcome.stderr)
        self.assertIn(reason, outcome.stderr)

    def test_the_stack_is_that_of_the_deepest_path_and_an_interrupt(self):
        outcome = self.check(main="""push r10
                                     tst r12
                                     jeq 1f
                                     sub #20, r1
                                     call #2f
                                     add #20, r1
                                  1: pop r10
                                     ret
                                  2: decd r1
                                     incd r1
                                     ret""", handler="push r12\n call #2b\n pop r12\n reti", data=100)
        self.assertIn(f"\nstack: {2 + 2 + 20 + 2 + 2} bytes", outcome.stdout)
        self.assertIn(f"interrupt stack: {4 + 2 + 2 + 2} bytes", outcome.stdout)
        self.assertIn(f"free RAM: {512 - 100 - 28 - 10} of 512", outcome.stdout)

    def test_a_tenth_of_the_ram_must_stay_free(self):
        self.assertEqual(self.check(data=454).returncode, 0)
        self.assert_refused(self.check(data=455), "less than 10 %")
        self.assert_refused(self.check(data=454, handler="push r4\n pop r4\n reti"), "less than 10 %")

    def test_an_image_must_fit(self):
        self.assert_refused(self.check(extra_at=0xBFFE), "does not fit")
        self.assert_refused(self.check(data=513), "does not fit")
        self.assert_refused(self.check(stack_top=0x600), "top of the MCU's RAM")

    def test_a_stack_without_a_known_bound_is_refused(self):
        for main, reason in (("call #main\n ret", "recursion"),
                             ("call #1f\n ret\n 1: call #main\n ret", "recursion"),
                             ("call r12\n ret", "indirect"),
                             ("call &0x200\n ret", "indirect"),
                             ("br 2(r12)", "indirect"),
                             ("add r12, r0\n ret", "indirect"),
                             ("sub r12, r1\n ret", "computed stack pointer"),
                             ("1: push r4\n jmp 1b", "different depths"),
                             ("push r12\n ret", "a return with 2 bytes")):
            with self.subTest(main):
                self.assert_refused(self.check(main=main), reason)

    def test_interrupts_must_not_nest(self):
        for handler in ("eint\n reti", "bis #0x18, r2\n reti", "call #1f\n reti\n 1: mov r12, r2\n ret"):
            with self.subTest(handler):
                self.assert_refused(self.check(handler=handler), "nest")

    def test_protected_memory_must_not_be_touched(self):
        for mcu, address, name in ((G2553, 0x10C0, "segment A"), (G2553, 0x10FE, "segment A"),
                                   (G2553, 0x1000, "the board's calibration"), (G2553, 0xFFDE, "bootloader's key"),
                                   (FR2155, 0xFF80, "JTAG signature"), (FR2155, 0xFF82, "JTAG signature"),
                                   (FR2155, 0xFF84, "bootloader's signature"), (FR2155, 0x1800, "calibration")):
            with self.subTest(address):
                self.assert_refused(self.check(mcu=mcu, extra_at=address), name)
        self.assertEqual(self.check(mcu=FR2155, extra_at=0xFF7E).returncode, 0)

    def test_an_erratum_that_shows_in_the_code_is_refused_on_its_own_mcu(self):
        for mcu, other, code, erratum in ((G2553, FR2155, {"stray": "jmp stray"}, "USCI29"),
                                          (G2553, FR2155, {"main": "push #4\n pop r4\n ret"}, "CPU4"),
                                          (FR2155, G2553, {"main": "jmp 1f\n .word 0x0140\n 1: ret"}, "CPU40"),
                                          (FR2155, G2553, {"main": "bis #0xD8, r2\n ret"}, "PMM32")):
            with self.subTest(erratum):
                self.assert_refused(self.check(mcu=mcu, **code), f"erratum {erratum}:")
                self.assertEqual(self.check(mcu=other, **code).returncode, 0)

    def test_a_testmode_image_is_refused_as_an_application(self):
        for board, mcu in MCU_OF.items():
            with self.subTest(board):
                self.assert_refused(check_image(IMAGES / f"{board}-testmode.elf", mcu, "--without", TEST_SOURCES),
                                    "no test command")
