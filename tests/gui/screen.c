#include "tests/gui/screen.h"

#include <X11/XKBlib.h>
#include <X11/Xatom.h>
#include <X11/extensions/XTest.h>
#include <X11/keysym.h>
#include <stdlib.h>
#include <sys/prctl.h>

#define STATUS_SKIPPED 77

struct Desk {
    GSubprocess *server;
    Display *display;
    Window window;
};

void wait_a_moment(gint64 deadline, const char *condition, const char *file, int line)
{
    if (g_get_monotonic_time() > deadline)
        fail_msg("%s:%d: waited in vain for %s", file, line, condition);
    if (!g_main_context_iteration(NULL, FALSE))
        g_usleep(3000);
}

static void end_with_parent(gpointer unused)
{
    (void)unused;
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}

GSubprocessLauncher *launcher_new(GSubprocessFlags flags)
{
    GSubprocessLauncher *launcher = g_subprocess_launcher_new(flags);

    g_subprocess_launcher_set_child_setup(launcher, end_with_parent, NULL, NULL);
    return launcher;
}

Desk *desk_new(void)
{
    g_autoptr(GSubprocessLauncher) launcher =
        launcher_new(G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE);
    Desk *desk = g_new0(Desk, 1);

    desk->server = g_subprocess_launcher_spawn(launcher, NULL, "Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen",
                                               "0", "1280x800x24", NULL);
    if (desk->server == NULL)
        exit(STATUS_SKIPPED);

    g_autoptr(GDataInputStream) output = g_data_input_stream_new(g_subprocess_get_stdout_pipe(desk->server));
    g_autofree char *number = g_data_input_stream_read_line(output, NULL, NULL, NULL);
    g_autofree char *name = g_strconcat(":", number, NULL);
    g_setenv("DISPLAY", name, TRUE);
    g_setenv("GDK_BACKEND", "x11", TRUE);
    g_setenv("LC_ALL", "C", TRUE);
    /* There is no accessibility bus to be found. */
    g_setenv("NO_AT_BRIDGE", "1", TRUE);
    g_unsetenv("LANGUAGE");
    g_unsetenv("BMS_BENCH");
    desk->display = XOpenDisplay(name);
    if (desk->display == NULL)
        g_error("Xvfb did not start");
    /* On a busy machine a key could count as held down. */
    XAutoRepeatOff(desk->display);
    return desk;
}

void desk_free(Desk *desk)
{
    XCloseDisplay(desk->display);
    g_subprocess_send_signal(desk->server, SIGTERM);
    g_subprocess_wait(desk->server, NULL, NULL);
    g_object_unref(desk->server);
    g_free(desk);
}

static bool title_has(Display *display, Window window, const char *part)
{
    unsigned char *title = NULL;
    unsigned long count;
    unsigned long left;
    Atom type;
    int format;

    XGetWindowProperty(display, window, XInternAtom(display, "_NET_WM_NAME", False), 0, 1024, False, AnyPropertyType,
                       &type, &format, &count, &left, &title);

    bool has = title != NULL && strstr((const char *)title, part) != NULL;
    XFree(title);
    return has;
}

bool desk_title_has(Desk *desk, const char *part)
{
    return title_has(desk->display, desk->window, part);
}

bool desk_focus_window(Desk *desk)
{
    Window root;
    Window parent;
    Window *windows;
    unsigned count;

    desk->window = None;
    /* No window may go while they are looked through. */
    XGrabServer(desk->display);
    XQueryTree(desk->display, DefaultRootWindow(desk->display), &root, &parent, &windows, &count);
    for (unsigned i = 0; i < count; i++) {
        XWindowAttributes attributes;

        XGetWindowAttributes(desk->display, windows[i], &attributes);
        if (attributes.map_state == IsViewable && title_has(desk->display, windows[i], "bms-station"))
            desk->window = windows[i];
    }
    XFree(windows);
    if (desk->window != None)
        XSetInputFocus(desk->display, desk->window, RevertToPointerRoot, CurrentTime);
    XUngrabServer(desk->display);
    XSync(desk->display, False);
    return desk->window != None;
}

void desk_close_window(Desk *desk)
{
    XEvent event = {.xclient = {.type = ClientMessage,
                                .window = desk->window,
                                .message_type = XInternAtom(desk->display, "WM_PROTOCOLS", False),
                                .format = 32,
                                .data.l = {(long)XInternAtom(desk->display, "WM_DELETE_WINDOW", False)}}};

    XSendEvent(desk->display, desk->window, False, NoEventMask, &event);
    XSync(desk->display, False);
}

static void strike(Display *display, KeySym symbol)
{
    KeyCode key = XKeysymToKeycode(display, symbol);
    KeyCode shift = XKeysymToKeycode(display, XK_Shift_L);
    bool shifted = XkbKeycodeToKeysym(display, key, 0, 0) != symbol;

    if (shifted)
        XTestFakeKeyEvent(display, shift, True, CurrentTime);
    XTestFakeKeyEvent(display, key, True, CurrentTime);
    XTestFakeKeyEvent(display, key, False, CurrentTime);
    if (shifted)
        XTestFakeKeyEvent(display, shift, False, CurrentTime);
    XSync(display, False);
}

void desk_press(Desk *desk, const char *key)
{
    strike(desk->display, XStringToKeysym(key));
}

void desk_type(Desk *desk, const char *ascii)
{
    KeyCode control = XKeysymToKeycode(desk->display, XK_Control_L);

    for (; *ascii != '\0'; ascii++) {
        if (*ascii >= ' ') {
            strike(desk->display, (KeySym)*ascii);
            continue;
        }
        XTestFakeKeyEvent(desk->display, control, True, CurrentTime);
        strike(desk->display, (KeySym)g_ascii_tolower((char)(*ascii + '@')));
        XTestFakeKeyEvent(desk->display, control, False, CurrentTime);
    }
}

void desk_scan(Desk *desk, const char *ascii)
{
    desk_type(desk, ascii);
    desk_press(desk, "Return");
}

void desk_click(Desk *desk, int x, int y)
{
    XTestFakeMotionEvent(desk->display, 0, x, y, CurrentTime);
    XTestFakeButtonEvent(desk->display, Button1, True, CurrentTime);
    XTestFakeButtonEvent(desk->display, Button1, False, CurrentTime);
    XSync(desk->display, False);
}
