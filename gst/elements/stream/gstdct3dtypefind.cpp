// Recognises a bare dct3d stream, even if its start is damaged or missing.
#include "elements/stream/gstdct3dtypefind.h"

#include <exception>

#include "codec/format/header.h"
#include "codec/format/slice.h"
#include "elements/handles.h"

using namespace dct3d;

namespace {

/// Room for a few slices.
constexpr guint kSearchSize = 32768;

CapsPtr bare_caps() { return CapsPtr(gst_caps_from_string("video/x-dct3d, parsed=false")); }

/// As much as there is, up to `limit`. A pipe tells how much that is only by refusing more.
Bytes peek_start(GstTypeFind* find, guint limit) {
  if (const guint8* data = gst_type_find_peek(find, 0, limit)) {
    return {data, limit};
  }
  guint size = 0;
  for (guint step = limit / 2; step > 0; step /= 2) {
    size += gst_type_find_peek(find, 0, size + step) ? step : 0;
  }
  return size > 0 ? Bytes(gst_type_find_peek(find, 0, size), size) : Bytes();
}

/// Of any version, so that the parser gets to say what it cannot read.
bool starts_with_header(Bytes bytes) {
  const std::optional<size_t> size = header_size(bytes);
  return size && *size <= bytes.size() && is_sealed(bytes.first(*size));
}

bool holds_slice(Bytes bytes) try {
  std::vector<Slice> slices;
  find_slices(bytes, INT32_MAX, slices);
  return !slices.empty();
} catch (const std::exception&) {
  return false;
}

void find_type(GstTypeFind* find, gpointer /*data*/) {
  const Bytes start = peek_start(find, kMaxHeaderSize);
  guint probability = GST_TYPE_FIND_MAXIMUM;
  if (!starts_with_header(start)) {
    // Not certain, because a container with dct3d inside has slices too.
    if (!header_size(start) && !holds_slice(peek_start(find, kSearchSize))) {
      return;
    }
    probability = GST_TYPE_FIND_LIKELY;
  }
  gst_type_find_suggest(find, probability, bare_caps().get());
}

gboolean register_type_find(GstPlugin* plugin) {
  return gst_type_find_register(plugin, "video/x-dct3d", GST_RANK_SECONDARY, find_type, "dct3d",
                                bare_caps().get(), nullptr, nullptr);
}

}  // namespace

GST_TYPE_FIND_REGISTER_DEFINE_CUSTOM(dct3d, register_type_find);
