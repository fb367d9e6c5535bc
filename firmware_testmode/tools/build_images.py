"""Builds and checks a board's images, from the header that was made of its board file and the sources around this."""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

FIRMWARE = Path(__file__).resolve().parents[1]
PORTS = FIRMWARE / "ports"
KINDS = ("testmode", "application")
SUFFIXES = (".elf", ".txt", ".hex")

# Without jump tables every branch has a known target, which the check of the stack needs.
OPTIONS = ["--target=msp430", "-std=c11", "-ffreestanding", "-nostdlibinc", "-Oz", "-g", "-fno-jump-tables",
           "-ffunction-sections", "-fdata-sections", "-Wall", "-Wextra", "-Wconversion", "-Wshadow",
           "-Wmissing-prototypes", f"-I{FIRMWARE.parent}", "-I.", f"-ffile-prefix-map={FIRMWARE.parent}/=",
           "-fdebug-compilation-dir=.", '-DFIRMWARE_CONFIG_HEADER="board_config.h"']


def tool(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        sys.exit(f"there is no {name}; install the packages clang, lld and llvm")
    return path


def defined(header: str, macro: str) -> str:
    found = re.search(rf'^#define {macro} "?(\w+)"?$', header, re.MULTILINE)
    if found is None:
        sys.exit(f"the header defines no {macro}")
    return found[1]


def sources(folder: Path, *patterns: str) -> list[Path]:
    return sorted(path for pattern in patterns for path in folder.glob(pattern))


def commands(header: str, name: str, kind: str, strict: bool) -> list[list[str | Path]]:
    """The core is optimised as a whole, and the port apart from it: the hardware layer then stays a set of functions,
    at which a simulator can stop the very image that is shipped."""
    mcu = defined(header, "BOARD_MCU")
    core = sources(FIRMWARE, "protocol/*.c", "core/**/*.c")
    port = sources(PORTS, "*.c", f"{mcu}/*.c", f"{mcu}/*.S", "runtime/*.c", "runtime/*.S")
    clang = [tool("clang"), *OPTIONS, *(["-Werror"] if strict else []), f"-DFIRMWARE_TESTMODE={kind == 'testmode':d}",
             f"-DPROTOCOL_MAX_CELLS={defined(header, 'BOARD_CELLS')}"]
    without = ["--without", "firmware_testmode/core/command"] if kind == "application" else []
    return [
        [*clang, "-flto", "-c", *core],
        [*clang, "-c", *port],
        [tool("ld.lld"), "--gc-sections", "--undefined=firmware_stamp", "--nmagic", "-L", PORTS / "runtime", "-T",
         PORTS / mcu / "memory.ld", *(path.stem + ".o" for path in core + port), "-o", f"{name}.elf"],
        [tool("llvm-objcopy"), "-O", "ihex", f"{name}.elf", f"{name}.hex"],
        [sys.executable, "-B", FIRMWARE / "tools/check_image.py", "--mcu", mcu, "--llvm",
         Path(tool("llvm-objcopy")).parent, *without, "--report", f"{name}.txt", f"{name}.elf", f"{name}.hex"],
    ]


def build(header: str, board: str, kinds: list[str], out: Path, strict: bool) -> None:
    """Nothing reaches `out` unless every image has passed its check."""
    with tempfile.TemporaryDirectory(prefix="bms-images-") as work:
        Path(work, "board_config.h").write_text(header, encoding="utf-8")
        for kind in kinds:
            for command in commands(header, f"{board}-{kind}", kind, strict):
                if subprocess.run(command, cwd=work, check=False).returncode != 0:
                    sys.exit(f"{board}-{kind} failed, as said above")
        for name in (f"{board}-{kind}{suffix}" for kind in kinds for suffix in SUFFIXES):
            shutil.copyfile(Path(work, name), out / name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kind", choices=KINDS, help="only this image")
    parser.add_argument("--out", type=Path, default=Path(), help="the folder for BOARD-KIND.hex, .elf and .txt")
    parser.add_argument("--strict", action="store_true", help="take warnings for errors")
    parser.add_argument("board", help="what the files' names start with")
    parser.add_argument("header", type=argparse.FileType(encoding="utf-8"), help="its path, or - for standard input")
    arguments = parser.parse_args()
    try:
        build(arguments.header.read(), arguments.board, [arguments.kind] if arguments.kind else list(KINDS),
              arguments.out, arguments.strict)
    except OSError as problem:
        sys.exit(str(problem))


if __name__ == "__main__":
    main()
