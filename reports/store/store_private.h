/* For the parts of reports/ that keep tables of their own in the store. */
#pragma once

#include "reports/store/database.h"
#include "reports/store/store.h"

Database *store_database(Store *store);
