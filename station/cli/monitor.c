/* bms-station monitor */
#include "common/overwrite.h"
#include "station/cli/commands.h"
#include "station/cli/monitor_screen.h"
#include "station/engine/signals.h"

#define TEXT G_OPTION_ARG_FILENAME
#define FLAG G_OPTION_ARG_NONE
#define YEAR_S 31536000

/* As typed. */
typedef struct {
    MonitorRequest request;
    char *i2c;
    char *interval;
    char *duration;
    char *count;
    char *cell_base;
    char *pack_base;
    gboolean registers;
} Arguments;

static void arguments_clear(Arguments *arguments)
{
    monitor_request_clear(&arguments->request);
    g_free(arguments->i2c);
    g_free(arguments->interval);
    g_free(arguments->duration);
    g_free(arguments->count);
    g_free(arguments->cell_base);
    g_free(arguments->pack_base);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Arguments, arguments_clear)

static gboolean take_uart(const char *option, const char *address, void *context, GError **error)
{
    MonitorRequest *request = context;

    if (request->over_uart)
        return bms_fail(error, BMS_ERROR_USAGE, "%s is given twice", option);
    request->over_uart = true;
    request->address = g_strdup(address);
    return TRUE;
}

static void add_watching(Arguments *arguments, GOptionContext *context)
{
    MonitorRequest *request = &arguments->request;
    const GOptionEntry entries[] = {
        {"i2c", 0, 0, TEXT, &arguments->i2c, "Use no bench, only this adapter; the board has its own power", "ADDRESS"},
        {"i2c-model", 0, 0, TEXT, &request->i2c_model, "With --i2c: the adapter's chip (default: by the address)",
         "MODEL"},
        {"no-clock-stretching", 0, 0, FLAG, &request->no_clock_stretching, "With --i2c: SCL is not wired to AD7", NULL},
        {"uart", 0, G_OPTION_FLAG_OPTIONAL_ARG | G_OPTION_FLAG_FILENAME, G_OPTION_ARG_CALLBACK, (void *)take_uart,
         "Read a TIDA-00449's frames, at this address or else on the bench", "[ADDRESS]"},
        {"log", 0, 0, TEXT, &request->log, "Add each reading to this CSV file", "FILE"},
        {"interval", 0, 0, TEXT, &arguments->interval, "Between readings (default: 1, or every frame)", "SECONDS"},
        {"count", 0, 0, TEXT, &arguments->count, "End after this many readings", "N"},
        {"duration", 0, 0, TEXT, &arguments->duration, "End this long after the first reading", "SECONDS"},
        {"registers", 0, 0, FLAG, &arguments->registers, "Show every register", NULL},
        {"cell-base", 0, 0, TEXT, &arguments->cell_base, "With --uart: a cell's byte of 0 (default: 2.0)", "VOLTS"},
        {"pack-base", 0, 0, TEXT, &arguments->pack_base, "With --uart: the pack's byte of 0 (default: 20.0)", "VOLTS"},
        G_OPTION_ENTRY_NULL,
    };

    g_option_context_add_main_entries(context, entries, NULL);
}

static void add_commanding(MonitorCommand *command, GOptionContext *context)
{
    char **registers = command->registers;
    const GOptionEntry entries[] = {
        {"clear-faults", 0, 0, FLAG, &command->clear_faults, "With --uart: clear the latched faults", NULL},
        {"clear-coulomb-counter", 0, 0, FLAG, &command->clear_coulomb_count, "With --uart: set the count to 0", NULL},
        {"mode", 0, 0, TEXT, &command->mode, "With --uart: set the firmware's mode", "manual|auto"},
        {"sys-ctrl2", 0, 0, TEXT, &registers[MONITOR_SYS_CTRL2], "Manual mode needs it: FETs and counter", "0xNN"},
        {"protect1", 0, 0, TEXT, &registers[MONITOR_PROTECT1], "Manual mode needs it: RSNS and SCD", "0xNN"},
        {"protect2", 0, 0, TEXT, &registers[MONITOR_PROTECT2], "Manual mode needs it: OCD", "0xNN"},
        {"protect3", 0, 0, TEXT, &registers[MONITOR_PROTECT3], "Manual mode needs it: UV and OV delays", "0xNN"},
        {"ov-trip", 0, 0, TEXT, &registers[MONITOR_OV_TRIP], "Manual mode needs it: the OV level", "0xNN"},
        {"uv-trip", 0, 0, TEXT, &registers[MONITOR_UV_TRIP], "Manual mode needs it: the UV level", "0xNN"},
        {"cellbal1", 0, 0, TEXT, &registers[MONITOR_CELLBAL1], "In manual mode: balance cells 1 to 5", "0xNN"},
        {"cellbal2", 0, 0, TEXT, &registers[MONITOR_CELLBAL2], "In manual mode: balance cells 6 to 10", "0xNN"},
        {"adc-off", 0, 0, FLAG, &command->adc_off, "In manual mode: clear ADC_EN, which disables OV and UV", NULL},
        {"die-temperature", 0, 0, FLAG, &command->die_temperature, "In manual mode: clear TEMP_SEL", NULL},
        G_OPTION_ENTRY_NULL,
    };

    g_option_context_add_main_entries(context, entries, NULL);
}

