// Listens to uridecodebin as it finds the tracks.
#include "tools/media/source.h"

#include <gst/pbutils/pbutils.h>

#include <algorithm>

#include "tools/media/location.h"

namespace dct3d::tools {
namespace {

/// The answers to autoplug-select, which no header declares.
enum Selection : int { kTryElement = 0, kExposePad = 1 };

bool is_video(const GstCaps* caps) {
  return name_of(caps).starts_with("video/") || name_of(caps).starts_with("image/");
}

bool is_sound(const GstCaps* caps) { return name_of(caps).starts_with("audio/"); }

bool is_a(GstElementFactory* factory, GstElementFactoryListType type) {
  return gst_element_factory_list_is_type(factory, type);
}

void force_bare_stream(GstBin*, GstElement* element, gpointer) {
  Settings{"decodebin", {{"sink-caps", "video/x-dct3d,parsed=false"}}}.apply(element);
}

/// decodebin discards the errors of an element that it is still plugging, though that element's
/// thread already runs, and the command would wait for ever. typefind holds its stream lock until
/// the plugging is over, so each read waits for that.
void read_only_once_plugged(GstBin*, GstBin*, GstElement* element, gpointer) {
  if (g_strcmp0(G_OBJECT_TYPE_NAME(element), "GstTypeFindElement") != 0) {
    return;
  }
  const ObjectPtr<GstPad> output(gst_element_get_static_pad(element, "src"));
  gst_pad_add_probe(
      output.get(), GstPadProbeType(GST_PAD_PROBE_TYPE_PULL | GST_PAD_PROBE_TYPE_BUFFER),
      [](GstPad*, GstPadProbeInfo*, gpointer input) {
        const StreamLock plugged(*GST_PAD_GET_STREAM_LOCK(input));
        return GST_PAD_PROBE_OK;
      },
      gst_element_get_static_pad(element, "sink"), gst_object_unref);
}

}  // namespace

std::string name_of(const GstCaps* caps) {
  return caps && gst_caps_get_size(caps) > 0
             ? gst_structure_get_name(gst_caps_get_structure(caps, 0))
             : "";
}

Source::Source(Pipeline& pipeline, const std::string& name, Reading reading)
    : pipeline_(pipeline),
      reading_(reading),
      decoder_(Settings{"uridecodebin", {{"uri", uri_of(name)}}}.make()) {
  Settings{"dct3ddec"}.make();  // Without the plugin, its files would pass for another format.
  const auto connect = [this](const char* signal, auto* handler) {
    g_signal_connect(decoder_.get(), signal, G_CALLBACK(handler), this);
  };
  connect(
      "pad-added", +[](GstElement*, GstPad* pad, Source* self) { self->on_pad(pad); });
  connect(
      "unknown-type",
      +[](GstElement*, GstPad*, GstCaps* caps, Source* self) { self->on_unknown(caps); });
  connect(
      "autoplug-select",
      +[](GstElement*, GstPad*, GstCaps* caps, GstElementFactory* factory, Source* self) {
        return self->on_candidate(caps, factory) ? kExposePad : kTryElement;
      });
  connect(
      "no-more-pads", +[](GstElement* decoder, Source* self) {
        const std::lock_guard lock(self->mutex_);
        self->contents_.complete = true;
        wake(decoder);
      });
  connect("deep-element-added", read_only_once_plugged);
  if (reading.as_bare) {
    connect("element-added", force_bare_stream);
  }
  set_subject(decoder_.get(), name);
  pipeline_.add(decoder_.get());
}

Source::~Source() {
  {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    std::ranges::for_each(taps_, &Tap::close);
  }
  pipeline_.remove(decoder_.get());
}

Source::Contents Source::contents() const {
  const std::lock_guard lock(mutex_);
  return contents_;
}

std::optional<Time> Source::end() const {
  const std::lock_guard lock(mutex_);
  Time end = 0;
  for (const Tap& tap : taps_) {
    const Tap::State state = tap.state();
    if (!state.exhausted) {
      return std::nullopt;
    }
    end = std::max(end, state.reached);
  }
  return end;
}

void Source::on_pad(GstPad* pad) {
  CapsPtr caps(gst_pad_get_current_caps(pad));
  if (!caps) {
    caps.reset(gst_pad_query_caps(pad, nullptr));
  }
  const std::lock_guard lock(mutex_);
  const bool is_raw = name_of(caps.get()).ends_with("/x-raw");
  if (!closed_ && !contents_.video && is_video(caps.get())) {
    contents_.video = &taps_.emplace_back(pad, is_raw ? Tap::Kind::kPictures : Tap::Kind::kPackets);
  } else if (!closed_ && !contents_.sound && is_sound(caps.get()) && reading_.sound) {
    contents_.sound = &taps_.emplace_back(pad, Tap::Kind::kSound);
  } else {
    taps_.emplace_back(pad, Tap::Kind::kUnused);
  }
}

bool Source::on_candidate(GstCaps* caps, GstElementFactory* factory) {
  const std::lock_guard lock(mutex_);
  if (is_a(factory, GST_ELEMENT_FACTORY_TYPE_DEMUXER)) {
    contents_.container = name_of(caps);
  }
  if (!is_a(factory, GST_ELEMENT_FACTORY_TYPE_DECODER)) {
    return false;
  }
  if (is_sound(caps)) {
    return !reading_.sound;
  }
  const bool ours = std::string_view(GST_OBJECT_NAME(factory)) == "dct3ddec";
  if (contents_.codec.empty() && is_video(caps) && gst_caps_is_fixed(caps)) {
    const StringPtr words(gst_pb_utils_get_codec_description(caps));
    contents_.codec = ours ? "dct3d" : words.get();
    contents_.codec = contents_.codec.substr(0, contents_.codec.find(" ("));  // Its profile.
  }
  return reading_.video == Reading::Video::kCoded ||
         (reading_.video == Reading::Video::kCodedIfDct3d && ours);
}

void Source::on_unknown(GstCaps* caps) {
  if (gst_caps_is_fixed(caps) && (is_video(caps) || is_sound(caps))) {
    const std::lock_guard lock(mutex_);
    (is_video(caps) ? contents_.unknown_video : contents_.unknown_sound) =
        StringPtr(gst_pb_utils_get_decoder_description(caps)).get();
  }
}

}  // namespace dct3d::tools
