#include "station/engine/station.h"

#include "common/board_facts.h"
#include "fixtures/files/data_files.h"
#include "station/engine/connection.h"
#include "station/engine/flashing_needs.h"
#include "station/engine/guardian.h"
#include "station/engine/hooks.h"
#include "station/engine/limits_facts.h"
#include "station/engine/outside.h"
#include "station/engine/plan_gaps.h"
#include "station/engine/rerun.h"
#include "station/engine/saving.h"
#include "station/steps/methods/bring_up.h"

struct Station {
    const Options *options;
    ClockControl *control;
    Setup *setup;
    Store *store;
    Connection *connection; /* a real one lasts; a virtual one is made for each board */
    Guardian *guardian;
    Saving *saving; /* while a step is being stored */
};

static bool check_attended(const Options *options, const BenchFile *bench, GError **error)
{
    Role role = bench->operator_role;

    return role == ROLE_COUNT || options->is_virtual || bench->instruments[role].address[0] != '\0' ||
           options->screen.reply != NULL ||
           bms_fail(error, BMS_ERROR_USAGE,
                    "[%s] is manual on the bench %s, and there is nobody to prompt; run this on a terminal or in "
                    "bms-station-gui",
                    role_name(role), bench->name);
}

Station *station_new(const Options *options, ClockControl *control, GError **error)
{
    g_autoptr(Station) station = g_new0(Station, 1);

    station->options = options;
    station->control = control;
    station->setup = setup_load(options, error);
    if (station->setup == NULL || !plan_check_possible(station->setup->plan, station->setup->bench->name, error))
        return NULL;
    station->connection = connection_new(station->setup, options, options->seed, control, error);
    if (station->connection == NULL || !check_attended(options, station->setup->bench, error))
        return NULL;
    station->store = options->out != NULL ? store_open(options->out, error) : NULL;
    if (options->out != NULL && station->store == NULL)
        return NULL;
    return g_steal_pointer(&station);
}

void station_free(Station *station)
{
    g_clear_pointer(&station->guardian, guardian_free);
    g_clear_pointer(&station->connection, connection_free);
    g_clear_pointer(&station->store, store_free);
    g_clear_pointer(&station->setup, setup_free);
    g_free(station);
}

const Setup *station_setup(const Station *station)
{
    return station->setup;
}

Store *station_store(Station *station)
{
    return station->store;
}

bool station_is_simulated(const Station *station)
{
    return station->options->is_virtual || station->setup->bench->simulated;
}

static void set_list_fact(Record *record, const char *key, GStrv list)
{
    g_autofree char *joined = list != NULL ? g_strjoinv(" ", list) : NULL;

    if (joined != NULL)
        record_set_fact(record, key, joined);
}

static Record *new_record(const Station *station, const char *serial, uint32_t seed)
{
    const Options *options = station->options;
    const Setup *setup = station->setup;
    Record *record = record_new(serial, setup->board->name, setup->bench->name, options->operator_name,
                                station_is_simulated(station));
    g_autofree char *limits_name = data_file_name(limits_path(setup->limits));
    g_autofree char *unseen = plan_gaps_of_bench(setup);

    record_set_fact(record, "station.version", BMS_VERSION);
    record_set_fact(record, RECORD_FACT_STATION, setup->bench->station);
    record_set_fact(record, "board.file", ini_source(setup->board->ini));
    record_set_fact(record, "bench.file", ini_source(setup->bench->ini));
    limits_facts_set(record, limits_name, setup->limits, setup->limits_differ, setup->plan);
    if (options->lot != NULL)
        record_set_fact(record, RECORD_FACT_LOT, options->lot);
    if (unseen != NULL)
        record_set_fact(record, FACT_UNSEEN, unseen);
    set_list_fact(record, "answers_given_in_advance", options->answers);
    if (!options->is_virtual)
        return record;
    record_set_fact(record, "virtual.seed", number_text(seed).text);
    set_list_fact(record, "virtual.set", options->settings);
    set_list_fact(record, "virtual.faults", options->faults);
    if (options->defect != NULL)
        record_set_fact(record, "virtual.defect", options->defect);
    if (setup->stand_ins != NULL)
        record_set_fact(record, "virtual.stand_ins", setup->stand_ins);
    return record;
}

