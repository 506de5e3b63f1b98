// Reads any video that GStreamer can decode as I420: frame by frame, or into memory.
#include "tests/benchmarks/clip.h"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "tests/benchmarks/program.h"

namespace dct3d::measuring {
namespace {

constexpr size_t kGroupFrames = 8;
constexpr int kFallbackFrameRate = 30;
const std::string kToI420 =
    "videoconvert name=convert ! video/x-raw,format=I420 ! "
    "appsink name=out sync=false max-buffers=2 enable-last-sample=false";

void check_file(const std::string& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    throw std::runtime_error(error ? error.message() : "it is not a regular file");
  }
  if (std::filesystem::is_empty(path)) {
    throw std::runtime_error("the file is empty");
  }
}

/// Linking fails, as it should, for audio and for any video after the first.
void link_video(GstElement*, GstPad* pad, GstPad* video_input) { gst_pad_link(pad, video_input); }

void require_video(GstElement* decoder, GstPad* video_input) {
  if (!gst_pad_is_linked(video_input)) {
    GST_ELEMENT_ERROR(decoder, STREAM, WRONG_TYPE,
                      ("it has no video track that GStreamer can decode"), (nullptr));
  }
}

BufferPtr new_frame(const GstVideoInfo& info) {
  // Aligned as the frames of decoders and cameras are.
  GstAllocationParams params{.align = 63};
  BufferPtr frame(gst_buffer_new_allocate(nullptr, info.size, &params));
  gst_buffer_memset(frame.get(), 0, 0, info.size);
  return frame;
}

void copy_or_scale(const GstVideoFrame* from, GstVideoFrame* to) {
  if (from->info.width == to->info.width && from->info.height == to->info.height) {
    gst_video_frame_copy(to, from);
    return;
  }
  // The converter refuses to change the frame rate or the interlacing.
  GstVideoInfo scaled = to->info;
  scaled.fps_n = from->info.fps_n;
  scaled.fps_d = from->info.fps_d;
  scaled.interlace_mode = from->info.interlace_mode;
  const Handle<GstVideoConverter, gst_video_converter_free> converter(
      gst_video_converter_new(&from->info, &scaled, nullptr));
  gst_video_converter_frame(converter.get(), from, to);
}

}  // namespace

Picture picture_of(const MappedFrame& frame) {
  const GstVideoFrame* mapped = frame.get();
  Picture picture;
  for (int c = 0; c < 3; c++) {
    picture[c] = {GST_VIDEO_FRAME_COMP_DATA(mapped, c), GST_VIDEO_FRAME_COMP_STRIDE(mapped, c),
                  GST_VIDEO_FRAME_COMP_WIDTH(mapped, c), GST_VIDEO_FRAME_COMP_HEIGHT(mapped, c)};
  }
  return picture;
}

MappedFrame map_sample(GstSample* sample) {
  GstVideoInfo info;
  if (!gst_video_info_from_caps(&info, gst_sample_get_caps(sample))) {
    throw std::runtime_error("a decoder gave something other than raw video");
  }
  return {info, gst_sample_get_buffer(sample), GST_MAP_READ};
}

VideoReader::VideoReader(const std::string& path)
    : pipeline_("filesrc name=source ! decodebin name=decoder " + kToI420) {
  check_file(path);
  g_object_set(pipeline_.element("source"), "location", path.c_str(), nullptr);
  const ObjectPtr<GstPad> input(gst_element_get_static_pad(pipeline_.element("convert"), "sink"));
  GstElement* decoder = pipeline_.element("decoder");
  g_signal_connect(decoder, "pad-added", G_CALLBACK(link_video), input.get());
  g_signal_connect(decoder, "no-more-pads", G_CALLBACK(require_video), input.get());
  try {
    start();
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(std::string("cannot read it as video: ") + error.what());
  }
}

void VideoReader::start() {
  pipeline_.set_state(GST_STATE_PLAYING);
  pending_ = pipeline_.pull();
  if (!pending_) {
    throw std::runtime_error("it has no frames");
  }
  gst_video_info_from_caps(&info_, gst_sample_get_caps(pending_.get()));
  if (info_.fps_n == 0) {
    info_.fps_n = kFallbackFrameRate;
    info_.fps_d = 1;
  }
}

