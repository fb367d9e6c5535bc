pkg_check_modules(REPORT_LIBRARIES REQUIRED IMPORTED_TARGET sqlite3 json-glib-1.0)
pkg_check_modules(LIBPQ REQUIRED libpq)
bms_library(bms_reports FOLDERS . store exports text charts factory html statistics
            USES bms_limits PkgConfig::REPORT_LIBRARIES ${CMAKE_DL_LIBS})
# The day of the build, which SOURCE_DATE_EPOCH fixes. No clock can rightly be before it.
string(TIMESTAMP build_s "%s" UTC)
math(EXPR build_day "${build_s} / 86400")
set_source_files_properties(store/wall_clock.c PROPERTIES COMPILE_DEFINITIONS BMS_BUILD_DAY=${build_day})
target_include_directories(bms_reports SYSTEM PRIVATE ${LIBPQ_INCLUDE_DIRS})
