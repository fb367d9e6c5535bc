#include "station/engine/setup.h"

#include <string.h>

#include "common/overwrite.h"
#include "common/serial.h"
#include "drivers/programmer/programmer.h"
#include "fixtures/files/data_files.h"
#include "fixtures/virtual/virtual_bench.h"

/* A user's own instrument has no virtual model, so one of the same kind stands in for it in a dry run. */
static bool use_stand_ins(Setup *setup, GError **error)
{
    static const char *const STAND_INS[ROLE_COUNT] = {[ROLE_CELLS] = "62050P",
                                                      [ROLE_METER] = "34465A",
                                                      [ROLE_SUPPLY] = "62050P",
                                                      [ROLE_LOAD] = "PLZ1004W",
                                                      [ROLE_CHARGER] = "62050P"};
    g_autoptr(GString) notice = g_string_new(NULL);

    for (Role role = 0; role < ROLE_COUNT; role++) {
        BenchInstrument *instrument = &setup->bench->instruments[role];

        if (setup->model_files[role] == NULL)
            continue;
        instrument->model = g_intern_string(instrument_model_name(setup->equipment->models[role]));
        if (virtual_bench_has_model(role, instrument->model))
            continue;
        g_string_append_printf(notice, "%sa %s stands in for %s", notice->len > 0 ? "; " : "", STAND_INS[role],
                               instrument->model);
        *instrument =
            (BenchInstrument){.model = STAND_INS[role], .address = "", .calibration_due = instrument->calibration_due};
        if (!equipment_reload_model(setup->equipment, role, error))
            return false;
    }
    if (notice->len > 0)
        setup->stand_ins = g_strdup(notice->str);
    return true;
}

static bool load_bench(Setup *setup, const Options *options, const char *const *model_files, GError **mistake,
                       GError **error)
{
    g_autofree char *path = data_file_find(DATA_BENCH, options->bench, NULL, error);

    setup->bench = path != NULL ? bench_file_load_outputs(path, mistake, error) : NULL;
    if (setup->bench == NULL)
        return false;
    for (Role role = 0; role < ROLE_COUNT; role++) {
        if (model_files[role] != NULL)
            setup->bench->instruments[role].model = g_intern_string(model_files[role]);
    }
    /* A simulated pass must never reach a real programmer. */
    if (options->is_virtual || setup->bench->simulated) {
        setup->bench->programmer.driver = PROGRAMMER_SIMULATOR;
        setup->bench->programmer.device = setup->bench->programmer.usb_serial = "";
    }
    setup->equipment = equipment_new(setup->bench, setup->board, error);
    if (setup->equipment == NULL)
        return false;
    setup->warnings = g_string_new(ini_warnings(setup->bench->ini));
    for (Role role = 0; role < ROLE_COUNT; role++) {
        setup->model_files[role] = g_strdup(setup->equipment->model_files[role]);
        if (setup->model_files[role] != NULL)
            g_string_append(setup->warnings, instrument_model_warnings(setup->equipment->models[role]));
    }
    return !options->is_virtual || use_stand_ins(setup, error);
}

static bool load_board(Setup *setup, const Options *options, GError **error)
{
    setup->board = data_board_load(options->board, error);
    return setup->board != NULL;
}

static char *find_limits(const BoardFile *board, const Options *options, GError **error)
{
    g_autofree char *place = ini_locate(board->ini, "board", "limits");
    char *path;

    if (options->limits != NULL)
        return data_file_find(DATA_LIMITS, options->limits, NULL, error);
    path = data_file_find(DATA_LIMITS, board->limits, ini_path(board->ini), error);
    if (path == NULL)
        g_prefix_error(error, "%s: ", place);
    return path;
}

static bool differ_from_own(const Limits *limits, const BoardFile *board)
{
    g_autofree char *path = data_file_find(DATA_LIMITS, board->limits, ini_path(board->ini), NULL);
    g_autoptr(Limits) own = path != NULL ? limits_load(path, NULL) : NULL;
    g_autofree char *own_text = own != NULL ? limits_to_csv(own) : NULL;
    g_autofree char *text = limits_to_csv(limits);

    return g_strcmp0(text, own_text) != 0;
}