static bool prepare_bench(Station *station, uint32_t seed, GError **error)
{
    if (station->options->is_virtual) {
        g_clear_pointer(&station->connection, connection_free);
        station->connection = connection_new(station->setup, station->options, seed, station->control, error);
        return station->connection != NULL;
    }
    if (station->guardian != NULL && guardian_arm(station->guardian, NULL)) {
        guardian_disarm(station->guardian);
        return true;
    }

    g_autofree char *bench_path = g_canonicalize_filename(ini_path(station->setup->bench->ini), NULL);
    g_clear_pointer(&station->guardian, guardian_free);
    station->guardian = guardian_start(bench_path, station->control, error);
    return station->guardian != NULL;
}

static void begin_saving(void *context, const Record *record, double patience_s)
{
    Station *station = context;

    guardian_be_patient(station->guardian);
    station->saving = saving_begin(station->store, record, patience_s);
}

static bool save_progress(void *context, const Record *record, GError **error)
{
    Station *station = context;

    if (station->saving == NULL)
        return store_save_progress(station->store, record, error);
    return saving_end(g_steal_pointer(&station->saving), error) && guardian_arm(station->guardian, error);
}

/* On a simulated clock, trying for ever would take no time and all memory. */
static Alarm alarm_of(const Station *station)
{
    Alarm alarm = station->control != NULL ? station->control->alarm : (Alarm){0};

    alarm.attended &= !station->options->is_virtual;
    return alarm;
}

/* Once the station has stopped trying. Returns `danger`, with who goes on; the caller frees. */
static char *leave_to_guardian(Station *station, const char *danger)
{
    int process = station->guardian != NULL ? guardian_hand_over(g_steal_pointer(&station->guardian)) : 0;

    if (process == 0)
        return g_strdup(danger);
    return g_strdup_printf("%s; the guardian (process %d) keeps trying", danger, process);
}

static const char *virtual_abuse(void *context)
{
    const Station *station = context;

    return world_first_abuse(virtual_bench_world(station->connection->virtual_bench));
}

static void execute(Station *station, const GDate *today, const RunListener *listener, Record *record)
{
    LiveOutside outside = {station->connection, station->options, listener != NULL ? *listener : (RunListener){0}};
    RunInputs inputs = {
        .setup = station->setup,
        .fixture = station->connection->fixture,
        .clock = station->connection->clock,
        .today = *today,
        .keep_going = station->options->keep_going,
        .reassign = station->options->reassign,
        .listener = outside.listener,
        .outside = outside_live(&outside),
        .alarm = alarm_of(station),
        .begin_saving = station->options->is_virtual ? NULL : begin_saving,
        .save = save_progress,
        .objection = station->options->is_virtual ? virtual_abuse : NULL,
        .context = station,
    };

    if (station->guardian != NULL)
        guardian_arm(station->guardian, NULL);
    if (!run_execute(&inputs, record)) {
        g_autofree char *danger = leave_to_guardian(station, record_fact(record, RUN_FACT_STILL_LIVE));

        record_set_fact(record, RUN_FACT_STILL_LIVE, danger);
    }
    if (station->guardian != NULL)
        guardian_disarm(station->guardian);
}

/* The verdict does not rest on the trace, so a trace that cannot be written costs only itself. */
static void execute_traced(Station *station, const RunListener *listener, Record *record)
{
    g_autofree char *name = g_strdup_printf("traces/%s.trace", record->run_id);
    g_autofree char *path = g_build_filename(store_folder(station->store), name, NULL);
    Trace *trace = station->connection->trace;
    g_autoptr(GError) problem = NULL;
    GDate today = setup_today();
    bool tracing = trace_begin(trace, path, !station->options->is_virtual, &problem);

    if (tracing)
        rerun_note_inputs(trace, station->setup, station->options, record, &today, alarm_of(station).attended);
    execute(station, &today, listener, record);

    bool keep = record->verdict != VERDICT_PASS || station->options->keep_traces;
    if (tracing && keep)
        rerun_note_outcome(trace, record);
    if (tracing && trace_end(trace, keep, &problem) && keep)
        record_set_fact(record, STATION_FACT_TRACE, name);
    if (problem != NULL)
        record_set_fact(record, "trace.error", problem->message);
}

