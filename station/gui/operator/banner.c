#include "station/gui/operator/banner.h"

#include "station/gui/operator/warning.h"
#include "station/gui/parts/answer_panel.h"

/* A longer word is set in smaller type. */
#define LARGE_WORD_CHARACTERS 5
#define MEDIUM_WORD_CHARACTERS 10

static void add_progress(Banner *banner, GtkWidget *parent)
{
    GtkWidget *captions;

    banner->progress = pack(parent, column_new("progress"));
    banner->bar = pack(banner->progress, styled(gtk_progress_bar_new(), ""));
    captions = pack(banner->progress, row_new(""));
    banner->step = pack_wide(captions, line_new("", ""));
    banner->time_left = pack(captions, label_new("", "figure"));
}

Banner banner_new(Console *console)
{
    Banner banner = {.widget = row_new("banner")};

    banner.glyph = pack(banner.widget, glyph_new(GLYPH_BARCODE, "sign"));

    GtkWidget *text = pack_wide(banner.widget, column_new("text"));
    gtk_widget_set_valign(text, GTK_ALIGN_CENTER);
    banner.word = pack(text, line_new("", "word"));

    GtkWidget *identity = pack(text, row_new("identity"));
    banner.serial = pack(identity, line_new("", "serial"));
    /* Serials differ at their ends. */
    gtk_label_set_ellipsize(GTK_LABEL(banner.serial), PANGO_ELLIPSIZE_START);
    banner.retest = pack(identity, centred(label_new("", "tag")));
    banner.simulated = pack(identity, centred(label_new(_("SIMULATED"), "tag simulated")));
    banner.lead = pack(text, paragraph_new("", 2, "lead"));
    for (unsigned i = 0; i < MESSAGE_LINES; i++)
        banner.lines[i] = pack(text, paragraph_new("", 2, "failure"));
    banner.detail = pack(text, paragraph_new("", 5, "detail"));
    banner.warning = pack(text, paragraph_new("", 3, "caution"));
    add_progress(&banner, text);
    banner.answers = pack(text, answer_panel_new(console));
    banner.stop = stop_panel_new(console);
    pack(banner.widget, banner.stop.widget);
    return banner;
}

void banner_tick(const Banner *banner, const Console *console)
{
    answer_panel_update(banner->answers, console);
    if (console->activity != ACTIVITY_TESTING)
        return;

    double now_s = console_now_s();
    const PlannedStep *step = progress_current_step(console->progress);

    gtk_progress_bar_set_fraction(GTK_PROGRESS_BAR(banner->bar), progress_fraction(console->progress, now_s));
    label_show(banner->step, step != NULL ? step_title(console->setup->plan, step->name) : _("Checking the bench"));
    label_printf(banner->time_left, _("%u s left"), (unsigned)fmax(1, ceil(progress_left_s(console->progress, now_s))));
}

static const char *word_size(const Message *message, const Console *console)
{
    glong length = g_utf8_strlen(message->look.word, -1);

    if (message->lines[0] != NULL)
        return "medium";
    if (message->detail != NULL || console->activity != ACTIVITY_NONE || length > MEDIUM_WORD_CHARACTERS)
        return "small";
    return length > LARGE_WORD_CHARACTERS ? "medium" : "large";
}

void banner_update(const Banner *banner, const Console *console)
{
    g_auto(Message) message = message_of(console);
    g_autofree char *warning = warning_of(console);

    widget_set_tone(banner->widget, message.look.tone);
    glyph_set(banner->glyph, message.look.glyph);
    gtk_widget_set_visible(banner->glyph, console->activity == ACTIVITY_NONE && console->still_live == NULL);
    label_show(banner->word, message.look.word);
    widget_set_tone(banner->word, warning != NULL ? "small" : word_size(&message, console));
    label_show(banner->serial, message.serial);
    label_show(banner->retest, message.retest);
    gtk_widget_set_visible(banner->simulated, console->simulated && message.serial != NULL);
    label_show(banner->lead, message.lead);
    for (unsigned i = 0; i < MESSAGE_LINES; i++) {
        /* A lone failure may be a whole sentence, and then gets the room of the others. */
        gtk_label_set_lines(GTK_LABEL(banner->lines[i]), message.lines[1] == NULL ? 2 : 1);
        label_show(banner->lines[i], message.lines[i]);
    }
    label_show(banner->detail, message.detail);
    label_show(banner->warning, warning);
    gtk_widget_set_visible(banner->progress, console->activity == ACTIVITY_TESTING && message.lead == NULL);
    stop_panel_update(&banner->stop, console);
    banner_tick(banner, console);
}
