// The codecs under comparison, and runs of their elements on video held in memory.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tests/benchmarks/clip.h"
#include "tests/benchmarks/timing.h"

namespace dct3d::measuring {

struct Codec {
  std::string name;
  std::string encoder;  ///< The element and its properties, in gst-launch's syntax.
  std::string decoder;
  std::string knob;  ///< The encoder's property that trades size for quality.
  int coarsest;
  int finest;

  bool is_ours() const { return encoder.starts_with("dct3denc"); }
  bool is_other_build() const { return encoder.starts_with("otherenc"); }
  std::string encoder_at(int setting) const;
  /// A copy under another name, with more properties on both of its elements.
  Codec variant(const std::string& variant_name, const std::string& properties) const;
};

/// Takes "NAME", or "NAME:PROPERTY=VALUE:..." with more properties for the encoder.
Codec find_codec(const std::string& specification);

/// Buffers in memory, raw or encoded, ready for an appsrc.
struct Stream {
  CapsPtr caps;
  std::vector<BufferPtr> buffers;

  size_t bytes() const;
};

Stream raw_stream(const Clip& clip);
Stream encode(const Stream& raw, const std::string& encoder);

using FramePair = std::function<void(const Picture& original, const Picture& decoded)>;

/// Decodes a frame at a time. Throws unless exactly the clip's frames come back.
void compare_decoded(const Clip& clip, const Stream& stream, const std::string& decoder,
                     const FramePair& compare);

/// The time from starting the element to the end of its output, which `sink` discards.
Seconds time_element(const Stream& input, const std::string& element, const std::string& sink);
/// The time to load every byte once: a limit for any encoder.
Seconds time_reading(const Stream& input);
/// Call this before any pipeline runs, if peak_memory is to follow.
void prepare_for_peak_memory();
/// By how many bytes the resident memory grows at its peak while the element runs.
double peak_memory(const Stream& input, const std::string& element, const std::string& sink);

}  // namespace dct3d::measuring
