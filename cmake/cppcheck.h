/* What cppcheck's own description of GLib lacks. */
#define G_DEFINE_AUTOPTR_CLEANUP_FUNC(type, function)
#define G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(type, function)
#define G_GNUC_PRINTF(format, first)
#define BMS_VERSION "0"
#define BMS_BUILD_DAY 20000
#define G_DEFINE_EXTENDED_ERROR(Type, prefix)
