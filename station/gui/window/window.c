#include "station/gui/window/window.h"

#include "station/gui/engineer/engineer_view.h"
#include "station/gui/engineer/pin_view.h"
#include "station/gui/operator/operator_view.h"
#include "station/gui/parts/prompt_panel.h"
#include "station/gui/window/sign_in.h"
#include "station/gui/window/simulation_bar.h"
#include "station/gui/window/theme.h"

#define TICK_MS 50
/* The engineer view locks itself when nobody has touched it for this long. */
#define UNATTENDED_S 600

typedef enum {
    VIEW_SIGN_IN,
    VIEW_OPERATOR,
    VIEW_PIN,
    VIEW_ENGINEER,
    VIEW_COUNT,
} View;

struct StationWindow {
    Console *console;
    WindowOptions options;
    GtkWidget *window;
    GtkWidget *board_title;
    GtkWidget *operator_button;
    GtkWidget *operator_name;
    GtkWidget *engineer_button;
    GtkWidget *back_button;
    SimulationBar *simulation;

    GtkWidget *stack;
    GtkWidget *views[VIEW_COUNT];
    View view;
    SignIn *sign_in;
    OperatorView operator_view;
    PinView *pin;
    EngineerView engineer;

    Changes unshown;
    guint refresh_source;
    guint tick_source;
    double touched_s;
    bool closing;
    bool danger_was_seen;
    bool cut_run_short;
};

static bool is_idle(const StationWindow *self)
{
    return self->console->activity == ACTIVITY_NONE;
}

static void update_title(const StationWindow *self)
{
    g_autoptr(GString) title = g_string_new(NULL);

    if (self->view == VIEW_OPERATOR) {
        g_auto(Message) message = message_of(self->console);
        const char *parts[] = {message.look.word, message.serial, message.retest};

        for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
            if (parts[i] != NULL)
                g_string_append_printf(title, "%s · ", parts[i]);
        }
    }
    g_string_append(title, "bms-station");
    if (g_strcmp0(gtk_window_get_title(GTK_WINDOW(self->window)), title->str) != 0)
        gtk_window_set_title(GTK_WINDOW(self->window), title->str);
}

static void update_header(const StationWindow *self)
{
    const Setup *setup = self->console->setup;
    bool operating = self->view == VIEW_OPERATOR;

    if (setup != NULL) {
        const char *lot = self->console->options->lot;

        label_printf(self->board_title, "%s  ·  %s%s%s", setup->board->title, setup->bench->name,
                     lot != NULL ? "  ·  " : "", lot != NULL ? lot : "");
        label_show(self->operator_name, self->console->options->operator_name);
    } else {
        label_show(self->board_title, "");
    }
    gtk_widget_set_visible(self->operator_button, operating);
    gtk_widget_set_visible(self->engineer_button, operating);
    gtk_widget_set_visible(self->back_button, !operating && setup != NULL);
    /* A new shift, perhaps on another bench, must not bury the warning. */
    gtk_widget_set_sensitive(self->operator_button, is_idle(self) && self->console->still_live == NULL);
    gtk_widget_set_sensitive(self->engineer_button, is_idle(self));
}

static gboolean refresh(gpointer data)
{
    StationWindow *self = data;
    Changes changes = self->unshown;

    self->unshown = 0;
    self->refresh_source = 0;
    if (self->console->setup != NULL)
        operator_view_update(&self->operator_view, self->console, changes);
    if (self->view == VIEW_ENGINEER)
        engineer_view_update(&self->engineer, self->console, changes);
    sign_in_update(self->sign_in, changes);
    simulation_bar_update(self->simulation, changes);
    update_header(self);
    update_title(self);
    return G_SOURCE_REMOVE;
}

/* Gathers changes, and shows them just before the next frame is drawn. */
static void request_refresh(StationWindow *self, Changes changes)
{
    self->unshown |= changes;
    if (self->refresh_source == 0)
        self->refresh_source = g_idle_add_full(G_PRIORITY_HIGH_IDLE, refresh, self, NULL);
}

static void show_view(StationWindow *self, View view)
{
    self->view = view;
    self->touched_s = console_now_s();
    gtk_stack_set_visible_child(GTK_STACK(self->stack), self->views[view]);
    request_refresh(self, view == VIEW_ENGINEER ? CHANGED_ALL : CHANGED_STATE);
}

static bool shows_danger(const StationWindow *self)
{
    return self->console->insisting || (is_idle(self) && self->console->still_live != NULL);
}

