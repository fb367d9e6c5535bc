/* The frames are built from table 2 of the TIDA-00449 design guide. */
#include "tests/support/testing.h"

#include <string.h>

#include "station/monitor/monitor_frames.h"

#define FRAME ((size_t)32)
#define FALSE_HEADER_AT 7

/* A pack at rest, whose cell 6 is at 0xAA. From there on, 32 bytes of a stream of these pass for a frame as well. */
static const uint8_t AMBIGUOUS[FRAME] = {0xAA, 0,   160, 161, 162,  163,  128, 0xAA, 164, 165, 166,
                                         167,  160, 150, 150, 206,  0,    0,   0,    12,  46,  0,
                                         0,    75,  0,   150, 0x18, 0x43, 0,   0,    0,   0};

typedef struct {
    FrameFinder finder;
    GByteArray *frames;
} Stream;

static void stream_clear(Stream *stream)
{
    g_byte_array_unref(stream->frames);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Stream, stream_clear)

static void arrive(Stream *stream, const uint8_t *bytes, size_t count)
{
    memcpy(stream->finder.bytes + stream->finder.count, bytes, count);
    stream->finder.count += count;
}

static void fall_silent(Stream *stream)
{
    frame_finder_take(&stream->finder, true, stream->frames);
}

static void assert_only(const Stream *stream, const uint8_t *frame, size_t count)
{
    assert_int_equal(stream->frames->len, count * FRAME);
    for (size_t i = 0; i < count; i++)
        assert_memory_equal(stream->frames->data + i * FRAME, frame, FRAME);
}

static void the_ambiguous_stream_fools_a_reader_of_content_alone(void **state)
{
    for (size_t start = 0; start <= FALSE_HEADER_AT; start += FALSE_HEADER_AT) {
        StatusFrameParser parser = {0};
        bool complete = false;

        for (size_t i = 0; i < FRAME; i++)
            complete = status_frame_parse(&parser, AMBIGUOUS[(start + i) % FRAME]);
        assert_true(complete);
    }
}

static void joining_at_any_byte_gives_every_whole_frame_and_no_other(void **state)
{
    for (size_t start = 1; start < FRAME; start++) {
        for (int piled_up = 0; piled_up <= 1; piled_up++) {
            g_auto(Stream) stream = {.frames = g_byte_array_new()};

            arrive(&stream, AMBIGUOUS + start, FRAME - start);
            for (int i = 0; i < 4; i++) {
                if (!piled_up)
                    fall_silent(&stream);
                arrive(&stream, AMBIGUOUS, FRAME);
            }
            fall_silent(&stream);
            assert_only(&stream, AMBIGUOUS, 4);
            assert_int_equal(stream.finder.skipped, FRAME - start);
        }
    }
}

static void a_lost_byte_costs_only_its_own_frame(void **state)
{
    for (size_t lost = 0; lost < FRAME; lost++) {
        for (int piled_up = 0; piled_up <= 1; piled_up++) {
            g_auto(Stream) stream = {.frames = g_byte_array_new()};

            fall_silent(&stream);
            arrive(&stream, AMBIGUOUS, lost);
            arrive(&stream, AMBIGUOUS + lost + 1, FRAME - lost - 1);
            if (!piled_up)
                fall_silent(&stream);
            arrive(&stream, AMBIGUOUS, FRAME);
            arrive(&stream, AMBIGUOUS, FRAME);
            fall_silent(&stream);
            assert_only(&stream, AMBIGUOUS, 2);
        }
    }
}

static void a_line_that_is_never_silent_gives_plain_frames_but_no_guesses(void **state)
{
    uint8_t plain[FRAME];
    g_auto(Stream) doubtful = {.frames = g_byte_array_new()};
    g_auto(Stream) clear = {.frames = g_byte_array_new()};

    memcpy(plain, AMBIGUOUS, FRAME);
    plain[FALSE_HEADER_AT - 1] += 5;
    plain[FRAME - 1] += 5;
    for (size_t i = FALSE_HEADER_AT; i < 10 * FRAME; i++) {
        arrive(&doubtful, AMBIGUOUS + i % FRAME, 1);
        arrive(&clear, plain + i % FRAME, 1);
        frame_finder_take(&doubtful.finder, false, doubtful.frames);
        frame_finder_take(&clear.finder, false, clear.frames);
    }
    assert_int_equal(doubtful.frames->len, 0);
    fall_silent(&clear);
    assert_only(&clear, plain, 9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_ambiguous_stream_fools_a_reader_of_content_alone),
        cmocka_unit_test(joining_at_any_byte_gives_every_whole_frame_and_no_other),
        cmocka_unit_test(a_lost_byte_costs_only_its_own_frame),
        cmocka_unit_test(a_line_that_is_never_silent_gives_plain_frames_but_no_guesses),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
