// Fuzzes dct3ddec, and with it the codec's parsers and kernels.
//
// An input is a bare stream, whose last two bytes double as options.
#include <gst/check/gstharness.h>

#include <vector>

#include "codec/format/header.h"
#include "elements/caps.h"
#include "elements/codec/gstdct3ddec.h"
#include "elements/handles.h"
#include "elements/video_format.h"
#include "tests/fuzz/fuzzing.h"

using namespace dct3d;
using namespace dct3d::fuzzing;

namespace {

enum Option : uint8_t { kKeepChecksums = 1, kCompareBackends = 2, kChangeLayouts = 4, kFlush = 8 };

/// Larger pictures reach no other code, and take longer. A long side is still possible.
constexpr int64_t kMaxFuzzedPixels = 1 << 17;

bool is_slow(Bytes frame) {
  try {
    const VideoFormat format = header_size(frame) ? read_header(frame).format : VideoFormat{};
    return int64_t{format.width} * format.height > kMaxFuzzedPixels;
  } catch (const std::runtime_error&) {
    return false;
  }
}

void limit_output(GstHarness* harness, unsigned choice) {
  const auto layout = static_cast<Layout>(choice % (static_cast<unsigned>(kLastLayout) + 1));
  gst_harness_set_sink_caps(
      harness, gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING,
                                   gst_video_format_to_string(to_gst(layout)), nullptr));
}

/// Returns a checksum of each picture.
std::vector<uint32_t> decode(Bytes rest, Backend backend, uint8_t options, uint8_t choice) {
  const ObjectPtr<GstElement> decoder(GST_ELEMENT(gst_object_ref_sink(
      g_object_new(GST_TYPE_DCT3D_DEC, "threads", 1, "backend", backend, nullptr))));
  const Handle<GstHarness, gst_harness_teardown> harness(
      gst_harness_new_with_element(decoder.get(), "sink", "src"));
  gst_harness_set_src_caps_str(harness.get(), DCT3D_CAPS);

  std::vector<uint32_t> sums;
  for (unsigned count = 0; !rest.empty(); count++) {
    const Bytes frame = take_frame(rest);
    if (is_slow(frame)) {
      continue;
    }
    if ((options & kChangeLayouts) && count % 4 == choice % 4U) {
      limit_output(harness.get(), choice + count);
    }
    if ((options & kFlush) && count == choice) {
      GstSegment segment;
      gst_segment_init(&segment, GST_FORMAT_TIME);
      gst_harness_push_event(harness.get(), gst_event_new_flush_start());
      gst_harness_push_event(harness.get(), gst_event_new_flush_stop(TRUE));
      gst_harness_push_event(harness.get(), gst_event_new_segment(&segment));
    }
    gst_harness_push(harness.get(), gst_buffer_new_memdup(frame.data(), frame.size()));
    while (const BufferPtr picture{gst_harness_try_pull(harness.get())}) {
      sums.push_back(checksum(MappedBuffer(picture.get()).bytes()));
    }
  }
  gst_harness_push_event(harness.get(), gst_event_new_eos());
  return sums;
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  start_gstreamer();
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* input, size_t size) {
  if (size < 2) {
    return 0;
  }
  const uint8_t options = input[size - 1];
  const uint8_t choice = input[size - 2];
  std::vector<uint8_t> stream(input, input + size);
  if (!(options & kKeepChecksums)) {
    fix_checksums(stream);
  }
  const std::vector<uint32_t> sums = decode(stream, Backend::kAuto, options, choice);
  // Every back end must make the same pictures of any coefficients, however wild.
  if (options & kCompareBackends) {
    require(sums == decode(stream, choice % 2 ? Backend::kOrc : Backend::kScalar, options, choice));
  }
  return 0;
}
