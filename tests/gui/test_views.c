/* The window within this process, so that what it shows can be read. Keys and clicks still come from the X server, and
 * any warning from GTK ends the test. */
#include <glib/gstdio.h>

#include "station/gui/engineer/pin.h"
#include "station/gui/window/window.h"
#include "tests/gui/screen.h"

#define PIN "4711"

typedef struct {
    Desk *desk;
    Scratch *folder;
    Options options;
    Console *console;
    StationWindow *window;
} Rig;

static void collect_visible(GtkWidget *widget, gpointer widgets)
{
    if (!gtk_widget_get_mapped(widget))
        return;
    g_ptr_array_add(widgets, widget);
    if (GTK_IS_CONTAINER(widget))
        gtk_container_forall(GTK_CONTAINER(widget), collect_visible, widgets);
}

static GPtrArray *visible_widgets(void)
{
    g_autoptr(GList) windows = gtk_window_list_toplevels();
    GPtrArray *widgets = g_ptr_array_new();

    for (const GList *window = windows; window != NULL; window = window->next)
        collect_visible(window->data, widgets);
    return widgets;
}

/* As drawn: after any markup has been taken out. */
static const char *drawn_text(GtkWidget *widget)
{
    return GTK_IS_LABEL(widget) ? pango_layout_get_text(gtk_label_get_layout(GTK_LABEL(widget))) : "";
}

static gboolean append_row(GtkTreeModel *model, GtkTreePath *path, GtkTreeIter *row, gpointer text)
{
    (void)path;
    for (int column = 1; column < gtk_tree_model_get_n_columns(model); column++) {
        g_autofree char *cell = NULL;

        gtk_tree_model_get(model, row, column, &cell, -1);
        g_string_append_printf(text, "|%s", cell);
    }
    g_string_append(text, "|\n");
    return FALSE;
}

/* Labels and the cells of a table's row stand between bars: "|PASS|". */
static bool shows(const char *part)
{
    g_autoptr(GPtrArray) widgets = visible_widgets();
    g_autoptr(GString) text = g_string_new("|");

    for (guint i = 0; i < widgets->len; i++) {
        if (GTK_IS_LABEL(widgets->pdata[i]))
            g_string_append_printf(text, "%s|", drawn_text(widgets->pdata[i]));
        else if (GTK_IS_TREE_VIEW(widgets->pdata[i]))
            gtk_tree_model_foreach(gtk_tree_view_get_model(widgets->pdata[i]), append_row, text);
    }
    return strstr(text->str, part) != NULL;
}

static GtkWidget *find_button(const char *text)
{
    g_autoptr(GPtrArray) widgets = visible_widgets();

    for (guint i = 0; i < widgets->len; i++) {
        if (strcmp(drawn_text(widgets->pdata[i]), text) == 0 && gtk_widget_is_sensitive(widgets->pdata[i]) &&
            gtk_widget_get_ancestor(widgets->pdata[i], GTK_TYPE_BUTTON) != NULL)
            return widgets->pdata[i];
    }
    return NULL;
}

static gboolean note_frame(GtkWidget *widget, GdkFrameClock *clock, gpointer drawn)
{
    (void)widget;
    (void)clock;
    *(bool *)drawn = true;
    return G_SOURCE_REMOVE;
}

static void touch(const Rig *rig, const char *text)
{
    bool laid_out = false;
    int x;
    int y;

    await(find_button(text) != NULL);
    gtk_widget_add_tick_callback(gtk_widget_get_toplevel(find_button(text)), note_frame, &laid_out, NULL);
    await(laid_out);

    GtkWidget *label = find_button(text);
    gtk_widget_translate_coordinates(label, gtk_widget_get_toplevel(label), gtk_widget_get_allocated_width(label) / 2,
                                     gtk_widget_get_allocated_height(label) / 2, &x, &y);
    desk_click(rig->desk, x, y);
}

static int set_up(void **state)
{
    Rig *rig = g_new(Rig, 1);

    *rig = (Rig){.desk = *state, .folder = scratch_new()};
    rig->options = (Options){.board = g_strdup("tida-010074"),
                             .operator_name = g_strdup("<b>&%s_x"),
                             .out = g_strdup(rig->folder),
                             .is_virtual = true};
    *state = rig;
    return 0;
}

