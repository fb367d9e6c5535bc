"""Those errata of the MCUs that show in an image's code. The ports name the others where they avoid them, and
fixtures/virtual/msp430 stops at those, except USCI25. The texts are from the errata sheets of the G2553's siblings and
of the MSP430FR5994; CS13 is known only as public projects quote it."""

from collections.abc import Callable

from elf_image import Instruction, Refusal
from stack_depth import constant

Code = dict[int, Instruction]
Memory = dict[int, int]

USCI29_VECTOR = 0xFFE0
PUSH_GENERATED_4_OR_8 = (0x1222, 0x1232, 0x1262, 0x1272)
CPU40_MASK, CPU40_WORD = 0xF0EF, 0x0040
SCG1_AND_CPUOFF = 0x90


def word(memory: Memory, address: int) -> int:
    """Memory that the image leaves alone is erased."""
    return memory.get(address, 0xFF) | memory.get(address + 1, 0xFF) << 8


def usci29(code: Code, memory: Memory, _ram: range) -> None:
    handler = code.get(word(memory, USCI29_VECTOR))
    if handler is None or handler.mnemonic != "reti":
        raise Refusal(f"erratum USCI29: the vector at {USCI29_VECTOR:#06x} must lead to a handler that only returns")


def cpu4(code: Code, memory: Memory, _ram: range) -> None:
    for address in code:
        if word(memory, address) in PUSH_GENERATED_4_OR_8:
            raise Refusal(f"erratum CPU4: it pushes the constant 4 or 8, at {address:#06x}")


def cpu40(code: Code, memory: Memory, _ram: range) -> None:
    for address, instruction in code.items():
        if instruction.mnemonic.startswith("j") and word(memory, address + 2) & CPU40_MASK == CPU40_WORD:
            raise Refusal(f"erratum CPU40: the word after the jump at {address:#06x} would make it miss its target")


def pmm32(code: Code, _memory: Memory, ram: range) -> None:
    for address, instruction in code.items():
        if instruction.operands[-1:] != ["r2"] or instruction.mnemonic not in ("bis", "mov") or address in ram:
            continue
        value = constant(instruction.operands[0])
        if value is None or value & SCG1_AND_CPUOFF == SCG1_AND_CPUOFF:
            raise Refusal(f"erratum PMM32: it can go into deep sleep from FRAM, at {address:#06x}")


CHECKS: dict[str, list[Callable[[Code, Memory, range], None]]] = {
    "msp430g2553": [usci29, cpu4],
    "msp430fr2155": [cpu40, pmm32],
}


def check_errata(mcu: str, code: Code, memory: Memory, ram: range) -> None:
    for check in CHECKS[mcu]:
        check(code, memory, ram)
