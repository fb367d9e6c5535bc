#include "drivers/instruments/conversation_private.h"

#include <math.h>
#include <string.h>

#include "drivers/instruments/family.h"
#include "drivers/instruments/reply.h"
#include "drivers/instruments/resync.h"

/* With this much patience a shutdown is no first attempt, and can afford to pause between its lines. */
#define UNHURRIED_PATIENCE_S 1.0

static bool resynchronise(Instrument *instrument, bool take_control, char **identity, GError **error)
{
    bool was_unhurried = instrument->unhurried;
    bool stray;

    instrument->unhurried = true;
    bool done = resync_clear(instrument, error) && (!take_control || resync_take_control(instrument, error)) &&
                resync_identify(instrument, WIRE_RESYNC_TIMEOUT_S, identity, error) &&
                wire_find_stray_line(instrument, &stray, error);
    instrument->unhurried = was_unhurried;
    return done;
}

static bool get_in_step(Instrument *instrument, GError **error)
{
    bool stray = false;

    if (instrument->memory.in_step && !wire_find_stray_line(instrument, &stray, error))
        return false;
    return (instrument->memory.in_step && !stray) || resynchronise(instrument, true, NULL, error);
}

bool conversation_send(Instrument *instrument, const char *commands, GError **error)
{
    return get_in_step(instrument, error) && wire_send(instrument, commands, error);
}

/* What follows the query's name and a space; "" if the reply starts otherwise. */
static const char *after_header(const char *reply, const char *query)
{
    size_t length = strcspn(query, "?");

    if (strncmp(reply, query, length) != 0 || reply[length] != ' ')
        return "";
    return reply + length + strspn(reply + length, " ");
}

static Wait wait_for(const Instrument *instrument, const Exchange *exchange, const char *query, unsigned lines_ahead)
{
    Wait wait = wire_wait(instrument, query, WIRE_TIMEOUT_S + exchange->extra_s + lines_ahead * WIRE_LINE_S);

    wait.expected_bytes += exchange->extra_bytes;
    return wait;
}

static bool append_reply(Instrument *instrument, Wait *wait, GString *replies, GError **error)
{
    const Memory *memory = &instrument->memory;
    g_autofree char *line = NULL;

    do {
        g_free(line);
        line = wire_read_line(instrument, wait, error);
        if (line == NULL)
            return false;
    } while (memory->identities_owed > 0 && model_has_identity(instrument->model, line));

    const char *reply = instrument_language(instrument)->reply_headers ? after_header(line, wait->query) : line;

    if (replies->len == 0)
        g_string_append(replies, *reply != '\0' ? reply : "?");
    else
        g_string_append_printf(replies, ",%s", reply + (*reply != '\0' && *reply == memory->trailer));
    return true;
}

/* On a stream all queries go before any reply is read, so that the link's latency is paid once. */
static bool ask(Instrument *instrument, const Exchange *exchange, GError **error)
{
    g_auto(GStrv) queries = g_strsplit(exchange->query, "|", -1);
    g_autoptr(GString) replies = g_string_new(NULL);
    unsigned lines_ahead = instrument->memory.lines_unanswered;
    bool together = wire_is_stream(instrument);
    size_t count = 0;

    if (together && !wire_send(instrument, exchange->query, error))
        return false;
    for (; queries[count] != NULL; count++) {
        if ((!together && !wire_send(instrument, queries[count], error)) ||
            (exchange->meanwhile != NULL && !exchange->meanwhile(exchange->context, error)))
            return false;

        Wait wait = wait_for(instrument, exchange, queries[count], count == 0 ? lines_ahead : 0);
        if (!append_reply(instrument, &wait, replies, error))
            return false;
        if (queries[1] == NULL ? exchange->meanwhile == NULL
                               : count == 0 && instrument->pause_s == 0 && !instrument->unhurried)
            wire_time_reply(instrument, &wait);
        if (queries[1] != NULL)
            instrument->limit_s = fmax(instrument->limit_s, instrument_now(instrument) + instrument->patience_s);
    }
    return exchange->accept(replies->str, exchange->result) ||
           instrument_fail(instrument, error, BMS_ERROR_BENCH, "answers %s%s%s with \"%.160s\", not with %s",
                           queries[0], count > 1 ? " to " : "", count > 1 ? queries[count - 1] : "", replies->str,
                           exchange->expected);
}

