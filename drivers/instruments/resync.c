#include "drivers/instruments/resync.h"

#include <math.h>
#include <string.h>

/* After a line that is not the identity, this much silence suggests that it was the identity, damaged. */
#define ASK_AGAIN_S 0.25

bool resync_clear(Instrument *instrument, GError **error)
{
    const InstrumentModel *model = instrument->model;

    instrument->memory.in_step = false;
    return wire_clear(instrument, error) && (!wire_is_serial(instrument) || model->serial_clear == NULL ||
                                             wire_write(instrument, model->serial_clear, error));
}

bool resync_take_control(Instrument *instrument, GError **error)
{
    return wire_end_line(instrument, error) &&
           (!wire_is_serial(instrument) || wire_send(instrument, instrument->model->remote, error));
}

static const char *identity_query(const Instrument *instrument)
{
    const char *query = instrument_language(instrument)->identity_query;

    return query != NULL ? query : "*IDN?";
}

static bool ask_identity(Instrument *instrument, GError **error)
{
    const InstrumentModel *other = instrument->model->other_language;

    instrument->memory.identities_owed++;
    /* Each language answers its own query and logs an error for the other, so one reply comes, with no time-out. */
    if (other != NULL && instrument->memory.language == NULL && !wire_send(instrument, other->identity_query, error))
        return false;
    return wire_send(instrument, identity_query(instrument), error);
}

static bool fail_stranger(const Instrument *instrument, const char *line, GError **error)
{
    return instrument_fail(instrument, error, BMS_ERROR_BENCH,
                           "answers %s with \"%.80s\", which is not a %s; check the model and the address in the "
                           "bench file%s",
                           identity_query(instrument), line, instrument->model->name,
                           wire_is_serial(instrument) ? ", and the baud rate" : "");
}

/* Reads until the identity comes or, after some other line, until a silence. `other` keeps the last such line. */
static char *read_identity(Instrument *instrument, Wait *wait, char **other, GError **error)
{
    double deadline_s = wait->deadline_s;

    for (;;) {
        char *line = wire_read_line(instrument, wait, error);

        if (line == NULL || (model_has_identity(instrument->model, line) && strchr(line, '?') == NULL))
            return line;
        g_free(*other);
        *other = line;
        wait->deadline_s =
            fmin(deadline_s, instrument_now(instrument) + fmax(ASK_AGAIN_S, 2 * instrument->memory.quickest_s));
    }
}

static char *await_identity(Instrument *instrument, double timeout_s, GError **error)
{
    double deadline_s = instrument_now(instrument) + timeout_s;
    g_autofree char *former = NULL;

    for (;;) {
        g_autofree char *other = NULL;
        g_autoptr(GError) problem = NULL;
        Wait wait = wire_wait(instrument, identity_query(instrument), deadline_s - instrument_now(instrument));

        if (!ask_identity(instrument, error))
            return NULL;
        char *identity = read_identity(instrument, &wait, &other, &problem);
        if (identity != NULL)
            return identity;
        if (other == NULL)
            other = g_strdup(former);
        if (other == NULL || instrument->link_failed) {
            g_propagate_error(error, g_steal_pointer(&problem));
            return NULL;
        }
        if (g_strcmp0(other, former) == 0 || instrument_now(instrument) >= fmin(deadline_s, instrument->limit_s)) {
            fail_stranger(instrument, other, error);
            return NULL;
        }
        g_free(former);
        former = g_steal_pointer(&other);
    }
}

bool resync_identify(Instrument *instrument, double timeout_s, char **identity, GError **error)
{
    const InstrumentModel *model = instrument->model;
    Memory *memory = &instrument->memory;
    g_autofree char *line = NULL;

    memory->in_step = false;
    for (;; memory->identities_ahead--) {
        g_free(line);
        line = await_identity(instrument, timeout_s, error);
        if (line == NULL)
            return false;
        memory->identities_owed--;
        if (memory->identities_ahead == 0)
            break;
    }
    memory->language = model->other_language != NULL && g_str_has_prefix(line, "ID") ? model->other_language : model;
    memory->in_step = true;
    memory->lines_unanswered = 0;
    /* A LeCroy puts a header first until it has been told not to. */
    if (identity != NULL)
        *identity = g_strdup(g_str_has_prefix(line, "*IDN ") ? line + strlen("*IDN ") : line);
    return true;
}