static void on_changed(void *context, Changes changes)
{
    StationWindow *self = context;

    if ((changes & CHANGED_SETUP) && self->console->setup != NULL)
        show_view(self, VIEW_OPERATOR);
    /* The window stays, to say that the bench could not be switched off. */
    if (self->closing && shows_danger(self) && !self->danger_was_seen)
        self->closing = false;
    request_refresh(self, changes);
}

static void ask_for_operator(StationWindow *self)
{
    show_view(self, VIEW_SIGN_IN);
    sign_in_enter(self->sign_in, NULL);
}

static void ask_for_pin(StationWindow *self)
{
    if (!is_idle(self))
        return;
    show_view(self, VIEW_PIN);
    pin_view_enter(self->pin);
}

static void unlock(void *context)
{
    StationWindow *self = context;

    console_dismiss(self->console);
    show_view(self, VIEW_ENGINEER);
}

static void return_to_operator(StationWindow *self)
{
    if (self->console->setup == NULL)
        return;
    if (!is_idle(self))
        console_stop(self->console);
    if (self->view == VIEW_ENGINEER)
        console_dismiss(self->console);
    show_view(self, VIEW_OPERATOR);
}

static void toggle_fullscreen(const StationWindow *self)
{
    if (gdk_window_get_state(gtk_widget_get_window(self->window)) & GDK_WINDOW_STATE_FULLSCREEN)
        gtk_window_unfullscreen(GTK_WINDOW(self->window));
    else
        gtk_window_fullscreen(GTK_WINDOW(self->window));
}

static gboolean close_when_safe(StationWindow *self)
{
    self->closing = true;
    self->danger_was_seen = shows_danger(self);
    self->cut_run_short = self->console->activity == ACTIVITY_TESTING;
    console_give_up(self->console);
    return GDK_EVENT_STOP;
}

static gboolean tick(gpointer data)
{
    StationWindow *self = data;

    if (self->options.quit != NULL && atomic_load(self->options.quit)) {
        if (!self->closing || self->console->insisting)
            close_when_safe(self);
        /* Nobody may be there to read the warning; it goes to standard error. */
        self->danger_was_seen = true;
    }
    if (self->view == VIEW_ENGINEER)
        engineer_view_tick(&self->engineer, self->console);
    if (self->view == VIEW_OPERATOR)
        operator_view_tick(&self->operator_view, self->console);
    else if (self->view != VIEW_SIGN_IN && is_idle(self) && console_now_s() > self->touched_s + UNATTENDED_S)
        return_to_operator(self);
    return G_SOURCE_CONTINUE;
}

static void escape(StationWindow *self)
{
    bool had_something_to_stop = !is_idle(self) || self->console->still_live != NULL;

    console_stop(self->console);
    scan_field_clear(&self->operator_view.scan);
    gtk_widget_hide(self->simulation->popover);
    if (!had_something_to_stop && (self->view == VIEW_PIN || self->view == VIEW_SIGN_IN))
        return_to_operator(self);
}

/* Returns whether the key has been dealt with. */
static bool take_key(StationWindow *self, const GdkEventKey *key)
{
    if (key->keyval == GDK_KEY_Escape) {
        escape(self);
        return self->view != VIEW_SIGN_IN;
    }
    if (key->keyval == GDK_KEY_F11)
        toggle_fullscreen(self);
    else if (key->keyval == GDK_KEY_F4 && (key->state & GDK_MOD1_MASK) == 0)
        simulation_bar_next_defect(self->simulation);
    else if (key->keyval == GDK_KEY_F2 && self->view == VIEW_OPERATOR)
        ask_for_pin(self);
    else if (key->keyval == GDK_KEY_F2)
        return_to_operator(self);
    else if (self->view == VIEW_OPERATOR && !self->closing)
        scan_field_take_key(&self->operator_view.scan, key);
    else
        return self->closing;
    return true;
}

/* Sees every event before GTK does, so that neither the focus nor an open menu can swallow a scan or a stop. */
static void filter_event(GdkEvent *event, gpointer data)
{
    StationWindow *self = data;
    double quiet_s = console_now_s() - self->touched_s;

    if (event->type == GDK_KEY_PRESS || event->type == GDK_BUTTON_PRESS || event->type == GDK_TOUCH_BEGIN)
        self->touched_s = console_now_s();
    if (event->type != GDK_KEY_PRESS ||
        !(prompt_panel_take_key(self->console, &event->key, quiet_s) || take_key(self, &event->key)))
        gtk_main_do_event(event);
}

