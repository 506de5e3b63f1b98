// libdct3d alone: how much of a small video survives in the largest 5% of its coefficients?
//
//   c++ -std=c++20 compact.cpp $(pkg-config --cflags --libs dct3d)
#include <dct3d/dct3d.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

using dct3d::AxisTransform;
using dct3d::Tensor;
using dct3d::Transform;

namespace {

/// A bright spot that drifts to the right, in frames of 8x8 pixels.
Tensor drifting_spot(size_t frames) {
  Tensor video({frames, 8, 8});
  for (size_t t = 0; t < frames; t++) {
    for (size_t y = 0; y < 8; y++) {
      for (size_t x = 0; x < 8; x++) {
        const double distance = std::hypot(x - 2.0 - 0.3 * t, y - 3.0);
        video.at({t, y, x}) = std::round(40 + 180 * std::exp(-distance * distance / 12));
      }
    }
  }
  return video;
}

void keep_largest(Tensor& coefficients, double part) {
  std::vector<double*> order;
  for (double& value : coefficients.values()) {
    order.push_back(&value);
  }
  std::ranges::sort(order, std::greater(), [](const double* value) { return std::abs(*value); });
  for (auto i = static_cast<size_t>(part * order.size()); i < order.size(); i++) {
    *order[i] = 0;
  }
}

/// Prints the PSNR, and returns whether the video is still recognisable.
template <class Choice>
bool survives(const char* label, const Tensor& video, const Choice& choice) {
  Tensor coefficients = dct3d::forward(video, choice);
  keep_largest(coefficients, 0.05);
  const Tensor restored = dct3d::inverse(coefficients, choice);

  double squared_error = 0;
  for (size_t i = 0; i < video.values().size(); i++) {
    squared_error += std::pow(video.values()[i] - restored.values()[i], 2);
  }
  const double psnr = 10 * std::log10(255.0 * 255 * video.values().size() / squared_error);
  std::printf("%-42s %.1f dB\n", label, psnr);
  return psnr > 30;
}

}  // namespace

int main() {
  const AxisTransform haar({{1, 1, 1, 1}, {1, 1, -1, -1}, {1, -1, 0, 0}, {0, 0, 1, -1}});
  const std::vector<AxisTransform> mixed = {AxisTransform::dct(12), Transform::kLodct,
                                            Transform::kLodct};
  const std::vector<AxisTransform> own = {haar, Transform::kDct, Transform::kDct};
  const dct3d::CubeTransform simd(Transform::kLodct);

  bool good = survives("12 frames, exact DCT", drifting_spot(12), Transform::kDct);
  good &= survives("12 frames, DCT in time and LODCT in space", drifting_spot(12), mixed);
  good &= survives("4 frames, our own Haar matrix in time", drifting_spot(4), own);
  good &= survives("8 frames, LODCT", drifting_spot(8), Transform::kLodct);
  good &= survives("8 frames, LODCT on the SIMD path", drifting_spot(8), simd);
  return good ? 0 : 1;
}
