// What a stream says about its video, and the limits on it.
#pragma once

#include <cstddef>
#include <cstdint>

namespace dct3d {

inline constexpr size_t kGroupFrames = 8;
inline constexpr int kMaxSide = 16384;
inline constexpr int64_t kMaxPixels = int64_t{8192} * 8192;

/// How the encoder's input lay in memory. It fixes the chroma format; the rest is a hint.
/// What came as RGB is coded as Y'CbCr, like the rest.
// clang-format off
enum class Layout : uint8_t {
  kI420, kYv12, kNv12, kNv21, kY42b, kYuy2, kUyvy, kY444, kGray8,
  kBgrx, kRgbx, kXrgb, kXbgr, kBgra, kRgba, kArgb, kAbgr, kBgr, kRgb,
};
// clang-format on
inline constexpr Layout kLastLayout = Layout::kRgb;

constexpr bool is_rgb(Layout layout) { return layout > Layout::kGray8; }

enum class Chroma : uint8_t { kNone, k420, k422, k444 };

constexpr Chroma chroma_of(Layout layout) {
  return layout <= Layout::kNv21    ? Chroma::k420
         : layout <= Layout::kUyvy  ? Chroma::k422
         : layout == Layout::kGray8 ? Chroma::kNone
                                    : Chroma::k444;
}

struct Ratio {
  int32_t numerator = 0;
  int32_t denominator = 1;
  bool operator==(const Ratio&) const = default;
};

struct VideoFormat {
  int width = 0;
  int height = 0;
  Layout layout = Layout::kI420;

  // Of the coded samples. docs/format.md lists the numbers, which are also GStreamer's.
  uint8_t range = 0;
  uint8_t matrix = 0;
  uint8_t transfer = 0;
  uint8_t primaries = 0;
  uint8_t chroma_site = 0;
  uint8_t interlace_mode = 0;
  uint8_t field_order = 0;
  Ratio pixel_aspect = {1, 1};
  Ratio frame_rate;  ///< 0/1 if variable or unknown.

  bool operator==(const VideoFormat&) const = default;
};

/// Throws UnsupportedStream if the size is past the limits.
void check_size(int64_t width, int64_t height);

}  // namespace dct3d
