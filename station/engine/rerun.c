#include "station/engine/rerun.h"

#include <glib/gstdio.h>
#include <string.h>

#include "common/text_file.h"
#include "drivers/ports/replay.h"
#include "fixtures/files/data_files.h"
#include "fixtures/links/programming.h"
#include "station/engine/outside.h"
#include "station/engine/traced_run.h"

/* A file is two notes, since its name can be part of what it says. */
static void note_file(Trace *trace, const char *key, const char *name, const char *text)
{
    g_autofree char *name_key = g_strconcat(key, ".name", NULL);

    trace_note(trace, name_key, name);
    trace_note(trace, key, text);
}

void rerun_note_inputs(Trace *trace, const Setup *setup, const Options *options, const Record *record,
                       const GDate *today, bool attended)
{
    g_autofree char *left_out = plan_left_out(setup->plan);

    trace_note(trace, "station.version", BMS_VERSION);
    trace_note(trace, "run_id", record->run_id);
    trace_note(trace, "serial", record->serial);
    trace_note(trace, "operator", record->operator_name);
    trace_note(trace, "julian_day", number_text(g_date_get_julian(today)).text);
    trace_note(trace, "keep_going", options->keep_going ? "1" : "0");
    trace_note(trace, "reassign", options->reassign ? "1" : "0");
    trace_note(trace, "virtual", options->is_virtual ? "1" : "0");
    trace_note(trace, "attended", attended ? "1" : "0");
    trace_note(trace, "skip", left_out);
    note_file(trace, "board", setup->board->name, ini_source(setup->board->ini));
    note_file(trace, "bench", setup->bench->name, ini_source(setup->bench->ini));
    note_file(trace, "limits", "limits", record_fact(record, "limits"));
    for (Role role = 0; role < ROLE_COUNT; role++) {
        const char *path = setup->model_files[role];
        g_autofree char *text = path != NULL ? text_file_read(path, NULL) : NULL;

        if (text == NULL)
            continue;
        g_autofree char *key = g_strconcat("instrument.", role_name(role), NULL);
        g_autofree char *name = data_file_name(path);
        note_file(trace, key, name, text);
    }
}

void rerun_note_outcome(Trace *trace, const Record *record)
{
    g_autofree char *text = traced_run_note(record);

    trace_note(trace, TRACED_RUN_NOTE, text);
}

static bool check_notes(const Replay *replay, const char *path, GError **error)
{
    static const char *const NEEDED[] = {"serial", "operator", "julian_day", "keep_going", "virtual",
                                         "skip",   "board",    "bench",      "limits"};

    for (size_t i = 0; i < G_N_ELEMENTS(NEEDED); i++) {
        if (replay_note(replay, NEEDED[i]) == NULL)
            return bms_fail(error, BMS_ERROR_USAGE, "%s: the trace has no note \"%s\"; it is not that of a run", path,
                            NEEDED[i]);
    }
    return true;
}

/* The trace's files, written out again for the loaders to read. */
typedef struct {
    const Replay *replay;
    char *folder;
    GPtrArray *paths; /* all that was made, in order */
} Unpacked;

static void unpacked_clear(Unpacked *unpacked)
{
    for (guint i = unpacked->paths->len; i-- > 0;)
        g_remove(g_ptr_array_index(unpacked->paths, i));
    g_ptr_array_unref(unpacked->paths);
    if (unpacked->folder != NULL)
        g_rmdir(unpacked->folder);
    g_free(unpacked->folder);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Unpacked, unpacked_clear)

/* NULL if the trace has no such file. One that cannot be written is reported by its loader. */
static const char *unpack(Unpacked *unpacked, const char *key, const char *extension)
{
    g_autofree char *name_key = g_strconcat(key, ".name", NULL);
    const char *text = replay_note(unpacked->replay, key);
    const char *name = replay_note(unpacked->replay, name_key);

    if (text == NULL)
        return NULL;

    g_autofree char *file_name = g_strdelimit(g_strconcat(name != NULL ? name : key, extension, NULL), "/", '_');
    char *folder = g_build_filename(unpacked->folder, key, NULL);
    char *path = g_build_filename(folder, file_name, NULL);
    g_ptr_array_add(unpacked->paths, folder);
    g_ptr_array_add(unpacked->paths, path);
    g_mkdir(folder, 0700);
    g_file_set_contents(path, text, -1, NULL);
    return path;
}

