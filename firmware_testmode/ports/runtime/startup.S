; From reset to main(), and the way into and out of an interrupt. The MCU's memory.ld places the vectors.

; SCG1, SCG0, OSCOFF and CPUOFF in the status register.
.set LOW_POWER_BITS, 0x00F0

    .section .text.reset, "ax", @progbits
    .balign 2
    .global reset
    .type reset, @function
; The watchdog runs from reset, and allows 32768 cycles: enough to clear all of either MCU's RAM.
reset:
    mov #__stack_top, r1
    mov #__data_start, r12
    mov #__data_load, r13
    mov #__data_size, r14
    call #memcpy
    mov #__bss_start, r12
    clr r13
    mov #__bss_size, r14
    call #memset
    call #main

; Waits for the watchdog's reset, which turns every output off.
    .global unexpected_interrupt
    .type unexpected_interrupt, @function
unexpected_interrupt:
    dint
    jmp unexpected_interrupt

; Where a G2553 goes if the bus withdraws an I2C interrupt as it is being taken (erratum USCI29).
    .section .text.stray_interrupt, "ax", @progbits
    .balign 2
    .global stray_interrupt
    .type stray_interrupt, @function
stray_interrupt:
    reti

; A handler is a C function that returns whether to wake the main loop: clang cannot reach the saved status register.
.macro interrupt name
    .section .text.\name\()_entry, "ax", @progbits
    .balign 2
    .global \name\()_entry
    .type \name\()_entry, @function
\name\()_entry:
    push r11
    push r12
    push r13
    push r14
    push r15
    call #\name
    br #leave_interrupt
.endm

    .section .text.leave_interrupt, "ax", @progbits
    .balign 2
    .type leave_interrupt, @function
leave_interrupt:
    bit.b #1, r12
    jeq 1f
    bic #LOW_POWER_BITS, 10(r1)
1:  pop r15
    pop r14
    pop r13
    pop r12
    pop r11
    reti

interrupt timer_interrupt
interrupt serial_interrupt
interrupt pin_interrupt

; An LMT01's pulses come every 85 cycles, which leaves no time for C. Taking the interrupt clears the comparator's flag.
    .section .text.pulse_interrupt_entry, "ax", @progbits
    .balign 2
    .global pulse_interrupt_entry
    .type pulse_interrupt_entry, @function
pulse_interrupt_entry:
    inc &pulse_count
    reti
