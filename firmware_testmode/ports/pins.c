/* The board's pins. One that the board does not name is an input with a pull-down: it neither floats nor fights. */
#include "firmware_testmode/ports/port.h"

#define ALERT_IS_LOW (FIRMWARE_CONFIG.afe == FIRMWARE_BQ76925)

static const uint8_t OUTPUT_PINS[HAL_OUTPUT_COUNT] = BOARD_OUTPUT_PINS;

static void change(uint8_t pin, uint8_t offset, bool set)
{
    if (pin == NO_PIN)
        return;
    if (set)
        cpu_set_8((uint16_t)(BASE_OF(pin) + offset), BIT_OF(pin));
    else
        cpu_clear_8((uint16_t)(BASE_OF(pin) + offset), BIT_OF(pin));
}

void pins_set(uint8_t pin, bool high)
{
    change(pin, GPIO_OUT, high);
}

static void make_output(uint8_t pin)
{
    change(pin, GPIO_REN, false);
    change(pin, GPIO_DIR, true);
}

static void claim_analog_pins(void)
{
    uint8_t bits = BOARD_PULSE_INPUT != NO_PIN ? BIT_OF(BOARD_PULSE_INPUT) : 0;

    for (unsigned input = 0; input < HAL_ANALOG_COUNT; input++) {
        if (analog_pin((HalAnalog)input) != NO_PIN)
            bits |= BIT_OF(analog_pin((HalAnalog)input));
    }
    analog_claim_pins(bits);
}

void pins_start(void)
{
    system_reset_pins();
    for (unsigned output = 0; output < HAL_OUTPUT_COUNT; output++)
        make_output(OUTPUT_PINS[output]);
    make_output(BOARD_DRIVER_ENABLE_PIN);
    claim_analog_pins();

    /* On an input, a high output bit makes the resistor a pull-up. A bq769x0 drives its ALERT high itself. */
    pins_set(BOARD_BUTTON_PIN, true);
    change(BOARD_ALERT_PIN, ALERT_IS_LOW ? GPIO_OUT : GPIO_REN, ALERT_IS_LOW);
    system_release_pins();
    if (ALERT_IS_LOW) {
        /* Choosing the edge can set the flag. */
        change(BOARD_ALERT_PIN, GPIO_IES, true);
        change(BOARD_ALERT_PIN, GPIO_IFG, false);
        change(BOARD_ALERT_PIN, GPIO_IE, true);
    }
}

void pins_give_to_serial(uint8_t bits, bool given)
{
    cpu_clear_8(GPIO_BASE(1) + GPIO_REN, bits);
    if (given) {
        cpu_set_8(SERIAL_PINS_SELECT, bits);
        cpu_set_8(SERIAL_PINS_SELECT_2, bits);
    } else {
        cpu_clear_8(SERIAL_PINS_SELECT, bits);
        cpu_clear_8(SERIAL_PINS_SELECT_2, bits);
    }
}

void hal_output_set(Hal *hal, HalOutput output, bool on)
{
    (void)hal;
    pins_set(OUTPUT_PINS[output], on);
#if BOARD_PULSE_INPUT != NO_PIN
    if (output == HAL_OUTPUT_LMT01)
        analog_count_pulses(on);
#endif
}

static bool is_at(uint8_t pin, bool high)
{
    return pin != NO_PIN && ((cpu_read_8(BASE_OF(pin) + GPIO_IN) & BIT_OF(pin)) != 0) == high;
}

bool hal_input_get(Hal *hal, HalInput input)
{
    (void)hal;
    return input == HAL_INPUT_ALERT ? is_at(BOARD_ALERT_PIN, !ALERT_IS_LOW) : is_at(BOARD_BUTTON_PIN, false);
}
