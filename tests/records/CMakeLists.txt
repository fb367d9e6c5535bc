bms_test_module(moved_clock moved_clock.c)
bms_program_tests()
