// The paper's coding scheme: independent 8x8x8 cubes, a hyperboloid volume and plain rounding.
#pragma once

#include <span>
#include <vector>

#include "dct3d/transform.h"
#include "tests/benchmarks/picture.h"

namespace dct3d::study {

struct Quality {
  double psnr;
  double mssim;
  double nonzero;  ///< Coefficients that survive rounding, in per cent: a stand-in for size.
};

/// Codes and decodes one plane of whole groups of 8 frames, in double precision, at each quality
/// factor. The factor is the step of the DC coefficient, and scales the whole volume.
std::vector<Quality> simulate(std::span<const measuring::SamplePlane> frames, Transform transform,
                              std::span<const double> factors);

}  // namespace dct3d::study
