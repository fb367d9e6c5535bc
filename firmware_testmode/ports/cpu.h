/* All that the ports do which C cannot say, or which only an MSP430 can do. On a PC, a test provides these. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Bits of the status register (SLAU144, SLAU445). */
#define CPU_GIE 0x08U
#define CPU_SCG0 0x40U
#define CPU_LPM0 0x10U
#define CPU_LPM3 0xD0U

#ifdef __MSP430__

#define CPU_INLINE static inline __attribute__((always_inline))

CPU_INLINE uint8_t cpu_read_8(uint16_t address)
{
    return *(volatile uint8_t *)address;
}

CPU_INLINE uint16_t cpu_read_16(uint16_t address)
{
    return *(volatile uint16_t *)address;
}

CPU_INLINE void cpu_write_8(uint16_t address, uint8_t value)
{
    *(volatile uint8_t *)address = value;
}

CPU_INLINE void cpu_write_16(uint16_t address, uint16_t value)
{
    *(volatile uint16_t *)address = value;
}

/* One instruction each, so that no interrupt comes between the reading and the writing. */
CPU_INLINE void cpu_set_8(uint16_t address, uint8_t bits)
{
    __asm__ volatile("bis.b %1, 0(%0)" : : "r"(address), "ri"(bits) : "memory");
}

CPU_INLINE void cpu_clear_8(uint16_t address, uint8_t bits)
{
    __asm__ volatile("bic.b %1, 0(%0)" : : "r"(address), "ri"(bits) : "memory");
}

/* Macros, so that the bits are constants in the code, where the build's check of the stack can see them. A change of
 * GIE takes effect one instruction late. */
#define cpu_status_set(bits) __asm__ volatile("nop\n bis %0, r2\n nop" : : "i"(bits) : "memory")
#define cpu_status_clear(bits) __asm__ volatile("bic %0, r2\n nop" : : "i"(bits) : "memory")

/* Eight cycles for each count, which must not be 0: a microsecond at both MCUs' 8 MHz. The 1 is in a register because
 * mspdebug's simulator counts two cycles too many for the constant. */
CPU_INLINE void cpu_spin(uint16_t count)
{
    __asm__ volatile("1: nop\n nop\n nop\n nop\n nop\n sub %1, %0\n jne 1b" : "+&r"(count) : "r"(1U));
}

#else

uint8_t cpu_read_8(uint16_t address);
uint16_t cpu_read_16(uint16_t address);
void cpu_write_8(uint16_t address, uint8_t value);
void cpu_write_16(uint16_t address, uint16_t value);
void cpu_set_8(uint16_t address, uint8_t bits);
void cpu_clear_8(uint16_t address, uint8_t bits);
void cpu_status_set(uint16_t bits);
void cpu_status_clear(uint16_t bits);
void cpu_spin(uint16_t count);

#endif
