bms_program_tests()
