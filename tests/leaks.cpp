// GLib and GStreamer have no frame pointers, so no suppression can name their leaks.
#include "tests/leaks.h"

#ifdef __SANITIZE_ADDRESS__

#include <sanitizer/lsan_interface.h>

namespace {

bool excused = false;

// GLib allocates a table of quarks as it loads, and by design leaks it when it is full.
[[gnu::section(".preinit_array"), gnu::used]] void (*const before_libraries)() = __lsan_disable;
[[gnu::constructor]] void after_libraries() { __lsan_enable(); }

}  // namespace

[[gnu::visibility("default")]] int __lsan_is_turned_off() { return excused; }

void excuse_leaks() { excused = true; }

#else

void excuse_leaks() {}

#endif
