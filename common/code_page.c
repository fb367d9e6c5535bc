/* A reading's cost is roughly the number of bits that it takes to write it down in its language: a frequent character
 * costs few, and a rare one many. Read in the wrong code page, text is mostly rare characters. */
#include "common/code_page.h"

#include <string.h>

#define SAMPLE_BYTES 8192
#define IMPOSSIBLE G_MAXUINT
/* A reading within this many bits of the best is its rival. */
#define CLOSE_BITS 8
/* At more than this for each character beyond ASCII, a reading is nonsense. */
#define NONSENSE_BITS 16

#define ASCII_BITS 5
#define SIGN_BITS 5
#define RARE_BITS 18
/* For a change of script or of case within a word, and for one accented letter after another. */
#define ODD_NEIGHBOUR_BITS 4

#define SIGNS "µμ±°ΩΩ℃×–“”’\u00A0"
#define RARER_SIGNS "²³—‘„€§©®™·•…«»½‰≤≥¿¡"
#define EASTERN_SIGNS "\u3000、。，．：；（）「」【】・～－＋＝％＃／※→ー①②③④"

typedef struct {
    CodePage page;
    unsigned prior_bits;
    GUnicodeScript script;
    const char *frequent; /* in everyday and in workshop writing */
    /* Double-byte code pages list their everyday characters first, between these codes. */
    guint16 first_everyday;
    guint16 last_everyday;
} Candidate;

static const char JAPANESE[] =
    "検査試験測定電圧流源池基板製造品番号名前工場第一二三四五上下限値規格仕様単位温度抵抗設備装置治具校正"
    "確認作業者日本年月時間分秒用出入力回路保護過放充短絡接続端子点灯表示注意変更版社内部課東西南北京大阪"
    "中小高低量産管理合不良判準許容差誤消費待機荷負器計台所新旧左右側棟階参照考書図面ﾝｰﾞﾟｽﾄﾗｲﾃﾙ"
    "ｯｸ";
static const char SIMPLIFIED[] =
    "的一二三四五是不了在有和为中大小上下个用于以到时要出入分号线产生测试验电压流源池板工位站台厂车间限值"
    "规格单温度阻设备夹具校准确认操作员日年月秒路保护过放充短接端点灯亮吗否显示注意更改版本公司部东西南北"
    "京海深圳高低量管理合良判定标误差功耗待机负载器表计新旧左右楼参考据手册说明检查品名称第万数均衡芯组静"
    "态休眠精来自要求客户实室主";
static const char TRADITIONAL[] =
    "的一二三四五是不了在有和為中大小上下個用於以到時要出入分號線產生測試驗電壓流源池板工位站台廠車間限值"
    "規格單溫度阻設備治具校準確認操作員日年月秒路保護過放充短接端點燈亮嗎否顯示注意更改版本公司部東西南北"
    "新竹高低量管理合良判定標誤差功耗待機負載器表計舊左右樓參考據手冊說明檢查品名稱第萬數均衡芯組靜態休眠"
    "精來自求客戶實室主";
static const char KOREAN[] =
    "없음있중부수일용작동실성표목무체개적능필요치연결최소계유아어니습오해이다는의에을를가한하고지로기사서"
    "시리자정전압류원검험측배터보드라인호공장상값규격단위온도저항설비교확업회충방셀번생산품명제대스트";

