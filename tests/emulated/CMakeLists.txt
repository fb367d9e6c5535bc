bms_program_tests()

# For whole_plans.py, which scripts/test-images runs.
add_executable(emulated-application application.c)
target_link_libraries(emulated-application PRIVATE application_helpers)
set_target_properties(emulated-application PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