static bool ask_for_block(Instrument *instrument, const Exchange *exchange, GError **error)
{
    unsigned lines_ahead = instrument->memory.lines_unanswered;

    if (!wire_send(instrument, exchange->query, error))
        return false;

    Wait wait = wait_for(instrument, exchange, exchange->query, lines_ahead);
    *exchange->block = wire_read_block(instrument, &wait, error);
    return *exchange->block != NULL;
}

bool conversation_attempt(Instrument *instrument, const Exchange *exchange, const char *commands, GError **error)
{
    Memory *memory = &instrument->memory;

    /* Two attempts may follow each other directly. */
    if (memory->trailer != '\0')
        g_string_truncate(instrument->inbox, 0);
    memory->in_step = false;
    memory->identities_ahead = memory->identities_owed;
    if (!wire_send(instrument, commands, error) ||
        (commands != NULL && exchange->lag_s > 0 && !wire_sleep(instrument, exchange->lag_s, error)) ||
        !(exchange->block != NULL ? ask_for_block : ask)(instrument, exchange, error))
        return false;
    memory->in_step = true;
    memory->identities_owed = memory->identities_ahead = memory->lines_unanswered = 0;
    g_ptr_array_set_size(instrument->echoes, 0);
    return true;
}

static bool has_time(const Instrument *instrument)
{
    return !instrument->link_failed && instrument_now(instrument) < instrument->limit_s;
}

/* Tells whether it is haste that loses the reply. */
static bool answers_unhurried(Instrument *instrument, const Exchange *exchange, GError **error)
{
    bool was_unhurried = instrument->unhurried;

    instrument->unhurried = true;
    bool answered = conversation_attempt(instrument, exchange, exchange->commands, error);
    instrument->unhurried = was_unhurried;
    return answered;
}

/* Adds the instrument's own account to the message. Returns false only after a stop or a broken link. */
static bool add_reason(Instrument *instrument, const Exchange *exchange, GError *problem, GError **error)
{
    const ErrorTable *errors = &instrument_language(instrument)->errors;
    bool maybe_hurried = bms_error_is(problem, BMS_ERROR_TIMEOUT) && !exchange->commands_once &&
                         exchange->block == NULL && exchange->commands != NULL;
    g_autoptr(GError) further = NULL;
    g_autofree char *reason = NULL;
    LoggedError logged = {0};

    if (!has_time(instrument) || (errors->style == ERRORS_NONE && !maybe_hurried))
        return true;
    if (resynchronise(instrument, false, NULL, &further) && error_log_read(instrument, &logged, &further)) {
        if (logged.code != 0)
            reason = g_strdup_printf("%s gives %s", errors->query, logged.text);
        else if (maybe_hurried && answers_unhurried(instrument, exchange, &further))
            reason = g_strdup_printf("it does answer when its lines are %s ms apart: give pause_ms in [%s]",
                                     number_text(WIRE_UNHURRIED_S * 1e3).text, instrument->role);
    }
    if (reason != NULL) {
        g_autofree char *message = problem->message;

        problem->message = g_strdup_printf("%s; %s", message, reason);
    }
    if (!instrument->link_failed)
        return true;
    g_propagate_error(error, g_steal_pointer(&further));
    return false;
}

bool conversation_exchange(Instrument *instrument, const Exchange *exchange, GError **error)
{
    g_autoptr(GError) first = NULL;
    g_autoptr(GError) second = NULL;

    if (!get_in_step(instrument, error))
        return false;
    if ((!exchange->reads_log || error_log_drop_own(instrument, &first)) &&
        conversation_attempt(instrument, exchange, exchange->commands, &first))
        return true;
    if (!instrument->one_try && has_time(instrument) && get_in_step(instrument, &second)) {
        bool has_log_read = exchange->reads_log || (isinf(instrument->limit_s) && !exchange->commands_once);

        if ((!has_log_read || error_log_drop_own(instrument, &second)) &&
            conversation_attempt(instrument, exchange, exchange->commands_once ? NULL : exchange->commands, &second)) {
            wire_remark(instrument, "needed a second try: %s", first->message);
            return true;
        }
        if (!instrument->link_failed && !add_reason(instrument, exchange, first, error))
            return false;
    }
    g_propagate_error(error,
                      second != NULL && instrument->link_failed ? g_steal_pointer(&second) : g_steal_pointer(&first));
    return false;
}

static bool accept_number(const char *reply, void *result)
{
    return reply_number(reply, result);
}

bool conversation_ask_number(Instrument *instrument, const char *commands, const char *query, double *value,
                             GError **error)
{
    Exchange exchange = {
        .commands = commands, .query = query, .accept = accept_number, .result = value, .expected = "a number"};

    return conversation_exchange(instrument, &exchange, error);
}

