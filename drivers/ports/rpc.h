/* A client of ONC RPC version 2 over a TCP stream (RFC 5531), for arguments that are words and then at most one block.
 * libtirpc is not used, since nothing can stop its calls, and they know no simulated clock. */
#pragma once

#include "drivers/ports/port.h"

typedef struct Rpc Rpc;

/* Takes the stream. */
Rpc *rpc_new(Port *stream, uint32_t program, uint32_t version);
void rpc_free(Rpc *rpc);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rpc, rpc_free)

typedef struct {
    uint32_t procedure;
    uint32_t words[6];
    size_t word_count;
    const void *block; /* NULL for none */
    size_t block_size;
} RpcCall;

/* The reply to any earlier call will be dropped. */
bool rpc_send(Rpc *rpc, const RpcCall *call, double deadline_s, GError **error);
/* Whether the last call has had no reply yet. */
bool rpc_is_waiting(const Rpc *rpc);

/* Waits for that reply. Silence is no error here: `results` is then NULL. The caller frees. */
bool rpc_receive(Rpc *rpc, double deadline_s, GBytes **results, GError **error);

/* The word at `index`. These fail with BMS_ERROR_BENCH if the results are too short. */
bool rpc_word(GBytes *results, size_t index, uint32_t *word, GError **error);
/* The block whose length is the word at `index`. It points into `results`. */
bool rpc_block(GBytes *results, size_t index, const uint8_t **bytes, size_t *count, GError **error);
