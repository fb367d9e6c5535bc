/* Port addresses. They are only read: nothing is opened. */
#include "tests/fuzz/fuzz.h"

#include "drivers/ports/address.h"

void fuzz_seed(GPtrArray *seeds)
{
    static const char *const ADDRESSES[] = {"tcp://127.0.0.1:5025",
                                            "vicp://[::1]",
                                            "serial:///dev/ttyUSB0?baud=9600&frame=8N2&flow=dtr-dsr",
                                            "prologix://PX1?gpib=5",
                                            "usbtmc:///dev/usbtmc0",
                                            "ftdi://FT1?interface=B",
                                            "TCPIP0::localhost,1::gpib0,5::INSTR",
                                            "TCPIP::[::1]::5025::SOCKET",
                                            "USB0::0x1::2::A::0::INSTR",
                                            "ASRL/dev/ttyS0::INSTR?baud=300",
                                            "GPIB0::5::INSTR?adapter=PX1"};

    for (size_t i = 0; i < G_N_ELEMENTS(ADDRESSES); i++)
        fuzz_add_text(seeds, -1, ADDRESSES[i]);
}

bool fuzz_try(const uint8_t *bytes, size_t size)
{
    g_autofree char *text = g_strndup(size > 0 ? (const char *)bytes : "", size);
    g_autoptr(GError) error = NULL;
    g_autoptr(PortAddress) address = port_address_parse(text, NULL, &error);

    fuzz_check(address == NULL || address->link != PORT_LINK_GPIB || address->gpib <= 30);
    return fuzz_check_outcome(address != NULL, error);
}
