// The wording and the checks that the library's errors share.
#pragma once

#include <sstream>
#include <stdexcept>

#include "dct3d/tensor.h"

namespace dct3d {

/// As in "8x8x3".
inline std::string describe(const Shape& shape) {
  std::string text = shape.empty() ? "scalar" : "";
  for (const size_t length : shape) {
    text.append(text.empty() ? "" : "x").append(std::to_string(length));
  }
  return text;
}

template <class Error = std::invalid_argument, class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  std::ostringstream message;
  (message << ... << parts);
  throw Error(message.str());
}

/// `user` names what needs that length.
inline void check_axis(const Shape& shape, size_t axis, size_t length, const char* user) {
  if (axis >= shape.size()) {
    fail("the ", describe(shape), " tensor has no axis ", axis, "; axes count from 0");
  }
  if (shape[axis] != length) {
    fail("axis ", axis, " of the ", describe(shape), " tensor has length ", shape[axis], ", but ",
         user, " takes ", length);
  }
}

}  // namespace dct3d
