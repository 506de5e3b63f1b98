// The 2D Fourier transform of eight real channels at once.
#include "tracking/fourier.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace dct3d::tracking {
namespace {

using Line = std::array<Phasors, kCells>;
using Roots = std::array<Phasor, kCells>;

const Roots& roots_of_unity() {
  static const Roots roots = [] {
    Roots table;
    for (int k = 0; k < kCells; ++k) {
      const double angle = -2 * std::numbers::pi * k / kCells;
      table[k] = {static_cast<float>(std::cos(angle)), static_cast<float>(std::sin(angle))};
    }
    return table;
  }();
  return roots;
}

/// Decimation in time, of every (kCells / kLength)th input.
template <int kLength>
void transform(const Phasors* __restrict in, Phasors* __restrict out, const Roots& roots) {
  constexpr int kStride = kCells / kLength;
  if constexpr (kLength == 2) {
    out[0] = in[0] + in[kStride];
    out[1] = in[0] - in[kStride];
  } else {
    constexpr int kHalf = kLength / 2;
    transform<kHalf>(in, out, roots);
    transform<kHalf>(in + kStride, out + kHalf, roots);
    for (int k = 0; k < kHalf; ++k) {
      const Phasors even = out[k];
      const Phasors odd = k == 0 ? out[kHalf] : out[kHalf + k].times(roots[k * kStride]);
      out[k] = even + odd;
      out[kHalf + k] = even - odd;
    }
  }
}

DCT3D_WIDE void transform_line(const Phasors* in, Phasors* out, const Roots& roots) {
  transform<kCells>(in, out, roots);
}

constexpr int mirrored(int k) { return (kCells - k) % kCells; }

}  // namespace

// Two real rows go through one complex transform, as its real and imaginary parts.
DCT3D_WIDE void to_spectrum(const Channels& channels, Spectrum& spectrum) {
  const Roots& roots = roots_of_unity();
  Line in;
  Line out;
  for (int y = 0; y < kCells; y += 2) {
    for (int x = 0; x < kCells; ++x) {
      in[x] = Phasors{channels[y][x], channels[y + 1][x]} * 0.5F;
    }
    transform_line(in.data(), out.data(), roots);
    for (int u = 0; u < kBands; ++u) {
      const Phasors& a = out[u];
      const Phasors& b = out[mirrored(u)];
      spectrum[u][y] = {a.re + b.re, a.im - b.im};
      spectrum[u][y + 1] = {a.im + b.im, b.re - a.re};
    }
  }
  for (int u = 0; u < kBands; ++u) {
    std::copy_n(spectrum[u], kCells, in.begin());
    transform_line(in.data(), spectrum[u], roots);
  }
}

// The inverse transform is the forward one, read backwards.
DCT3D_WIDE void to_channels(Spectrum& spectrum, Channels& channels) {
  const Roots& roots = roots_of_unity();
  Line in;
  Line out;
  for (int u = 0; u < kBands; ++u) {
    for (int v = 0; v < kCells; ++v) {
      in[v] = spectrum[u][mirrored(v)] * (1.F / (kCells * kCells));
    }
    transform_line(in.data(), spectrum[u], roots);
  }
  for (int y = 0; y < kCells; y += 2) {
    for (int u = 0; u < kBands; ++u) {
      const Phasors& a = spectrum[u][y];
      const Phasors& b = spectrum[u][y + 1];
      in[u] = {a.re + b.im, b.re - a.im};
      in[mirrored(u)] = {a.re - b.im, b.re + a.im};
    }
    transform_line(in.data(), out.data(), roots);
    for (int x = 0; x < kCells; ++x) {
      channels[y][x] = out[x].re;
      channels[y + 1][x] = out[x].im;
    }
  }
}

}  // namespace dct3d::tracking
