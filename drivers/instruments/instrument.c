#include "drivers/instruments/instrument.h"

#include <math.h>
#include <string.h>

#include "drivers/instruments/conversation.h"
#include "drivers/instruments/preset.h"

/* 30 ms on the way, and the instrument's own time. At 9600 baud a short exchange takes 40 ms more. */
#define ORDINARY_REPLY_S 0.055
#define ORDINARY_SERIAL_REPLY_S 0.085

static bool check_errors(Instrument *instrument, GError **error)
{
    return conversation_command(instrument, NULL, error);
}

const Driver DRIVER_PASSIVE = {.start = conversation_start, .check = check_errors};

Instrument *instrument_new(InstrumentModel *model, Port *port, const InstrumentSetup *setup)
{
    Instrument *instrument = g_new(Instrument, 1);

    *instrument = (Instrument){
        .model = model,
        .port = port,
        .role = g_strdup(setup->role),
        .channels = {1},
        .channel_count = CLAMP(setup->channel_count, 1, INSTRUMENT_MAX_CHANNELS),
        .channels_given = setup->channel_count > 0,
        .mains_hz = setup->mains_hz,
        .pause_s = setup->pause_s,
        .scanning = setup->scanning,
        .inbox = g_string_new(NULL),
        .echoes = g_ptr_array_new_with_free_func(g_free),
        .limit_s = INFINITY,
    };
    if (instrument->channels_given)
        memcpy(instrument->channels, setup->channels, instrument->channel_count * sizeof *setup->channels);
    return instrument;
}

void instrument_free(Instrument *instrument)
{
    if (instrument == NULL)
        return;
    g_ptr_array_unref(instrument->echoes);
    g_string_free(instrument->inbox, TRUE);
    g_free(instrument->identity);
    g_free(instrument->role);
    g_free(instrument);
}

static void forget(Instrument *instrument)
{
    instrument->memory = (Memory){0};
    g_ptr_array_set_size(instrument->echoes, 0);
}

bool instrument_start(Instrument *instrument, GError **error)
{
    forget(instrument);
    g_clear_pointer(&instrument->identity, g_free);
    return instrument->model->driver->start(instrument, error) && preset_send(instrument, error);
}

const char *instrument_identity(const Instrument *instrument)
{
    return instrument->identity;
}

double instrument_latency_s(const Instrument *instrument)
{
    return instrument->memory.quickest_s;
}

double instrument_slowness_s(const Instrument *instrument)
{
    double quickest_s = instrument->memory.quickest_s;

    return quickest_s > (wire_is_serial(instrument) ? ORDINARY_SERIAL_REPLY_S : ORDINARY_REPLY_S) ? quickest_s : 0;
}

bool instrument_check(Instrument *instrument, GError **error)
{
    return instrument->model->driver->check(instrument, error);
}

bool instrument_switch_off(Instrument *instrument, double patience_s, GError **error)
{
    const Driver *driver = instrument->model->driver;

    return driver->switch_off == NULL || driver->switch_off(instrument, patience_s, error);
}

void instrument_release(Instrument *instrument)
{
    const InstrumentModel *model = instrument->model;

    if (wire_is_serial(instrument) || !model->remote_on_serial_only)
        wire_send(instrument, model->local, NULL);
    forget(instrument);
}
