/* The bits of the I2C unit that are alike in both MCUs. */
#pragma once

/* I2C_MODE and I2C_CONTROL: two registers in the USCI, and the two halves of one in the eUSCI. */
#define AS_TARGET 0x07U
#define AS_MASTER 0x0FU
#define SOFTWARE_RESET 0x01U
#define SEND_START 0x02U
#define SEND_STOP 0x04U
#define TRANSMITTING 0x10U
#define FROM_SMCLK 0x80U
/* I2C_STATUS */
#define BUS_BUSY 0x10U
