// Marks the functions that spend their time on bit manipulation.
#pragma once

// Baseline x86-64 has no instruction to count bits, so these are compiled a second time for
// x86-64-v3, with all that they call, and the loader picks. GCC takes such a function for one that
// cannot throw, and ThreadSanitizer starts after the loader has picked.
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define DCT3D_HOT __attribute__((flatten, target_clones("default", "arch=x86-64-v3")))
#else
#define DCT3D_HOT
#endif
