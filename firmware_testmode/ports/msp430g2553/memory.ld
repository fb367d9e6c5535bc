/* MSP430G2553. The word at 0xFFDE is the bootloader's key, and stays erased. */
MEMORY
{
    RAM (rw) : ORIGIN = 0x0200, LENGTH = 0x0200
    CODE (rx) : ORIGIN = 0xC000, LENGTH = 0x3FDE
    VECTORS (r) : ORIGIN = 0xFFE0, LENGTH = 0x0020
}

SECTIONS
{
    .vectors : {
        SHORT(stray_interrupt)        /* 0xFFE0 erratum USCI29 */
        SHORT(unexpected_interrupt)
        SHORT(pin_interrupt_entry)    /* 0xFFE4 port 1 */
        SHORT(pin_interrupt_entry)    /* 0xFFE6 port 2 */
        SHORT(unexpected_interrupt)
        SHORT(unexpected_interrupt)
        SHORT(serial_interrupt_entry) /* 0xFFEC USCI transmit, and I2C data */
        SHORT(serial_interrupt_entry) /* 0xFFEE USCI receive, and I2C states */
        SHORT(unexpected_interrupt)
        SHORT(timer_interrupt_entry)  /* 0xFFF2 Timer0_A, compare 0 */
        SHORT(unexpected_interrupt)
        SHORT(pulse_interrupt_entry)  /* 0xFFF6 comparator */
        SHORT(unexpected_interrupt)
        SHORT(unexpected_interrupt)
        SHORT(unexpected_interrupt)
        SHORT(reset)                  /* 0xFFFE */
    } > VECTORS
}

INCLUDE sections.ld
