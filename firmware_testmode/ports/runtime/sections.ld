/* Follows an MCU's memory.ld. The stack has all the RAM above the data. */
ENTRY(reset)

SECTIONS
{
    .text : { *(.text .text.*) *(.rodata .rodata.*) . = ALIGN(2); } > CODE
    .data : { *(.ramtext) *(.data .data.*) . = ALIGN(2); } > RAM AT > CODE
    .bss (NOLOAD) : { *(.bss .bss.* COMMON) . = ALIGN(2); } > RAM
}

__data_start = ADDR(.data);
__data_load = LOADADDR(.data);
__data_size = SIZEOF(.data);
__bss_start = ADDR(.bss);
__bss_size = SIZEOF(.bss);
__stack_top = ORIGIN(RAM) + LENGTH(RAM);
