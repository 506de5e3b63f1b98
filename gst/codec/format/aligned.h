// Memory for pictures and references. It asks for no large pages: they gain next to nothing, and
// the wait for one can delay a live frame by tens of milliseconds.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

namespace dct3d {

inline constexpr size_t kCacheLine = 64;

constexpr size_t round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

struct FreeAligned {
  void operator()(void* memory) const { std::free(memory); }
};
template <class T>
using Aligned = std::unique_ptr<T[], FreeAligned>;

/// Aligned to a cache line or more, and not initialised.
template <class T>
Aligned<T> allocate_aligned(size_t count, size_t alignment = kCacheLine) {
  alignment = std::max(alignment, kCacheLine);
  const size_t size = round_up(count * sizeof(T), alignment);
  Aligned<T> memory(static_cast<T*>(std::aligned_alloc(alignment, size)));
  if (!memory) {
    throw std::bad_alloc();
  }
  return memory;
}

}  // namespace dct3d
