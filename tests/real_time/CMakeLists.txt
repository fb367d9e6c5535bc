bms_program_tests(LABELS real-time)

# Only Debian's own Python has its pyvisa.
add_test(NAME real_time.pyvisa COMMAND /usr/bin/python3 -B -m unittest -v tests/real_time/with_pyvisa.py
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(real_time.pyvisa PROPERTIES ENVIRONMENT BMS_BUILD_DIR=${PROJECT_BINARY_DIR} TIMEOUT 900 LABELS real-time
                     SKIP_REGULAR_EXPRESSION "No module named 'pyvisa;OK \\(skipped")