static bool load_plan(Setup *setup, const Options *options, GError **error)
{
    setup->plan = plan_new(setup->equipment, error);
    if (setup->plan == NULL)
        return false;

    setup->plan->only_possible = options->possible;

    g_autofree char *path = find_limits(setup->board, options, error);
    setup->limits = path != NULL ? limits_load(path, error) : NULL;
    setup->limits_differ =
        setup->limits != NULL && options->limits != NULL && differ_from_own(setup->limits, setup->board);
    return setup->limits != NULL && plan_apply_limits(setup->plan, setup->limits, error) &&
           plan_choose(setup->plan, (const char *const *)options->only, (const char *const *)options->skip, error);
}

static const char *const AS_NAMED[ROLE_COUNT] = {NULL};

Setup *setup_load_outputs(const Options *options, GError **error)
{
    g_autoptr(Setup) setup = g_new0(Setup, 1);

    return load_bench(setup, options, AS_NAMED, &setup->mistake, error) ? g_steal_pointer(&setup) : NULL;
}

Setup *setup_load(const Options *options, GError **error)
{
    return setup_load_with(options, AS_NAMED, error);
}

Setup *setup_load_with(const Options *options, const char *const model_files[ROLE_COUNT], GError **error)
{
    g_autoptr(Setup) setup = g_new0(Setup, 1);
    bool has_board = options->board != NULL;

    if ((has_board && !load_board(setup, options, error)) || !load_bench(setup, options, model_files, NULL, error) ||
        (has_board && !load_plan(setup, options, error)))
        return NULL;
    if (has_board)
        g_string_append_printf(setup->warnings, "%s%s", ini_warnings(setup->board->ini),
                               limits_warnings(setup->limits));
    return g_steal_pointer(&setup);
}

void setup_free(Setup *setup)
{
    g_clear_pointer(&setup->plan, plan_free);
    g_clear_pointer(&setup->limits, limits_free);
    g_clear_pointer(&setup->equipment, equipment_free);
    g_clear_pointer(&setup->bench, bench_file_free);
    g_clear_pointer(&setup->board, board_file_free);
    for (Role role = 0; role < ROLE_COUNT; role++)
        g_free(setup->model_files[role]);
    g_free(setup->stand_ins);
    if (setup->warnings != NULL)
        g_string_free(setup->warnings, TRUE);
    g_clear_error(&setup->mistake);
    g_free(setup);
}

bool setup_check_serial(const Setup *setup, const char *serial, GError **error)
{
    if (!g_utf8_validate(serial, -1, NULL) ||
        !g_regex_match_simple("^[^\\p{C}\\s]([^\\p{C}]*[^\\p{C}\\s])?\\z", serial, 0, 0))
        return bms_fail(error, BMS_ERROR_USAGE, "a serial must be printable text, with no space at either end");
    if (g_utf8_strlen(serial, -1) > SERIAL_MAX_CHARACTERS)
        return bms_fail(error, BMS_ERROR_USAGE, "the serial \"%s\" is longer than %d characters", serial,
                        SERIAL_MAX_CHARACTERS);
    if (serial_is_shortened(serial))
        return bms_fail(error, BMS_ERROR_USAGE, "%s is what a board holds for a longer serial; give that in full",
                        serial);
    if (!g_regex_match(setup->board->serial_pattern, serial, 0, NULL))
        return bms_fail(error, BMS_ERROR_USAGE, "the serial \"%s\" does not match the serial_pattern of %s", serial,
                        setup->board->name);
    return true;
}

G_STATIC_ASSERT(SERIAL_SHORT_BYTES == CALIBRATION_SERIAL_BYTES);

char *setup_read_serial(const Setup *setup, const char *scanned, GError **error)
{
    g_autofree char *serial = serial_from_label(scanned, setup->board->label_pattern, error);

    return serial != NULL && setup_check_serial(setup, serial, error) ? g_steal_pointer(&serial) : NULL;
}

bool setup_check_output(const Setup *setup, const char *option, const char *path, GError **error)
{
    const char *inputs[ROLE_COUNT + 4] = {ini_path(setup->bench->ini)};
    size_t count = 1;

    if (setup->board != NULL) {
        inputs[count++] = ini_path(setup->board->ini);
        inputs[count++] = limits_path(setup->limits);
    }
    for (Role role = 0; role < ROLE_COUNT; role++) {
        if (setup->model_files[role] != NULL)
            inputs[count++] = setup->model_files[role];
    }
    return overwrite_check(option, path, inputs, error);
}

GDate setup_today(void)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    GDate today;

    g_date_clear(&today, 1);
    g_date_set_dmy(&today, (GDateDay)g_date_time_get_day_of_month(now), (GDateMonth)g_date_time_get_month(now),
                   (GDateYear)g_date_time_get_year(now));
    return today;
}
