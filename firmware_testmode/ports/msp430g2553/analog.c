/* The MSP430G2553's ADC10, and its comparator. Both are on only while in use. */
#include "firmware_testmode/ports/port.h"

#define ADC10AE0 0x4AU
#define ADC10CTL0 0x01B0U
#define CONVERT 0x0003U
#define ADC_ON 0x0010U
#define SAMPLE_64_CLOCKS 0x1800U
#define SUPPLY_REFERENCE 0x0000U
#define INTERNAL_2V5 0x2060U
#define EXTERNAL_REFERENCE 0x4000U
#define ADC10CTL1 0x01B2U
#define BUSY 0x0001U
#define CHANNEL_SHIFT 12
#define ADC10MEM 0x01B4U
#define REFERENCE_SETTLE_US 30

#define USES_AFE_REFERENCE (FIRMWARE_CONFIG.afe == FIRMWARE_BQ76925)
#define OWN_REFERENCE (FIRMWARE_CONFIG.supply_is_reference ? SUPPLY_REFERENCE : INTERNAL_2V5)
#define REFERENCE_PIN 0x10U

#define CACTL1 0x59U
#define COMPARATOR_FLAG 0x01U
#define COMPARATOR_INTERRUPT 0x02U
/* On, with a quarter of the supply at its + input (TIDA-00449 design guide, 4.2.3.3). */
#define COMPARATOR_ON 0x18U
#define CACTL2 0x5AU
#define MINUS_INPUT_SHIFT 3
#define COMPARATOR_SETTLE_US 10

/* Counted by pulse_interrupt_entry in startup.S. */
volatile uint16_t pulse_count;

void analog_claim_pins(uint8_t bits)
{
    if (USES_AFE_REFERENCE)
        bits |= REFERENCE_PIN;
    cpu_write_8(ADC10AE0, bits);
    cpu_clear_8(GPIO_BASE(1) + GPIO_REN, bits);
}

/* 0 if the ADC is stuck, which the core takes for an empty cell or a hot one. */
static uint16_t convert(uint16_t control)
{
    cpu_write_16(ADC10CTL0, control | CONVERT);
    for (uint16_t tries = PORT_PATIENCE; tries > 0; tries--) {
        if (!(cpu_read_16(ADC10CTL1) & BUSY))
            return cpu_read_16(ADC10MEM);
    }
    return 0;
}

uint32_t hal_analog_sum(Hal *hal, HalAnalog input, uint8_t samples)
{
    const uint16_t control = ADC_ON | SAMPLE_64_CLOCKS | (USES_AFE_REFERENCE ? EXTERNAL_REFERENCE : OWN_REFERENCE);
    uint32_t sum = 0;

    (void)hal;
    cpu_write_16(ADC10CTL1, (uint16_t)((unsigned)analog_channel(input) << CHANNEL_SHIFT));
    cpu_write_16(ADC10CTL0, control);
    cpu_spin(REFERENCE_SETTLE_US);
    for (; samples > 0; samples--)
        sum += convert(control);
    /* The other bits change only once ENC is off. */
    cpu_write_16(ADC10CTL0, control);
    cpu_write_16(ADC10CTL0, 0);
    return sum;
}

void analog_count_pulses(bool on)
{
    cpu_write_8(CACTL1, 0);
    if (!on)
        return;
    pulse_count = 0;
    cpu_write_8(CACTL2, (BOARD_PULSE_INPUT & 7) << MINUS_INPUT_SHIFT);
    cpu_write_8(CACTL1, COMPARATOR_ON);
    cpu_spin(COMPARATOR_SETTLE_US);
    /* This also clears a flag that switching on has set. */
    cpu_write_8(CACTL1, COMPARATOR_ON | COMPARATOR_INTERRUPT);
}

void analog_take_pulse(void)
{
    if (cpu_read_8(CACTL1) == (COMPARATOR_ON | COMPARATOR_INTERRUPT | COMPARATOR_FLAG)) {
        cpu_clear_8(CACTL1, COMPARATOR_FLAG);
        pulse_count++;
    }
}

uint16_t hal_pulse_count(Hal *hal)
{
    (void)hal;
    return pulse_count;
}
