// Asks for large pages, which spare a big array most of its page faults and TLB misses.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace dct3d {

/// A hint, for memory that has yet to be touched. It covers the large pages that lie wholly inside.
inline void prefer_large_pages([[maybe_unused]] void* memory, [[maybe_unused]] size_t size) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kLargePage = size_t{2} << 20;
  const size_t lead = -reinterpret_cast<uintptr_t>(memory) % kLargePage;
  if (size >= lead + kLargePage) {
    madvise(static_cast<char*>(memory) + lead, (size - lead) / kLargePage * kLargePage,
            MADV_HUGEPAGE);
  }
#endif
}

}  // namespace dct3d
