include_directories(${PROJECT_BINARY_DIR}/firmware)
bms_tests(USES bms_virtual_circuit)
bms_program_tests()

# The core as the host builds it, with its configuration as a value.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/firmware_testmode/protocol/*.c
     ${PROJECT_SOURCE_DIR}/firmware_testmode/core/*.c config_*.c host/*.c)
bms_test_module(firmware_images.core ${sources})
add_dependencies(firmware_images.core board-headers)
add_dependencies(firmware_images_helpers board-headers)
