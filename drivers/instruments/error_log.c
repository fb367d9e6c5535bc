/* An instrument's own log of errors: a queue, the event status register, or the code of the last. */
#include "drivers/instruments/conversation_private.h"
#include "drivers/instruments/reply.h"

#define MAX_QUEUED_ERRORS 64
/* IEEE 488.2: device, execution and command error. Query errors come from resynchronising, and harm nothing. */
#define EVENT_STATUS_ERRORS 0x38
#define EVENT_STATUS_COMMAND_ERROR 0x20

static const ErrorTable *table_of(const Instrument *instrument)
{
    return &instrument_language(instrument)->errors;
}

static bool accept_logged_error(const char *reply, void *result)
{
    LoggedError *logged = result;

    g_strlcpy(logged->text, reply, sizeof logged->text);
    /* Some give the words alone. */
    if (g_regex_match_simple("^\"?no errors?\"?$", reply, G_REGEX_CASELESS, 0)) {
        logged->code = 0;
        return true;
    }
    return !g_ascii_isalpha(*reply) && reply_code(reply, &logged->code);
}

static Exchange error_exchange(const char *commands, const char *query, LoggedError *logged)
{
    return (Exchange){.commands = commands,
                      .query = query,
                      .reads_log = true,
                      .accept = accept_logged_error,
                      .result = logged,
                      .expected = "a code"};
}

static bool is_fault(const ErrorTable *errors, int code)
{
    if (errors->style == ERRORS_REGISTER)
        return (code & EVENT_STATUS_ERRORS) != 0;
    /* SCPI's query errors. */
    return code != 0 && (code > -400 || code <= -500);
}

/* An error of execution or of the device, which no empty line causes. */
static bool is_beyond_syntax(const ErrorTable *errors, int code)
{
    if (errors->style == ERRORS_REGISTER)
        return is_fault(errors, code & ~EVENT_STATUS_COMMAND_ERROR);
    return code <= -200 && code > -400;
}

static bool read_log(Instrument *instrument, bool (*counts)(const ErrorTable *errors, int code), LoggedError *fault,
                     GError **error)
{
    const ErrorTable *errors = table_of(instrument);

    for (unsigned i = 0; errors->style != ERRORS_NONE && i < MAX_QUEUED_ERRORS; i++) {
        LoggedError logged = {0};
        Exchange exchange = error_exchange(NULL, errors->query, &logged);

        if (!conversation_attempt(instrument, &exchange, NULL, error))
            return false;
        if (fault->code == 0 && counts(errors, logged.code))
            *fault = logged;
        if (logged.code == 0 || errors->style != ERRORS_QUEUE)
            break;
    }
    instrument->memory.empty_line_sent = false;
    return true;
}

bool error_log_drop_own(Instrument *instrument, GError **error)
{
    return !instrument->memory.empty_line_sent ||
           read_log(instrument, is_beyond_syntax, &instrument->memory.kept_error, error);
}

static LoggedError take_kept(Instrument *instrument)
{
    LoggedError kept = instrument->memory.kept_error;

    instrument->memory.kept_error = (LoggedError){0};
    return kept;
}

bool error_log_read(Instrument *instrument, LoggedError *fault, GError **error)
{
    *fault = take_kept(instrument);
    return read_log(instrument, is_fault, fault, error);
}

bool error_log_take(Instrument *instrument, const char *commands, LoggedError *fault, GError **error)
{
    const ErrorTable *errors = table_of(instrument);

    *fault = (LoggedError){0};
    if (errors->style == ERRORS_NONE)
        return conversation_send(instrument, commands, error);
    for (unsigned i = 0; i < MAX_QUEUED_ERRORS; i++) {
        LoggedError logged = {0};
        Exchange exchange = error_exchange(i == 0 ? commands : NULL, errors->query, &logged);

        if (!conversation_exchange(instrument, &exchange, error))
            return false;

        LoggedError kept = take_kept(instrument);
        if (fault->code == 0)
            *fault = kept.code == 0 && is_fault(errors, logged.code) ? logged : kept;
        if (logged.code == 0 || errors->style != ERRORS_QUEUE)
            return true;
    }
    return instrument_fail(instrument, error, BMS_ERROR_BENCH, "keeps logging errors (%s); switch it off and on",
                           fault->text);
}

static bool command(Instrument *instrument, const char *commands, GError **error)
{
    const ErrorTable *errors = table_of(instrument);
    LoggedError fault;
    Exchange detail = error_exchange(NULL, errors->detail_query, &fault);

    if (!error_log_take(instrument, commands, &fault, error))
        return false;
    if (fault.code == 0)
        return true;
    if (detail.query != NULL && !conversation_exchange(instrument, &detail, error))
        return false;

    const char *query = detail.query != NULL ? detail.query : errors->query;

    if (commands == NULL)
        return instrument_fail(instrument, error, BMS_ERROR_BENCH, "has logged an error: %s gives %s; see its manual",
                               query, fault.text);
    return instrument_fail(instrument, error, BMS_ERROR_BENCH,
                           "reports an error after %s: %s gives %s; check the settings against its ratings", commands,
                           query, fault.text);
}

/* One at a time, so that a refusal names its command and hides no other. */
static bool examine_each(Instrument *instrument, const char *commands, GError **error)
{
    g_auto(GStrv) list = g_strsplit(commands, "|", -1);

    for (char **line = list; *line != NULL; line++) {
        g_autoptr(GError) problem = NULL;

        if (command(instrument, *line, &problem))
            continue;
        if (!bms_error_is(problem, BMS_ERROR_BENCH) || instrument->link_failed) {
            g_propagate_error(error, g_steal_pointer(&problem));
            return false;
        }
        instrument->refusals++;
        instrument->examiner->note(instrument->examiner->context, NOTE_FAILURE, instrument->role, problem->message);
    }
    return true;
}

bool conversation_command(Instrument *instrument, const char *commands, GError **error)
{
    bool examined = instrument->examiner != NULL && commands != NULL && *commands != '\0';

    return (examined ? examine_each : command)(instrument, commands, error);
}
