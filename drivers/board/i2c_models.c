/* The adapters that a bench file can name. */
#include "drivers/board/i2c_adapter.h"

#define ANY_WRITE I2C_MAX_BYTES

static const I2cModel MODELS[] = {
    {"FT232H", &I2C_OVER_MPSSE, PORT_LINK_MPSSE, ANY_WRITE, .open_drain = true},
    {"FT2232H", &I2C_OVER_MPSSE, PORT_LINK_MPSSE, ANY_WRITE, .open_drain = false},
    {"FT4232H", &I2C_OVER_MPSSE, PORT_LINK_MPSSE, ANY_WRITE, .open_drain = false},
    {"i2c-dev", &I2C_OVER_I2C_DEV, PORT_LINK_I2C_DEV, ANY_WRITE, .open_drain = true},
    {"RaspberryPi", &I2C_OVER_I2C_DEV, PORT_LINK_I2C_DEV, ANY_WRITE, .open_drain = true, .misreads_stretching = true},
    {"CP2112", &I2C_OVER_I2C_DEV, PORT_LINK_I2C_DEV, 61, .open_drain = true, .nack_is_time_out = true},
    {"MCP2221", &I2C_OVER_I2C_DEV, PORT_LINK_I2C_DEV, ANY_WRITE, .open_drain = true,
     .caution = "Linux runs an MCP2221 at 400 kHz unless told otherwise, and the AFE allows 100; load hid_mcp2221 with "
                "i2c_clk_freq=100"},
    {"EV2400", &I2C_OVER_EV2400, PORT_LINK_EV2400, 251, .open_drain = true,
     .caution = "the EV2400's driver is experimental: TI publishes no description of its protocol"},
};

const I2cModel *i2c_model_find(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(MODELS); i++) {
        if (g_ascii_strcasecmp(name, MODELS[i].name) == 0)
            return &MODELS[i];
    }
    return NULL;
}

bool i2c_adapter_known(const char *model, bool *open_drain)
{
    const I2cModel *found = i2c_model_find(model);

    *open_drain = found != NULL && found->open_drain;
    return found != NULL;
}

char *i2c_model_names(void)
{
    GString *names = g_string_new(MODELS[0].name);

    for (size_t i = 1; i < G_N_ELEMENTS(MODELS); i++)
        g_string_append_printf(names, "%s%s", i + 1 < G_N_ELEMENTS(MODELS) ? ", " : " or ", MODELS[i].name);
    return g_string_free(names, FALSE);
}

const I2cModel *i2c_model_usual(PortLink link)
{
    for (size_t i = 0; i < G_N_ELEMENTS(MODELS); i++) {
        if (MODELS[i].link == link)
            return &MODELS[i];
    }
    return NULL;
}

const char *i2c_model_scheme(const I2cModel *model)
{
    return model->adapter->scheme;
}
