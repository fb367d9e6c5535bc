/* Every kind of step. A new one is named here and in catalogue.c. */
#pragma once

#include "station/steps/step.h"

extern const StepType STEP_POWER_UP;
extern const StepType STEP_IDENTITY;
extern const StepType STEP_CONTACTS;
extern const StepType STEP_RAW_ACCURACY;
extern const StepType STEP_TRIM;
extern const StepType STEP_SHUNT;
extern const StepType STEP_WRITE_CALIBRATION;
extern const StepType STEP_RETENTION;
extern const StepType STEP_ACCURACY;
extern const StepType STEP_CURRENT_ACCURACY;
extern const StepType STEP_OV;
extern const StepType STEP_UV;
extern const StepType STEP_OCD;
extern const StepType STEP_SCD;
extern const StepType STEP_BALANCING;
extern const StepType STEP_CHANNEL_ORDER;
extern const StepType STEP_ADC;
extern const StepType STEP_OPEN_WIRE;
extern const StepType STEP_FIRMWARE_OV;
extern const StepType STEP_FIRMWARE_UV;
extern const StepType STEP_ALERT_OVERRIDE;
extern const StepType STEP_FETS;
extern const StepType STEP_PREDISCHARGE;
extern const StepType STEP_DETECTION;
extern const StepType STEP_WAKE;
extern const StepType STEP_TEMPERATURES;
extern const StepType STEP_TEMPERATURE_LIMITS;
extern const StepType STEP_MCU_SENSING;
extern const StepType STEP_GAUGE;
extern const StepType STEP_LEDS;
extern const StepType STEP_SERIAL_LINE;
extern const StepType STEP_STATUS_FRAMES;
extern const StepType STEP_STANDBY;
extern const StepType STEP_SHIP;
extern const StepType STEP_FLASH_TESTMODE;
extern const StepType STEP_FLASH_APPLICATION;
extern const StepType STEP_PROMPT;
extern const StepType STEP_PROGRAM;
