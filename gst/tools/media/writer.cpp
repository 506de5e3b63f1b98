// Describes each kind of file as an encoding profile, and leaves the elements to encodebin.
#include "tools/media/writer.h"

#include <gst/pbutils/pbutils.h>

#include <algorithm>
#include <array>
#include <utility>

namespace dct3d::tools {
namespace {

constexpr char kMp4[] = "video/quicktime,variant=iso";
constexpr char kOpus[] = "audio/x-opus";

constexpr std::array<FileFormat, 4> kRecordingFormats = {{
    {".mp4", kMp4, "video/x-mp4-part", kOpus},
    {".mov", "video/quicktime,variant=apple", "video/x-qt-part", kOpus},
    {".dct3d", nullptr, "video/x-dct3d", nullptr},
    {"", nullptr, "video/x-dct3d", nullptr},
}};
constexpr std::array<FileFormat, 2> kPlayableFormats = {{
    {".mp4", kMp4, "video/x-h264", "audio/mpeg,mpegversion=4"},
    {".webm", "video/webm", "video/x-vp8", kOpus},
}};

constexpr int kSmallestMp4Side = 16;

/// Left alone, these aim at a bit rate that suits one size of picture, and take their time.
const std::array<Settings, 3> kConstantQuality = {{
    {"x264enc",
     {{"pass", "qual"},
      {"quantizer", "21"},
      {"vbv-buf-capacity", "0"},
      {"speed-preset", "veryfast"}}},
    {"openh264enc", {{"rate-control", "off"}, {"qp-min", "22"}, {"qp-max", "22"}}},
    {"vp8enc",
     {{"deadline", "1"}, {"cpu-used", "8"}, {"min-quantizer", "12"}, {"max-quantizer", "12"}}},
}};

using ProfilePtr = Handle<GstEncodingProfile, g_object_unref>;

const FileFormat& find_format(std::span<const FileFormat> formats, const std::string& name,
                              const char* choices) {
  for (const FileFormat& format : formats) {
    if (extension_of(name) == format.extension) {
      return format;
    }
  }
  throw Misuse(name + ": the name must end in " + choices);
}

bool is_playable(const FileFormat& format) {
  return std::ranges::any_of(kPlayableFormats, [&](const auto& row) { return &row == &format; });
}

CapsPtr caps_from(const char* text) { return CapsPtr(gst_caps_from_string(text)); }

/// encodebin takes the encoder of the highest rank, and does not try whether it works.
void rank_encoders() {
  const auto find = [](const char* name) {
    return ObjectPtr<GstPluginFeature>(gst_registry_lookup_feature(gst_registry_get(), name));
  };
  if (const auto needs_special_hardware = find("avenc_h264_omx")) {
    gst_plugin_feature_set_rank(needs_special_hardware.get(), GST_RANK_NONE);
  }
  if (const auto last_resort = find("avenc_aac")) {
    gst_plugin_feature_set_rank(last_resort.get(), GST_RANK_MARGINAL);
  }
}

/// encodebin would only fail to link.
void require_element(GstElementFactoryListType type, const char* text, const std::string& name) {
  const CapsPtr caps = caps_from(text);
  using List = Handle<GList, gst_plugin_feature_list_free>;
  const List all(gst_element_factory_list_get_elements(type, GST_RANK_MARGINAL));
  if (!List(gst_element_factory_list_filter(all.get(), caps.get(), GST_PAD_SRC, FALSE))) {
    const StringPtr words(gst_pb_utils_get_encoder_description(caps.get()));
    throw Failure(name, std::string("a GStreamer plugin is missing: ") + words.get());
  }
}

/// It has no full range.
bool is_vp8(const FileFormat& format) { return std::string_view(format.video) == "video/x-vp8"; }

bool is_full_range(const Input& input) {
  GstVideoColorimetry colorimetry{};
  const char* name = gst_structure_get_string(input.format(), "colorimetry");
  return name && gst_video_colorimetry_from_string(&colorimetry, name) &&
         colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255;
}

/// New colours would restart the encoder, and GStreamer 1.26 loses a frame when it plays that.
void keep_first_colours(const Input& input, GstCaps* limits) {
  const CapsPtr caps(gst_caps_new_full(gst_structure_copy(input.format()), nullptr));
  GstVideoInfo info;
  if (!gst_video_info_from_caps(&info, caps.get()) || !GST_VIDEO_INFO_IS_YUV(&info)) {
    return;
  }
  const StringPtr colours(gst_video_colorimetry_to_string(&info.colorimetry));
  const StringPtr site(gst_video_chroma_site_to_string(info.chroma_site));
  if (colours) {
    gst_caps_set_simple(limits, "colorimetry", G_TYPE_STRING, colours.get(), "chroma-site",
                        G_TYPE_STRING, site ? site.get() : "mpeg2", nullptr);
  }
}

/// A container holds one size, and players want 4:2:0 with even sides.
CapsPtr picture_limits(const FileFormat& format, const Input& input) {
  CapsPtr limits = caps_from(is_playable(format) ? "video/x-raw,format=I420" : "video/x-raw");
  if (is_vp8(format) && is_full_range(input)) {
    gst_caps_set_simple(limits.get(), "colorimetry", G_TYPE_STRING, "bt601", nullptr);
  } else if (is_playable(format) && !is_vp8(format)) {
    keep_first_colours(input, limits.get());
  }
  const int mask = is_playable(format) ? ~1 : ~0;
  if (format.container) {
    gst_caps_set_simple(limits.get(), "width", G_TYPE_INT, input.width() & mask, "height",
                        G_TYPE_INT, input.height() & mask, nullptr);
    if (const GValue* aspect = gst_structure_get_value(input.format(), "pixel-aspect-ratio")) {
      gst_caps_set_value(limits.get(), "pixel-aspect-ratio", aspect);
    }
  }
  return limits;
}

ProfilePtr make_profile(const FileFormat& format, const Input& input, bool sound) {
  GstEncodingVideoProfile* video = gst_encoding_video_profile_new(
      caps_from(format.video).get(), nullptr, picture_limits(format, input).get(), 1);
  gst_encoding_video_profile_set_variableframerate(video, TRUE);  // Each frame once.
  if (!format.container) {
    return ProfilePtr(GST_ENCODING_PROFILE(video));
  }
  GstEncodingContainerProfile* container = gst_encoding_container_profile_new(
      nullptr, nullptr, caps_from(format.container).get(), nullptr);
  gst_encoding_container_profile_add_profile(container, GST_ENCODING_PROFILE(video));
  if (sound) {
    gst_encoding_container_profile_add_profile(
        container, GST_ENCODING_PROFILE(gst_encoding_audio_profile_new(
                       caps_from(format.sound).get(), nullptr, nullptr, 1)));
  }
  return ProfilePtr(GST_ENCODING_PROFILE(container));
}

void configure(GstBin*, GstElement* element, const Settings* encoder) {
  encoder->apply(element);
  for (const Settings& settings : kConstantQuality) {
    settings.apply(element);
  }
}

/// The name of encodebin's pad for "video" or "audio".
const char* pad_for(GstElement* encoders, const char* kind) {
  for (GList* pad = encoders->sinkpads; pad; pad = pad->next) {
    if (g_str_has_prefix(GST_PAD_NAME(pad->data), kind)) {
      return GST_PAD_NAME(pad->data);
    }
  }
  throw std::runtime_error(std::string("GStreamer lacks a plugin to write this file's ") + kind);
}

}  // namespace

const FileFormat& recording_format(const std::string& name) {
  return find_format(kRecordingFormats, name, ".mp4, .mov or .dct3d");
}

const FileFormat& playable_format(const std::string& name) {
  return find_format(kPlayableFormats, name, ".mp4 or .webm");
}

Writer::Writer(const std::string& name, const FileFormat& format, const Replacing& replacing,
               Settings encoder)
    : format_(format), file_(name, replacing), encoder_(std::move(encoder)) {}

void Writer::append_encoders(const Input& input, Chain& chain) {
  const bool sound = format_.sound && input.has_sound();
  rank_encoders();
  require_element(GST_ELEMENT_FACTORY_TYPE_ENCODER, format_.video, file_.name());
  if (format_.container) {
    require_element(GST_ELEMENT_FACTORY_TYPE_MUXER, format_.container, file_.name());
    if (std::min(input.width(), input.height()) < kSmallestMp4Side) {
      throw Failure(file_.name(), "only a bare .dct3d file holds video smaller than 16x16");
    }
  }
  if (sound) {
    require_element(GST_ELEMENT_FACTORY_TYPE_ENCODER, format_.sound, file_.name());
  }

  if (is_playable(format_) && (input.width() % 2 != 0 || input.height() % 2 != 0)) {
    chain.append({"videoconvert"});
    chain.append({"videocrop",
                  {{"right", std::to_string(input.width() % 2)},
                   {"bottom", std::to_string(input.height() % 2)}}});
  }
  if (is_vp8(format_) && is_full_range(input)) {
    // videoconvert changes the range only along with the matrix.
    chain.append({"videoconvert"});
    chain.append({"capsfilter", {{"caps", "video/x-raw,format=BGRx"}}});
  }
  if (input.is_coded()) {
    chain.append({"dct3dparse"});  // It gives the stream the muxer's name for it.
  }
  const ElementPtr encoders = Settings{"encodebin"}.make();
  g_signal_connect(encoders.get(), "element-added", G_CALLBACK(configure), &encoder_);
  g_object_set(encoders.get(), "profile", make_profile(format_, input, sound).get(), nullptr);
  chain.append(encoders.get(), pad_for(encoders.get(), "video"));
  if (sound) {
    chain.take_sound(encoders.get(), pad_for(encoders.get(), "audio"));
  }
}

size_t Writer::write(Input& input, Chain& chain, const Input::Run& run) {
  append_encoders(input, chain);
  GstElement* sink =
      chain.append({"filesink", {{"location", file_.location()}, {"async", "false"}}});
  set_subject(sink, file_.name());
  try {
    const size_t frames = input.play(chain, run);
    file_.commit();
    return frames;
  } catch (const Failure& failure) {
    if (!input.is_live() || input.position() <= 0 || !file_.keep()) {
      throw;
    }
    throw std::runtime_error(failure.what() + ("; what was recorded is in " + file_.location()));
  }
}

}  // namespace dct3d::tools
