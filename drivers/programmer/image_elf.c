/* A linked ELF file, as GCC, LLVM and TI's compiler make them. */
#include "drivers/programmer/image_reader.h"

#include <gelf.h>

static bool refuse_damaged(GError **error)
{
    return bms_fail(error, BMS_ERROR_USAGE, "it is damaged or cut short");
}

/* Initialised data runs in RAM, but is stored where its segment says. */
static bool find_stored_address(Elf *elf, const GElf_Shdr *section, uint64_t *address, GError **error)
{
    size_t count = 0;

    *address = section->sh_addr;
    if (elf_getphdrnum(elf, &count) != 0)
        return refuse_damaged(error);
    for (size_t i = 0; i < count; i++) {
        GElf_Phdr segment;

        if (gelf_getphdr(elf, (int)i, &segment) == NULL)
            return refuse_damaged(error);
        if (segment.p_type == PT_LOAD && section->sh_offset >= segment.p_offset &&
            section->sh_offset - segment.p_offset < segment.p_filesz) {
            *address = segment.p_paddr + (section->sh_offset - segment.p_offset);
            break;
        }
    }
    return true;
}

static bool take_section(Image *image, Elf *elf, Elf_Scn *section, GError **error)
{
    GElf_Shdr header;
    uint64_t address = 0;

    if (gelf_getshdr(section, &header) == NULL)
        return refuse_damaged(error);
    if ((header.sh_flags & SHF_ALLOC) == 0 || header.sh_type == SHT_NOBITS || header.sh_size == 0)
        return true;

    const Elf_Data *data = elf_rawdata(section, NULL);
    if (data == NULL || data->d_buf == NULL)
        return refuse_damaged(error);
    if (!find_stored_address(elf, &header, &address, error))
        return false;
    for (size_t i = 0; i < data->d_size; i++) {
        if (!image_put(image, address + i, ((const uint8_t *)data->d_buf)[i], error))
            return false;
    }
    return true;
}

/* By sections, since GCC's first segment may also hold the file's own headers. */
static bool take_sections(Image *image, Elf *elf, GError **error)
{
    GElf_Ehdr header;

    if (elf == NULL || gelf_getehdr(elf, &header) == NULL)
        return refuse_damaged(error);
    if (header.e_machine != EM_MSP430)
        return bms_fail(error, BMS_ERROR_USAGE, "it was built for another processor than an MSP430");
    if (header.e_type != ET_EXEC)
        return bms_fail(error, BMS_ERROR_USAGE, "it is not a linked program");
    if (elf_nextscn(elf, NULL) == NULL)
        return refuse_damaged(error);
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section)) != NULL;) {
        if (!take_section(image, elf, section, error))
            return false;
    }
    return true;
}

bool image_read_elf(Image *image, int file, GError **error)
{
    elf_version(EV_CURRENT);

    Elf *elf = elf_begin(file, ELF_C_READ, NULL);
    bool taken = take_sections(image, elf, error);
    elf_end(elf);
    if (!taken)
        g_prefix_error(error, "%s: ", image->path);
    return taken;
}
