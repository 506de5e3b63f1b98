// PSNR and MSSIM of decoded video against its original.
#include "tests/benchmarks/quality.h"

#include <array>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <vector>

namespace dct3d::measuring {
namespace {

constexpr int kTaps = 11;
constexpr float kSigma = 1.5F;
constexpr float kC1 = (0.01F * 255) * (0.01F * 255);
constexpr float kC2 = (0.03F * 255) * (0.03F * 255);
/// Taken off the samples, so that variances keep their precision in floats.
constexpr float kGrey = 128;

using Line = std::vector<float>;
/// Rows of a, b, a^2 + b^2 and ab: all that SSIM needs the local means of.
using Moments = std::array<Line, 4>;

void check_sizes(const SamplePlane& a, const SamplePlane& b) {
  if (a.width != b.width || a.height != b.height) {
    throw std::runtime_error("the decoded pictures are not the size of the originals");
  }
}

std::array<float, kTaps> gaussian() {
  std::array<float, kTaps> weights;
  for (int i = 0; i < kTaps; i++) {
    const int distance = i - kTaps / 2;
    weights[i] = std::exp(-distance * distance / (2 * kSigma * kSigma));
  }
  const float sum = std::accumulate(weights.begin(), weights.end(), 0.0F);
  for (float& weight : weights) {
    weight /= sum;
  }
  return weights;
}

/// `tap(i)` is the row of inputs for the window's i-th weight.
template <class Tap>
void blur(const Tap& tap, float* __restrict out, int count) {
  static const std::array<float, kTaps> kWeights = gaussian();
  std::array<const float*, kTaps> in;
  for (int i = 0; i < kTaps; i++) {
    in[i] = tap(i);
  }
  for (int x = 0; x < count; x++) {
    float sum = kWeights[kTaps / 2] * in[kTaps / 2][x];
    for (int i = 0; i < kTaps / 2; i++) {
      sum += kWeights[i] * (in[i][x] + in[kTaps - 1 - i][x]);
    }
    out[x] = sum;
  }
}

void fill_moments(const uint8_t* __restrict original, const uint8_t* __restrict decoded,
                  Moments& moments) {
  for (size_t x = 0; x < moments[0].size(); x++) {
    const float a = original[x] - kGrey;
    const float b = decoded[x] - kGrey;
    moments[0][x] = a;
    moments[1][x] = b;
    moments[2][x] = a * a + b * b;
    moments[3][x] = a * b;
  }
}

double sum_of_similarities(const Moments& means, Line& similarity) {
  for (size_t x = 0; x < similarity.size(); x++) {
    const float a = means[0][x];
    const float b = means[1][x];
    const float variances = means[2][x] - (a * a + b * b);
    const float covariance = means[3][x] - a * b;
    const float level_a = a + kGrey;
    const float level_b = b + kGrey;
    similarity[x] = (2 * level_a * level_b + kC1) * (2 * covariance + kC2) /
                    ((level_a * level_a + level_b * level_b + kC1) * (variances + kC2));
  }
  return std::reduce(similarity.begin(), similarity.end(), 0.0);
}

}  // namespace

void Psnr::add(const SamplePlane& original, const SamplePlane& decoded) {
  check_sizes(original, decoded);
  for (int y = 0; y < original.height; y++) {
    const uint8_t* a = original.row(y);
    const uint8_t* b = decoded.row(y);
    uint32_t row_error = 0;  // Enough for 66,000 samples.
    for (int x = 0; x < original.width; x++) {
      row_error += (a[x] - b[x]) * (a[x] - b[x]);
    }
    squared_error_ += row_error;
    samples_ += original.width;
  }
}

void Psnr::add(const Picture& original, const Picture& decoded) {
  for (size_t c = 0; c < original.size(); c++) {
    add(original[c], decoded[c]);
  }
}

double Psnr::decibels() const {
  return squared_error_ == 0 ? INFINITY : 10 * std::log10(255.0 * 255 * samples_ / squared_error_);
}

void Mssim::add(const SamplePlane& original, const SamplePlane& decoded) {
  check_sizes(original, decoded);
  const int count = original.width - kTaps + 1;
  if (count <= 0) {
    return;
  }
  Line similarity(count);
  Moments moments, means;
  moments.fill(Line(original.width));
  means.fill(similarity);
  std::vector<Moments> recent(kTaps, means);
  for (int y = 0; y < original.height; y++) {
    fill_moments(original.row(y), decoded.row(y), moments);
    for (size_t m = 0; m < moments.size(); m++) {
      blur([&](int i) { return &moments[m][i]; }, recent[y % kTaps][m].data(), count);
    }
    if (y + 1 >= kTaps) {
      for (size_t m = 0; m < moments.size(); m++) {
        blur([&](int i) { return recent[(y + 1 + i) % kTaps][m].data(); }, means[m].data(), count);
      }
      sum_ += sum_of_similarities(means, similarity);
      windows_ += count;
    }
  }
}

double Mssim::mean() const { return windows_ == 0 ? NAN : sum_ / windows_; }

}  // namespace dct3d::measuring
