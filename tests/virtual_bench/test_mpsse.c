#include "tests/virtual_bench/rig.h"

#include <string.h>

/* 100 kHz with three phases, and an idle bus. */
#define SET_UP 0x8A, 0x97, 0x8C, 0x85, 0x86, 0xC7, 0x00
#define OPEN_DRAIN 0x9E, 0x07, 0x00
#define START 0x80, 0x03, 0x03, 0x80, 0x01, 0x03, 0x80, 0x00, 0x03
#define WRITE(byte) 0x11, 0x00, 0x00, byte, 0x80, 0x02, 0x03, 0x22, 0x00
#define STOP 0x80, 0x00, 0x03, 0x80, 0x01, 0x03, 0x80, 0x03, 0x03
#define AFE_WRITE_ADDRESS 0x10
#define MAILBOX_READ_ADDRESS 0x85

/* Sends the bytes, and gives the reply of the next 0.1 s. */
#define EXCHANGE(rig, ...) exchange(rig, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

static const char *exchange(Rig *rig, const uint8_t *bytes, size_t count)
{
    rig_write(rig, ROLE_I2C, bytes, count);
    return rig_listen(rig, ROLE_I2C, NULL, 0.1);
}

static void an_unknown_opcode_is_echoed(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});
    g_autoptr(Rig) older = rig_new((RigSetup){.replace = "FT232H", .with = "FT2232H"});

    assert_string_equal(EXCHANGE(rig, 0xAB), "\xFA\xAB");
    assert_string_equal(EXCHANGE(rig, OPEN_DRAIN), "");
    assert_memory_equal(EXCHANGE(older, OPEN_DRAIN), "\xFA\x9E", 2);
}

static void a_reply_waits_for_the_latency_timer_unless_it_is_sent_at_once(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    /* USB itself takes 1 ms on seed 0. */
    rig_write(rig, ROLE_I2C, "\xAB", 1);
    assert_string_equal(rig_listen(rig, ROLE_I2C, NULL, 2e-3), "");
    assert_string_equal(rig_listen(rig, ROLE_I2C, NULL, 2e-3), "\xFA\xAB");
    rig_write(rig, ROLE_I2C, "\xAB\x87", 2);
    assert_string_equal(rig_listen(rig, ROLE_I2C, NULL, 2e-3), "\xFA\xAB");
}

static void only_an_address_on_the_bus_is_acknowledged(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    rig_wake_board(rig);
    EXCHANGE(rig, SET_UP, OPEN_DRAIN, START, WRITE(AFE_WRITE_ADDRESS), STOP, START, WRITE(0x12), STOP, 0x87);
    assert_int_equal(rig->heard->len, 2);
    assert_int_equal(rig->heard->str[0] & 1, 0);
    assert_int_equal(rig->heard->str[1] & 1, 1);
    assert_no_abuse(rig);
}

static bool mailbox_read_is_acknowledged(uint32_t seed, uint8_t adaptive_or_not, uint8_t divisor_high)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.seed = seed});

    rig_wake_board(rig);
    EXCHANGE(rig, SET_UP, adaptive_or_not, 0x86, 0xC7, divisor_high, OPEN_DRAIN, START, WRITE(MAILBOX_READ_ADDRESS),
             0x87);
    assert_int_equal(rig->heard->len, 1);
    return (rig->heard->str[0] & 1) == 0;
}

static void the_mcu_holds_the_clock_before_it_acknowledges_a_read(void **state)
{
    /* Adaptive clocking helps only a chip that samples once the clock has come back; a slow clock helps any. */
    assert_true(mailbox_read_is_acknowledged(1, 0x96, 0x00));
    assert_false(mailbox_read_is_acknowledged(0, 0x96, 0x00));
    assert_false(mailbox_read_is_acknowledged(1, 0x97, 0x00));
    assert_true(mailbox_read_is_acknowledged(0, 0x96, 0x10));
    assert_true(mailbox_read_is_acknowledged(0, 0x97, 0x10));
}

