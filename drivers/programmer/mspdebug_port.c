#include "drivers/programmer/mspdebug_port.h"

#include <glib/gstdio.h>
#include <string.h>

#include "drivers/ports/process_port.h"

typedef struct {
    Port base;
    GPtrArray *arguments; /* all but the commands */
    char *folder;
    char *image_copy; /* what was checked is what is loaded, whatever becomes of the file */
    char *image_line;
    const char *unread; /* of that line */
    Port *process;      /* NULL before the first write */
} MspdebugPort;

static bool write_commands(Port *base, const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    MspdebugPort *port = (MspdebugPort *)base;
    g_autoptr(GString) text = g_string_new_len((const char *)bytes, (gssize)count);
    g_autofree char *quoted_copy = g_strdup_printf("\"%s\"", port->image_copy);
    g_autoptr(GPtrArray) arguments = g_ptr_array_new();

    (void)deadline_s;
    g_string_replace(text, MSPDEBUG_IMAGE_FILE, quoted_copy, 0);

    g_auto(GStrv) commands = g_strsplit(text->str, "\n", -1);
    g_ptr_array_extend(arguments, port->arguments, NULL, NULL);
    for (GStrv command = commands; *command != NULL; command++)
        g_ptr_array_add(arguments, *command);
    g_ptr_array_add(arguments, NULL);

    g_clear_pointer(&port->process, port_free);
    port->unread = port->image_line;
    port->process = process_port_open((const char *const *)arguments->pdata, NULL, true, base->clock, error);
    return port->process != NULL;
}

static bool read_output(Port *base, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s, GError **error)
{
    MspdebugPort *port = (MspdebugPort *)base;

    if (port->process == NULL)
        return bms_fail(error, BMS_ERROR_BENCH, "it has not been started");
    if (port->unread[0] == '\0')
        return port->process->ops->read(port->process, bytes, capacity, count, deadline_s, error);
    *count = strnlen(port->unread, capacity);
    memcpy(bytes, port->unread, *count);
    port->unread += *count;
    return true;
}

static bool clear_port(Port *base, GError **error)
{
    (void)error;
    g_clear_pointer(&((MspdebugPort *)base)->process, port_free);
    return true;
}

static void free_port(Port *base)
{
    MspdebugPort *port = (MspdebugPort *)base;

    g_clear_pointer(&port->process, port_free);
    if (port->folder != NULL) {
        g_remove(port->image_copy);
        g_rmdir(port->folder);
    }
    g_ptr_array_unref(port->arguments);
    g_free(port->folder);
    g_free(port->image_copy);
    g_free(port->image_line);
    g_free(port);
}

static void add_option(GPtrArray *arguments, const char *option, const char *value)
{
    if (value[0] == '\0')
        return;
    g_ptr_array_add(arguments, g_strdup(option));
    g_ptr_array_add(arguments, g_strdup(value));
}

/* With -n it reads no file of commands, which could hold any. */
static GPtrArray *list_arguments(const MspdebugSetup *setup, const char *program)
{
    GPtrArray *arguments = g_ptr_array_new_with_free_func(g_free);

    g_ptr_array_add(arguments, g_strdup(program));
    g_ptr_array_add(arguments, g_strdup("-n"));
    g_ptr_array_add(arguments, g_strdup("-q"));
    add_option(arguments, "-d", setup->device);
    add_option(arguments, "-s", setup->usb_serial);
    g_ptr_array_add(arguments, g_strdup(setup->driver));
    return arguments;
}

static bool copy_image(MspdebugPort *port, const char *path, GBytes *image, GError **error)
{
    g_autofree char *name = g_filename_display_basename(path);
    g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, image);
    g_autoptr(GError) problem = NULL;

    port->image_line = g_strdup_printf(MSPDEBUG_IMAGE_LINE "%s sha256:%s\n", name, digest);
    port->folder = g_dir_make_tmp("bms-flash-XXXXXX", &problem);
    if (port->folder != NULL) {
        port->image_copy = g_build_filename(port->folder, MSPDEBUG_IMAGE_FILE, NULL);
        g_file_set_contents(port->image_copy, g_bytes_get_data(image, NULL), (gssize)g_bytes_get_size(image), &problem);
    }
    return problem == NULL || bms_fail(error, BMS_ERROR_BENCH, "cannot hand mspdebug the image: %s", problem->message);
}

Port *mspdebug_port_open(const MspdebugSetup *setup, const McuMemory *mcu, const char *image_path, Clock *clock,
                         GError **error)
{
    static const PortOps OPS = {write_commands, read_output, clear_port, free_port};
    g_autoptr(GBytes) image = mcu_memory_load_image(mcu, image_path, error);
    g_autofree char *program = image != NULL ? mspdebug_find(setup->program, error) : NULL;

    if (program == NULL)
        return NULL;
    if (!g_str_equal(setup->driver, PROGRAMMER_SIMULATOR)) {
        g_autofree char *version = mspdebug_check_version(program, setup->driver, mcu, clock, error);

        if (version == NULL)
            return NULL;
    }

    MspdebugPort *port = g_new(MspdebugPort, 1);
    *port = (MspdebugPort){.arguments = list_arguments(setup, program)};
    port_init(&port->base, &OPS, clock, PORT_LINK_PROCESS, setup->driver);
    if (copy_image(port, image_path, image, error))
        return &port->base;
    port_free(&port->base);
    return NULL;
}
