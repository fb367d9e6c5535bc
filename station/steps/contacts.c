/* Checks the fixture through the board that is in it. What it finds goes on record, and judges no board. */
#include "station/steps/catalogue.h"

#include "fixtures/cells/contacts.h"
#include "fixtures/cells/stack.h"
#include "fixtures/checks/pickup.h"
#include "fixtures/manual/ladder_survey.h"
#include "station/steps/methods/bring_up.h"

static bool declare(Outline *outline, GError **error)
{
    (void)outline;
    (void)error;
    return true;
}

static void record_findings(Step *step)
{
    for (unsigned tap = 0; tap <= step->board->cell_count; tap++) {
        if (contacts_pin(step->fixture, tap).measured)
            step_inform(step, contacts_pin(step->fixture, tap).ohm, UNIT_MILLIOHM, "contact.pin.%02u", tap);
    }
    for (unsigned cell = 1; cell + 1 < step->board->cell_count; cell++) {
        if (contacts_lead(step->fixture, cell).measured)
            step_inform(step, contacts_lead(step->fixture, cell).ohm, UNIT_MILLIOHM, "contact.lead.%02u", cell + 1);
    }
    if (contacts_bypass(step->fixture).measured)
        step_inform(step, contacts_bypass(step->fixture).ohm, UNIT_MILLIOHM, "contact.ammeter_relay");
    if (ladder_is_surveyed(step->fixture))
        step_inform(step, ladder_supply_drift(step->fixture), UNIT_PPM, "ladder.drift");
    for (PickupPlace place = 0; place < PICKUP_PLACES; place++) {
        Pickup found = pickup_found(step->fixture, place);

        if (found.hum_known)
            step_inform(step, found.hum_v, UNIT_MICROVOLT, "hum.%s", pickup_place_name(place));
        if (found.emf_known)
            step_inform(step, found.emf_v, UNIT_MICROVOLT, "emf.%s", pickup_place_name(place));
    }
}

static bool run(Step *step, GError **error)
{
    bool sound = bring_up_at(step, contacts_test_v(step->equipment), error) && contacts_measure(step->fixture, error);

    record_findings(step);
    return sound;
}

const StepType STEP_CONTACTS = {
    .name = "contacts",
    .title = "Check the fixture's contacts",
    .traits = STEP_SPARES_THERMISTORS | STEP_BEFORE_CONTACTS,
    .declare = declare,
    .run = run,
};