typedef struct {
    bool scl;
    unsigned count;
    unsigned bits;
    double rises_s[8];
} Analyser;

static void analyse(void *context, double time_s, bool scl, bool sda)
{
    Analyser *analyser = context;

    if (scl && !analyser->scl && analyser->count < G_N_ELEMENTS(analyser->rises_s)) {
        analyser->rises_s[analyser->count++] = time_s;
        analyser->bits = analyser->bits << 1 | sda;
    }
    analyser->scl = scl;
}

static void the_lines_carry_the_byte_at_the_rate_of_the_divisor(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});
    Analyser analyser = {.scl = true};

    virtual_bench_watch_i2c(rig->bench, analyse, &analyser);
    /* A command may be split between writes. */
    EXCHANGE(rig, SET_UP, OPEN_DRAIN, START, 0x11, 0x00);
    EXCHANGE(rig, 0x00);
    EXCHANGE(rig, 0xC5);
    assert_int_equal(analyser.bits, 0xC5);
    assert_near(analyser.rises_s[7] - analyser.rises_s[0], 7 / 100e3, 1e-9);
}

static void a_fast_clock_or_driving_against_a_target_is_abuse(void **state)
{
    g_autoptr(Rig) fast = rig_new((RigSetup){0});
    g_autoptr(Rig) driving = rig_new((RigSetup){0});

    EXCHANGE(fast, SET_UP, 0x8D, OPEN_DRAIN, START, WRITE(AFE_WRITE_ADDRESS));
    assert_contains(rig_abuse(fast), "150 kHz");
    rig_wake_board(driving);
    EXCHANGE(driving, SET_UP, START, WRITE(AFE_WRITE_ADDRESS));
    assert_contains(rig_abuse(driving), "SDA was driven high");
}

static void adaptive_clocking_hangs_without_its_wire_until_a_reset(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.replace = "FT232H", .with = "FT232H\nclock_stretching = no"});

    EXCHANGE(rig, SET_UP, 0x96, OPEN_DRAIN, START, WRITE(AFE_WRITE_ADDRESS), 0x87);
    assert_int_equal(rig->heard->len, 0);
    virtual_socket_clear(virtual_bench_socket(rig->bench, ROLE_I2C));
    assert_string_equal(EXCHANGE(rig, 0xAB), "\xFA\xAB");
}

static void a_write_blocks_once_both_buffers_are_full(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});
    g_autoptr(GError) error = NULL;
    Port *port = rig_port(rig, ROLE_I2C, &(SerialSettings){0});
    uint8_t reads[1024];

    memset(reads, 0x81, sizeof reads);
    assert_ok(port_write(port, reads, sizeof reads, 1, &error), error);
    assert_ok(port_write(port, reads, sizeof reads, 1, &error), error);
    assert_false(port_write(port, reads, 1, 1, &error));
    assert_error(error, BMS_ERROR_TIMEOUT, "no more bytes");
    rig_listen(rig, ROLE_I2C, NULL, 0.1);
    assert_int_equal(rig->heard->len, 2 * sizeof reads + 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_unknown_opcode_is_echoed),
        cmocka_unit_test(a_reply_waits_for_the_latency_timer_unless_it_is_sent_at_once),
        cmocka_unit_test(only_an_address_on_the_bus_is_acknowledged),
        cmocka_unit_test(the_mcu_holds_the_clock_before_it_acknowledges_a_read),
        cmocka_unit_test(the_lines_carry_the_byte_at_the_rate_of_the_divisor),
        cmocka_unit_test(a_fast_clock_or_driving_against_a_target_is_abuse),
        cmocka_unit_test(adaptive_clocking_hangs_without_its_wire_until_a_reset),
        cmocka_unit_test(a_write_blocks_once_both_buffers_are_full),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
