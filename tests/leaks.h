// Keeps other libraries' leaks from failing the tests under LeakSanitizer.
#pragma once

#include <functional>

/// What this thread allocates during `calls` may leak. Nothing of ours may run in them.
void excuse_leaks_in(const std::function<void()>& calls);