static bool parse_number(const char *option, const char *text, double min, double max, double *value, GError **error)
{
    return text == NULL || (number_parse(text, value) && *value >= min && *value <= max) ||
           bms_fail(error, BMS_ERROR_USAGE, "%s takes a number from %s to %s, not \"%s\"", option,
                    number_text(min).text, number_text(max).text, text);
}

static bool complete(Arguments *arguments, GError **error)
{
    MonitorRequest *request = &arguments->request;

    if (arguments->i2c != NULL && request->over_uart)
        return bms_fail(error, BMS_ERROR_USAGE, "give --i2c or --uart, not both");
    if (arguments->i2c == NULL && (request->i2c_model != NULL || request->no_clock_stretching))
        return bms_fail(error, BMS_ERROR_USAGE, "--i2c-model and --no-clock-stretching need --i2c");
    if (!request->over_uart && (arguments->cell_base != NULL || arguments->pack_base != NULL))
        return bms_fail(error, BMS_ERROR_USAGE, "--cell-base and --pack-base need --uart");
    if (arguments->i2c != NULL)
        request->address = g_steal_pointer(&arguments->i2c);
    return overwrite_check("--log", request->log, NULL, error) &&
           parse_number("--interval", arguments->interval, 0.01, YEAR_S, &request->interval_s, error) &&
           parse_number("--duration", arguments->duration, 0.01, YEAR_S, &request->duration_s, error) &&
           parse_number("--cell-base", arguments->cell_base, 0, 5, &request->bases.cell_base_v, error) &&
           parse_number("--pack-base", arguments->pack_base, 0, 50, &request->bases.pack_base_v, error) &&
           (arguments->count == NULL ||
            options_parse_whole("--count", arguments->count, 1, UINT32_MAX, &request->count, error));
}

ExitStatus cli_monitor(Invocation *invocation, GError **error)
{
    g_auto(Options) options = {0};
    g_auto(Arguments) arguments = {.request.bases = STATUS_FRAME_BASES};
    g_auto(Terminal) terminal = terminal_new(false);
    MonitorRequest *request = &arguments.request;
    const GOptionEntry board[] = {
        {"board", 0, 0, TEXT, &options.board, "The board: a name, or the path of its file", "BOARD"},
        G_OPTION_ENTRY_NULL,
    };

    g_option_context_set_main_group(invocation->context, g_option_group_new(NULL, NULL, NULL, request, NULL));
    g_option_context_add_main_entries(invocation->context, board, NULL);
    options_add(&options, OPTIONS_BENCH | OPTIONS_VIRTUAL, invocation->context);
    add_watching(&arguments, invocation->context);
    add_commanding(&request->command, invocation->context);
    if (!invocation_parse(invocation, NULL, NULL, error) ||
        !invocation_require(invocation, "--board", options.board, error) || !complete(&arguments, error))
        return EXIT_USAGE;
    /* A virtual board lives in real time, unless nobody watches and there is an end to hurry to. */
    options.pace = terminal.is_terminal || (request->count == 0 && request->duration_s == 0) ? 1 : 0;
    signals_stop_runs(invocation->control);

    MonitorScreen screen = {&terminal, arguments.registers, 0};
    MonitorListener listener = monitor_screen_listener(&screen);
    monitor_run(&options, request, &listener, invocation->control, error);
    return EXIT_PASS;
}
