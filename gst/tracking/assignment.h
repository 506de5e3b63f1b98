// Pairs the members of two sets for the greatest total gain.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace dct3d::tracking {

struct Pairing {
  size_t left;
  size_t right;
  float gain;  ///< Above 0.
};

/// The subset of `possible` with the greatest total gain in which no member stands twice.
std::vector<Pairing> best_pairings(std::span<const Pairing> possible);

}  // namespace dct3d::tracking
