/* Families: models that take the same commands, and differ in their ratings. Private to this folder. */
#pragma once

#include "drivers/instruments/state.h"

/* The member of that name; NULL if there is none. The caller frees. */
InstrumentModel *family_new_model(const char *name);
void family_add_names(InstrumentKind kind, GStrvBuilder *names);

/* Whether `text` names a member of the model's family. */
bool family_has(const InstrumentModel *model, const char *text);
/* Gives the instrument's model the figures of the member that `text` names, if it names one. Fails if that is a source
 * or load with lower ratings than the member asked for, since the plan was made for those. */
bool family_adopt(Instrument *instrument, const char *text, GError **error);
