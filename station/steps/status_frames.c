/* TIDA-00449's own frames: a status frame must tell the metered cells, and a control frame must reach the AFE. */
#include "station/steps/catalogue.h"

#include "common/uncertainty.h"
#include "drivers/board/status_frame.h"
#include "fixtures/cells/stack.h"
#include "fixtures/temperature/thermistors.h"
#include "station/steps/methods/bring_up.h"

#define PATIENCE_S 0.3
/* The frames have no retry of their own. */
#define TRIES 3

static const char *board_lacks(const BoardFile *board)
{
    return board->firmware.status_frames && board->afe.family == AFE_BQ769X0 && board->cell_count <= STATUS_FRAME_CELLS
               ? NULL
               : "status_frames, a bq769x0 and at most 10 cells";
}

static bool declare(Outline *outline, GError **error)
{
    step_declare(outline, UNIT_MILLIVOLT, stack_uncertainty_v(outline->equipment, outline->board->cell_max_v),
                 "status_frame.cell_error");
    step_declare(outline, UNIT_COUNT, 0, "status_frame.control");
    return bring_up_has_serial(outline->equipment, error);
}

static bool receive(Step *step, StatusFrameParser *parser, bool *received, GError **error)
{
    Port *serial = board_serial(step->fixture);
    size_t count = 1;

    if (!port_clear(serial, error) || !firmware_send_status_frame(board_firmware(step->fixture), error))
        return false;
    *received = firmware_overheard_status_frame(board_firmware(step->fixture), parser);

    double deadline_s = clock_now(step->clock) + PATIENCE_S;
    while (!*received && count > 0 && clock_now(step->clock) < deadline_s + 1) {
        uint8_t bytes[STATUS_FRAME_BYTES];

        if (!port_read(serial, bytes, sizeof bytes, &count, deadline_s, error))
            return false;
        for (size_t i = 0; i < count && !*received; i++)
            *received = status_frame_parse(parser, bytes[i]);
    }
    return true;
}

static bool check_status(Step *step, bool *received, GError **error)
{
    Reading meter_v[BOARD_MAX_CELLS];
    StatusFrameParser parser = {0};
    Reading worst_v = {0, 0};

    /* The meter scans while the AFE converts. */
    if (!stack_measure(step->fixture, meter_v, error) || !bring_up_await_cells(step, error) ||
        !thermistors_await(step->fixture, error))
        return false;
    for (unsigned tries = 0; tries < TRIES && !*received; tries++) {
        if (!receive(step, &parser, received, error))
            return false;
    }
    if (!*received) {
        step_record_symptom(step, NULL, SYMPTOM_NO_FRAME, "status_frame.cell_error");
        return true;
    }

    StatusFrame frame = status_frame_decode(parser.bytes, STATUS_FRAME_BASES);
    for (unsigned cell = 0; cell < step->board->cell_count; cell++) {
        Reading error_v = reading_difference((Reading){frame.cells_v[cell], 0}, meter_v[cell]);

        if (fabs(error_v.value) >= fabs(worst_v.value))
            worst_v = error_v;
    }
    /* A frame counts in 10 mV, so the worst cell is as likely to be high as low. */
    worst_v.value = fabs(worst_v.value);
    step_record(step, worst_v, "status_frame.cell_error");
    return true;
}

static bool send(Step *step, const ControlFrame *control, GError **error)
{
    uint8_t bytes[STATUS_FRAME_BYTES];
    FirmwareSupervision seen;

    status_frame_build_control(control, bytes);
    return port_write(board_serial(step->fixture), bytes, sizeof bytes, clock_now(step->clock) + PATIENCE_S, error) &&
           clock_sleep(step->clock, 2 * 10.0 * sizeof bytes / STATUS_FRAME_BAUD, error) &&
           firmware_supervise(board_firmware(step->fixture), true, &seen, error);
}

static bool check_control(Step *step, bool *obeyed, GError **error)
{
    /* Manual mode, with the coulomb counter and the charge FET on, and the AFE's own OV and UV levels from reset. */
    static const ControlFrame MANUAL = {.settings_changed = true,
                                        .thermistors = true,
                                        .adc_enabled = true,
                                        .sys_ctrl2 = 0x41,
                                        .ov_trip = 0xAC,
                                        .uv_trip = 0x97,
                                        .apply_settings = true};
    static const ControlFrame AUTO = {.settings_changed = true, .auto_mode = true};

    for (unsigned tries = 0; tries < TRIES && !*obeyed; tries++) {
        bool charge;
        bool discharge;

        if (!send(step, &MANUAL, error) || !bq769x0_read_fets(board_afe(step->fixture), &charge, &discharge, error))
            return false;
        *obeyed = charge && !discharge;
    }
    step_record_flag(step, *obeyed, "status_frame.control");
    return send(step, &AUTO, error);
}

static bool run(Step *step, GError **error)
{
    bool received = false;
    bool obeyed = false;

    return bring_up_at_rest(step, error) && check_status(step, &received, error) &&
           check_control(step, &obeyed, error) &&
           ((received && obeyed) || board_check_serial_adapter(step->fixture, error));
}

const StepType STEP_STATUS_FRAMES = {
    .name = "status_frames",
    .title = "UART frames",
    .uses = YIELD_CALIBRATION,
    .board_lacks = board_lacks,
    .declare = declare,
    .run = run,
};