BufferPtr VideoReader::next() {
  const SamplePtr sample = pending_ ? std::move(pending_) : pipeline_.pull();
  if (!sample) {
    return nullptr;
  }
  GstBuffer* decoded = gst_sample_get_buffer(sample.get());
  BufferPtr frame = new_frame(info_);
  copy_or_scale(map_sample(sample.get()).get(),
                MappedFrame(info_, frame.get(), GST_MAP_WRITE).get());
  frame->pts = position_;
  frame->duration = GST_BUFFER_DURATION_IS_VALID(decoded) && decoded->duration > 0
                        ? decoded->duration
                        : gst_util_uint64_scale(GST_SECOND, info_.fps_d, info_.fps_n);
  position_ += frame->duration;
  return frame;
}

Clip load_clip(const std::string& path, int max_frames) {
  VideoReader reader(path);
  Clip clip{StringPtr(g_filename_display_basename(path.c_str())).get(), reader.info()};
  while (std::ssize(clip.frames) < max_frames) {
    BufferPtr frame = reader.next();
    if (!frame) {
      break;
    }
    clip.frames.push_back(std::move(frame));
  }
  if (clip.frames.size() < kGroupFrames) {
    throw std::runtime_error(
        printed("it takes 8 frames to make a group, and there are %zu", clip.frames.size()));
  }
  clip.frames.resize(clip.frames.size() / kGroupFrames * kGroupFrames);
  if (clip.info.width % 2 != 0 || clip.info.height % 2 != 0) {
    return tiled(clip, std::max(2, clip.info.width & ~1), std::max(2, clip.info.height & ~1));
  }
  return clip;
}

Clip tiled(const Clip& clip, int width, int height) {
  const CapsPtr caps(gst_video_info_to_caps(&clip.info));
  gst_caps_set_simple(caps.get(), "width", G_TYPE_INT, width, "height", G_TYPE_INT, height,
                      nullptr);
  Clip result{clip.name};
  gst_video_info_from_caps(&result.info, caps.get());
  for (const BufferPtr& original : clip.frames) {
    GstBuffer* frame = result.frames.emplace_back(new_frame(result.info)).get();
    gst_buffer_copy_into(frame, original.get(), GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
    const MappedFrame source(clip.info, original.get(), GST_MAP_READ);
    const MappedFrame target(result.info, frame, GST_MAP_WRITE);
    for (int component = 0; component < 3; component++) {
      const SamplePlane from = picture_of(source)[component];
      const SamplePlane to = picture_of(target)[component];
      for (int y = 0; y < to.height; y++) {
        for (int x = 0; x < to.width; x += from.width) {
          std::memcpy(to.row(y) + x, from.row(y % from.height), std::min(from.width, to.width - x));
        }
      }
    }
  }
  return result;
}

Clip converted(const Clip& clip, const char* format) {
  Clip result{clip.name};
  gst_video_info_set_interlaced_format(&result.info, gst_video_format_from_string(format),
                                       clip.info.interlace_mode, clip.info.width, clip.info.height);
  result.info.fps_n = clip.info.fps_n;
  result.info.fps_d = clip.info.fps_d;
  const Handle<GstVideoConverter, gst_video_converter_free> converter(
      gst_video_converter_new(&clip.info, &result.info, nullptr));
  for (const BufferPtr& original : clip.frames) {
    GstBuffer* frame = result.frames.emplace_back(new_frame(result.info)).get();
    gst_buffer_copy_into(frame, original.get(), GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
    gst_video_converter_frame(converter.get(),
                              MappedFrame(clip.info, original.get(), GST_MAP_READ).get(),
                              MappedFrame(result.info, frame, GST_MAP_WRITE).get());
  }
  return result;
}

bool for_each_clip(const std::vector<std::string>& paths, int max_frames,
                   const std::function<void(const Clip&)>& use) {
  bool all_well = true;
  for (const std::string& path : paths) {
    try {
      const Clip clip = load_clip(path, max_frames);
      std::printf("%s: %dx%d, %zu frames\n", clip.name.c_str(), clip.info.width, clip.info.height,
                  clip.frames.size());
      std::fflush(stdout);
      use(clip);
    } catch (const std::exception& error) {
      complain(path + ": " + error.what());
      all_well = false;
    }
  }
  return all_well;
}

}  // namespace dct3d::measuring
