/* bms-station flash */
#include <stdio.h>

#include "station/cli/choice.h"
#include "station/cli/commands.h"
#include "station/cli/terminal_prompts.h"
#include "station/engine/signals.h"
#include "station/service/service.h"

typedef enum {
    IMAGE_TESTMODE,
    IMAGE_APPLICATION,
} Image;

static const char *const IMAGES[] = {[IMAGE_TESTMODE] = "testmode", [IMAGE_APPLICATION] = "application", NULL};

typedef struct {
    Options options;
    char *image_name;
    unsigned image;
    char *serial;
    gboolean force;
    char *driver;
    char *device;
} Request;

static void request_clear(Request *request)
{
    options_clear(&request->options);
    g_free(request->image_name);
    g_free(request->serial);
    g_free(request->driver);
    g_free(request->device);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)

static bool check(Request *request, GError **error)
{
    Options *options = &request->options;

    if (request->image == IMAGE_APPLICATION && request->serial == NULL && !request->force)
        return bms_fail(error, BMS_ERROR_USAGE, "only a board that has passed gets the application; give its --serial");
    if (request->driver == NULL)
        return request->device == NULL || bms_fail(error, BMS_ERROR_USAGE, "--device needs --driver");
    if (options->bench != NULL || options->is_virtual)
        return bms_fail(error, BMS_ERROR_USAGE, "--driver is for a board that is on no bench, real or virtual");
    if (!g_ascii_isalnum(request->driver[0]))
        return bms_fail(error, BMS_ERROR_USAGE, "--driver takes one of mspdebug's, such as tilib");
    options->bench = g_strdup("none");
    return true;
}

static bool parse(Invocation *invocation, Request *request, GError **error)
{
    g_autofree char *image_help = choice_help("The firmware", IMAGES);
    const GOptionEntry entries[] = {
        {"image", 0, 0, G_OPTION_ARG_FILENAME, &request->image_name, image_help, "IMAGE"},
        {"serial", 0, 0, G_OPTION_ARG_FILENAME, &request->serial,
         "For the application: the board, whose latest run must be a PASS", "SN"},
        {"force", 0, 0, G_OPTION_ARG_NONE, &request->force, "For development: load the application without a PASS",
         NULL},
        {"driver", 0, 0, G_OPTION_ARG_FILENAME, &request->driver,
         "Use no bench, only this driver of mspdebug; the board must be powered and awake", "DRIVER"},
        {"device", 0, 0, G_OPTION_ARG_FILENAME, &request->device, "With --driver: the programmer's terminal", "PATH"},
        G_OPTION_ENTRY_NULL,
    };

    options_add(&request->options, OPTIONS_SERVICE, invocation->context);
    g_option_context_add_main_entries(invocation->context, entries, NULL);
    return invocation_parse(invocation, NULL, NULL, error) &&
           invocation_require(invocation, "--board", request->options.board, error) &&
           choice_parse("--image", request->image_name, IMAGES, &request->image, error) && check(request, error) &&
           options_complete(&request->options, error);
}

ExitStatus cli_flash(Invocation *invocation, GError **error)
{
    g_auto(Request) request = {0};
    g_auto(ServiceReport) report = {0};

    if (!parse(invocation, &request, error))
        return EXIT_USAGE;
    terminal_prompts_offer(&request.options);
    signals_stop_runs(invocation->control);

    ServiceFlash flash = {request.image == IMAGE_APPLICATION, request.serial, request.force, request.driver,
                          request.device};
    if (!service_flash(&request.options, &flash, invocation->control, &report, error))
        return EXIT_PASS;
    if (report.simulated)
        puts("SIMULATED: the image went into mspdebug's simulator, and onto no board.");
    if (flash.application && flash.force)
        puts("FORCED: nothing shows that this board has passed. Do not ship it.");
    if (report.run_id != NULL)
        printf("Passed in run %s\n", report.run_id);
    printf("Loaded and verified %s\nCalibration unchanged: %s\n", report.image, report.calibration);
    return EXIT_PASS;
}
