/* A circuit worked at its terminals, with no instruments and no drivers. */
#pragma once

#include "tests/support/testing.h"

#include "fixtures/virtual/circuit/circuit.h"

/* Zero means the nominal TIDA-010074 on the line bench. */
typedef struct {
    uint32_t seed;
    const char *settings; /* separated by spaces */
    const char *defect;
    const char *bench;
    const char *board; /* a shipped one, in place of the next three */
    const char *part;
    unsigned cells;
    bool low_side;
    bool in_fixture; /* with its ordinary imperfections; otherwise on bare wires */
} RigOptions;

typedef struct {
    World *world;
    BoardFile *board;
    BenchFile *bench;
    Circuit *circuit;
    uint8_t address_byte; /* of the AFE, for writing */
    uint8_t sequence;
} Rig;

#define RIG(...) rig_new((RigOptions){__VA_ARGS__})
/* With 3.6 V on each cell, linked, woken, and past its first conversions. */
#define RUNNING_RIG(...) rig_start(RIG(__VA_ARGS__))

Rig *rig_new(RigOptions options);
Rig *rig_start(Rig *rig);
void rig_free(Rig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rig, rig_free)

double rig_now(const Rig *rig);
void rig_wait(Rig *rig, double duration_s);
double rig_truth(const Rig *rig, const char *name);
/* "" if there was none. */
const char *rig_abuse(Rig *rig);

/* Cells count from 1 here. */
void rig_set_cell(Rig *rig, unsigned number, double volts);
void rig_set_cells(Rig *rig, double volts);
void rig_relay(Rig *rig, Relay relay, bool energised);
void rig_wake(Rig *rig);
/* Draws this much from a 3 V supply, at 2.5 A/us. */
void rig_set_current(Rig *rig, double amps);
double rig_meter(Rig *rig, unsigned channel, double window_s);
double rig_meter_cell(Rig *rig, unsigned number);
/* The mean of many conversions by the MCU's ADC, which take no time. */
double rig_counts(Rig *rig, HalAnalog input);
/* Unlinked, through the microamp shunt, over a second. */
double rig_supply_a(Rig *rig);

/* Bus bytes in hex, between a start and a stop. False on a NACK. */
bool rig_write(Rig *rig, const char *hex);
bool rig_write_bytes(Rig *rig, const uint8_t *bytes, size_t count);
bool rig_read_bytes(Rig *rig, uint8_t address_byte, uint8_t *bytes, size_t count);
/* Begins a read, and tells whether the target still holds SCL after `patience_s`. */
bool rig_holds_clock(Rig *rig, uint8_t address_byte, double patience_s);
/* Reads as many bytes as `hex` has after its first, the address, and compares them. */
void rig_expect(Rig *rig, const char *hex);

/* The AFE's registers by their addresses in the data sheet, on a part with CRC. */
enum {
    STAT = 0,
    BAL1 = 1,
    BAL2 = 2,
    BAL3 = 3,
    CTRL1 = 4,
    CTRL2 = 5,
    PROT1 = 6,
    PROT2 = 7,
    PROT3 = 8,
    OV_TRIP = 9
};
enum {
    UV_TRIP = 0x0A,
    VC1 = 0x0C,
    BAT = 0x2A,
    TS1 = 0x2C,
    CC = 0x32
};

void afe_set(Rig *rig, uint8_t address, uint8_t value);
uint8_t afe_get(Rig *rig, uint8_t address);
uint16_t afe_word(Rig *rig, uint8_t address);
bool afe_answers(Rig *rig);
double afe_input_v(Rig *rig, unsigned input);

/* Sends a command to the firmware's mailbox, without waiting. */
void firmware_send(Rig *rig, uint8_t command, const uint8_t *payload, uint8_t count);
/* Also waits, requires success, and returns the size of the reply's payload. `reply` may be NULL. */
uint8_t firmware_ask(Rig *rig, uint8_t command, const uint8_t *payload, uint8_t count, uint8_t *reply);