static void open_window(Rig *rig)
{
    GError *error = NULL;

    assert_ok(options_complete(&rig->options, &error), error);
    rig->console = console_new(&rig->options, 3);
    console_open(rig->console);
    rig->window = station_window_new(rig->console, &(WindowOptions){0}, &error);
    assert_ok(rig->window, error);
    await(shows("|READY|") && desk_focus_window(rig->desk));
}

static int tear_down(void **state)
{
    Rig *rig = *state;

    if (rig->window != NULL) {
        console_stop(rig->console);
        await(rig->console->activity == ACTIVITY_NONE);
        station_window_free(rig->window);
        console_free(rig->console);
    }
    options_clear(&rig->options);
    scratch_free(rig->folder);
    g_free(rig);
    return 0;
}

static void test_board(const Rig *rig, const char *serial, const char *word)
{
    g_autofree char *shown = g_strdup_printf("|%s|%s|", word, serial);

    desk_scan(rig->desk, serial);
    await(shows(shown));
}

static void enter_engineer_view(const Rig *rig)
{
    g_free(pin_set(PIN, false, NULL));
    desk_press(rig->desk, "F2");
    await(shows("Enter the PIN"));
    desk_scan(rig->desk, PIN);
    await(shows("|Bench check|"));
}

static void markup_and_formats_appear_as_typed(void **state)
{
    Rig *rig = *state;

    open_window(rig);
    test_board(rig, "<i>&amp;%n", "PASS");
    assert_true(shows("|<b>&%s_x|"));
    assert_true(shows("|Last boards|<i>&amp;%n|"));
    assert_true(shows("|PASS|<i>&amp;%n|SIMULATED|"));
    assert_true(shows("|SIMULATION|"));
}

static void running_test_shows_live_sign_time_left_and_an_ignored_scan(void **state)
{
    Rig *rig = *state;

    rig->options.pace = 1;
    open_window(rig);
    assert_false(shows("|STOP|"));
    test_board(rig, "SN1", "TESTING");
    await(rig->console->live && shows("|FIXTURE LIVE|STOP|") && shows(" s left|"));
    desk_scan(rig->desk, "SN2");
    await(shows("SN2 was scanned during a test"));
    touch(rig, "STOP");
    await(shows("|STOPPED|SN1|"));
    assert_false(shows("FIXTURE LIVE"));
}

static void failure_says_by_how_much_and_three_in_a_row_warn_of_the_fixture(void **state)
{
    Rig *rig = *state;

    rig->options.settings = g_strsplit("ship.current_ua=20", ",", -1);
    open_window(rig);
    test_board(rig, "SN1", "FAIL");
    assert_true(shows("|Ship current|The current in ship mode is 20 µA, above the limit of 7.5 µA|"));
    test_board(rig, "SN2", "FAIL");
    assert_false(shows("Have the fixture checked"));
    test_board(rig, "SN3", "FAIL");
    assert_true(shows("3 boards in a row have failed \"Ship current\""));
    assert_true(shows("|Tested|3|First-pass yield|0.0 %|"));
}

static void bench_error_names_the_instrument_and_clears_the_board(void **state)
{
    Rig *rig = *state;

    rig->options.faults = g_strsplit("overload:meter", ",", -1);
    open_window(rig);
    test_board(rig, "SN1", "BENCH ERROR");
    assert_true(shows("The board is not at fault"));
    assert_true(shows("|meter (34465A"));
    assert_true(shows("|Tested|0|"));
}

static void run_that_cannot_be_stored_is_not_shown_as_a_pass(void **state)
{
    Rig *rig = *state;
    g_autofree char *reports = g_build_filename(rig->folder, "runs", NULL);

    open_window(rig);
    g_rmdir(reports);
    g_free(scratch_write(rig->folder, "runs", "in the way of the reports"));
    test_board(rig, "SN1", "BENCH ERROR");
    assert_true(shows("/runs"));
}

static void scan_works_while_the_list_of_defects_is_open(void **state)
{
    Rig *rig = *state;

    open_window(rig);
    touch(rig, "Defect: none");
    await(shows("|R3.x10|"));
    test_board(rig, "SN1", "PASS");
    assert_false(shows("|R3.x10|"));
}

