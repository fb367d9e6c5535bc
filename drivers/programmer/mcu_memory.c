#include "drivers/programmer/mcu_memory.h"

#include <elf.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "common/text_file.h"
#include "drivers/programmer/image_reader.h"
#include "firmware_testmode/protocol/store_layout.h"

#define ERASED 0xFF

static const McuMemory MCUS[] = {
    {"msp430g2553", 0xC000, 0xFFDE, 0xFFE0, "the bootloader's key", STORE_G2553_ADDRESS, STORE_G2553_SLOT_BYTES},
    {"msp430fr2155", 0x8000, 0xFF80, 0xFFA2, "the signatures of JTAG and the bootloader", STORE_FR2155_ADDRESS,
     STORE_FR2155_SLOT_BYTES},
};

const McuMemory *mcu_memory_find(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(MCUS); i++) {
        if (g_strcmp0(MCUS[i].name, name) == 0)
            return &MCUS[i];
    }
    return NULL;
}

bool image_put(Image *image, uint64_t address, uint8_t byte, GError **error)
{
    const McuMemory *mcu = image->mcu;

    if (address < mcu->main_start || address >= MCU_MEMORY_END)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "it writes 0x%04" G_GINT64_MODIFIER "X, outside the main memory of an %s", address, mcu->name);
    if (address >= mcu->key_start && address < mcu->key_end && byte != ERASED)
        return bms_fail(error, BMS_ERROR_USAGE, "it writes 0x%04X, which holds %s", (unsigned)address, mcu->key_name);
    image->memory[address - mcu->main_start] = byte;
    return true;
}

/* The contents tell the format, since names differ: .hex, .a43, .txt, .out, .elf. Reading it as text says what is wrong
 * with a file that cannot be opened. */
static bool read_image(Image *image, GError **error)
{
    int file = open(image->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    char magic[SELFMAG];
    bool is_elf = file >= 0 && pread(file, magic, SELFMAG, 0) == SELFMAG && memcmp(magic, ELFMAG, SELFMAG) == 0;
    g_autofree char *text = is_elf ? NULL : text_file_read(image->path, error);
    bool read = is_elf ? image_read_elf(image, file, error) : text != NULL && image_read_text(image, text, error);

    if (file >= 0)
        close(file);
    return read;
}

GBytes *mcu_memory_load_image(const McuMemory *mcu, const char *path, GError **error)
{
    size_t size = MCU_MEMORY_END - mcu->main_start;
    g_autofree uint8_t *memory = memset(g_malloc(size), ERASED, size);

    if (!read_image(&(Image){mcu, path, memory}, error))
        return NULL;
    if (memory[size - 2] == ERASED && memory[size - 1] == ERASED) {
        bms_set_error(error, BMS_ERROR_USAGE, "%s has no reset vector, and would not start", path);
        return NULL;
    }
    return g_bytes_new_take(g_steal_pointer(&memory), size);
}
