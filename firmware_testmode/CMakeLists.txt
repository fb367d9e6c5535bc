bms_library(bms_protocol FOLDERS protocol)
bms_library(bms_firmware_core FOLDERS core USES bms_protocol)
add_subdirectory(ports)

# The source kit: what `bms-station images` compiles, and what a port to another MCU starts from.
set(kit ${BMS_DATA_DIR}/kit)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${kit})
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/${kit}/firmware_testmode SYMBOLIC)
install(DIRECTORY protocol core boards ports tools DESTINATION ${kit}/firmware_testmode
        PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE)
