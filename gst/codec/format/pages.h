// Memory for pictures and references, in large pages where the system has them. With small ones,
// page faults take as long as decoding a few groups.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

namespace dct3d {

inline constexpr size_t kCacheLine = 64;
inline constexpr size_t kLargePage = size_t{2} << 20;

constexpr size_t round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

struct FreePages {
  void operator()(void* memory) const { std::free(memory); }
};
template <class T>
using Pages = std::unique_ptr<T[], FreePages>;

/// Aligned to a cache line or more, and not initialised.
template <class T>
Pages<T> allocate_pages(size_t count, size_t alignment = kCacheLine) {
  const bool large = count * sizeof(T) >= kLargePage;
  alignment = std::max(alignment, large ? kLargePage : kCacheLine);
  const size_t size = round_up(count * sizeof(T), alignment);
  Pages<T> pages(static_cast<T*>(std::aligned_alloc(alignment, size)));
  if (!pages) {
    throw std::bad_alloc();
  }
#ifdef MADV_HUGEPAGE
  if (large) {
    madvise(pages.get(), size, MADV_HUGEPAGE);
  }
#endif
  return pages;
}

}  // namespace dct3d
