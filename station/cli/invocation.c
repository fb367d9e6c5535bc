#include "station/cli/invocation.h"

#include <stdio.h>

#include "common/suggestion.h"

bool invocation_parse(Invocation *invocation, const char *operand_name, const char **operand, GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (!g_option_context_parse_strv(invocation->context, &invocation->arguments, &cause))
        return bms_fail(error, BMS_ERROR_USAGE, "%s; see bms-station %s --help%s", cause->message, invocation->command,
                        suggest_option(invocation->context, (const char *const *)invocation->arguments).text);

    GStrv operands = invocation->arguments + 1;
    if (g_strcmp0(operands[0], "--") == 0)
        operands++;
    if (operand_name != NULL && operands[0] == NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "give a %s", operand_name);
    if (operand_name != NULL)
        *operand = *operands++;
    return operands[0] == NULL ||
           bms_fail(error, BMS_ERROR_USAGE, "unexpected argument \"%s\"; see bms-station %s --help%s", operands[0],
                    invocation->command, suggest_option(invocation->context, (const char *const *)operands).text);
}

bool invocation_require(const Invocation *invocation, const char *option, const char *value, GError **error)
{
    return value != NULL || bms_fail(error, BMS_ERROR_USAGE, "%s needs %s; see bms-station %s --help",
                                     invocation->command, option, invocation->command);
}

bool invocation_finish_output(GError **error)
{
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           bms_fail(error, BMS_ERROR_USAGE, "the report could not be written to the standard output");
}
