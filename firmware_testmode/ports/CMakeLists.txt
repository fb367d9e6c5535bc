# The shipped boards' images, in <build>/firmware, made as `bms-station images` makes a user's. They have a compiler and
# options of their own, whatever the host's build uses: see tools/build_images.py.

find_program(BMS_CLANG clang REQUIRED)
find_program(BMS_LLD ld.lld REQUIRED)
find_program(BMS_OBJCOPY llvm-objcopy REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

set(firmware ${PROJECT_SOURCE_DIR}/firmware_testmode)
set(images ${PROJECT_BINARY_DIR}/firmware)
file(MAKE_DIRECTORY ${images}/headers ${PROJECT_BINARY_DIR}/${BMS_DATA_DIR})
file(CREATE_LINK ../../firmware ${PROJECT_BINARY_DIR}/${BMS_DATA_DIR}/firmware SYMBOLIC)

file(GLOB core_sources CONFIGURE_DEPENDS ${firmware}/protocol/*.c ${firmware}/core/*.c ${firmware}/core/*/*.c)
file(GLOB_RECURSE inputs CONFIGURE_DEPENDS ${firmware}/*.[chS] ${firmware}/*.ld ${firmware}/*.py)

function(bms_image board kind header)
  set(image ${images}/${board}-${kind})
  add_custom_command(
    OUTPUT ${image}.elf ${image}.hex ${image}.txt
    COMMAND ${CMAKE_COMMAND} -E rm -f ${image}.elf ${image}.hex
    COMMAND Python3::Interpreter -B ${firmware}/tools/build_images.py $<$<BOOL:${BMS_STRICT}>:--strict> --kind ${kind}
            --out ${images} ${board} ${header}
    DEPENDS ${inputs} ${header}
    COMMENT "Building and checking firmware/${board}-${kind}"
    COMMAND_EXPAND_LISTS VERBATIM)
  add_custom_target(${board}-${kind} DEPENDS ${image}.hex)
  add_dependencies(${board}-${kind} board-headers)
  add_dependencies(images ${board}-${kind})
  install(FILES ${image}.hex DESTINATION ${BMS_DATA_DIR}/firmware)
endfunction()

# The first value of the key in the board file.
function(bms_board_value board_file key result)
  file(STRINGS ${board_file} line REGEX "^${key} = " LIMIT_COUNT 1)
  string(REPLACE "${key} = " "" value "${line}")
  set(${result} ${value} PARENT_SCOPE)
endfunction()

# Makes the board's header, its two images, and BOARD-port: its test-mode port as sources for the host, where tests
# stand in for the MCU.
function(bms_board_images board_file)
  get_filename_component(board ${board_file} NAME_WLE)
  set(header ${images}/headers/${board}.h)
  # A header that has not changed keeps its date, and so its images.
  add_custom_command(
    OUTPUT ${board}.made
    BYPRODUCTS ${header}
    COMMAND header-maker ${board_file} ${board}.made
    COMMAND ${CMAKE_COMMAND} -E copy_if_different ${board}.made ${header}
    DEPENDS header-maker ${board_file}
    VERBATIM)
  add_custom_target(${board}-header DEPENDS ${board}.made)
  add_dependencies(board-headers ${board}-header)
  bms_image(${board} testmode ${header})
  bms_image(${board} application ${header})

  bms_board_value(${board_file} mcu mcu)
  bms_board_value(${board_file} count cells)
  file(GLOB port_sources CONFIGURE_DEPENDS *.c ${mcu}/*.c)
  add_library(${board}-port INTERFACE)
  target_sources(${board}-port INTERFACE ${port_sources} ${core_sources} runtime/main.c)
  target_compile_definitions(${board}-port INTERFACE "FIRMWARE_CONFIG_HEADER=\"${header}\"" PROTOCOL_MAX_CELLS=${cells}
                                                     FIRMWARE_TESTMODE=1)
  add_dependencies(${board}-port board-headers)
endfunction()

add_custom_target(board-headers)
add_custom_target(images ALL)
file(GLOB board_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/fixtures/boards/*.ini ${firmware}/boards/*.ini)
foreach(board_file ${board_files})
  file(STRINGS ${board_file} without_firmware REGEX "^link = none")
  if(NOT without_firmware)
    bms_board_images(${board_file})
  endif()
endforeach()
