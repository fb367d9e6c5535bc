#include "tests/support/testing.h"

#include "common/text_file.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static char *read_bytes(const char *bytes, size_t length, GError **error)
{
    g_autoptr(Scratch) scratch = scratch_new();
    g_autofree char *path = g_build_filename(scratch, "file.txt", NULL);

    assert_true(g_file_set_contents(path, bytes, (gssize)length, NULL));
    return text_file_read(path, error);
}

static void assert_reads_as(const char *bytes, size_t length, const char *expected)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *text = read_bytes(bytes, length, &error);

    assert_ok(text, error);
    assert_string_equal(text, expected);
}

static void assert_refused(const char *bytes, size_t length, const char *message)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *text = read_bytes(bytes, length, &error);

    assert_null(text);
    assert_error(error, BMS_ERROR_USAGE, message);
}

static void each_encoding_gives_the_same_text(void **state)
{
    assert_reads_as(BYTES("x\xC2\xB1\xC2\xB5\n"), "x±µ\n");
    assert_reads_as(BYTES("\xEF\xBB\xBFx\xC2\xB1\xC2\xB5\r\n"), "x±µ\n");
    assert_reads_as(BYTES("x\xB1\xB5\r\n"), "x±µ\n");
    assert_reads_as(BYTES("\xFF\xFEx\0\xB1\0\xB5\0\r\0\n\0"), "x±µ\n");
    assert_reads_as(BYTES("\xFE\xFF\0x\0\xB1\0\xB5\0\n"), "x±µ\n");
    assert_reads_as(BYTES("x\0\xB1\0\xB5\0\n\0"), "x±µ\n");
    assert_reads_as(BYTES("\0x\0\xB1\0\xB5\0\n"), "x±µ\n");
    assert_reads_as(BYTES(""), "");
}

static void western_text_is_not_taken_for_another_code_page(void **state)
{
    assert_reads_as(BYTES("Gr\xF6\xDF"
                          "e \x93\xB5\x94 \x97\x97\x97\x97\x97 \x80"),
                    "Größe “µ” ————— €");
}

static void any_line_end_is_one_newline(void **state)
{
    assert_reads_as(BYTES("a\rb\r\nc\n\r\nd\r"), "a\nb\nc\n\nd\n");
}

static char *read_encoded(const char *text, const char *charset, GError **error)
{
    g_autofree char *bytes = g_convert(text, -1, charset, "UTF-8", NULL, NULL, NULL);

    assert_non_null(bytes);
    return read_bytes(bytes, strlen(bytes), error);
}

