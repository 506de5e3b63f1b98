// Runs whole pipelines, and keeps their files.
#include "tests/check/support/pipeline.h"

#include <gst/app/app.h>

#include <filesystem>

namespace dct3d::test {
namespace {

constexpr GstClockTime kPatience = 60 * GST_SECOND;

ObjectPtr<GstElement> find(GstElement* pipeline, const char* name) {
  return ObjectPtr<GstElement>(gst_bin_get_by_name(GST_BIN(pipeline), name));
}

}  // namespace

Pipeline::Pipeline(const std::string& description) {
  GError* error = nullptr;
  GstElement* pipeline =
      gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  ck_assert_msg(pipeline, "%s: %s", description.c_str(), error->message);
  pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(pipeline)));
  bus_.reset(gst_element_get_bus(pipeline));
  if (const auto in = find(pipeline, "in")) {
    g_object_set(in.get(), "format", GST_FORMAT_TIME, nullptr);
  }
  if (const auto out = find(pipeline, "out")) {
    g_object_set(out.get(), "sync", FALSE, "wait-on-eos", FALSE, nullptr);
  }
}

Pipeline::~Pipeline() { gst_element_set_state(get(), GST_STATE_NULL); }

ObjectPtr<GstElement> Pipeline::element(const char* name) const {
  ObjectPtr<GstElement> found = find(get(), name);
  ck_assert_msg(found != nullptr, "no element named %s", name);
  return found;
}

void Pipeline::feed(const std::string& caps, const Buffers& buffers, bool end) const {
  const auto in = element("in");
  GstAppSrc* source = GST_APP_SRC(in.get());
  if (GST_STATE_TARGET(get()) < GST_STATE_PAUSED) {
    gst_element_set_state(get(), GST_STATE_PAUSED);
  }
  gst_app_src_set_caps(source, CapsPtr(gst_caps_from_string(caps.c_str())).get());
  for (const BufferPtr& buffer : buffers) {
    ck_assert_int_eq(gst_app_src_push_buffer(source, share(buffer).release()), GST_FLOW_OK);
  }
  if (end) {
    gst_app_src_end_of_stream(source);
  }
}

void Pipeline::feed_frames(const Video& video, int count) const {
  Buffers frames;
  for (int i = 0; i < count; i++) {
    frames.push_back(video.frame(i));
  }
  feed(video.caps, frames);
}

void Pipeline::pause() const {
  gst_element_set_state(get(), GST_STATE_PAUSED);
  const GstStateChangeReturn result = gst_element_get_state(get(), nullptr, nullptr, kPatience);
  const std::vector<std::string> errors = take_texts(bus_.get(), GST_MESSAGE_ERROR);
  ck_assert_msg(errors.empty(), "%s", errors[0].c_str());
  ck_assert(result == GST_STATE_CHANGE_SUCCESS || result == GST_STATE_CHANGE_NO_PREROLL);
}

void Pipeline::seek(GstClockTime start, int flags, double rate, GstClockTime stop) const {
  pause();
  ck_assert(gst_element_seek(
      get(), rate, GST_FORMAT_TIME, static_cast<GstSeekFlags>(flags | GST_SEEK_FLAG_FLUSH),
      GST_SEEK_TYPE_SET, static_cast<gint64>(start), GST_SEEK_TYPE_SET, static_cast<gint64>(stop)));
}

/// Returns the errors.
std::vector<std::string> Pipeline::play_to_end() {
  gst_element_set_state(get(), GST_STATE_PLAYING);
  const ObjectPtr<GstBus> kept(gst_bus_new());
  for (bool ended = false; !ended;) {
    GstMessage* message = gst_bus_timed_pop_filtered(
        bus_.get(), kPatience,
        static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_SEGMENT_DONE | GST_MESSAGE_ERROR |
                                    GST_MESSAGE_WARNING));
    ck_assert_msg(message, "the pipeline hangs");
    ended = GST_MESSAGE_TYPE(message) != GST_MESSAGE_WARNING;
    gst_bus_post(kept.get(), message);
  }
  for (std::string& text : take_texts(kept.get(), GST_MESSAGE_WARNING)) {
    warnings_.push_back(std::move(text));
  }
  return take_texts(kept.get(), GST_MESSAGE_ERROR);
}

Buffers Pipeline::play() {
  const std::vector<std::string> errors = play_to_end();
  ck_assert_msg(errors.empty(), "%s", errors[0].c_str());
  Buffers buffers;
  if (const auto out = find(get(), "out")) {
    while (const SamplePtr sample{gst_app_sink_try_pull_sample(GST_APP_SINK(out.get()), 0)}) {
      buffers.emplace_back(gst_buffer_ref(gst_sample_get_buffer(sample.get())));
      GstCaps* caps = gst_sample_get_caps(sample.get());
      output_caps_.reset(caps ? gst_caps_ref(caps) : nullptr);
    }
  }
  return buffers;
}

std::string Pipeline::play_to_error() {
  const std::vector<std::string> errors = play_to_end();
  ck_assert_msg(!errors.empty(), "the pipeline ended without an error");
  return errors[0];
}

TempFile::TempFile(const std::string& name) {
  const StringPtr folder(g_dir_make_tmp("dct3d-XXXXXX", nullptr));
  ck_assert_ptr_nonnull(folder.get());
  folder_ = folder.get();
  path_ = folder_ + "/" + name;
}

TempFile::~TempFile() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::vector<uint8_t> TempFile::read() const {
  gchar* contents = nullptr;
  gsize size = 0;
  ck_assert(g_file_get_contents(path_.c_str(), &contents, &size, nullptr));
  const StringPtr owner(contents);
  return {contents, contents + size};
}

void TempFile::write(std::span<const uint8_t> bytes) const {
  ck_assert(g_file_set_contents_full(path_.c_str(), reinterpret_cast<const gchar*>(bytes.data()),
                                     static_cast<gssize>(bytes.size()), G_FILE_SET_CONTENTS_NONE,
                                     0600, nullptr));
}

}  // namespace dct3d::test
