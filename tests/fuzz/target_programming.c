/* What the loading of a board reads: an image, the output of mspdebug, and a calibration record as stored text. */
#include "tests/fuzz/fuzz.h"

#include <elf.h>
#include <string.h>

#include "drivers/programmer/programmer.h"
#include "station/steps/methods/trims.h"

enum {
    IMAGE,
    MSPDEBUG,
    RECORD_TEXT,
    CHOICES
};

#define DONE "Done, 16384 bytes total\n"

static const McuMemory *mcu(void)
{
    return mcu_memory_find("msp430g2553");
}

static void add_elf_seed(GPtrArray *seeds)
{
    typedef struct {
        Elf32_Ehdr header;
        Elf32_Phdr segment;
        Elf32_Shdr sections[2];
        uint8_t vectors[4];
    } File;
    const Elf32_Off data = offsetof(File, vectors);
    const File file = {
        {.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS32, ELFDATA2LSB, EV_CURRENT},
         .e_type = ET_EXEC,
         .e_machine = EM_MSP430,
         .e_phoff = offsetof(File, segment),
         .e_shoff = offsetof(File, sections),
         .e_phentsize = sizeof(Elf32_Phdr),
         .e_phnum = 1,
         .e_shentsize = sizeof(Elf32_Shdr),
         .e_shnum = 2},
        {.p_type = PT_LOAD, .p_offset = data, .p_paddr = 0xFFFC, .p_filesz = 4},
        {[1] = {.sh_type = SHT_PROGBITS, .sh_flags = SHF_ALLOC, .sh_offset = data, .sh_size = 4}},
        {0, 0xC0, 0, 0xC0},
    };

    fuzz_add(seeds, IMAGE, &file, sizeof file);
}

void fuzz_seed(GPtrArray *seeds)
{
    g_autofree char *record = trims_describe(&(Calibration){2, 9000, "SN 1%", "LINE1", {5, -3}, {{-20, 7}, {2047, 0}}});
    g_autoptr(GString) output = g_string_new(MSPDEBUG_IMAGE_LINE "a.hex 0123\n" DONE DONE);

    for (unsigned offset = 0; offset < 2 * mcu()->slot_bytes; offset += 16)
        g_string_append_printf(output, "    %05x: c1 00 02 ff ff ff ff ff ff ff ff ff ff ff ff ff |....|\n",
                               mcu()->store_start + offset);
    fuzz_add_text(seeds, IMAGE, ":020000040000FA\r\n:02C0000012ab81\r\n\r\n:02FFFE0000C041\r\n:00000001FF\r\n");
    fuzz_add_text(seeds, IMAGE, "@C000\r\n12 ab\r\n@FFFE\r\n00 C0 \r\nq\r\n");
    add_elf_seed(seeds);
    fuzz_add_text(seeds, MSPDEBUG, output->str);
    fuzz_add_text(seeds, RECORD_TEXT, record);
}

static bool try_image(const uint8_t *bytes, size_t size)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GBytes) image = mcu_memory_load_image(mcu(), fuzz_file(bytes, size), &error);

    for (unsigned key = mcu()->key_start; image != NULL && key < mcu()->key_end; key++)
        fuzz_check(((const uint8_t *)g_bytes_get_data(image, NULL))[key - mcu()->main_start] == 0xFF);
    return fuzz_check_outcome(image != NULL, error);
}

static bool try_mspdebug(const uint8_t *bytes, size_t size)
{
    g_autoptr(Clock) clock = clock_new_simulated(NULL);
    g_autoptr(Port) port = fuzz_program_port(clock, bytes, size);
    g_autoptr(GError) error = NULL;
    g_autofree char *image = NULL;
    Calibration calibration;
    StoreMemory store;
    bool loaded = programmer_load(&(Programmer){port, mcu(), NULL}, &store, &image, &error);

    if (loaded) {
        fuzz_check(memmem(bytes, size, DONE, strlen(DONE)) != NULL);
        programmer_decode_store(mcu(), &store, &calibration);
    }
    return fuzz_check_outcome(loaded, error);
}

static bool try_record_text(const uint8_t *bytes, size_t size)
{
    g_autofree char *text = g_strndup((const char *)bytes, size);
    Calibration calibration;
    Calibration again;

    if (!trims_parse(text, &calibration))
        return false;

    g_autofree char *description = trims_describe(&calibration);
    fuzz_check(calibration.cell_count <= CALIBRATION_MAX_CELLS && trims_parse(description, &again) &&
               trims_equal(&calibration, &again));
    return true;
}

bool fuzz_try(const uint8_t *bytes, size_t size)
{
    static bool (*const TRIES[CHOICES])(const uint8_t *, size_t) = {try_image, try_mspdebug, try_record_text};

    return size > 0 && TRIES[bytes[0] % CHOICES](bytes + 1, size - 1);
}
