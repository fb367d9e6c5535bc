cmake_minimum_required(VERSION 3.22)
project(bms-station VERSION 0.3.0 LANGUAGES C)

option(BMS_STRICT "Treat warnings as errors, as CI does" OFF)
option(BMS_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(BMS_FUZZ "Build the fuzz targets with libFuzzer and the sanitizers; needs clang" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
# The simulation crosses files at every edge of the I2C bus.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION_RELEASE ON CACHE BOOL "Optimise a release build across files")
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# An install has two components: cli, and gui, which needs it.
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME cli)

include(CTest)
include(cmake/targets.cmake)

find_package(PkgConfig REQUIRED)
pkg_check_modules(GLIB REQUIRED IMPORTED_TARGET glib-2.0>=2.74 gio-2.0 gio-unix-2.0)

add_subdirectory(common)
add_subdirectory(firmware_testmode)
add_subdirectory(drivers)
add_subdirectory(fixtures)
add_subdirectory(limits)
add_subdirectory(reports)
add_subdirectory(station)
add_subdirectory(packaging)
if(BUILD_TESTING)
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
endif()
