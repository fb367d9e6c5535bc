pkg_check_modules(LIBELF REQUIRED IMPORTED_TARGET libelf)
bms_library(bms_programmer FOLDERS . USES bms_ports bms_protocol PkgConfig::LIBELF)
