/* What each trial is. voltage_thresholds.c and voltage_delays.c carry them out. */
#include "station/steps/methods/voltage_trial.h"

#include "drivers/board/bq769x0.h"
#include "fixtures/cells/stack.h"

/* Below this an AFE's supply gives out on a ladder. */
#define LOWEST_CELL_V 1.7
#define BOTTOM_GROUP_INPUTS 5

unsigned voltage_trial_first_firmware_cell(const BoardFile *board)
{
    return board->afe.family == AFE_BQ769X0 ? board->afe.cell_count : 0;
}

/* On a ladder all cells move, and this one crosses first. */
unsigned voltage_trial_timed_cell(const Equipment *equipment, const VoltageTrial *trial)
{
    const BoardFile *board = equipment->board;

    if (trial->by_firmware)
        return stack_extreme_cell(equipment, voltage_trial_first_firmware_cell(board), board->cell_count, trial->over);
    return stack_extreme_cell(equipment, 0, board->afe.cell_count, trial->over);
}

void voltage_trial_cells(const Equipment *equipment, const VoltageTrial *trial, unsigned *first, unsigned *end)
{
    const BoardFile *board = equipment->board;

    *first = trial->by_firmware ? voltage_trial_first_firmware_cell(board) : voltage_trial_timed_cell(equipment, trial);
    *end = trial->by_firmware ? board->cell_count : *first + 1;
}

double voltage_trial_direction(const VoltageTrial *trial)
{
    return trial->over ? 1 : -1;
}

double voltage_trial_level_v(const BoardFile *board, const VoltageTrial *trial)
{
    return trial->over ? board->protection.ov_v : board->protection.uv_v;
}

double voltage_trial_delay_s(const BoardFile *board, const VoltageTrial *trial)
{
    return trial->over ? board->protection.ov_delay_s : board->protection.uv_delay_s;
}

double voltage_trial_farthest_v(const Equipment *equipment, const VoltageTrial *trial, unsigned cell)
{
    return trial->over ? stack_highest_v(equipment, cell) : LOWEST_CELL_V;
}

/* On a simulator only cells 1 and 3 move. They are in the bottom group, whose readings need no passing down. */
static unsigned inputs_moved(const Equipment *equipment)
{
    return equipment->bench->cells.ladder ? equipment->board->afe.inputs : BOTTOM_GROUP_INPUTS;
}

double voltage_trial_reading_wait_s(const Equipment *equipment)
{
    return bq769x0_cell_wait_s(inputs_moved(equipment));
}

double voltage_trial_flag_wait_s(const Equipment *equipment)
{
    return bq769x0_flag_wait_s(inputs_moved(equipment));
}

unsigned voltage_trial_afe_flag(const VoltageTrial *trial)
{
    return trial->over ? BQ769X0_OV : BQ769X0_UV;
}

VoltageTrials voltage_trials_watched_by(const VoltageTrials *trials, bool firmware)
{
    VoltageTrials watched = {.results = trials->results};

    for (unsigned i = 0; i < trials->count; i++) {
        if (trials->trials[i]->by_firmware == firmware)
            watched.trials[watched.count++] = trials->trials[i];
    }
    return watched;
}
