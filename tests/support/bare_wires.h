/* For tests that hold a model or the firmware against a data sheet: the board is wired straight to its sources, with no
 * fixture between. No test of the station uses this. */
#pragma once

#include "fixtures/files/bench_file.h"

/* Values for `--set`, between spaces. */
#define BARE_WIRES                                                                                                     \
    "fixture.pin_ohm=0 fixture.sense_ohm=0 fixture.lead_ohm=0 fixture.pack_pin_ohm=0 fixture.pack_sense_ohm=0 "        \
    "fixture.relay_ohm=0 fixture.emf_uv=0 fixture.hum_mv=0 "                                                           \
    "fixture.shunt_hum_uv=0 fixture.leak_na=0 fixture.loop_uh=0.1 fixture.loop_mohm=3 fixture.probe_offset_ma=0"

static inline void bare_wires_bridge_contactor(BenchFile *bench)
{
    bench->relays[RELAY_LOOP] = BENCH_NOT_WIRED;
}
