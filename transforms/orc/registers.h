// Included by orcc's output. Orc 0.4.33's x86-64 code overwrites r12 to r15 without saving them.
// The wrappers call it as `func (ex)`, so this makes them save those, and keep nothing there.
#pragma once

#include <stdint.h>

#if defined(__x86_64__) && !defined(__cplusplus)
#define func(executor)                                   \
  do {                                                   \
    func(executor);                                      \
    __asm__ volatile("" ::: "r12", "r13", "r14", "r15"); \
  } while (0)
#endif