static void one_word_is_enough_to_tell_the_code_page(void **state)
{
    static const char *const CASES[][2] = {
        {"CP932", "μA|±5|25℃|Ω|検査台|ライン1|名古屋|組立|ﾃｽﾄ|ﾍﾞﾝﾁ|表|ソース|髙橋さんの治具|ＢＭＳ－１|第2工場|"
                  "スリープ電流 (μA)|①"},
        {"EUC-JP", "検査ライン|電圧の上限"},
        {"GB18030", "μA|±5|25℃|一号线|测试台|苏州工厂|模块|每个电芯|产线A|张伟|老化房|当班组长按订单核对档案袋|"
                    "休眠电流（μA）|镕铸车间"},
        {"BIG5", "測試站|一號線|電壓上限|許功蓋|桃園廠"},
        {"WINDOWS-1252",
         "µA|±5|25°C|±µ|Müller|Größe|Prüfplatz|Ação|São João|l’été|it’s|–10|“µA”|5 €|Øst|ÉTÉ|Nº 1|1½|Ærø|ÄÖÜ|Straße"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(GStrv) words = g_strsplit(CASES[i][1], "|", -1);

        for (GStrv word = words; *word != NULL; word++) {
            g_autofree char *line = g_strdup_printf("name = %s\n", *word);
            g_autoptr(GError) error = NULL;
            g_autofree char *text = read_encoded(line, CASES[i][0], &error);

            assert_string_equal(text != NULL ? text : error->message, line);
        }
    }
}

static void other_code_page_is_refused_by_its_name(void **state)
{
    static const char *const CASES[][3] = {
        {"WINDOWS-1251", "плата", "Windows-1251"},
        {"WINDOWS-1251", "Пределы для платы", "Windows-1251"},
        {"KOI8-R", "Пределы для платы", "KOI8-R"},
        {"CP949", "검사 라인", "Korean"},
        {"CP949", "배터리 전압 상한", "Korean"},
        {"WINDOWS-1253", "όρια δοκιμής", "Greek"},
        {"WINDOWS-1255", "גבולות בדיקה", "Hebrew"},
        {"WINDOWS-1256", "حدود الاختبار", "Arabic"},
        {"CP874", "สถานีทดสอบ", "Thai"},
        {"WINDOWS-1250", "żółć źródło", "Windows-1250"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *lines = g_strdup_printf("a\r\n# %s\r\n", CASES[i][1]);
        g_autoptr(GError) error = NULL;
        g_autofree char *text = read_encoded(lines, CASES[i][0], &error);

        assert_string_equal(text != NULL ? text : "refused", "refused");
        assert_contains(error->message, "file.txt, line 2: the text seems to be in");
        assert_error(error, BMS_ERROR_USAGE, CASES[i][2]);
    }
}

static void code_page_in_doubt_is_warned_of(void **state)
{
    g_autoptr(Scratch) scratch = scratch_new();
    /* Polish, which has always been read, as Windows-1252. */
    g_autofree char *polish = scratch_write(scratch, "polish.txt",
                                            "a\npr\xB9"
                                            "d b\xB3\xEA"
                                            "du\n");
    g_autofree char *german = scratch_write(scratch, "german.txt",
                                            "Pr\xFC"
                                            "fplatz \xB1"
                                            "5 \xB5"
                                            "A\n");
    g_autoptr(GString) warnings = g_string_new(NULL);

    g_free(text_file_read_warning(german, warnings, NULL));
    assert_string_equal(warnings->str, "");
    g_free(text_file_read_warning(polish, warnings, NULL));
    assert_contains(warnings->str, "line 2: the text is read as Windows-1252, but may be Windows-1250");
}

static void utf8_with_a_stray_byte_is_refused_by_line(void **state)
{
    assert_refused(BYTES("\xC2\xB5s\n\n\xB1\n"), "line 3: the text is not all UTF-8");
    assert_refused(BYTES("検査台の名前\r5 \xB5"
                         "A\n"),
                   "line 2: the text is not all UTF-8");
    assert_refused(BYTES("\xEF\xBB\xBF"
                         "a\n\x8C\x9F\x8D\xB8\n"),
                   "line 2: the text is not all UTF-8");
}

static void office_document_is_told_how_to_be_saved(void **state)
{
    assert_refused(BYTES("PK\x03\x04\x14\0\x06\0"), ".xlsx, .ods or .docx), or a ZIP archive; open it, choose Save As");
    assert_refused(BYTES("\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\0"), ".xls or .doc); open it, choose Save As");
    assert_refused(BYTES("{\\rtf1\\ansi [board]}"), "(RTF); open it, choose Save As");
    assert_refused(BYTES("<?xml version=\"1.0\"?>\n<Workbook/>"), "XML document; open it, choose Save As");
}

static void binary_or_cut_off_file_is_refused(void **state)
{
    assert_refused(BYTES("PK\x03\x04\x14\0\x06\0\xE1\xF3\x9A\xB2"), "file.txt: not a text file");
    assert_refused(BYTES("ab\0cd"), "not a text file");
    assert_refused(BYTES("\xFF\xFE"
                         "1\0"
                         "2"),
                   "not a text file");
}

static void missing_endless_or_unreadable_file_is_refused(void **state)
{
    g_autoptr(Scratch) scratch = scratch_new();
    g_autofree char *missing = g_build_filename(scratch, "missing", NULL);
    g_autoptr(GError) error = NULL;

    assert_null(text_file_read(missing, &error));
    assert_error(error, BMS_ERROR_USAGE, "missing: cannot be read");
    assert_null(text_file_read(scratch, &error));
    assert_error(error, BMS_ERROR_USAGE, "cannot be read");
    assert_null(text_file_read("/dev/zero", &error));
    assert_error(error, BMS_ERROR_USAGE, "larger than 4 MiB");
}

static void trimming_takes_no_break_spaces_from_the_ends_only(void **state)
{
    char text[] = "\u00A0\t a\u00A0b \u3000";
    char blank[] = " \u00A0";

    assert_string_equal(text_trim(text), "a\u00A0b");
    assert_string_equal(text_trim(blank), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_encoding_gives_the_same_text),
        cmocka_unit_test(western_text_is_not_taken_for_another_code_page),
        cmocka_unit_test(any_line_end_is_one_newline),
        cmocka_unit_test(one_word_is_enough_to_tell_the_code_page),
        cmocka_unit_test(other_code_page_is_refused_by_its_name),
        cmocka_unit_test(code_page_in_doubt_is_warned_of),
        cmocka_unit_test(utf8_with_a_stray_byte_is_refused_by_line),
        cmocka_unit_test(office_document_is_told_how_to_be_saved),
        cmocka_unit_test(binary_or_cut_off_file_is_refused),
        cmocka_unit_test(missing_endless_or_unreadable_file_is_refused),
        cmocka_unit_test(trimming_takes_no_break_spaces_from_the_ends_only),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
