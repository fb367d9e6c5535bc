/* docs/instruments.md says which of these figures are assumed. */
#include "drivers/instruments/family.h"

#include <math.h>
#include <string.h>

#include "drivers/instruments/wire.h"

#define TRUEVOLT_RANGES 5

/* A figure that is 0 is that of `base`. */
struct Member {
    const char *name;
    const char *identity;
    const InstrumentModel *base;
    double max_v;
    double max_a;
    double max_w;
    double max_slew_a_per_us;
    const MeterRange *ranges;
};

/* Keysight data sheet 5991-1983EN. */
static const MeterRange RANGES_34460A[TRUEVOLT_RANGES] = {
    {0.1, 0.0090, 0.0065}, {1, 0.0080, 0.0010}, {10, 0.0075, 0.0005}, {100, 0.0085, 0.0006}, {1000, 0.0085, 0.0010}};
static const MeterRange RANGES_34461A[TRUEVOLT_RANGES] = {
    {0.1, 0.0050, 0.0035}, {1, 0.0040, 0.0007}, {10, 0.0035, 0.0005}, {100, 0.0045, 0.0006}, {1000, 0.0045, 0.0010}};
static const MeterRange RANGES_34470A[TRUEVOLT_RANGES] = {
    {0.1, 0.0040, 0.0035}, {1, 0.0020, 0.0004}, {10, 0.0016, 0.0002}, {100, 0.0038, 0.0006}, {1000, 0.0038, 0.0006}};

#define NAMED(text, model) .name = (text), .identity = (text), .base = &MODEL_##model
#define SUPPLY(text, model, volts, amps, watts) NAMED(text, model), .max_v = (volts), .max_a = (amps), .max_w = (watts)
/* The comma keeps out the WH models, which have other ranges. */
#define PLZ(text, amps, watts, slew) text, text ",", &MODEL_PLZ1004W, 0, amps, watts, slew, NULL
#define MODULE(text, amps, watts, slew) text, text, &MODEL_63106, 0, amps, watts, slew, NULL
#define WAVESURFER(number)                                                                                             \
    .name = "WaveSurfer" number, .identity = "WS" number "|WaveSurfer" number, .base = &MODEL_WAVESURFER424

static const Member MEMBERS[] = {
    {NAMED("N83624", N83624)},
    {NAMED("62050P", 62050P)},
    {SUPPLY("62006P-100-25", 62050P, 100, 25, 600)},
    {SUPPLY("62012P-40-120", 62050P, 40, 120, 1200)},
    {SUPPLY("62012P-80-60", 62050P, 80, 60, 1200)},
    {SUPPLY("62012P-100-50", 62050P, 100, 50, 1200)},
    {SUPPLY("62024P-40-120", 62050P, 40, 120, 2400)},
    {SUPPLY("62024P-80-60", 62050P, 80, 60, 2400)},
    {SUPPLY("62024P-100-50", 62050P, 100, 50, 2400)},
    {NAMED("DP832A", DP832)},
    {NAMED("DP832", DP832)},
    {NAMED("6032A", 6032A)},
    {SUPPLY("6030A", 6032A, 204.75, 17.4, 1000)},
    {SUPPLY("6031A", 6032A, 20.475, 122.85, 1000)},
    {SUPPLY("6033A", 6032A, 20.475, 30.71, 200)},
    {SUPPLY("6038A", 6032A, 61.425, 10.237, 200)},
    {PLZ("PLZ1004W", 0, 0, 0)},
    {PLZ("PLZ164W", 33, 165, 2.5)},
    {PLZ("PLZ164WA", 33, 165, 2.5)},
    {PLZ("PLZ334W", 66, 330, 5)},
    {PLZ("PLZ664WA", 132, 660, 10)},
    {MODULE("63106", 0, 0, 0)},
    {MODULE("63101", 40, 200, 1.6)},
    {MODULE("63103", 60, 300, 2.5)},
    {MODULE("63112", 240, 1200, 10)},
    {NAMED("34465A", 34465A)},
    {NAMED("34460A", 34465A), .ranges = RANGES_34460A},
    {NAMED("34461A", 34465A), .ranges = RANGES_34461A},
    {NAMED("34470A", 34465A), .ranges = RANGES_34470A},
    {NAMED("34401A", 34401A)},
    {NAMED("DAQ970A", DAQ970A)},
    {NAMED("DAQ973A", DAQ970A)},
    {NAMED("34970A", 34970A)},
    {NAMED("34972A", 34970A)},
    {NAMED("Numato", NUMATO)},
    {NAMED("DPO3054", DPO3054)},
    {NAMED("DPO3014", DPO3054)},
    {NAMED("DPO3034", DPO3054)},
    {NAMED("MSO3014", DPO3054)},
    {NAMED("MSO3034", DPO3054)},
    {NAMED("MSO3054", DPO3054)},
    {WAVESURFER("424")},
    {WAVESURFER("434")},
    {WAVESURFER("454")},
};