static bool accept_code(const char *reply, void *result)
{
    return reply_code(reply, result);
}

bool conversation_ask_code(Instrument *instrument, const char *commands, const char *query, int *code, GError **error)
{
    Exchange exchange = {
        .commands = commands, .query = query, .accept = accept_code, .result = code, .expected = "a status"};

    return conversation_exchange(instrument, &exchange, error);
}

typedef struct {
    const double *values;
    unsigned count;
    double tolerance;
} Expectation;

static bool accept_expected(const char *reply, void *result)
{
    const Expectation *expected = result;
    g_autofree double *values = g_new(double, expected->count);
    bool agrees = reply_numbers(reply, values, expected->count);

    for (unsigned i = 0; agrees && i < expected->count; i++)
        agrees = fabs(values[i] - expected->values[i]) <= expected->tolerance;
    return agrees;
}

bool conversation_confirm(Instrument *instrument, const char *commands, const char *query, const double *expected,
                          unsigned count, double tolerance, GError **error)
{
    Expectation expectation = {expected, count, tolerance};
    g_autoptr(GString) words = g_string_new("what was set: ");

    for (unsigned i = 0; i < count; i++)
        g_string_append_printf(words, "%s%s", i > 0 ? "," : "", number_text(expected[i]).text);

    Exchange exchange = {.commands = commands,
                         .query = query,
                         .accept = accept_expected,
                         .result = &expectation,
                         .expected = words->str};

    return conversation_exchange(instrument, &exchange, error);
}

/* Some instruments hang on a USBTMC clear, so there it is kept for one that does not answer without. */
static bool meet_at_once(Instrument *instrument)
{
    return (instrument->port->link == PORT_LINK_USBTMC || resync_clear(instrument, NULL)) &&
           resync_take_control(instrument, NULL) &&
           resync_identify(instrument, WIRE_TIMEOUT_S, &instrument->identity, NULL);
}

bool conversation_start(Instrument *instrument, GError **error)
{
    const InstrumentModel *model = instrument->model;
    LoggedError old;

    /* Whoever spoke to it last may have been waiting for one. */
    instrument->memory.identities_owed = 1;
    g_string_truncate(instrument->inbox, 0);
    /* The first attempt may only discover that the connection of the last run is gone. */
    if (!meet_at_once(instrument) && !resynchronise(instrument, true, &instrument->identity, error))
        return false;
    if (!wire_is_serial(instrument) && !model->remote_on_serial_only && !wire_send(instrument, model->remote, error))
        return false;
    instrument->memory.empty_line_sent = false;
    return family_adopt(instrument, instrument->identity, error) &&
           error_log_take(instrument, model->greeting, &old, error);
}

bool conversation_catch_up(Instrument *instrument, GError **error)
{
    instrument->memory.identities_owed++;
    return resync_identify(instrument, WIRE_RESYNC_TIMEOUT_S, NULL, error);
}

static bool send_and_confirm(Instrument *instrument, const char *commands, ConversationStep confirm, GError **error)
{
    return resync_take_control(instrument, error) && wire_send(instrument, commands, error) &&
           (confirm == NULL || confirm(instrument, error));
}

static bool shut_down(Instrument *instrument, const char *commands, ConversationStep confirm, GError **error)
{
    g_autoptr(GError) first = NULL;

    if (send_and_confirm(instrument, commands, confirm, &first))
        return true;
    if (instrument->link_failed)
        return wire_clear(instrument, error) && send_and_confirm(instrument, commands, confirm, error);
    /* The first attempt had the more time, so its error says more. */
    if (instrument_now(instrument) < instrument->limit_s && wire_clear(instrument, NULL) &&
        send_and_confirm(instrument, commands, confirm, NULL))
        return true;
    g_propagate_error(error, g_steal_pointer(&first));
    return false;
}

bool conversation_shut_down(Instrument *instrument, const char *commands, ConversationStep confirm, double patience_s,
                            GError **error)
{
    bool was_held = clock_hold_stop(instrument->port->clock, true);
    double former_limit_s = instrument->limit_s;

    instrument->limit_s = instrument_now(instrument) + patience_s;
    instrument->patience_s = patience_s;
    instrument->unhurried = patience_s >= UNHURRIED_PATIENCE_S;
    bool done = shut_down(instrument, commands, patience_s > 0 ? confirm : NULL, error);
    instrument->limit_s = former_limit_s;
    instrument->patience_s = 0;
    instrument->unhurried = false;
    clock_hold_stop(instrument->port->clock, was_held);
    return done;
}
