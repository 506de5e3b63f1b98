// GLib and GStreamer have no frame pointers, so no suppression can name their leaks.
#include "tests/leaks.h"

#ifdef __SANITIZE_ADDRESS__

#include <dlfcn.h>
#include <sanitizer/lsan_interface.h>

#include <string_view>

namespace {

// GLib allocates a table of quarks as it loads, and by design leaks it when it is full.
[[gnu::section(".preinit_array"), gnu::used]] void (*const before_libraries)() = __lsan_disable;
[[gnu::constructor]] void after_libraries() { __lsan_enable(); }

}  // namespace

void excuse_leaks_in(const std::function<void()>& calls) {
  const __lsan::ScopedDisabler disabler;
  calls();
}

/// In GStreamer 1.22, qtdemux leaks the first caps that it makes for an Opus stream. It does so in
/// a thread of its own, so this stands in for the function that it calls.
extern "C" [[gnu::visibility("default")]] void* gst_caps_new_empty_simple(const char* type) {
  static const auto real = reinterpret_cast<void* (*)(const char*)>(dlsym(RTLD_NEXT, __func__));
  void* caps = real(type);
  if (std::string_view(type) == "audio/x-opus") {
    __lsan_ignore_object(caps);
  }
  return caps;
}

#else

void excuse_leaks_in(const std::function<void()>& calls) { calls(); }

#endif
