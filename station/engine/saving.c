#include "station/engine/saving.h"

struct Saving {
    Store *store;
    const Record *record;
    GThread *thread;
    GAsyncQueue *ended;
    GError *problem;
};

static gpointer save(gpointer data)
{
    Saving *saving = data;

    store_save_progress(saving->store, saving->record, &saving->problem);
    g_async_queue_push(saving->ended, saving);
    return NULL;
}

Saving *saving_begin(Store *store, const Record *record, double patience_s)
{
    Saving *saving = g_new(Saving, 1);

    *saving = (Saving){.store = store, .record = record, .ended = g_async_queue_new()};
    saving->thread = g_thread_new("saving", save, saving);
    g_async_queue_timeout_pop(saving->ended, (guint64)(patience_s * 1e6));
    return saving;
}

bool saving_end(Saving *saving, GError **error)
{
    g_thread_join(saving->thread);

    bool saved = saving->problem == NULL;
    if (!saved)
        g_propagate_error(error, saving->problem);
    g_async_queue_unref(saving->ended);
    g_free(saving);
    return saved;
}
