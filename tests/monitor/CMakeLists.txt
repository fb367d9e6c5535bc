bms_tests(USES bms_monitor)
bms_program_tests()
add_subdirectory(monitor_live)
