#include "station/gui/operator/message.h"

#include "station/gui/parts/failure_wording.h"

void message_clear(Message *message)
{
    g_free(message->retest);
    g_free(message->lead);
    g_free(message->detail);
    for (unsigned i = 0; i < MESSAGE_LINES; i++)
        g_free(message->lines[i]);
}

static void tell(Message *message, Look look, const char *lead, const char *detail)
{
    message->look = look;
    message->lead = g_strdup(lead);
    message->detail = g_strdup(detail);
}

/* One line stands for all the test points of a cell. */
static void tell_failures(Message *message, const Console *console)
{
    const Record *record = console->board.record;
    LikelyCause cause = diagnose(record, console->setup->board);
    g_autofree char *likely = describe_cause(&cause, console->setup->board);
    g_autoptr(GHashTable) subjects = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    unsigned room = likely != NULL ? MESSAGE_LINES - 1 : MESSAGE_LINES;
    const char *title = "";
    unsigned count = 0;
    unsigned shown = 0;

    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = g_ptr_array_index(record->steps, i);
        const PlannedStep *planned = plan_find(console->setup->plan, step->name);
        bool users_own = planned != NULL && step_is(planned->type, STEP_OF_USER);

        for (guint j = 0; j < step->rows->len; j++) {
            const RecordRow *row = &g_array_index(step->rows, RecordRow, j);

            if (row->verdict != VERDICT_FAIL)
                continue;
            if (count++ == 0)
                title = step_title(console->setup->plan, step->name);
            if (shown < room && g_hash_table_add(subjects, describe_subject(row, users_own)))
                message->lines[shown++] = describe_failure(row, users_own);
        }
    }
    message->lead = count > shown ? g_strdup_printf(_("%s (%u failures in all)"), title, count) : g_strdup(title);
    if (likely != NULL)
        message->detail = g_strdup_printf(_("Likely cause: %s"), likely);
}

static void tell_pass(Message *message, const Record *record)
{
    const char *firmware = record_fact(record, FACT_FIRMWARE_LEFT);

    message->lead = g_strdup(_("Scan the next board."));
    if (firmware != NULL)
        message->detail = g_strdup_printf(_("Firmware: %s"), firmware);
}

static void tell_verdict(Message *message, const Console *console)
{
    const Record *record = console->board.record;
    const RecordRow *deciding = run_deciding_row(record);
    Look look = look_of_verdict(record->verdict);
    bool is_reference = record_fact(record, RECORD_FACT_REFERENCE) != NULL;

    message->look = look;
    if (is_reference && record->verdict == VERDICT_PARTIAL)
        tell(message, (Look){_("BENCH CHECKED"), "neutral", GLYPH_PARTIAL},
             _("The reference board reads as it should. Put it away."), NULL);
    else if (is_reference && record->verdict == VERDICT_ERROR && record->diagnosis != NULL)
        tell(message, look, _("The reference board's check failed. Call an engineer."), record->diagnosis);
    else if (record_fact(record, FACT_REFUSED) != NULL)
        tell(message, (Look){_("NOT TESTED"), "refused", GLYPH_REFUSED},
             _("This board already has another serial. Set it aside for an engineer."),
             record_fact(record, FACT_REFUSED));
    else if (record->verdict == VERDICT_PASS)
        tell_pass(message, record);
    else if (record->verdict == VERDICT_FAIL)
        tell_failures(message, console);
    else if (record->verdict == VERDICT_ERROR)
        tell(message, look, _("The board is not at fault. Check this, then scan it again:"),
             deciding != NULL ? deciding->note : record->first_failure);
    else if (record->verdict == VERDICT_PARTIAL)
        tell(message, look, _("Steps were left out, so this is not a pass."), NULL);
    else
        tell(message, look, _("The bench is off. The board has not been judged."), NULL);
}

static void tell_outcome(Message *message, const Console *console)
{
    const Look refused = {_("NOT TESTED"), "refused", GLYPH_REFUSED};

    switch (console->board.outcome) {
    case OUTCOME_NONE:
        tell(message, (Look){_("READY"), "ready", GLYPH_BARCODE}, _("Put a board in the fixture, and scan its serial."),
             NULL);
        break;
    case OUTCOME_STORED:
        tell_verdict(message, console);
        break;
    case OUTCOME_NO_VERDICT:
        tell(message, look_of_verdict(VERDICT_ERROR), _("The board is not at fault. Check this, then scan it again:"),
             console->board.problem);
        break;
    case OUTCOME_BAD_SERIAL:
        tell(message, refused, _("This is not a serial of this board. Scan the label again."), console->board.problem);
        break;
    case OUTCOME_NOT_ALLOWED:
        tell(message, refused, _("This board may not be tested here. Set it aside."), console->board.problem);
        break;
    case OUTCOME_TOO_MANY_ATTEMPTS:
        message->look = refused;
        message->lead = g_strdup_printf(_("No attempts are left (%u of %u used). Set this board aside."),
                                        console->board.attempt - 1, console->max_attempts);
        break;
    }
}

Message message_of(const Console *console)
{
    const BoardUnderTest *board = &console->board;
    Message message = {.serial = board->serial};
    /* The operator meets manual control only as it ends. */
    bool switching_off =
        console->stopping || console->activity == ACTIVITY_MAKING_SAFE || console->activity == ACTIVITY_MANUAL;

    if (console_is_prompting(console) && !console->insisting)
        message.look =
            (Look){console_wants_reading(console) ? _("READ THE METER") : _("YOUR TURN"), "running", GLYPH_RUNNING};
    else if (console->insisting ||
             (console->still_live != NULL && !switching_off && console->activity != ACTIVITY_TESTING))
        tell(&message, (Look){_("DANGER"), "danger", GLYPH_LIVE}, _("Outputs may still be on. Do not touch the board."),
             console->still_live);
    else if (switching_off)
        tell(&message, (Look){_("STOPPING"), "running", GLYPH_STOP}, _("Switching off. Do not touch the board yet."),
             NULL);
    else if (console->question != NULL)
        tell(&message, (Look){_("QUESTION"), "running", GLYPH_RUNNING}, console->question, NULL);
    else if (console->activity == ACTIVITY_TESTING)
        message.look = look_of_verdict(VERDICT_RUNNING);
    else
        tell_outcome(&message, console);
    if (board->attempt > 1 && board->outcome != OUTCOME_TOO_MANY_ATTEMPTS)
        message.retest = g_strdup_printf(_("RETEST: attempt %u of %u"), board->attempt, console->max_attempts);
    return message;
}