static Setup *load_setup(const Replay *replay, GError **error)
{
    g_auto(Unpacked)
        unpacked = {replay, g_dir_make_tmp("bms-replay-XXXXXX", NULL), g_ptr_array_new_with_free_func(g_free)};
    const char *skip = replay_note(replay, "skip");
    const char *model_files[ROLE_COUNT];
    g_auto(Options) options = {0};

    if (unpacked.folder == NULL) {
        bms_set_error(error, BMS_ERROR_STORE, "cannot make a folder in %s", g_get_tmp_dir());
        return NULL;
    }
    options.board = g_strdup(unpack(&unpacked, "board", ".ini"));
    options.bench = g_strdup(unpack(&unpacked, "bench", ".ini"));
    options.limits = g_strdup(unpack(&unpacked, "limits", ".csv"));
    options.is_virtual = strcmp(replay_note(replay, "virtual"), "1") == 0;
    options.skip = skip[0] != '\0' ? g_strsplit(skip, ",", -1) : NULL;
    for (Role role = 0; role < ROLE_COUNT; role++) {
        g_autofree char *key = g_strconcat("instrument.", role_name(role), NULL);

        model_files[role] = unpack(&unpacked, key, ".ini");
    }
    return setup_load_with(&options, model_files, error);
}

static Port *open_port(void *replay, Role role, const SerialSettings *defaults, GError **error)
{
    (void)defaults;
    return replay_open(replay, role_name(role), error);
}

static Port *open_programmer(void *replay, const char *image_path, GError **error)
{
    (void)image_path;
    return replay_open(replay, PROGRAMMING_ROLE, error);
}

static const char *objection(void *replay)
{
    return replay_divergence(replay);
}

static void execute(Replay *replay, const Setup *setup, guint32 julian_day, const RunListener *listener, Record *record)
{
    g_autoptr(Fixture) fixture =
        fixture_new(setup->equipment, replay_clock(replay), (PortSource){open_port, open_programmer, replay});
    RunInputs inputs = {
        .setup = setup,
        .fixture = fixture,
        .clock = replay_clock(replay),
        .keep_going = strcmp(replay_note(replay, "keep_going"), "1") == 0,
        .reassign = g_strcmp0(replay_note(replay, "reassign"), "1") == 0,
        .listener = listener != NULL ? *listener : (RunListener){0},
        .outside = outside_replayed(replay),
        .alarm.attended = g_strcmp0(replay_note(replay, "attended"), "1") == 0,
        .objection = objection,
        .context = replay,
    };

    g_date_clear(&inputs.today, 1);
    g_date_set_julian(&inputs.today, julian_day);
    run_execute(&inputs, record);
    replay_finish(replay);
}

static bool repeat_run(const char *path, const RunListener *listener, Rerun *rerun, GError **error)
{
    g_autoptr(Replay) replay = replay_load(path, error);
    g_autoptr(Setup) setup = replay != NULL && check_notes(replay, path, error) ? load_setup(replay, error) : NULL;
    uint32_t julian_day;

    if (setup == NULL)
        return false;
    if (!options_parse_whole("julian_day", replay_note(replay, "julian_day"), 1, 3000000, &julian_day, error) ||
        !plan_check_possible(setup->plan, setup->bench->name, error) ||
        !setup_check_serial(setup, replay_note(replay, "serial"), error)) {
        g_prefix_error(error, "%s: ", path);
        return false;
    }
    rerun->record = record_new(replay_note(replay, "serial"), setup->board->name, setup->bench->name,
                               replay_note(replay, "operator"), true);
    execute(replay, setup, julian_day, listener, rerun->record);
    if (replay_note(replay, "run_id") != NULL)
        record_set_fact(rerun->record, "replay.of", replay_note(replay, "run_id"));

    rerun->compared = replay_note(replay, TRACED_RUN_NOTE) != NULL;
    if (replay_divergence(replay) != NULL)
        rerun->difference = g_strdup(replay_divergence(replay));
    else if (rerun->compared)
        rerun->difference = traced_run_compare(replay_note(replay, TRACED_RUN_NOTE), rerun->record);
    return true;
}

static bool repeats_exactly(const char *path)
{
    g_auto(Rerun) trial = {0};

    return repeat_run(path, NULL, &trial, NULL) && trial.difference == NULL;
}

bool rerun_trace(const char *path, const RunListener *listener, Rerun *rerun, GError **error)
{
    g_autoptr(Replay) replay = replay_load(path, error);

    if (replay == NULL || !check_notes(replay, path, error))
        return false;

    const char *release = replay_note(replay, "station.version");
    if (release == NULL || g_str_equal(release, BMS_VERSION) || repeats_exactly(path))
        return repeat_run(path, listener, rerun, error);

    g_autoptr(Setup) setup = load_setup(replay, NULL);
    rerun->release = g_strdup(release);
    rerun->as_recorded = traced_run_describe(replay, setup != NULL ? setup->plan : NULL);
    return true;
}

void rerun_clear(Rerun *rerun)
{
    g_clear_pointer(&rerun->record, record_free);
    g_clear_pointer(&rerun->difference, g_free);
    g_clear_pointer(&rerun->release, g_free);
    g_clear_pointer(&rerun->as_recorded, g_free);
}
