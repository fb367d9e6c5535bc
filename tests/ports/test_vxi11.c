/* The VXI-11 port against a script, written out word by word from the protocol's definition. */
#include "tests/support/testing.h"

#include "tests/ports/scripted.h"

#define CORE "00000000 00000002 000607af 00000001"
#define NO_CREDENTIALS "00000000 00000000 00000000 00000000"
#define ACCEPTED "00000001 00000000 00000000 00000000 00000000"

typedef struct {
    Script *script;
    PortHub *hub;
    Port *port;
} Link;

static void link_clear(Link *link)
{
    g_clear_pointer(&link->port, port_free);
    port_hub_free(link->hub);
    assert_int_equal(link->script->closed, link->script->opened);
    script_free(link->script);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Link, link_clear)

/* One record. The caller frees. */
static GByteArray *record_of(const char *words)
{
    g_auto(GStrv) list = g_strsplit(words, " ", -1);
    GByteArray *bytes = g_byte_array_new();
    guint32 word = GUINT32_TO_BE(0x80000000 | 4 * g_strv_length(list));

    g_byte_array_append(bytes, (uint8_t *)&word, 4);
    for (GStrv each = list; *each != NULL; each++) {
        word = GUINT32_TO_BE((guint32)g_ascii_strtoull(*each, NULL, 16));
        g_byte_array_append(bytes, (uint8_t *)&word, 4);
    }
    return bytes;
}

static void arrive(Link *link, double time_s, const char *words)
{
    g_autoptr(GByteArray) bytes = record_of(words);

    for (guint i = 0; i < bytes->len; i++)
        script_arrive(link->script, time_s, bytes->data + i, 1);
}

static void assert_sent(Link *link, const char *words)
{
    g_autoptr(GByteArray) bytes = record_of(words);

    assert_true(link->script->written->len >= bytes->len);
    assert_memory_equal(link->script->written->str, bytes->data, bytes->len);
    g_string_erase(link->script->written, 0, bytes->len);
}

static Link link_new(void)
{
    Script *script = script_new();

    return (Link){script, port_hub_new(script_transport(script), script->clock), NULL};
}

/* Link 7, which takes 8 bytes at a time. */
static void open_link(Link *link)
{
    arrive(link, 0, "1 " ACCEPTED " 0 7 0 8");
    assert_non_null(link->port = port_hub_open(link->hub, "vxi11://localhost:1024", NULL, NULL));
    g_string_truncate(link->script->written, 0);
}

static void the_portmapper_is_asked_and_a_link_is_made_used_and_destroyed(void **state)
{
    g_auto(Link) link = link_new();

    arrive(&link, 0, "1 " ACCEPTED " 400");
    arrive(&link, 0, "1 00000001 00000000 00000001 00000003 61626300 00000000 0 1 0 400");
    assert_non_null(link.port = port_hub_open(link.hub, "TCPIP::localhost::INSTR", NULL, NULL));
    assert_sent(&link, "1 0 2 186a0 2 3 " NO_CREDENTIALS " 000607af 00000001 00000006 00000000");
    assert_sent(&link, "1 " CORE " a " NO_CREDENTIALS " 0 0 0 5 696e7374 30000000");

    arrive(&link, 0, "2 " ACCEPTED " 0 7");
    assert_true(port_write(link.port, "*IDN?\r\n", 7, 2, NULL));
    assert_sent(&link, "2 " CORE " b " NO_CREDENTIALS " 00000001 000007d0 0 00000008 00000007 2a49444e 3f0d0a00");

    arrive(&link, 0, "3 " ACCEPTED " 0 4 2 410a0000");
    assert_hears(link.port, 1, "A\n");
    assert_sent(&link, "3 " CORE " c " NO_CREDENTIALS " 1 10000 c8 0 0 0");

    arrive(&link, 0, "4 " ACCEPTED " 0");
    assert_true(port_clear(link.port, NULL));
    assert_sent(&link, "4 " CORE " f " NO_CREDENTIALS " 00000001 00000000 0 000007d0");

    g_clear_pointer(&link.port, port_free);
    assert_sent(&link, "5 " CORE " 17 " NO_CREDENTIALS " 1");
}

