// Eight floats computed as one, and fixed-size arrays of them.
#pragma once

#include <cstdint>

// Compiles a function twice, with all that it calls, and picks one when the code is loaded. Neither
// fuses or reorders arithmetic, so both give the same bits. The choice is made too early for
// ThreadSanitizer, and only inlined calls may pass vectors between the two conventions.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__NO_INLINE__) && \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define DCT3D_WIDE __attribute__((target_clones("avx2", "default"), flatten))
#else
#define DCT3D_WIDE
#endif

namespace dct3d::tracking {

inline constexpr int kLanes = 8;
using Lanes = float __attribute__((vector_size(kLanes * sizeof(float))));

inline Lanes at_least(Lanes a, float limit) { return a > limit ? a : limit; }
inline Lanes at_most(Lanes a, float limit) { return a < limit ? a : limit; }

/// `a`, negated in the lanes where `sign` is negative.
inline Lanes times_sign(Lanes a, Lanes sign) {
  using Bits = int32_t __attribute__((vector_size(sizeof(Lanes))));
  return reinterpret_cast<Lanes>(reinterpret_cast<Bits>(a) ^
                                 (reinterpret_cast<Bits>(sign) & INT32_MIN));
}

inline float sum(Lanes a) {
  return ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7]));
}

/// Eight complex numbers.
struct alignas(sizeof(Lanes)) Phasors {
  Lanes re;
  Lanes im;

  Phasors operator+(const Phasors& b) const { return {re + b.re, im + b.im}; }
  Phasors operator-(const Phasors& b) const { return {re - b.re, im - b.im}; }
  Phasors operator*(float b) const { return {re * b, im * b}; }
  Phasors& operator+=(const Phasors& b) { return *this = *this + b; }
  Phasors conjugate() const { return {re, -im}; }
  Lanes power() const { return re * re + im * im; }
  /// The product with anything that has `re` and `im`, in one lane or eight.
  template <class Other>
  Phasors times(const Other& b) const {
    return {re * b.re - im * b.im, re * b.im + im * b.re};
  }
};

/// One complex number.
struct Phasor {
  float re;
  float im;
};

inline Phasor sum(const Phasors& a) { return {sum(a.re), sum(a.im)}; }

/// A two-dimensional array, indexed [row][column].
template <class T, int kRows, int kColumns = kRows>
struct alignas(sizeof(Lanes)) Grid {
  T cells[kRows * kColumns];

  T* operator[](int row) { return cells + row * kColumns; }
  const T* operator[](int row) const { return cells + row * kColumns; }
};

}  // namespace dct3d::tracking