/* The two generations of switch unit differ only in the figures of their meters. */
static bool are_related(const Member *a, const Member *b)
{
    return a->base == b->base || (a->base->kind == INSTRUMENT_SWITCH && a->base->driver == b->base->driver);
}

/* Steps, errors and protection levels are fractions of the full scale. */
static void rate_supply(SupplyTable *table, const Member *member)
{
    SupplyOutput *output = &table->outputs[0];
    double volts = member->max_v / output->max_v;
    double amps = member->max_a / output->max_a;

    *output = (SupplyOutput){
        member->max_v, member->max_a, member->max_w, output->max_protect_v * volts, output->max_protect_a * amps,
        false};
    table->accuracy_v *= volts;
    table->accuracy_a *= amps;
    table->volts.step *= volts;
    table->protect_v.step *= volts;
    table->amps.step *= amps;
    table->protect_a.step *= amps;
}

static void rate_load(LoadTable *table, const Member *member)
{
    double amps = member->max_a / table->ratings.max_a;
    double slew = member->max_slew_a_per_us / table->ranges[table->range_count - 1].max_slew_a_per_us;

    table->ratings.max_a = member->max_a;
    table->ratings.max_w = member->max_w;
    table->ratings.accuracy_a *= amps;
    for (LoadRange *range = table->ranges; range < table->ranges + table->range_count; range++) {
        range->max_a *= amps;
        range->min_slew_a_per_us *= slew;
        range->max_slew_a_per_us *= slew;
    }
}

static void take_figures(InstrumentModel *model, const InstrumentModel *base, InstrumentKind kind, const Member *member)
{
    if (kind == INSTRUMENT_METER || kind == INSTRUMENT_SWITCH) {
        model->meter = base->meter;
        if (member->ranges != NULL)
            memcpy(model->meter.ranges, member->ranges, TRUEVOLT_RANGES * sizeof *member->ranges);
    } else if (kind == INSTRUMENT_SUPPLY) {
        model->supply = base->supply;
        if (member->max_a > 0)
            rate_supply(&model->supply, member);
    } else if (kind == INSTRUMENT_LOAD) {
        model->load = base->load;
        if (member->max_a > 0)
            rate_load(&model->load, member);
    }
}

static void become(InstrumentModel *model, const Member *member)
{
    take_figures(model, member->base, model->kind, member);
    if (model->other_language != NULL)
        take_figures(model->other_language, member->base->other_language, model->kind, member);
}

InstrumentModel *family_new_model(const char *name)
{
    for (const Member *member = MEMBERS; member < MEMBERS + G_N_ELEMENTS(MEMBERS); member++) {
        if (!model_same_name(member->name, name))
            continue;

        InstrumentModel *model = g_memdup2(member->base, sizeof *model);
        model->name = member->name;
        model->member = member;
        if (model->other_language != NULL)
            model->other_language = g_memdup2(model->other_language, sizeof *model);
        become(model, member);
        return model;
    }
    return NULL;
}

void family_add_names(InstrumentKind kind, GStrvBuilder *names)
{
    for (const Member *member = MEMBERS; member < MEMBERS + G_N_ELEMENTS(MEMBERS); member++) {
        if (member->base->kind == kind)
            g_strv_builder_add(names, member->name);
    }
}

static const Member *find_in(const InstrumentModel *model, const char *text)
{
    for (const Member *member = MEMBERS; member < MEMBERS + G_N_ELEMENTS(MEMBERS); member++) {
        if (model->member != NULL && are_related(member, model->member) && model_text_holds(text, member->identity))
            return member;
    }
    return NULL;
}

bool family_has(const InstrumentModel *model, const char *text)
{
    return find_in(model, text) != NULL;
}

typedef struct {
    double max_v;
    double max_a;
    double max_w;
} Power;

static Power power_of(const Member *member)
{
    InstrumentModel model = {0};
    const SupplyOutput *output = &model.supply.outputs[0];

    take_figures(&model, member->base, member->base->kind, member);
    if (member->base->kind == INSTRUMENT_SUPPLY)
        return (Power){output->max_v, output->max_a, output->max_w};
    if (member->base->kind == INSTRUMENT_LOAD)
        return (Power){0, model.load.ratings.max_a, model.load.ratings.max_w};
    return (Power){0};
}

bool family_adopt(Instrument *instrument, const char *text, GError **error)
{
    InstrumentModel *model = instrument->model;
    const Member *found = find_in(model, text);

    if (found == NULL)
        return true;

    Power has = power_of(found);
    Power needs = power_of(model->member);
    if (has.max_v < needs.max_v || has.max_a < needs.max_a || has.max_w < needs.max_w)
        return instrument_fail(instrument, error, BMS_ERROR_BENCH,
                               "is a %s, with lower ratings (%s A, %s W); write model = %s in the bench file, and the "
                               "plan will keep to them",
                               found->name, number_text(has.max_a).text, number_text(has.max_w).text, found->name);
    become(model, found);
    if (found != model->member)
        wire_remark(instrument, "is a %s, of the same family, and is driven with its own ratings", found->name);
    return true;
}
