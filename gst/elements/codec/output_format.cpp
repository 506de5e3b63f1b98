// Fits the decoder's output to what downstream takes.
#include "elements/codec/output_format.h"

#include "elements/video_format.h"

namespace dct3d {

Layout choose_layout(Layout own, GstCaps* peer_caps) {
  Layout best = own;
  int best_rank = 0;
  for (int i = 0; i <= static_cast<int>(Layout::kGray8); i++) {
    const auto layout = static_cast<Layout>(i);
    const CapsPtr caps(gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING,
                                           gst_video_format_to_string(to_gst(layout)), nullptr));
    const int rank = 1 + (layout == own) + (chroma_of(layout) == chroma_of(own));
    if (rank > best_rank && gst_caps_can_intersect(caps.get(), peer_caps)) {
      best = layout;
      best_rank = rank;
    }
  }
  return best;
}

GstVideoInfo info_of(const VideoFormat& format, Layout layout) {
  GstVideoInfo info;
  gst_video_info_set_interlaced_format(&info, to_gst(layout), GST_VIDEO_INTERLACE_MODE_PROGRESSIVE,
                                       format.width, format.height);
  const GstVideoColorMatrix usual_matrix = info.colorimetry.matrix;
  describe(format, info);
  if ((layout == Layout::kGray8) != (format.layout == Layout::kGray8)) {
    info.colorimetry.matrix = usual_matrix;
  }
  // The interlace mode can change the size of the chroma planes.
  GstVideoAlignment none;
  gst_video_alignment_reset(&none);
  gst_video_info_align(&info, &none);
  return info;
}

void drop_capped_pools(GstQuery* allocation) {
  for (guint i = gst_query_get_n_allocation_pools(allocation); i-- > 0;) {
    guint max_buffers = 0;
    gst_query_parse_nth_allocation_pool(allocation, i, nullptr, nullptr, nullptr, &max_buffers);
    if (max_buffers != 0) {
      gst_query_remove_nth_allocation_pool(allocation, i);
    }
  }
}

void Conversion::run(const GstVideoInfo& from, GstBuffer* source, const GstVideoInfo& to,
                     GstBuffer* destination) {
  if (!converter_ || !gst_video_info_is_equal(&from, &from_) ||
      !gst_video_info_is_equal(&to, &to_)) {
    from_ = from;
    to_ = to;
    converter_.reset(gst_video_converter_new(&from_, &to_, nullptr));
  }
  if (!converter_) {
    throw std::runtime_error("cannot convert to the pixel format that downstream takes");
  }
  gst_video_converter_frame(converter_.get(), MappedFrame(from, source, GST_MAP_READ).get(),
                            MappedFrame(to, destination, GST_MAP_WRITE).get());
}

}  // namespace dct3d