static GtkWidget *header_new(StationWindow *self)
{
    GtkWidget *header = row_new("masthead");
    GtkWidget *fullscreen = button_new(NULL, "", G_CALLBACK(toggle_fullscreen), self);

    pack(header, label_new("bms-station", "brand"));
    self->board_title = pack_wide(header, line_new("", "board"));
    self->operator_button = pack(header, button_new(NULL, "", G_CALLBACK(ask_for_operator), self));
    self->operator_name = line_new("", "");
    gtk_label_set_max_width_chars(GTK_LABEL(self->operator_name), 30);
    gtk_container_add(GTK_CONTAINER(self->operator_button), self->operator_name);
    self->engineer_button = pack(header, button_new(_("Engineer"), "", G_CALLBACK(ask_for_pin), self));
    self->back_button = pack(header, button_new(_("Back to testing"), "", G_CALLBACK(return_to_operator), self));
    gtk_container_add(GTK_CONTAINER(fullscreen), glyph_new(GLYPH_FULLSCREEN, ""));
    pack(header, fullscreen);
    return header;
}

static GtkWidget *views_new(StationWindow *self)
{
    self->sign_in = sign_in_new(self->console, self->options.ask_bench);
    self->operator_view = operator_view_new(self->console);
    self->pin = pin_view_new(unlock, self);
    self->engineer = engineer_view_new(self->console);
    self->views[VIEW_SIGN_IN] = self->sign_in->widget;
    self->views[VIEW_OPERATOR] = self->operator_view.widget;
    self->views[VIEW_PIN] = self->pin->widget;
    self->views[VIEW_ENGINEER] = self->engineer.widget;
    self->stack = styled(gtk_stack_new(), "");
    gtk_stack_set_homogeneous(GTK_STACK(self->stack), FALSE);
    for (View view = 0; view < VIEW_COUNT; view++)
        gtk_container_add(GTK_CONTAINER(self->stack), self->views[view]);
    return self->stack;
}

/* The size is asked for too, since a kiosk may have no window manager to grant the full screen. */
static void set_first_size(GtkWindow *window, bool fullscreen)
{
    GdkRectangle screen;

    gdk_monitor_get_geometry(gdk_display_get_monitor_at_point(gdk_display_get_default(), 0, 0), &screen);
    gtk_window_set_default_size(window, fullscreen ? screen.width : MIN(screen.width, THEME_WIDTH),
                                fullscreen ? screen.height : MIN(screen.height, THEME_HEIGHT));
    if (fullscreen)
        gtk_window_fullscreen(window);
}

StationWindow *station_window_new(Console *console, const WindowOptions *options, GError **error)
{
    GtkWidget *window = gtk_window_new(GTK_WINDOW_TOPLEVEL);

    set_first_size(GTK_WINDOW(window), options->fullscreen);
    if (!theme_apply(GTK_WINDOW(window), error)) {
        gtk_widget_destroy(window);
        return NULL;
    }

    StationWindow *self = g_new(StationWindow, 1);
    GtkWidget *column = column_new("");
    *self = (StationWindow){.console = console, .options = *options, .window = window};
    self->simulation = simulation_bar_new(console);
    pack(column, header_new(self));
    pack(column, self->simulation->widget);
    pack_wide(column, views_new(self));
    gtk_container_add(GTK_CONTAINER(window), column);

    g_signal_connect_swapped(window, "delete-event", G_CALLBACK(close_when_safe), self);
    gdk_event_handler_set(filter_event, self, NULL);
    console_watch(console, on_changed, self);
    self->tick_source = g_timeout_add(TICK_MS, tick, self);
    if (console->setup == NULL)
        sign_in_enter(self->sign_in, options->ask_operator ? NULL : console->options->operator_name);
    on_changed(self, CHANGED_ALL);
    g_source_remove(self->refresh_source);
    refresh(self);
    gtk_widget_show(window);
    return self;
}

static void pass_event_on(GdkEvent *event, gpointer unused)
{
    (void)unused;
    gtk_main_do_event(event);
}

void station_window_free(StationWindow *window)
{
    gdk_event_handler_set(pass_event_on, NULL, NULL);
    console_watch(window->console, NULL, NULL);
    g_clear_handle_id(&window->refresh_source, g_source_remove);
    g_source_remove(window->tick_source);
    gtk_widget_destroy(window->window);
    g_free(window);
}

bool station_window_is_done(const StationWindow *window)
{
    return window->closing && is_idle(window);
}

bool station_window_cut_run_short(const StationWindow *window)
{
    return window->cut_run_short;
}
