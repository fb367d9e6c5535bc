#include "drivers/instruments/switch_unit.h"

#include "drivers/instruments/wire.h"

bool switch_unit_has_channel(const InstrumentModel *model, unsigned channel)
{
    return model->switches.has_channel(channel);
}

bool switch_unit_can_scan(const InstrumentModel *model)
{
    return model->switches.select != NULL;
}

static bool check_channel(const Instrument *unit, unsigned channel, GError **error)
{
    return switch_unit_has_channel(unit->model, channel) ||
           instrument_fail(unit, error, BMS_ERROR_BENCH, "has no channel %u; check the bench file", channel);
}

bool switch_unit_check_card(const Instrument *unit, unsigned channel, bool scanned, GError **error)
{
    const SwitchTable *table = &unit->model->switches;

    return check_channel(unit, channel, error) &&
           (table->check_card == NULL || table->check_card(unit, channel, scanned, error));
}

bool switch_unit_select(Instrument *unit, unsigned channel, GError **error)
{
    if (!switch_unit_can_scan(unit->model))
        return instrument_fail(unit, error, BMS_ERROR_BENCH, "has no multiplexer, and cannot be the scanner");
    return check_channel(unit, channel, error) && unit->model->switches.select(unit, channel, error);
}

bool switch_unit_deselect(Instrument *unit, GError **error)
{
    return !switch_unit_can_scan(unit->model) || unit->model->switches.deselect(unit, error);
}

bool switch_unit_set(Instrument *unit, unsigned channel, bool energised, GError **error)
{
    return check_channel(unit, channel, error) && unit->model->switches.set(unit, channel, energised, error);
}
