#include "station/engine/overlap.h"

/* Of one step of the plan. */
typedef struct {
    void *own_results;   /* if it is the first of a group whose work has begun */
    const void *results; /* once the work that serves it is done */
    StepTime correction;
} Account;

struct Overlap {
    const Plan *plan;
    const Equipment *equipment;
    Account accounts[];
};

StepGroup overlap_group(const Plan *plan, const Equipment *equipment, unsigned first)
{
    const SharedWork *work = plan->steps[first].type->work;
    StepGroup group = {{{plan->steps[first].type}, 1}, {first}};

    for (unsigned i = first + 1; work != NULL && i < plan->count && group.sharers.count < SHARED_WORK_MAX_STEPS; i++) {
        const StepType *next = plan->steps[i].type;

        if (plan->steps[i].left_out != NULL)
            continue;
        if (next->work == work && (work->can_join == NULL || work->can_join(equipment, &group.sharers, next))) {
            group.places[group.sharers.count] = i;
            group.sharers.types[group.sharers.count++] = next;
        } else if (work->can_join != NULL) {
            break;
        }
    }
    return group;
}

Overlap *overlap_new(const Plan *plan, const Equipment *equipment)
{
    Overlap *overlap = g_malloc0(sizeof *overlap + plan->count * sizeof *overlap->accounts);

    overlap->plan = plan;
    overlap->equipment = equipment;
    return overlap;
}

void overlap_free(Overlap *overlap)
{
    for (unsigned i = 0; i < overlap->plan->count; i++)
        g_free(overlap->accounts[i].own_results);
    g_free(overlap);
}

static unsigned place_of(const Overlap *overlap, const PlannedStep *planned)
{
    return (unsigned)(planned - overlap->plan->steps);
}

static void *results_of(Overlap *overlap, unsigned first)
{
    Account *account = &overlap->accounts[first];

    if (account->own_results == NULL)
        account->own_results = g_malloc0(overlap->plan->steps[first].type->work->results_size);
    return account->own_results;
}

static StepTime time_now(const Step *step)
{
    return (StepTime){clock_now(step->clock), fixture_port_times(step->fixture), 0};
}

static void add_share(StepTime *sum, const StepTime *began, const StepTime *ended, double share)
{
    sum->seconds += share * (ended->seconds - began->seconds);
    for (Role role = 0; role < ROLE_COUNT; role++)
        sum->ports.seconds[role] += share * (ended->ports.seconds[role] - began->ports.seconds[role]);
}

/* Work that was done in one step's turn belongs, in equal parts, to the steps that it serves. */
static void share_out(Overlap *overlap, unsigned turn, const StepGroup *group, StepTime began, StepTime ended)
{
    add_share(&overlap->accounts[turn].correction, &began, &ended, -1);
    for (unsigned i = 0; i < group->sharers.count; i++) {
        StepTime *correction = &overlap->accounts[group->places[i]].correction;

        add_share(correction, &began, &ended, 1.0 / group->sharers.count);
        if (group->places[i] != turn)
            correction->earlier_s += (ended.seconds - began.seconds) / group->sharers.count;
    }
}

/* Only the nearest work moves on, since two would be in each other's way; and none does across a user's own step,
 * which may change the board. */
static bool find_work_ahead(const Overlap *overlap, unsigned turn, unsigned *first)
{
    for (*first = turn; *first < overlap->plan->count; (*first)++) {
        const PlannedStep *later = &overlap->plan->steps[*first];
        const SharedWork *work = later->type->work;

        if (later->left_out != NULL)
            continue;
        if (step_is(later->type, STEP_OF_USER))
            return false;
        if (work != NULL && work->advance != NULL && overlap->accounts[*first].results == NULL)
            return *first != turn;
    }
    return false;
}

bool overlap_advance(Overlap *overlap, const PlannedStep *planned, Step *step, GError **error)
{
    unsigned turn = place_of(overlap, planned);
    unsigned first;

    if (!find_work_ahead(overlap, turn, &first))
        return true;

    StepGroup group = overlap_group(overlap->plan, overlap->equipment, first);
    StepTime began = time_now(step);
    if (!group.sharers.types[0]->work->advance(step, &group.sharers, planned->type, results_of(overlap, first), error))
        return false;
    share_out(overlap, turn, &group, began, time_now(step));
    return true;
}

bool overlap_finish(Overlap *overlap, const PlannedStep *planned, Step *step, GError **error)
{
    unsigned turn = place_of(overlap, planned);

    if (planned->type->work != NULL && overlap->accounts[turn].results == NULL) {
        StepGroup group = overlap_group(overlap->plan, overlap->equipment, turn);
        StepTime began = time_now(step);

        if (!planned->type->work->finish(step, &group.sharers, results_of(overlap, turn), error))
            return false;
        share_out(overlap, turn, &group, began, time_now(step));
        for (unsigned i = 0; i < group.sharers.count; i++)
            overlap->accounts[group.places[i]].results = results_of(overlap, turn);
    }
    step->shared = overlap->accounts[turn].results;
    return true;
}

StepTime overlap_correction(const Overlap *overlap, const PlannedStep *planned)
{
    return overlap->accounts[place_of(overlap, planned)].correction;
}
