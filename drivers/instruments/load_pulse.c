/* Pulses that a load times itself. */
#include <math.h>

#include "drivers/instruments/conversation.h"
#include "drivers/instruments/output.h"

bool load_set_pulse(Instrument *load, const LoadPulse *pulse, GError **error)
{
    const LoadTable *table = &load->model->load;
    unsigned channel = load->channels[0];

    load->memory.amps.known = false;
    return output_within_rating(load, pulse->top_a, load->memory.load_max_a.value, "A", error) &&
           output_command(load, channel, table->pulse.enter, 0, error) &&
           output_command(load, channel, table->pulse.slew, load_slew_a_per_s(load->model, pulse->slew_a_per_s) / 1e6,
                          error) &&
           output_set(load, channel, &table->pulse.base_a, pulse->base_a, error) &&
           output_set(load, channel, &table->pulse.top_a, pulse->top_a, error) &&
           output_set(load, channel, &table->pulse.width_ms, 1e3 * pulse->width_s, error);
}

bool load_fire_pulse(Instrument *load, GError **error)
{
    return output_command(load, load->channels[0], load->model->load.pulse.trigger, 0, error);
}

bool load_end_pulses(Instrument *load, GError **error)
{
    return output_command(load, load->channels[0], load->model->load.pulse.leave, 0, error);
}

double load_slew_a_per_s(const InstrumentModel *model, double wanted_a_per_s)
{
    const LoadRange *top = &model->load.ranges[model->load.range_count - 1];

    return 1e6 * CLAMP(wanted_a_per_s / 1e6, top->min_slew_a_per_us, top->max_slew_a_per_us);
}
