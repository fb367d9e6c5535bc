/* The MSP430FR2155's ADC, in 12 bits against its own 2.5 V. Both are on only while in use. */
#include "firmware_testmode/ports/port.h"

#define PMMCTL0_H 0x0121U
#define PMM_KEY 0xA5U
#define PMMCTL2 0x0124U
#define REFERENCE_2V5 0x21U
/* In the high byte. */
#define REFERENCE_READY 0x10U

#define ADCCTL0 0x0700U
#define CONVERT 0x0003U
#define ON_WITH_64_CLOCKS 0x0410U
#define ADCCTL1 0x0702U
#define TIMED_SAMPLING 0x0200U
#define ADCCTL2 0x0704U
#define TWELVE_BITS 0x20U
#define ADCMCTL0 0x070AU
#define INTERNAL_REFERENCE 0x10U
#define ADCMEM0 0x0712U
#define ADCIFG 0x071CU
#define RESULT_READY 0x01U

void analog_claim_pins(uint8_t bits)
{
    cpu_set_8(GPIO_BASE(1) + GPIO_SEL0, bits);
    cpu_set_8(GPIO_BASE(1) + GPIO_SEL1, bits);
    cpu_clear_8(GPIO_BASE(1) + GPIO_REN, bits);
}

static void set_reference(uint16_t setting)
{
    cpu_write_8(PMMCTL0_H, PMM_KEY);
    cpu_write_16(PMMCTL2, setting);
    cpu_write_8(PMMCTL0_H, 0);
}

/* A stuck ADC gives 0, which the core takes for an empty cell. */
uint32_t hal_analog_sum(Hal *hal, HalAnalog input, uint8_t samples)
{
    uint32_t sum = 0;

    (void)hal;
    set_reference(REFERENCE_2V5);
    cpu_write_16(ADCCTL0, ON_WITH_64_CLOCKS);
    cpu_write_16(ADCCTL1, TIMED_SAMPLING);
    cpu_write_16(ADCCTL2, TWELVE_BITS);
    cpu_write_16(ADCMCTL0, INTERNAL_REFERENCE | analog_channel(input));
    port_await(PMMCTL2 + 1, REFERENCE_READY, REFERENCE_READY);
    for (; samples > 0; samples--) {
        cpu_write_16(ADCCTL0, ON_WITH_64_CLOCKS | CONVERT);
        if (!port_await(ADCIFG, RESULT_READY, RESULT_READY)) {
            sum = 0;
            break;
        }
        sum += cpu_read_16(ADCMEM0);
    }
    /* The other bits change only once ENC is off. */
    cpu_write_16(ADCCTL0, ON_WITH_64_CLOCKS);
    cpu_write_16(ADCCTL0, 0);
    set_reference(0);
    return sum;
}

/* No board with this MCU has an LMT01. */
uint16_t hal_pulse_count(Hal *hal)
{
    _Static_assert(BOARD_PULSE_INPUT == NO_PIN, "this port counts no pulses");

    (void)hal;
    return 0;
}
