/* The commands of bms-station, one to a file. */
#pragma once

#include "station/cli/invocation.h"
#include "station/engine/exit_status.h"

/* A command that sets `error` has its status taken from that. */
typedef ExitStatus (*CommandFunction)(Invocation *invocation, GError **error);

typedef struct {
    const char *name;
    CommandFunction function;
    const char *operand;
    const char *summary;
    const char *example; /* lines for a shell in an empty folder; NULL for a command that is not for people */
} Command;

/* Ends with one that has no name. */
extern const Command COMMANDS[];

ExitStatus cli_run(Invocation *invocation, GError **error);
ExitStatus cli_check(Invocation *invocation, GError **error);
ExitStatus cli_safe(Invocation *invocation, GError **error);
ExitStatus cli_guard(Invocation *invocation, GError **error);
ExitStatus cli_images(Invocation *invocation, GError **error);
ExitStatus cli_flash(Invocation *invocation, GError **error);
ExitStatus cli_calibration(Invocation *invocation, GError **error);
ExitStatus cli_monitor(Invocation *invocation, GError **error);
ExitStatus cli_list(Invocation *invocation, GError **error);
ExitStatus cli_limits(Invocation *invocation, GError **error);
ExitStatus cli_replay(Invocation *invocation, GError **error);
ExitStatus cli_report(Invocation *invocation, GError **error);
ExitStatus cli_stats(Invocation *invocation, GError **error);
ExitStatus cli_grr(Invocation *invocation, GError **error);
ExitStatus cli_reference(Invocation *invocation, GError **error);
ExitStatus cli_coverage(Invocation *invocation, GError **error);
ExitStatus cli_store(Invocation *invocation, GError **error);
ExitStatus cli_sync(Invocation *invocation, GError **error);