static void plan_a_question(Rig *rig)
{
    g_autofree char *shipped = testing_read(TEST_SOURCE_DIR "/fixtures/boards/tida-010074.ini");
    g_autoptr(GString) board = g_string_new(shipped);
    g_autofree char *shipped_limits = testing_read(TEST_SOURCE_DIR "/limits/tida-010074.csv");
    g_autofree char *limits = g_strconcat(shipped_limits, "prompt.label,1,1,count\n", NULL);

    g_string_replace(board, "steps = power_up,", "steps = power_up, prompt.label,", 1);
    g_string_append(board, "\n[step.prompt.label]\nquestion = Is the <b>label straight?\ntimeout_s = 3600\n");
    g_free(rig->options.board);
    rig->options.board = scratch_write(rig->folder, "board.ini", board->str);
    rig->options.limits = scratch_write(rig->folder, "limits.csv", limits);
    rig->options.only = g_strsplit("prompt.label", ",", -1);
    rig->options.pace = 20;
}

static void await_question(const Rig *rig, const char *serial)
{
    test_board(rig, serial, "QUESTION");
    assert_true(shows("|Is the <b>label straight?|"));
    await(console_takes_answer(rig->console));
}

static void question_is_answered_by_a_button_or_a_lone_key_but_not_by_a_barcode(void **state)
{
    Rig *rig = *state;

    plan_a_question(rig);
    open_window(rig);
    await_question(rig, "SN1");
    desk_scan(rig->desk, "Y");
    desk_scan(rig->desk, "YY7");
    await(shows("YY7 was scanned"));
    touch(rig, "No (N)");
    await(shows("|FAIL|SN1|"));

    await_question(rig, "SN2");
    desk_type(rig->desk, "y");
    await(shows("|PARTIAL|SN2|"));
    assert_int_equal(record_find_row(rig->console->board.record, "prompt.label")->verdict, VERDICT_PASS);

    await_question(rig, "SN3");
    desk_press(rig->desk, "Escape");
    await(shows("|STOPPED|SN3|"));
    assert_false(shows("Yes (Y)"));
}

static void engineer_view_opens_only_to_the_pin_and_locks_on_leaving(void **state)
{
    Rig *rig = *state;
    g_autofree char *pin_file = g_build_filename(g_get_user_config_dir(), "bms-station", "engineer-pin", NULL);

    g_remove(pin_file);
    open_window(rig);
    desk_press(rig->desk, "F2");
    await(shows("|bms-station-gui --set-pin|"));
    assert_false(shows("Enter the PIN"));
    desk_press(rig->desk, "Escape");
    enter_engineer_view(rig);
    touch(rig, "Back to testing");
    touch(rig, "Engineer");
    touch(rig, "4");
    touch(rig, "OK");
    await(shows("Wrong PIN."));
    for (unsigned tries = 0; tries < 4; tries++)
        desk_scan(rig->desk, "0000");
    desk_scan(rig->desk, PIN);
    await(shows("Too many tries"));
    assert_false(shows("|Bench check|"));
}

static void engineer_checks_the_bench_and_reads_limits_and_history(void **state)
{
    Rig *rig = *state;

    open_window(rig);
    test_board(rig, "SN1", "PASS");
    enter_engineer_view(rig);
    touch(rig, "Check the bench");
    await(shows("|ok|Instruments|meter|Keysight"));
    touch(rig, "Limits");
    await(shows("|ocd|ocd.delay|256|384|ms|"));
    touch(rig, "History");
    await(shows("Scan or type a serial"));
    desk_scan(rig->desk, "SN1");
    await(shows("|PASS|ocd.delay|"));
    assert_true(shows("|tida-010074|<b>&%s_x|"));
    assert_true(shows("|calibration.after|format=1 serial=SN1 "));
    touch(rig, "Write the certificate");
    await(shows(".html|"));

    g_autofree char *certificate = testing_read(rig->console->certificate);
    assert_contains(certificate, "SN1");
}

