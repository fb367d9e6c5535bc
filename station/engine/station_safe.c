/* Making a bench safe from outside any run, with no board and no results folder. */
#include "station/engine/station.h"

#include "station/engine/connection.h"
#include "station/engine/guardian.h"

typedef struct {
    Setup *setup;
    Connection *connection;
    Alarm alarm;
} Rescue;

static void rescue_clear(Rescue *rescue)
{
    g_clear_pointer(&rescue->connection, connection_free);
    g_clear_pointer(&rescue->setup, setup_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rescue, rescue_clear)

static bool prepare(Rescue *rescue, const Options *options, ClockControl *control, GError **error)
{
    /* A virtual bench cannot be built without its board. */
    rescue->setup = options->is_virtual ? setup_load(options, error) : setup_load_outputs(options, error);
    rescue->connection = rescue->setup != NULL ? connection_new(rescue->setup, options, 0, control, error) : NULL;
    rescue->alarm = control != NULL ? control->alarm : (Alarm){0};
    return rescue->connection != NULL;
}

static bool make_safe(Rescue *rescue, Insistence (*insistence)(void *rescue), GError **error)
{
    const DangerWatch watch = {insistence, rescue, rescue->alarm};
    const GError *mistake = rescue->setup->mistake;
    Danger danger;

    if (!danger_make_safe(rescue->connection->fixture, rescue->connection->clock, &watch, &danger, error))
        return false;
    fixture_release_panels(rescue->connection->fixture);
    return mistake == NULL ||
           bms_fail(error, BMS_ERROR_USAGE, "%s; every instrument that the file names was switched off all the same",
                    mistake->message);
}

static Insistence once(void *rescue)
{
    (void)rescue;
    return INSIST_NOT;
}

bool station_make_safe(const Options *options, GError **error)
{
    g_auto(Rescue) rescue = {0};

    return prepare(&rescue, options, NULL, error) && make_safe(&rescue, once, error);
}

/* With no station to show that the bench was in use, what cannot be reached is most likely switched off. */
static Insistence on_request(void *context)
{
    const Rescue *rescue = context;

    if (rescue->alarm.attended && rescue->connection->virtual_bench == NULL)
        return INSIST_UNTIL_CONFIRMED;
    return rescue->connection->takeover.stopped != 0 ? INSIST_UNTIL_REACHED : INSIST_BRIEFLY;
}

bool station_take_over(const Options *options, ClockControl *control, int *stopped, bool *by_hand, GError **error)
{
    g_auto(Rescue) rescue = {0};

    if (!prepare(&rescue, options, control, error))
        return false;
    *by_hand = equipment_is_manual(rescue.setup->equipment, ROLE_SUPPLY);
    rescue.connection->takeover.wanted = true;

    bool safe = make_safe(&rescue, on_request, error);
    *stopped = rescue.connection->takeover.stopped;
    return safe;
}

/* A served bench takes its file with it when it ends, and its addresses may then become another's. */
static Insistence as_guardian(void *context)
{
    const BenchFile *bench = ((const Rescue *)context)->setup->bench;

    return bench->simulated && !g_file_test(ini_path(bench->ini), G_FILE_TEST_EXISTS) ? INSIST_NOT
                                                                                      : INSIST_UNTIL_CONFIRMED;
}

bool station_guard(const Options *options, ClockControl *control, bool *acted, bool *by_hand, GError **error)
{
    g_auto(Rescue) rescue = {0};

    *acted = false;
    if (!prepare(&rescue, options, control, error))
        return false;
    *by_hand = equipment_is_manual(rescue.setup->equipment, ROLE_SUPPLY);
    *acted = guardian_watch();
    return !*acted || make_safe(&rescue, as_guardian, error);
}
