#include "tests/firmware/fake_mcu.h"

static void start_busy(FakeMcu *mcu)
{
    fake_mcu_init(mcu, &SEVENTEEN_CELLS);
    mcu->afe.registers[6] = 0x8B;
    assert_int_equal(fake_mcu_ask_byte(mcu, PROTOCOL_SET_FETS, 3).result, PROTOCOL_OK);
    assert_int_equal(fake_mcu_balance(mcu, 0x10101).result, PROTOCOL_OK);
}

static void start_in_standby(FakeMcu *mcu)
{
    start_busy(mcu);
    assert_int_equal(fake_mcu_ask(mcu, PROTOCOL_STANDBY, NULL, 0).result, PROTOCOL_OK);
}

static void standby_leaves_only_the_supply_and_the_adc_on(void **state)
{
    FakeMcu mcu;

    start_in_standby(&mcu);
    assert_true(firmware_in_standby(&mcu.firmware));
    assert_memory_equal(mcu.afe.registers, ((const uint8_t[]){0, 0, 0, 0, 0x10, 0, 0x8B}), 7);
    for (int output = 0; output < HAL_OUTPUT_COUNT; output++)
        assert_int_equal(mcu.outputs[output], output == HAL_OUTPUT_POWER_HOLD);
}

static void standby_senses_the_terminal_every_200_ms_without_the_bus(void **state)
{
    FakeMcu mcu;

    start_in_standby(&mcu);
    mcu.transfers = 0;
    mcu.counts[HAL_ANALOG_PACK] = 3;
    mcu.driven_counts = 2900;
    fake_mcu_wait_ms(&mcu, 60100);
    assert_int_equal(mcu.rises[HAL_OUTPUT_PREDISCHARGE], 300);
    assert_int_equal(mcu.rises[HAL_OUTPUT_PACK_MONITOR], 600);
    assert_false(mcu.outputs[HAL_OUTPUT_PREDISCHARGE] || mcu.outputs[HAL_OUTPUT_PACK_MONITOR]);
    assert_int_equal(mcu.transfers, 0);

    Reply status = fake_mcu_ask(&mcu, PROTOCOL_READ_STATUS, NULL, 0);
    assert_int_equal(protocol_get_16(status.payload + 5), 300);
    assert_int_equal(protocol_get_16(status.payload + 7), 3);
    assert_int_equal(protocol_get_16(status.payload + 9), 2900);
}

static void charger_on_the_terminal_is_not_pre_discharged_into(void **state)
{
    FakeMcu mcu;

    start_in_standby(&mcu);
    mcu.counts[HAL_ANALOG_PACK] = 3100;
    fake_mcu_wait_ms(&mcu, 1100);
    assert_int_equal(mcu.rises[HAL_OUTPUT_PACK_MONITOR], 5);
    assert_int_equal(mcu.rises[HAL_OUTPUT_PREDISCHARGE], 0);
}

static void only_a_new_valid_command_ends_standby(void **state)
{
    FakeMcu mcu;

    start_busy(&mcu);
    Frame standby = fake_mcu_frame(&mcu, PROTOCOL_STANDBY, 50, NULL, 0);
    Frame damaged = fake_mcu_frame(&mcu, PROTOCOL_READ_STATUS, 0, NULL, 0);
    damaged.bytes[4] ^= 1;
    fake_mcu_write(&mcu, &standby);
    fake_mcu_write(&mcu, &(Frame){0});
    fake_mcu_read(&mcu);
    fake_mcu_write(&mcu, &damaged);
    fake_mcu_write(&mcu, &standby);
    assert_true(firmware_in_standby(&mcu.firmware));

    assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW).result, PROTOCOL_OK);
    assert_false(firmware_in_standby(&mcu.firmware));
    assert_true(mcu.outputs[HAL_OUTPUT_SERIAL_POWER]);
}

static void current_after_standby_waits_for_a_new_conversion(void **state)
{
    FakeMcu mcu;

    start_in_standby(&mcu);
    mcu.afe.counter_step = 1000;
    assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CURRENT, PROTOCOL_RAW).result, PROTOCOL_NOT_READY);
    assert_int_equal(mcu.afe.registers[0x0B], 0x19);
    fake_mcu_wait_ms(&mcu, 200);
    assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CURRENT, PROTOCOL_RAW).result, PROTOCOL_NOT_READY);
    fake_mcu_wait_ms(&mcu, 230);
    assert_int_equal(protocol_get_32(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CURRENT, PROTOCOL_RAW).payload), 4220);
}

static void ship_is_answered_in_preparation_and_then_takes_the_power_away(void **state)
{
    FakeMcu mcu;

    for (int fed_by_afe = 0; fed_by_afe <= 1; fed_by_afe++) {
        start_busy(&mcu);
        mcu.fed_by_afe = fed_by_afe;
        assert_int_equal(fake_mcu_ask(&mcu, PROTOCOL_PREPARE_SHIP, NULL, 0).result, PROTOCOL_OK);
        assert_false(mcu.afe.silent || mcu.outputs[HAL_OUTPUT_BALANCE_17] || mcu.outputs[HAL_OUTPUT_CHARGE_PUMP]);
        fake_mcu_ask(&mcu, PROTOCOL_SHIP, NULL, 0);
        assert_true(mcu.afe.silent);
        assert_false(mcu.running);
    }
}

static void ship_must_directly_follow_its_preparation(void **state)
{
    FakeMcu mcu;

    start_busy(&mcu);
    fake_mcu_ask(&mcu, PROTOCOL_PREPARE_SHIP, NULL, 0);
    fake_mcu_ask_byte(&mcu, PROTOCOL_SET_FETS, 3);
    assert_int_equal(fake_mcu_ask(&mcu, PROTOCOL_SHIP, NULL, 0).result, PROTOCOL_BAD_REQUEST);
    assert_false(mcu.afe.silent);
}

static void afe_that_stays_awake_is_reported_and_the_supply_kept(void **state)
{
    FakeMcu mcu;

    start_busy(&mcu);
    fake_mcu_ask(&mcu, PROTOCOL_PREPARE_SHIP, NULL, 0);
    mcu.afe.ignores_writes = true;
    assert_int_equal(fake_mcu_ask(&mcu, PROTOCOL_SHIP, NULL, 0).result, PROTOCOL_NOT_READY);
    fake_mcu_wait_ms(&mcu, 700);
    assert_int_equal(fake_mcu_ask(&mcu, PROTOCOL_SHIP, NULL, 0).result, PROTOCOL_NOT_READY);
    fake_mcu_wait_ms(&mcu, 400);
    assert_int_equal(fake_mcu_ask(&mcu, PROTOCOL_SHIP, NULL, 0).result, PROTOCOL_AFE_IGNORED);
    assert_true(mcu.outputs[HAL_OUTPUT_POWER_HOLD]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(standby_leaves_only_the_supply_and_the_adc_on),
        cmocka_unit_test(standby_senses_the_terminal_every_200_ms_without_the_bus),
        cmocka_unit_test(charger_on_the_terminal_is_not_pre_discharged_into),
        cmocka_unit_test(only_a_new_valid_command_ends_standby),
        cmocka_unit_test(current_after_standby_waits_for_a_new_conversion),
        cmocka_unit_test(ship_is_answered_in_preparation_and_then_takes_the_power_away),
        cmocka_unit_test(ship_must_directly_follow_its_preparation),
        cmocka_unit_test(afe_that_stays_awake_is_reported_and_the_supply_kept),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
