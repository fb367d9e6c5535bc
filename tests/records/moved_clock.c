/* Preloaded, it moves the time of day by $MOVED_CLOCK_S seconds, as a wrongly set clock does. */
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved. */
int clock_gettime(clockid_t clock, struct timespec *time)
{
    const char *moved_s = getenv("MOVED_CLOCK_S");
    int result = (int)syscall(SYS_clock_gettime, clock, time);

    if (result == 0 && clock == CLOCK_REALTIME && moved_s != NULL)
        time->tv_sec += strtol(moved_s, NULL, 10);
    return result;
}

int gettimeofday(struct timeval *time, void *zone)
{
    struct timespec now = {0};
    int result = clock_gettime(CLOCK_REALTIME, &now);

    (void)zone;
    *time = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return result;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