static Record *run_board(Station *station, const ReferenceRun *reference, const char *serial, const char *scanned,
                         uint32_t seed, const RunListener *listener, GError **error)
{
    g_autoptr(Record) record = NULL;

    if (!setup_check_serial(station->setup, serial, error) ||
        !outside_check_answers(station->setup->plan, station->options, listener != NULL && listener->ask != NULL,
                               error) ||
        !flashing_needs_check_images(station->setup, error))
        return NULL;
    record = new_record(station, serial, seed);
    if (!g_str_equal(scanned, serial))
        record_set_fact(record, RECORD_FACT_LABEL, scanned);
    if (reference != NULL)
        reference_run_begin(reference, record);
    if ((reference == NULL && !hooks_before(station->options, station->control, record, error)) ||
        !prepare_bench(station, seed, error) || !store_begin_run(station->store, record, error))
        return NULL;
    execute_traced(station, listener, record);
    if (reference != NULL)
        reference_run_end(record);
    if (store_finish_run(station->store, record, error))
        return g_steal_pointer(&record);
    if (record_fact(record, RUN_FACT_STILL_LIVE) != NULL)
        g_prefix_error(error, "%s; and ", record_fact(record, RUN_FACT_STILL_LIVE));
    return NULL;
}

Record *station_run(Station *station, const char *scanned, uint32_t seed, const RunListener *listener, GError **error)
{
    g_autofree char *serial = setup_read_serial(station->setup, scanned, error);
    g_autoptr(ReferenceRun) reference = NULL;

    if (serial == NULL || !reference_board_admit(station->store, station->setup, station_is_simulated(station), serial,
                                                 &reference, error))
        return NULL;

    Record *record = run_board(station, reference, serial, scanned, seed, listener, error);
    if (record != NULL && reference == NULL)
        hooks_after(station->options, record);
    return record;
}

Record *station_run_as(Station *station, const ReferenceRun *reference, const char *serial, uint32_t seed,
                       const RunListener *listener, GError **error)
{
    return run_board(station, reference, serial, serial, seed, listener, error);
}

static void drop_fact(void *context, const char *key, const char *value)
{
    (void)context;
    (void)key;
    (void)value;
}

static Insistence after_task(void *station)
{
    return alarm_of(station).attended ? INSIST_UNTIL_CONFIRMED : INSIST_UNTIL_REACHED;
}

static bool make_safe_after_task(Station *station, GError **error)
{
    const DangerWatch watch = {after_task, station, alarm_of(station)};
    g_autoptr(GError) problem = NULL;
    Danger danger;

    if (danger_make_safe(station->connection->fixture, station->connection->clock, &watch, &danger, &problem))
        return true;
    station_disconnect(station);

    g_autofree char *text = danger.remains ? leave_to_guardian(station, problem->message) : g_strdup(problem->message);
    return bms_fail(error, BMS_ERROR_BENCH, "%s", text);
}

bool station_operate(Station *station, uint32_t seed, bool (*task)(Step *step, void *context, GError **error),
                     void *context, GError **error)
{
    if (!prepare_bench(station, seed, error) || (station->guardian != NULL && !guardian_arm(station->guardian, error)))
        return false;

    g_autoptr(BringUp) bring_up = bring_up_new();
    LiveOutside outside = {.connection = station->connection, .options = station->options};
    Step step = {.fixture = station->connection->fixture,
                 .equipment = station->setup->equipment,
                 .board = station->setup->board,
                 .clock = station->connection->clock,
                 .serial = "",
                 .today = setup_today(),
                 .bring_up = bring_up,
                 .sink.fact = drop_fact,
                 .outside = outside_live(&outside),
                 .simulated = station_is_simulated(station)};
    GError *still_live = NULL;
    GError *problem = NULL;
    bool connected = fixture_connect_all(step.fixture, &problem);
    bool done = connected && fixture_make_safe(step.fixture, &problem) && task(&step, context, &problem);
    /* A bench that another station is using is that station's to switch. */
    bool safe = connected ? make_safe_after_task(station, &still_live)
                          : port_error_is_in_use(problem) || fixture_make_safe(step.fixture, &still_live);

    if (problem != NULL)
        g_propagate_error(error, problem);
    if (!safe) {
        g_clear_error(error);
        g_propagate_error(error, still_live);
    }
    if (done && safe)
        fixture_release_panels(step.fixture);
    else
        fixture_disconnect(step.fixture);
    if (station->guardian != NULL)
        guardian_disarm(station->guardian);
    return done && safe;
}

void station_disconnect(Station *station)
{
    if (station->connection != NULL)
        fixture_disconnect(station->connection->fixture);
}
