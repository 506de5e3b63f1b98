// Hides from LeakSanitizer what libraries allocate before the program starts. GLib leaks its first
// table of quarks by design, and without frame pointers no suppression can name that.
#ifdef __SANITIZE_ADDRESS__

#include <sanitizer/lsan_interface.h>

namespace {

[[gnu::section(".preinit_array"), gnu::used]] void (*const before_libraries)() = __lsan_disable;
[[gnu::constructor]] void after_libraries() { __lsan_enable(); }

}  // namespace

#endif
