pkg_check_modules(REPORT_LIBRARIES REQUIRED IMPORTED_TARGET sqlite3 json-glib-1.0)
pkg_check_modules(LIBPQ REQUIRED libpq)
bms_library(bms_reports FOLDERS . store exports text charts factory html statistics
            USES bms_limits PkgConfig::REPORT_LIBRARIES ${CMAKE_DL_LIBS})
target_include_directories(bms_reports SYSTEM PRIVATE ${LIBPQ_INCLUDE_DIRS})
