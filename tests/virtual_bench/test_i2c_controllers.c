/* The models of Linux's I2C buses have their drivers' limits; and our drivers read an AFE through each model. */
#include <errno.h>

#include "drivers/board/bq769x0.h"
#include "drivers/board/firmware_link.h"
#include "drivers/ports/i2c_dev_messages.h"
#include "tests/virtual_bench/rig.h"

#define AFE 0x08
#define EEPROM 0x57

static Rig *awake_behind(const char *model, const char *fault, uint32_t seed)
{
    Rig *rig = rig_new((RigSetup){.replace = "FT232H", .with = model, .fault = fault, .seed = seed});

    rig_wake_board(rig);
    return rig;
}

static int errno_of(const char *model, const char *fault, const struct i2c_msg *messages, size_t count)
{
    g_autoptr(Rig) rig = awake_behind(model, fault, 0);
    uint8_t request[I2C_DEV_LONGEST];

    rig_write(rig, ROLE_I2C, request, i2c_dev_pack(messages, count, request));
    rig_listen(rig, ROLE_I2C, NULL, 0.1);
    assert_true(i2c_dev_reply_is_whole((const uint8_t *)rig->heard->str, rig->heard->len));
    return i2c_dev_unpack((const uint8_t *)rig->heard->str, rig->heard->len, messages, count);
}

static void each_driver_has_its_own_errno_for_a_nack(void **state)
{
    const struct i2c_msg nobody = {0x33, I2C_M_RD, 1, (uint8_t[1]){0}};
    const struct i2c_msg afe = {AFE, I2C_M_RD, 1, (uint8_t[1]){0}};

    assert_int_equal(errno_of("i2c-dev", NULL, &nobody, 1), ENXIO);
    assert_int_equal(errno_of("RaspberryPi", NULL, &nobody, 1), EREMOTEIO);
    assert_int_equal(errno_of("MCP2221", NULL, &nobody, 1), ENXIO);
    assert_int_equal(errno_of("CP2112", NULL, &nobody, 1), ETIMEDOUT);
    assert_int_equal(errno_of("CP2112", NULL, &afe, 1), 0);
    assert_int_equal(errno_of("CP2112", "dead:i2c@#1", &afe, 1), ETIMEDOUT);
}

static void drivers_refuse_the_transfers_that_they_cannot_make(void **state)
{
    uint8_t bytes[62] = {0};
    const struct i2c_msg two_reads[] = {{AFE, I2C_M_RD, 1, bytes}, {AFE, I2C_M_RD, 1, bytes}};
    const struct i2c_msg two_targets[] = {{AFE, 0, 1, bytes}, {EEPROM, I2C_M_RD, 1, bytes}};

    assert_int_equal(errno_of("i2c-dev", NULL, two_reads, 2), 0);
    assert_int_equal(errno_of("RaspberryPi", NULL, two_reads, 2), EOPNOTSUPP);
    assert_int_equal(errno_of("RaspberryPi", NULL, two_targets, 2), 0);
    assert_int_equal(errno_of("MCP2221", NULL, two_targets, 2), EOPNOTSUPP);
    assert_int_equal(errno_of("CP2112", NULL, &(struct i2c_msg){EEPROM, 0, 61, bytes}, 1), 0);
    assert_int_equal(errno_of("CP2112", NULL, &(struct i2c_msg){EEPROM, 0, 62, bytes}, 1), EINVAL);
    assert_int_equal(errno_of("CP2112", NULL, &(struct i2c_msg){EEPROM, 0, 0, bytes}, 1), EINVAL);
}

static I2c *start_master(Rig *rig)
{
    g_autoptr(GError) error = NULL;
    I2c *i2c = i2c_new(rig_port(rig, ROLE_I2C, &(SerialSettings){0}), rig->file->instruments[ROLE_I2C].model,
                       &(I2cSetup){.speed_hz = rig->file->i2c_hz});

    assert_ok(i2c_start(i2c, &error), error);
    return i2c;
}

/* Returns how many transfers had to be repeated. */
static unsigned read_cells(const char *model, const char *fault, uint32_t seed)
{
    g_autoptr(Rig) rig = awake_behind(model, fault, seed);
    g_autoptr(I2c) i2c = start_master(rig);
    g_autoptr(Bq769x0) afe = bq769x0_new(i2c, bq769x0_variant(3), 15, 15);
    g_autoptr(GError) error = NULL;

    assert_ok(bq769x0_start(afe, &error), error);
    for (unsigned round = 0; round < 100; round++) {
        double volts[15];

        assert_ok(bq769x0_read_cells(afe, volts, &error), error);
        for (unsigned cell = 0; cell < G_N_ELEMENTS(volts); cell++)
            assert_near(volts[cell], circuit_true_reading(rig->circuit, cell, 3.6), 0.01);
    }
    assert_no_abuse(rig);
    return i2c_retry_count(i2c);
}

static void faults_on_the_bus_cost_retries_and_no_wrong_reading(void **state)
{
    static const char *const MODELS[] = {"i2c-dev", "RaspberryPi", "CP2112", "MCP2221", "EV2400"};
    static const char *const FAULTS[] = {"i2c-nack", "i2c-bit-flip", "garbled-reply:i2c", "late-reply:i2c",
                                         "empty-reply:i2c"};

    for (size_t i = 0; i < G_N_ELEMENTS(MODELS); i++) {
        assert_int_equal(read_cells(MODELS[i], "split-reply:i2c", 0), 0);
        for (size_t j = 0; j < G_N_ELEMENTS(FAULTS); j++)
            assert_in_range(read_cells(MODELS[i], FAULTS[j], 0), 1, 10);
    }
}

static void an_ev2400_works_under_each_reading_of_its_protocol(void **state)
{
    for (uint32_t seed = 0; seed < 8; seed++) {
        assert_int_equal(read_cells("EV2400", NULL, seed), 0);
        assert_int_equal(read_cells("EV2400", "old-firmware", seed), 0);
    }
}

static bool reaches_mailbox(const char *model, const char *fault, GError **error)
{
    g_autoptr(Rig) rig = awake_behind(model, fault, 0);
    g_autoptr(I2c) i2c = start_master(rig);
    g_autoptr(FirmwareLink) link = firmware_link_new(i2c, NULL, 9600);
    FirmwareIdentity identity;

    return firmware_identify(link, clock_now(rig->clock) + 1, &identity, error);
}

static void the_mailbox_needs_clock_stretching_and_plain_reads(void **state)
{
    g_autoptr(GError) error = NULL;

    assert_ok(reaches_mailbox("i2c-dev", NULL, &error), error);
    assert_false(reaches_mailbox("RaspberryPi", NULL, NULL));
    assert_false(reaches_mailbox("EV2400", "old-firmware", &error));
    assert_error(error, BMS_ERROR_BENCH, "reads only from registers");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_driver_has_its_own_errno_for_a_nack),
        cmocka_unit_test(drivers_refuse_the_transfers_that_they_cannot_make),
        cmocka_unit_test(faults_on_the_bus_cost_retries_and_no_wrong_reading),
        cmocka_unit_test(an_ev2400_works_under_each_reading_of_its_protocol),
        cmocka_unit_test(the_mailbox_needs_clock_stretching_and_plain_reads),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