static const Candidate CANDIDATES[] = {
    {{"WINDOWS-1252", "Windows-1252", CODE_PAGE_WESTERN},
     0,
     G_UNICODE_SCRIPT_LATIN,
     "éèêëàâäáãåæçíîïñóôöõøúùûüßœºª",
     0,
     0},
    {{"CP932", "Shift-JIS", CODE_PAGE_EASTERN}, 4, G_UNICODE_SCRIPT_HAN, JAPANESE, 0x889F, 0x9872},
    {{"GB18030", "GBK", CODE_PAGE_EASTERN}, 4, G_UNICODE_SCRIPT_HAN, SIMPLIFIED, 0xB0A1, 0xD7F9},
    {{"BIG5", "Big5", CODE_PAGE_EASTERN}, 6, G_UNICODE_SCRIPT_HAN, TRADITIONAL, 0xA440, 0xC67E},
    {{"EUC-JP", "EUC-JP", CODE_PAGE_EASTERN}, 14, G_UNICODE_SCRIPT_HAN, JAPANESE, 0xB0A1, 0xCFD3},
    {{"CP949", "EUC-KR (Korean)", CODE_PAGE_OTHER}, 6, G_UNICODE_SCRIPT_HANGUL, KOREAN, 0xB0A1, 0xC8FE},
    {{"WINDOWS-1250", "Windows-1250 (Central European)", CODE_PAGE_OTHER},
     8,
     G_UNICODE_SCRIPT_LATIN,
     "ąćęłńóśźżáčéěířšůýžőűöüăşţ",
     0,
     0},
    {{"WINDOWS-1251", "Windows-1251 (Cyrillic)", CODE_PAGE_OTHER},
     8,
     G_UNICODE_SCRIPT_CYRILLIC,
     "оеаинтсрвлкмдпуя",
     0,
     0},
    {{"KOI8-R", "KOI8-R (Cyrillic)", CODE_PAGE_OTHER}, 12, G_UNICODE_SCRIPT_CYRILLIC, "оеаинтсрвлкмдпуя", 0, 0},
    {{"WINDOWS-1253", "Windows-1253 (Greek)", CODE_PAGE_OTHER},
     11,
     G_UNICODE_SCRIPT_GREEK,
     "αοιετσνηυρπκλςάέήίόμ",
     0,
     0},
    {{"WINDOWS-1255", "Windows-1255 (Hebrew)", CODE_PAGE_OTHER}, 12, G_UNICODE_SCRIPT_HEBREW, "יוהלארתבמשנדקעח", 0, 0},
    {{"WINDOWS-1256", "Windows-1256 (Arabic)", CODE_PAGE_OTHER}, 12, G_UNICODE_SCRIPT_ARABIC, "اليمونرتبةدعسكحف", 0, 0},
    {{"CP874", "Windows-874 (Thai)", CODE_PAGE_OTHER}, 12, G_UNICODE_SCRIPT_THAI, "านรอกเงมยวดทสตบ", 0, 0},
    {{"UTF-8", "UTF-8", CODE_PAGE_DAMAGED_UTF8}, 4, G_UNICODE_SCRIPT_UNKNOWN, "", 0, 0},
};

static bool is_among(gunichar character, const char *characters)
{
    char text[8] = "";

    g_unichar_to_utf8(character, text);
    return strstr(characters, text) != NULL;
}

static bool is_latin_letter(gunichar character)
{
    return character < 0x80 && g_ascii_isalpha((char)character);
}

static bool is_kana(gunichar character)
{
    GUnicodeScript script = g_unichar_get_script(character);

    return script == G_UNICODE_SCRIPT_HIRAGANA || script == G_UNICODE_SCRIPT_KATAKANA;
}

/* Of a Chinese character or Korean syllable that is not frequent, by its place in the code page. */
static unsigned infrequent_bits(const Candidate *candidate, gunichar character)
{
    char text[8] = "";
    gsize length = 0;
    g_autofree guchar *bytes = (guchar *)g_convert(text, g_unichar_to_utf8(character, text), candidate->page.charset,
                                                   "UTF-8", NULL, &length, NULL);
    unsigned code = bytes != NULL && length == 2 ? (unsigned)bytes[0] << 8 | bytes[1] : 0;
    bool is_euc = (candidate->first_everyday & 0xFF) == 0xA1;

    /* What was added around the national standard is hardly ever used. */
    if (code < candidate->first_everyday || (is_euc && (code & 0xFF) < 0xA1))
        return RARE_BITS + 6;
    if (code > candidate->last_everyday)
        return RARE_BITS;
    return candidate->script == G_UNICODE_SCRIPT_HANGUL ? 15 : 13;
}

static unsigned double_byte_bits(const Candidate *candidate, gunichar character)
{
    bool japanese = candidate->frequent == JAPANESE;
    bool half_width = !g_unichar_iswide(character);

    if (is_among(character, candidate->frequent))
        return half_width ? 5 : 8;
    if (is_kana(character))
        return !japanese ? RARE_BITS : half_width ? 9 : 7;
    if (is_among(character, EASTERN_SIGNS))
        return 7;
    if (character >= 0xFF01 && character <= 0xFF5E)
        return 9;
    if (g_unichar_get_script(character) == candidate->script)
        return infrequent_bits(candidate, character);
    return g_unichar_isgraph(character) && g_unichar_get_script(character) == G_UNICODE_SCRIPT_COMMON ? 14
                                                                                                      : 2 * RARE_BITS;
}

static unsigned letter_bits(const Candidate *candidate, gunichar before, gunichar character)
{
    bool in_capitals = candidate->script == G_UNICODE_SCRIPT_LATIN && g_unichar_isupper(before);
    unsigned capital_bits = g_unichar_isupper(character) && !in_capitals ? 2 : 0;

    if (g_unichar_get_script(character) != candidate->script)
        return 12;
    if (!is_among(g_unichar_tolower(character), candidate->frequent))
        return 11 + capital_bits;
    /* An accented letter is rarer among Latin ones than another alphabet's letter is among its own. */
    return (candidate->script == G_UNICODE_SCRIPT_LATIN ? 5 : 4) + capital_bits;
}

