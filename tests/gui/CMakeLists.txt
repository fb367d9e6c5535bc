if(NOT BMS_GUI)
  return()
endif()
pkg_check_modules(XTEST IMPORTED_TARGET xtst x11)
if(NOT XTEST_FOUND)
  return()
endif()

bms_tests(USES bms_gui PkgConfig::XTEST LABELS real-time)
add_dependencies(gui_helpers bms-station-gui bms-station bms-virtual-bench)
# These open no window.
set_tests_properties(gui.console gui.pin gui.shift gui.wording PROPERTIES LABELS "")

add_test(NAME gui.translations COMMAND ${PROJECT_SOURCE_DIR}/po/check)
find_program(DESKTOP_FILE_VALIDATE desktop-file-validate)
if(DESKTOP_FILE_VALIDATE)
  add_test(NAME gui.desktop_entry
           COMMAND ${DESKTOP_FILE_VALIDATE} ${PROJECT_SOURCE_DIR}/packaging/desktop/bms-station-gui.desktop)
endif()