static void a_long_message_is_split_and_what_was_not_taken_is_sent_again(void **state)
{
    g_auto(Link) link = link_new();

    open_link(&link);
    arrive(&link, 0, "2 " ACCEPTED " 0 4");
    arrive(&link, 0, "3 " ACCEPTED " 0 8");
    assert_true(port_write(link.port, "AAAABBBBCCC\n", 12, 2, NULL));
    assert_sent(&link, "2 " CORE " b " NO_CREDENTIALS " 7 7d0 0 0 8 41414141 42424242");
    assert_sent(&link, "3 " CORE " b " NO_CREDENTIALS " 7 7d0 0 8 8 42424242 4343430a");
}

static void a_reply_is_kept_across_time_outs_and_gets_the_line_feed_that_it_lacks(void **state)
{
    g_auto(Link) link = link_new();

    open_link(&link);
    arrive(&link, 0.2, "2 " ACCEPTED " f 0 0");
    arrive(&link, 0.4, "3 " ACCEPTED " f 0 2 312e0000");
    arrive(&link, 0.5, "4 " ACCEPTED " 0 4 1 35000000");
    assert_hears(link.port, 2, "1.");
    assert_hears(link.port, 2, "5\n");
}

static void the_late_answer_to_a_call_is_not_taken_for_the_next_ones(void **state)
{
    g_auto(Link) link = link_new();
    GError *error = NULL;

    open_link(&link);
    assert_false(port_write(link.port, "A\n", 2, 1, &error));
    assert_error(error, BMS_ERROR_TIMEOUT, "does not answer");
    arrive(&link, 1.2, "2 " ACCEPTED " 0 2");
    arrive(&link, 1.3, "3 " ACCEPTED " b 0");
    assert_false(port_write(link.port, "B\n", 2, 3, &error));
    assert_error(error, BMS_ERROR_BENCH, "has locked it");
}

static void an_instrument_without_a_device_clear_works_all_the_same(void **state)
{
    g_auto(Link) link = link_new();

    open_link(&link);
    arrive(&link, 0, "2 " ACCEPTED " 8");
    assert_true(port_clear(link.port, NULL));
    assert_int_equal(link.script->opened, 1);
}

static void what_keeps_a_link_from_being_made_is_named(void **state)
{
    static const char *const CASES[][3] = {
        {"TCPIP::localhost::INSTR", "1 " ACCEPTED " 0", "offers no VXI-11"},
        {"vxi11://localhost:1/gpib0,5", "1 " ACCEPTED " 3 0 0 0", "no device \"gpib0,5\""},
        {"vxi11://localhost:1", "1 " ACCEPTED " 9 0 0 0", "last free link"},
        {"vxi11://localhost:1", "1 1 0 0 0 1", "RPC status 1"},
        {"vxi11://localhost:1", "1 1 1 1 1", "denies"},
        {"vxi11://localhost:1", "1 " ACCEPTED " 0 1", "not one of VXI-11"},
        {"vxi11://localhost:1", "1 1 0 0 fffffffc 0", "not one of VXI-11"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(Link) link = link_new();
        GError *error = NULL;

        arrive(&link, 0, CASES[i][1]);
        assert_null(port_hub_open(link.hub, CASES[i][0], NULL, &error));
        assert_error(error, BMS_ERROR_BENCH, CASES[i][2]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_portmapper_is_asked_and_a_link_is_made_used_and_destroyed),
        cmocka_unit_test(a_long_message_is_split_and_what_was_not_taken_is_sent_again),
        cmocka_unit_test(a_reply_is_kept_across_time_outs_and_gets_the_line_feed_that_it_lacks),
        cmocka_unit_test(the_late_answer_to_a_call_is_not_taken_for_the_next_ones),
        cmocka_unit_test(an_instrument_without_a_device_clear_works_all_the_same),
        cmocka_unit_test(what_keeps_a_link_from_being_made_is_named),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
