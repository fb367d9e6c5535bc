#include "drivers/ports/real/claim.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* A station that is waiting for an instrument to go off takes a further signal as the order to give that up. */
#define SIGNAL_AGAIN_S 1.0
/* One that has had this many, and still holds on, is killed; its guardian then acts. */
#define MOST_SIGNALS 10

bool port_error_is_in_use(const GError *error)
{
    return bms_error_is(error, BMS_ERROR_BENCH) && strstr(error->message, CLAIM_REFUSAL) != NULL;
}

/* 0 if the holder cannot be told. */
static pid_t find_holder(const struct sockaddr_un *name)
{
    int asker = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    struct ucred holder = {0};
    socklen_t size = sizeof holder;

    if (asker < 0)
        return 0;
    if (connect(asker, (const struct sockaddr *)name, sizeof *name) == 0)
        getsockopt(asker, SOL_SOCKET, SO_PEERCRED, &holder, &size);
    close(asker);
    return holder.pid;
}

static bool refuse(pid_t holder, bool taking_over, GError **error)
{
    if (holder == getpid())
        return bms_fail(error, BMS_ERROR_BENCH,
                        CLAIM_REFUSAL " or role in this same program; check that no two roles have the same address");
    if (holder == 0)
        return bms_fail(error, BMS_ERROR_BENCH, CLAIM_REFUSAL " on this machine; close that one first");
    return bms_fail(error, BMS_ERROR_BENCH, CLAIM_REFUSAL " on this machine (process %d)%s", holder,
                    taking_over ? ", which cannot be stopped; try as its user, or as root" : "; close that one first");
}

/* Returns how long to wait for it to let go; 0 if that is of no use. */
static double stop_holder(pid_t holder, unsigned signals_sent, Takeover *takeover)
{
    if (holder <= 0 || holder == getpid() || signals_sent > MOST_SIGNALS ||
        kill(holder, signals_sent < MOST_SIGNALS ? SIGTERM : SIGKILL) != 0)
        return 0;
    kill(holder, SIGCONT);
    takeover->stopped = holder;
    return SIGNAL_AGAIN_S;
}

static bool bind_name(int claim, const char *key, Takeover *takeover, Clock *clock, GError **error)
{
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, key, -1);
    struct sockaddr_un name = {.sun_family = AF_UNIX};
    bool taking_over = takeover != NULL && takeover->wanted;
    double deadline_s = clock_now(clock) + (taking_over ? 0 : CLAIM_PATIENCE_S);
    unsigned signals_sent = 0;

    g_snprintf(name.sun_path + 1, sizeof name.sun_path - 1, "bms-station/%s", digest);
    while (bind(claim, (const struct sockaddr *)&name, sizeof name) != 0) {
        if (errno != EADDRINUSE)
            return bms_fail(error, BMS_ERROR_BENCH, "cannot reserve it for this station: %s", g_strerror(errno));
        if (clock_now(clock) >= deadline_s) {
            pid_t holder = find_holder(&name);
            double wait_s = taking_over ? stop_holder(holder, signals_sent++, takeover) : 0;

            if (wait_s == 0)
                return refuse(holder, taking_over, error);
            deadline_s = clock_now(clock) + wait_s;
        }
        if (!clock_sleep(clock, CLAIM_RETRY_S, error))
            return false;
    }
    /* Only so that those who are refused can learn by whom. */
    listen(claim, SOMAXCONN);
    return true;
}

int claim_take(const char *key, Takeover *takeover, Clock *clock, GError **error)
{
    int claim = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (claim < 0) {
        bms_set_error(error, BMS_ERROR_BENCH, "cannot reserve it for this station: %s", g_strerror(errno));
        return -1;
    }
    if (!bind_name(claim, key, takeover, clock, error)) {
        close(claim);
        return -1;
    }
    return claim;
}