static unsigned count_odd_neighbours(const Candidate *candidate, gunichar before, gunichar character, gunichar after)
{
    unsigned latin = (unsigned)is_latin_letter(before) + is_latin_letter(after);
    unsigned odd = g_unichar_islower(before) && g_unichar_isupper(character);
    bool alone = before < 0x80 && after < 0x80;

    if (candidate->script == G_UNICODE_SCRIPT_LATIN)
        return odd + (before >= 0x80 && before != character) + (alone && latin == 0);
    if (is_kana(character) && !g_unichar_iswide(character) && alone)
        odd++;
    return odd + (candidate->first_everyday != 0 ? latin : 2 * latin);
}

static unsigned character_bits(const Candidate *candidate, gunichar before, gunichar character, gunichar after)
{
    bool single_byte = candidate->first_everyday == 0;

    if (candidate->page.kind == CODE_PAGE_DAMAGED_UTF8)
        return is_among(character, SIGNS "äöüéè") ? SIGN_BITS : g_unichar_iswide(character) ? 9 : 14;
    if (is_among(character, SIGNS RARER_SIGNS) && character != before) {
        bool within_word = is_latin_letter(before) && is_latin_letter(after) && !is_among(character, "’–—·\u00A0");

        return SIGN_BITS + (is_among(character, SIGNS) ? 0U : 3U) +
               ODD_NEIGHBOUR_BITS * ((unsigned)within_word + (single_byte && before >= 0x80));
    }
    if (is_among(character, SIGNS RARER_SIGNS))
        return 2;
    return (single_byte ? letter_bits(candidate, before, character) : double_byte_bits(candidate, character)) +
           ODD_NEIGHBOUR_BITS * count_odd_neighbours(candidate, before, character, after);
}

static unsigned reading_bits(const Candidate *candidate, const char *text)
{
    unsigned ascii_bits = 0;
    unsigned bits = 0;
    unsigned count = 0;
    gunichar before = '\n';

    for (; *text != '\0'; text = g_utf8_next_char(text)) {
        gunichar character = g_utf8_get_char(text);

        if (character < 0x80) {
            ascii_bits += ASCII_BITS;
        } else {
            bits += character_bits(candidate, before, character, g_utf8_get_char(g_utf8_next_char(text)));
            count++;
        }
        before = character;
    }
    /* One odd sign proves nothing. */
    return bits > NONSENSE_BITS * (count + 1) ? IMPOSSIBLE : candidate->prior_bits + ascii_bits + bits;
}

/* The first words that are not all ASCII. No code page uses a line end or a space within a character. */
static GString *take_sample(const char *bytes)
{
    GString *sample = g_string_new(NULL);

    while (*bytes != '\0' && sample->len < SAMPLE_BYTES) {
        size_t length = strcspn(bytes, "\r\n ");
        g_autofree char *word = g_strndup(bytes, length);

        if (!g_str_is_ascii(word) && length < SAMPLE_BYTES)
            g_string_append_printf(sample, "%s\n", word);
        bytes += length + (bytes[length] != '\0');
    }
    return sample;
}

static char *read_as(const Candidate *candidate, const GString *sample)
{
    if (candidate->page.kind == CODE_PAGE_DAMAGED_UTF8)
        return g_utf8_make_valid(sample->str, -1);
    return g_convert(sample->str, -1, "UTF-8", candidate->page.charset, NULL, NULL, NULL);
}

CodePageGuess code_page_guess(const char *bytes)
{
    g_autoptr(GString) sample = take_sample(bytes);
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    unsigned bits[G_N_ELEMENTS(CANDIDATES)];
    CodePageGuess guess = {0};
    size_t best = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(CANDIDATES); i++) {
        char *text = read_as(&CANDIDATES[i], sample);

        g_ptr_array_add(texts, text);
        bits[i] = text != NULL ? reading_bits(&CANDIDATES[i], text) : IMPOSSIBLE;
        best = bits[i] < bits[best] ? i : best;
    }
    if (bits[best] == IMPOSSIBLE)
        return guess;
    guess.best = &CANDIDATES[best].page;
    for (size_t i = 0; i < G_N_ELEMENTS(CANDIDATES) && guess.rival == NULL; i++) {
        if (bits[i] < bits[best] + CLOSE_BITS && CANDIDATES[i].page.kind != CODE_PAGE_DAMAGED_UTF8 &&
            g_strcmp0(texts->pdata[i], texts->pdata[best]) != 0)
            guess.rival = &CANDIDATES[i].page;
    }
    return guess;
}
