"""Checks a linked image, and prints its figures. The build keeps an image only if this accepts it."""

import argparse
import sys
from dataclasses import dataclass

from elf_image import ElfImage, Refusal, read_hex
from errata import check_errata
from stack_depth import StackDepth, Usage

RESET_VECTOR = 0xFFFE
LEAST_FREE_RAM = 0.1


@dataclass
class Mcu:
    ram: range
    code: range
    vectors: range
    forbidden: dict[str, range]


# From the data sheets, and not from the linker scripts, so that a mistake in those shows.
MCUS = {
    "msp430g2553": Mcu(range(0x0200, 0x0400), range(0xC000, 0xFFDE), range(0xFFE0, 0x10000), {
        "information segment A, the factory's calibration": range(0x10C0, 0x1100),
        "information memory, the board's calibration": range(0x1000, 0x10C0),
        "the bootloader's key": range(0xFFDE, 0xFFE0),
    }),
    "msp430fr2155": Mcu(range(0x2000, 0x3000), range(0x8000, 0xFF80), range(0xFFA2, 0x10000), {
        "information memory, the board's calibration": range(0x1800, 0x1A00),
        "the JTAG signature": range(0xFF80, 0xFF84),
        "the bootloader's signature and settings": range(0xFF84, 0xFFA2),
    }),
}


def check_placement(memory: dict[int, int], mcu: Mcu) -> None:
    for address in sorted(memory):
        for name, area in mcu.forbidden.items():
            if address in area:
                raise Refusal(f"it writes {address:#06x}, which is {name}")
        if address not in mcu.code and address not in mcu.vectors:
            raise Refusal(f"it does not fit: {address:#06x} is outside the MCU's program memory")


def data_bytes(image: ElfImage, mcu: Mcu) -> int:
    sections = [section for section in image.writable_sections() if section]
    if any(section[0] not in mcu.ram or section[-1] not in mcu.ram for section in sections):
        raise Refusal("it does not fit: it has data outside the MCU's RAM")
    if image.symbols.get("__stack_top") != mcu.ram.stop:
        raise Refusal("its stack does not start at the top of the MCU's RAM")
    return max((section.stop for section in sections), default=mcu.ram.start) - mcu.ram.start


def stack_usage(image: ElfImage, memory: dict[int, int], mcu: Mcu) -> tuple[Usage, Usage]:
    """Of the main program, and of the interrupt that needs most."""
    vectors = {address: memory[address] | memory[address + 1] << 8 for address in mcu.vectors[::2] if address in memory}
    if RESET_VECTOR not in vectors:
        raise Refusal("it has no reset vector")
    depth = StackDepth(image)
    main_usage = depth.of(vectors.pop(RESET_VECTOR))
    interrupts = [depth.of_interrupt(entry) for entry in vectors.values()]
    return main_usage, max(interrupts, key=lambda usage: usage.bytes, default=Usage(0, []))


def check_no_test_commands(image: ElfImage, test_sources: str) -> None:
    files = image.source_files()
    if not files:
        raise Refusal("it has no debugging information, so nothing shows that it holds no test command")
    found = sorted(file for file in files if test_sources in file)
    if found:
        raise Refusal("an application image must hold no test command, and it has code from " + ", ".join(found))


def check(arguments: argparse.Namespace) -> str:
    mcu = MCUS[arguments.mcu]
    image = ElfImage(arguments.elf, arguments.llvm)
    memory = read_hex(arguments.hex)

    check_placement(memory, mcu)
    data = data_bytes(image, mcu)
    main_usage, interrupt_usage = stack_usage(image, memory, mcu)
    free = len(mcu.ram) - data - main_usage.bytes - interrupt_usage.bytes
    report = (f"code: {sum(address in mcu.code for address in memory)} of {len(mcu.code)} bytes\n"
              f"data: {data} bytes\n"
              f"stack: {main_usage.bytes} bytes: {main_usage}\n"
              f"interrupt stack: {interrupt_usage.bytes} bytes: {interrupt_usage}\n"
              f"free RAM: {free} of {len(mcu.ram)} bytes, {100 * free / len(mcu.ram):.1f} %\n")
    if free < LEAST_FREE_RAM * len(mcu.ram):
        raise Refusal(f"it leaves less than {100 * LEAST_FREE_RAM:.0f} % of the RAM free\n{report}")
    check_errata(arguments.mcu, image.instructions(), memory, mcu.ram)
    if arguments.without is not None:
        check_no_test_commands(image, arguments.without)
    return report


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mcu", choices=MCUS, required=True)
    parser.add_argument("--llvm", required=True, help="the folder of llvm-objdump and its kin")
    parser.add_argument("--without", help="for an application image: how the paths of the test commands start")
    parser.add_argument("--report", type=argparse.FileType("w"), default=sys.stdout)
    parser.add_argument("elf")
    parser.add_argument("hex")
    arguments = parser.parse_args()
    try:
        arguments.report.write(check(arguments))
    except Refusal as refusal:
        sys.exit(f"{arguments.elf}: refused: {refusal}")


if __name__ == "__main__":
    main()
