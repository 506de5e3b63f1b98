// Keeps other libraries' leaks from failing the tests under LeakSanitizer.
#pragma once

/// Leaves out the check at the end of this test's process.
void excuse_leaks();
