#include "drivers/ports/rpc.h"

#include <string.h>

#define WORD sizeof(uint32_t)
#define LAST_FRAGMENT 0x80000000u
#define RPC_VERSION 2
#define LONGEST_RECORD (1u << 20)

enum {
    MESSAGE_CALL,
    MESSAGE_REPLY,
};

/* The words of a reply, up to the verifier's bytes; the status follows those. */
enum {
    AT_ID,
    AT_TYPE,
    AT_DENIED,
    AT_VERIFIER_KIND,
    AT_VERIFIER,
};

struct Rpc {
    Port *stream;
    uint32_t program;
    uint32_t version;
    uint32_t last_id;
    bool waiting;
    GByteArray *input;  /* fragments, with their marks */
    GByteArray *record; /* the fragments so far */
};

Rpc *rpc_new(Port *stream, uint32_t program, uint32_t version)
{
    Rpc *rpc = g_new(Rpc, 1);

    *rpc = (Rpc){stream, program, version, .input = g_byte_array_new(), .record = g_byte_array_new()};
    return rpc;
}

void rpc_free(Rpc *rpc)
{
    port_free(rpc->stream);
    g_byte_array_unref(rpc->input);
    g_byte_array_unref(rpc->record);
    g_free(rpc);
}

static size_t words_for(size_t bytes)
{
    return (bytes + WORD - 1) / WORD;
}

static void append_words(GByteArray *message, const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t word = GUINT32_TO_BE(words[i]);

        g_byte_array_append(message, (const uint8_t *)&word, WORD);
    }
}

bool rpc_send(Rpc *rpc, const RpcCall *call, double deadline_s, GError **error)
{
    /* The four zeros are empty credentials, and an empty verifier. */
    const uint32_t header[] = {
        ++rpc->last_id, MESSAGE_CALL, RPC_VERSION, rpc->program, rpc->version, call->procedure, 0, 0, 0, 0};
    size_t block_words = call->block != NULL ? 1 + words_for(call->block_size) : 0;
    uint32_t mark = LAST_FRAGMENT | (uint32_t)(sizeof header + WORD * (call->word_count + block_words));
    g_autoptr(GByteArray) message = g_byte_array_new();

    append_words(message, &mark, 1);
    append_words(message, header, G_N_ELEMENTS(header));
    append_words(message, call->words, call->word_count);
    if (call->block != NULL) {
        uint32_t length = (uint32_t)call->block_size;

        append_words(message, &length, 1);
        g_byte_array_append(message, call->block, (guint)call->block_size);
        g_byte_array_append(message, (const uint8_t[WORD]){0}, (guint)(-call->block_size % WORD));
    }
    rpc->waiting = true;
    return port_write(rpc->stream, message->data, message->len, deadline_s, error);
}

bool rpc_is_waiting(const Rpc *rpc)
{
    return rpc->waiting;
}

static bool refuse_reply(GError **error)
{
    return bms_fail(error, BMS_ERROR_BENCH, "its reply is not one of VXI-11; check the address");
}

static uint32_t word_at(const uint8_t *bytes)
{
    uint32_t word;

    memcpy(&word, bytes, WORD);
    return GUINT32_FROM_BE(word);
}

bool rpc_word(GBytes *results, size_t index, uint32_t *word, GError **error)
{
    const uint8_t *bytes = g_bytes_get_region(results, WORD, index * WORD, 1);

    if (bytes == NULL)
        return refuse_reply(error);
    *word = word_at(bytes);
    return true;
}

bool rpc_block(GBytes *results, size_t index, const uint8_t **bytes, size_t *count, GError **error)
{
    uint32_t length = 0;

    if (!rpc_word(results, index, &length, error))
        return false;
    *bytes = g_bytes_get_region(results, 1, (index + 1) * WORD, length);
    *count = length;
    return *bytes != NULL || refuse_reply(error);
}

/* `record` stays NULL until a whole one has come. */
static bool take_record(Rpc *rpc, GBytes **record, GError **error)
{
    while (*record == NULL && rpc->input->len >= WORD) {
        uint32_t mark = word_at(rpc->input->data);
        guint length = mark & ~LAST_FRAGMENT;

        if (length > LONGEST_RECORD - rpc->record->len)
            return refuse_reply(error);
        if (rpc->input->len < WORD + length)
            break;
        g_byte_array_append(rpc->record, rpc->input->data + WORD, length);
        g_byte_array_remove_range(rpc->input, 0, (guint)WORD + length);
        if ((mark & LAST_FRAGMENT) != 0) {
            *record = g_byte_array_free_to_bytes(rpc->record);
            rpc->record = g_byte_array_new();
        }
    }
    return true;
}

/* `results` stays NULL for the reply to an earlier call. */
static bool open_reply(Rpc *rpc, GBytes *record, GBytes **results, GError **error)
{
    uint32_t id = 0, type = 0, denied = 0, verifier_size = 0, status = 0;

    if (!rpc_word(record, AT_ID, &id, error) || !rpc_word(record, AT_TYPE, &type, error) ||
        !rpc_word(record, AT_DENIED, &denied, error))
        return false;
    if (type != MESSAGE_REPLY)
        return refuse_reply(error);
    if (id != rpc->last_id)
        return true;
    rpc->waiting = false;
    if (denied != 0)
        return bms_fail(error, BMS_ERROR_BENCH, "it denies the call; check that its VXI-11 control is on");
    if (!rpc_word(record, AT_VERIFIER, &verifier_size, error))
        return false;

    size_t at_status = AT_VERIFIER + 1 + words_for(verifier_size);
    if (!rpc_word(record, at_status, &status, error))
        return false;
    if (status != 0)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "it does not take the call (RPC status %u); check the address, and that it speaks VXI-11",
                        status);

    size_t start = (at_status + 1) * WORD;
    *results = g_bytes_new_from_bytes(record, start, g_bytes_get_size(record) - start);
    return true;
}

bool rpc_receive(Rpc *rpc, double deadline_s, GBytes **results, GError **error)
{
    bool in_time = true;

    for (*results = NULL; *results == NULL;) {
        g_autoptr(GBytes) record = NULL;
        uint8_t bytes[16384];
        size_t count = 0;

        if (!take_record(rpc, &record, error) || (record != NULL && !open_reply(rpc, record, results, error)))
            return false;
        if (record != NULL)
            continue;
        if (!in_time)
            break;
        if (!port_read(rpc->stream, bytes, sizeof bytes, &count, deadline_s, error))
            return false;
        g_byte_array_append(rpc->input, bytes, (guint)count);
        in_time = clock_now(rpc->stream->clock) < deadline_s;
    }
    return true;
}
