#include "station/engine/guardian.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gio.h>
#include <poll.h>
#include <signal.h>
#include <sys/pidfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "fixtures/files/data_files.h"

#define HEARTBEAT_MS 200
#define START_PATIENCE_MS 10000
#define EXIT_PATIENCE_MS 300

enum {
    MESSAGE_READY = 'R',
    MESSAGE_ARM = 'A',
    MESSAGE_ALIVE = '.',
    MESSAGE_BE_PATIENT = 'P',
    MESSAGE_DISARM = 'D',
    MESSAGE_TAKE_OVER = 'T',
};

struct Guardian {
    GSubprocess *process;
    int socket;
    ClockControl *control;
    GThread *heart;
    bool has_taken_over;
};

static bool send_message(int socket, char message)
{
    return send(socket, &message, 1, MSG_NOSIGNAL | MSG_DONTWAIT) == 1;
}

static bool becomes_readable(int descriptor, int patience_ms)
{
    struct pollfd wanted = {descriptor, POLLIN, 0};
    int ready;

    do
        ready = poll(&wanted, 1, patience_ms);
    while (ready < 0 && errno == EINTR);
    return ready > 0;
}

/* Beats only while the run makes progress: this thread being alive proves nothing. It ends when the guardian does. */
static gpointer beat(gpointer data)
{
    Guardian *guardian = data;
    unsigned seen = 0;

    while (!becomes_readable(guardian->socket, HEARTBEAT_MS)) {
        unsigned progress = atomic_load(&guardian->control->progress);

        if (progress != seen)
            send_message(guardian->socket, MESSAGE_ALIVE);
        seen = progress;
    }
    return NULL;
}

static GSubprocess *spawn(const char *bench_path, int socket, GError **error)
{
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDOUT_SILENCE);
    g_autofree char *program = data_install_path("bin/bms-station");

    g_subprocess_launcher_take_stdin_fd(launcher, socket);
    return g_subprocess_launcher_spawn(launcher, error, program, "guard", "--bench", bench_path, NULL);
}

Guardian *guardian_start(const char *bench_path, ClockControl *control, GError **error)
{
    g_autoptr(Guardian) guardian = NULL;
    g_autoptr(GError) problem = NULL;
    int sockets[2];
    char answer = 0;

    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0) {
        bms_set_error(error, BMS_ERROR_BENCH, "cannot start the guardian process: %s", g_strerror(errno));
        return NULL;
    }
    guardian = g_new0(Guardian, 1);
    guardian->socket = sockets[0];
    guardian->control = control;
    guardian->process = spawn(bench_path, sockets[1], &problem);
    if (guardian->process == NULL || !becomes_readable(guardian->socket, START_PATIENCE_MS) ||
        read(guardian->socket, &answer, 1) != 1 || answer != MESSAGE_READY) {
        bms_set_error(error, BMS_ERROR_BENCH, "cannot start the guardian process: %s",
                      problem != NULL ? problem->message : "it does not answer");
        return NULL;
    }
    guardian->heart = g_thread_new("heartbeat", beat, guardian);
    return g_steal_pointer(&guardian);
}

void guardian_free(Guardian *guardian)
{
    shutdown(guardian->socket, SHUT_RDWR);
    if (guardian->heart != NULL) {
        g_thread_join(guardian->heart);
        if (!guardian->has_taken_over)
            g_subprocess_wait(guardian->process, NULL, NULL);
    }
    g_clear_object(&guardian->process);
    close(guardian->socket);
    g_free(guardian);
}

bool guardian_arm(Guardian *guardian, GError **error)
{
    return send_message(guardian->socket, MESSAGE_ARM) ||
           bms_fail(error, BMS_ERROR_BENCH, "the guardian process has ended; nothing would switch off after a crash");
}

void guardian_be_patient(Guardian *guardian)
{
    send_message(guardian->socket, MESSAGE_BE_PATIENT);
}

void guardian_disarm(Guardian *guardian)
{
    send_message(guardian->socket, MESSAGE_DISARM);
}

int guardian_hand_over(Guardian *guardian)
{
    const char *identifier = g_subprocess_get_identifier(guardian->process);
    int process = identifier != NULL ? (int)g_ascii_strtoll(identifier, NULL, 10) : 0;

    guardian->has_taken_over = send_message(guardian->socket, MESSAGE_TAKE_OVER);
    if (!guardian->has_taken_over)
        process = 0;
    guardian_free(guardian);
    return process;
}

/* The station has said all there is to say, and whoever reads its output must not be kept waiting for the end of it. */
static void fall_silent(void)
{
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);

    if (nowhere >= 0) {
        dup2(nowhere, STDERR_FILENO);
        close(nowhere);
    }
}

bool guardian_watch(void)
{
    pid_t station_id = getppid();
    int station = pidfd_open(station_id, 0);
    int patience_ms = -1; /* while not armed */
    char message;

    /* Out of the station's process group and terminal, so that what ends the station does not end this too. */
    setsid();
    if (!send_message(STDIN_FILENO, MESSAGE_READY))
        return false;
    for (;;) {
        if (!becomes_readable(STDIN_FILENO, patience_ms)) {
            if (getppid() == station_id)
                kill(station_id, SIGKILL);
            break;
        }
        if (read(STDIN_FILENO, &message, 1) != 1)
            break;
        if (message == MESSAGE_TAKE_OVER) {
            fall_silent();
            return true;
        }
        if (message == MESSAGE_DISARM)
            patience_ms = -1;
        else if (message != MESSAGE_ALIVE)
            patience_ms = 1000 * (message == MESSAGE_ARM ? GUARDIAN_HANG_S : GUARDIAN_STALL_S);
    }

    bool armed = patience_ms >= 0;
    /* The socket may close a moment before the station's ports do. */
    if (armed && station >= 0)
        becomes_readable(station, EXIT_PATIENCE_MS);
    return armed;
}