static void engineer_sees_the_yield_and_the_failing_measurement_first(void **state)
{
    Rig *rig = *state;

    rig->options.settings = g_strsplit("ship.current_ua=20", ",", -1);
    open_window(rig);
    test_board(rig, "SN1", "FAIL");
    test_board(rig, "SN2", "FAIL");
    enter_engineer_view(rig);
    touch(rig, "Statistics");
    touch(rig, "All");
    await(shows("|First-pass yield 0.0 %, final 0.0 %\nBoards 2, bench errors 0, SIMULATED|"));
    assert_true(shows("|ship.current: n 2, mean "));
    assert_true(shows("|Failures, ranked|") && shows("|Histogram|Control chart|"));
}

static void chosen_steps_run_once_and_the_operator_gets_the_whole_plan_back(void **state)
{
    Rig *rig = *state;

    open_window(rig);
    enter_engineer_view(rig);
    touch(rig, "Run steps");
    touch(rig, "ocd");
    desk_scan(rig->desk, "SN1");
    await(shows("SN1: PARTIAL"));
    assert_true(shows("|PASS|ocd.delay|"));
    assert_false(shows("scd.delay"));
    desk_press(rig->desk, "F2");
    await(shows("|READY|"));
    test_board(rig, "SN1", "PASS");
    assert_true(shows("|Tested|1|First-pass yield|100.0 %|"));
}

static void board_with_another_serial_is_refused_unless_an_engineer_reassigns_it(void **state)
{
    Rig *rig = *state;

    rig->options.settings = g_strsplit("firmware.trimmed=1", ",", -1);
    open_window(rig);
    test_board(rig, "SN1", "NOT TESTED");
    assert_true(shows("already has another serial"));
    enter_engineer_view(rig);
    touch(rig, "Run steps");
    desk_scan(rig->desk, "SN1");
    await(shows("Choose at least one step"));
    touch(rig, "Reassign and test");
    await(shows("SN1: PASS"));
    assert_string_equal(record_fact(rig->console->board.record, FACT_REASSIGNED), "VIRTUAL");
    desk_press(rig->desk, "F2");
    await(shows("|READY|"));
    test_board(rig, "SN2", "NOT TESTED");
}

static void leaving_the_engineer_view_ends_manual_control(void **state)
{
    Rig *rig = *state;

    open_window(rig);
    enter_engineer_view(rig);
    touch(rig, "Live board");
    touch(rig, "Power the board");
    touch(rig, "Discharge FET: off");
    await(shows("|Discharge FET: ON|") && shows("DSG_ON"));
    touch(rig, "Back to testing");
    await(shows("|READY|"));
    assert_false(rig->console->live);
}

#define rig_test(test) cmocka_unit_test_prestate_setup_teardown(test, set_up, tear_down, desk)

int main(void)
{
    g_autoptr(Scratch) configuration = scratch_new();

    g_setenv("XDG_CONFIG_HOME", configuration, TRUE);

    /* GTK keeps the display to the end, and the server then ends with this process. */
    Desk *desk = desk_new();
    const struct CMUnitTest tests[] = {
        rig_test(markup_and_formats_appear_as_typed),
        rig_test(running_test_shows_live_sign_time_left_and_an_ignored_scan),
        rig_test(failure_says_by_how_much_and_three_in_a_row_warn_of_the_fixture),
        rig_test(bench_error_names_the_instrument_and_clears_the_board),
        rig_test(run_that_cannot_be_stored_is_not_shown_as_a_pass),
        rig_test(scan_works_while_the_list_of_defects_is_open),
        rig_test(question_is_answered_by_a_button_or_a_lone_key_but_not_by_a_barcode),
        rig_test(engineer_view_opens_only_to_the_pin_and_locks_on_leaving),
        rig_test(engineer_checks_the_bench_and_reads_limits_and_history),
        rig_test(engineer_sees_the_yield_and_the_failing_measurement_first),
        rig_test(chosen_steps_run_once_and_the_operator_gets_the_whole_plan_back),
        rig_test(board_with_another_serial_is_refused_unless_an_engineer_reassigns_it),
        rig_test(leaving_the_engineer_view_ends_manual_control),
    };

    g_log_set_always_fatal(G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL);
    gtk_init(NULL, NULL);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
