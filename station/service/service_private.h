/* What service_flash.c and service_calibration.c share. */
#pragma once

#include "station/service/service.h"

/* The ended runs of this serial on this kind of board, real or simulated, oldest first. The caller frees. */
GPtrArray *service_history(Store *store, const BoardFile *board, const char *serial, bool simulated, GError **error);
