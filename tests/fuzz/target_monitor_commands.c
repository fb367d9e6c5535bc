/* The monitor's typed commands: a byte of flags, then the mode and each register on a line; an empty line is an option
 * that was not given. What is accepted must be safe to send to a TIDA-00449, by the register maps of SLUSBK2I. */
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

#include "station/monitor/monitor_command.h"

enum {
    ADC_OFF = 1 << 0,
    DIE_TEMPERATURE = 1 << 1,
    CLEAR_FAULTS = 1 << 2,
    CLEAR_COULOMB_COUNT = 1 << 3,
};

/* Table 3 of the design guide: the registers follow the header and the mode. */
#define FIRST_REGISTER_AT 2

void fuzz_seed(GPtrArray *seeds)
{
    fuzz_add_text(seeds, 0, "manual\n0x43\n0x95\n0x2F\n0x00\n0xC1\n0xC0\n0x15\n0x0A");
    fuzz_add_text(seeds, CLEAR_FAULTS, "manual\n0X42\n0x9f\n0x7f\n0xf0\n0xff\n0x0\n0x10\n0x10");
    fuzz_add_text(seeds, ADC_OFF | DIE_TEMPERATURE, "manual\n0x00\n0x00\n0x00\n0x00\n0x00\n0x00");
    fuzz_add_text(seeds, CLEAR_COULOMB_COUNT, "auto");
    fuzz_add_text(seeds, CLEAR_FAULTS, "");
}

static const BoardFile *ten_cell_board(void)
{
    static BoardFile *board;

    if (board == NULL)
        board = board_file_load(TEST_SOURCE_DIR "/fixtures/boards/tida-00449.ini", NULL);
    fuzz_check(board != NULL);
    return board;
}

static MonitorCommand type_command(uint8_t flags, const char *text)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", 1 + MONITOR_REGISTER_COUNT);
    MonitorCommand command = {.adc_off = (flags & ADC_OFF) != 0,
                              .die_temperature = (flags & DIE_TEMPERATURE) != 0,
                              .clear_faults = (flags & CLEAR_FAULTS) != 0,
                              .clear_coulomb_count = (flags & CLEAR_COULOMB_COUNT) != 0};

    for (size_t i = 0; lines[i] != NULL; i++) {
        if (lines[i][0] != '\0')
            *(i == 0 ? &command.mode : &command.registers[i - 1]) = g_strdup(lines[i]);
    }
    return command;
}

static void check_frame(const MonitorCommand *command, const ControlFrame *frame)
{
    static const uint8_t RESERVED[MONITOR_REGISTER_COUNT] = {0x1C, 0x60, 0x80, 0x0F, 0, 0, 0xE0, 0xE0};
    bool manual = g_strcmp0(command->mode, "manual") == 0;
    unsigned balanced = frame->cellbal1 + 32U * frame->cellbal2;
    uint8_t sent[STATUS_FRAME_BYTES];

    status_frame_build_control(frame, sent);
    for (size_t i = 0; i < MONITOR_REGISTER_COUNT; i++) {
        const char *typed = command->registers[i];

        fuzz_check(sent[FIRST_REGISTER_AT + i] == (typed != NULL ? strtoul(typed, NULL, 0) : 0));
        fuzz_check((sent[FIRST_REGISTER_AT + i] & RESERVED[i]) == 0);
        fuzz_check(manual ? typed != NULL || i >= MONITOR_CELLBAL1 : typed == NULL);
    }
    fuzz_check((balanced & balanced >> 1) == 0);
    fuzz_check(frame->apply_settings == manual && frame->settings_changed == (command->mode != NULL));
    fuzz_check(frame->adc_enabled || (manual && command->adc_off));
}

bool fuzz_try(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return false;

    g_autofree char *text = g_strndup((const char *)bytes + 1, size - 1);
    g_autoptr(GError) error = NULL;
    MonitorCommand command = type_command(bytes[0], text);
    ControlFrame frame;
    bool accepted = monitor_command_frame(&command, ten_cell_board(), &frame, &error);

    if (accepted)
        check_frame(&command, &frame);
    fuzz_check(accepted || bms_error_is(error, BMS_ERROR_USAGE));
    monitor_command_clear(&command);
    return fuzz_check_outcome(accepted, error);
}
