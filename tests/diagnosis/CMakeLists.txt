bms_tests(USES bms_diagnosis)
bms_program_tests()
