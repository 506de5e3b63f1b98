// Tests dct3d in containers: with audio, split, remuxed, from encodebin and in the discoverer.
#include <gst/app/app.h>
#include <gst/pbutils/pbutils.h>

#include <filesystem>

#include "tests/check/stream/streams.h"
#include "tests/leaks.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr int kFrames = 75;
constexpr const char* kEncoder = "dct3denc key-int-max=25";

Buffers expected_pictures() { return decode(encode(Video(), kFrames, "key-int-max=25")); }

constexpr size_t kSampleRate = 48000;

/// Three seconds of Opus, with a short tone at the start of each.
class Ticks {
 public:
  Ticks() {
    std::vector<int16_t> levels(3 * kSampleRate);
    for (size_t i = 0; i < levels.size(); i++) {
      levels[i] = i % kSampleRate >= 960 ? 0 : i % 48 < 24 ? 16000 : -16000;
    }
    file_.write({reinterpret_cast<const uint8_t*>(levels.data()), sizeof(int16_t) * levels.size()});
  }

  std::string into(const std::string& pad) const {
    return " filesrc " + file_.location() +
           " ! rawaudioparse num-channels=1 sample-rate=48000 ! opusenc ! queue ! " + pad;
  }

 private:
  TempFile file_{"ticks"};
};

/// The stream times at which the sound starts after a silence.
std::vector<GstClockTime> tick_times(GstElement* sink) {
  std::vector<GstClockTime> ticks;
  while (const SamplePtr sample{gst_app_sink_try_pull_sample(GST_APP_SINK(sink), 0)}) {
    GstBuffer* buffer = gst_sample_get_buffer(sample.get());
    const MappedBuffer mapped(buffer);
    const auto* levels = reinterpret_cast<const int16_t*>(mapped.bytes().data());
    for (size_t i = 0; i < mapped.bytes().size() / sizeof(int16_t); i++) {
      const GstClockTime time =
          gst_segment_to_stream_time(gst_sample_get_segment(sample.get()), GST_FORMAT_TIME,
                                     buffer->pts + i * GST_SECOND / kSampleRate);
      if (levels[i] > 5000 && (ticks.empty() || time > ticks.back() + GST_SECOND / 2)) {
        ticks.push_back(time);
      }
    }
  }
  return ticks;
}

/// `source` ends in an element named "d", with a video and an audio pad.
void assert_plays_in_sync(const std::string& source, const std::string& video = "d.",
                          const std::string& audio = "d.") {
  Pipeline player(source + " " + video + " ! video/x-raw ! queue ! appsink name=out " + audio +
                  " ! audio/x-raw ! queue ! appsink name=sound sync=false wait-on-eos=false");
  const Buffers frames = player.play();
  assert_same_bytes(frames, expected_pictures());
  assert_steady(frames, segment_of(player).start);
  const std::vector<GstClockTime> ticks = tick_times(player.element("sound").get());
  ck_assert_uint_eq(ticks.size(), 3);
  for (size_t i = 0; i < ticks.size(); i++) {
    ck_assert_int_lt(std::abs(GST_CLOCK_DIFF(i * GST_SECOND, ticks[i])), kFrame / 4);
  }
}

void record(const std::string& after_encoder) {
  Pipeline recorder(std::string("appsrc name=in ! ") + kEncoder + " ! " + after_encoder);
  recorder.feed_frames(Video(), kFrames);
  recorder.play();
}

const std::string kMuxers[] = {"mp4mux", "qtmux", "mp4mux fragment-duration=500", kMatroskaRecipe};

START_TEST(audio_stays_in_sync) {
  const TempFile file("movie");
  record(kMuxers[_i] + " name=mux ! filesink " + file.location() + Ticks().into("mux."));
  assert_plays_in_sync("filesrc " + file.location() + " ! decodebin name=d");
}
END_TEST

// It can otherwise hang, whatever the codec, if it changes files while the pipeline starts.
const std::string kSplitter = "splitmuxsink async-handling=true ";

START_TEST(split_files_play_alone_and_together) {
  const TempFile pattern("part%d.mp4");
  record(kSplitter + "name=mux max-size-time=1100000000 " + pattern.location() +
         Ticks().into("mux.audio_0"));
  const std::string folder = std::filesystem::path(pattern.path()).parent_path();
  // uridecodebin adds these pads from two threads, and GStreamer 1.26 may leave one unlinked.
  assert_plays_in_sync("splitmuxsrc name=d location=" + folder + "/part*.mp4",
                       "d.video_0 ! queue ! dct3ddec", "d.audio_0 ! queue ! opusdec");

  Pipeline second("filesrc location=" + folder +
                  "/part1.mp4 ! qtdemux ! dct3ddec ! appsink name=out");
  assert_same_bytes(second.play(), slice(expected_pictures(), 25, 50));
}
END_TEST

START_TEST(splitmuxsink_gets_the_key_frames_that_it_asks_for) {
  const TempFile pattern("part%d.mp4");
  record(kSplitter + "send-keyframe-requests=true max-size-time=480000000 " + pattern.location());
  Pipeline second(
      "filesrc location=" + std::filesystem::path(pattern.path()).parent_path().string() +
      "/part1.mp4 ! qtdemux ! dct3ddec ! appsink name=out");
  ck_assert_uint_eq(second.play().size(), 12);
}
END_TEST

struct Carrier {
  const char* muxer;
  const char* demuxer;
};
constexpr Carrier kCarriers[] = {
    {"identity", "identity"},
    {"mp4mux", "qtdemux"},
    {"qtmux", "qtdemux"},
    {kMatroskaRecipe, "matroskademux"},
};

START_TEST(remuxing_keeps_bytes_times_and_key_frames) {
  const Buffers stream = encode(Video(), 30, "key-int-max=12");
  const TempFile first("first");
  mux(stream, kCarriers[_i].muxer, first);
  for (const Carrier& to : kCarriers) {
    const TempFile second("second");
    Pipeline("filesrc " + first.location() + " ! " + kCarriers[_i].demuxer + " ! dct3dparse ! " +
             to.muxer + " ! filesink " + second.location())
        .play();
    const Buffers read = Pipeline("filesrc " + second.location() + " ! " + to.demuxer +
                                  " ! dct3dparse ! appsink name=out")
                             .play();
    assert_same_bytes(read, stream);
    assert_steady(read);
    for (size_t i = 0; i < read.size(); i++) {
      ck_assert(is_key(read[i]) == (i % 12 == 0));
    }
  }
}
END_TEST

START_TEST(parsebin_links_to_a_muxer) {
  const Buffers stream = encode(Video(), 20);
  const TempFile first("first");
  const TempFile second("second.mp4");
  mux(stream, kCarriers[_i].muxer, first);
  Pipeline("filesrc " + first.location() + " ! parsebin ! mp4mux ! filesink " + second.location())
      .play();
  assert_same_bytes(Pipeline(playback_of(second)).play(), decode(stream));
}
END_TEST

START_TEST(playbin3_shows_every_frame) {
  const Buffers stream = encode(Video(), 20);
  const TempFile file("movie");
  mux(stream, kCarriers[_i].muxer, file);
  Pipeline player("playbin3 flags=video+native-video uri=file://" + file.path() +
                  " video-sink=\"appsink name=out sync=false wait-on-eos=false\"");
  assert_same_bytes(player.play(), decode(stream));
}
END_TEST

START_TEST(a_change_of_size_that_mp4_cannot_hold_is_named) {
  const TempFile file("a.dct3d");
  file.write(bare(encode(Video(), 8) + encode(Video("I420", 32, 32), 8)));
  Pipeline remuxer("filesrc " + file.location() + " ! dct3dparse ! mp4mux ! fakesink");
  assert_mentions({remuxer.play_to_error()}, "64x48 at 25/1 to 32x32 at 25/1");
}
END_TEST

START_TEST(a_containers_times_outrank_the_headers) {
  Buffers stream = encode(Video(), 20);
  for (const BufferPtr& buffer : stream) {
    buffer->dts = buffer->pts *= 3;
    buffer->duration *= 3;
  }
  const TempFile first("first.mp4");
  const TempFile second("second.mp4");
  mux(stream, "mp4mux", first);
  Pipeline("filesrc " + first.location() + " ! qtdemux ! dct3dparse ! mp4mux ! filesink " +
           second.location())
      .play();
  assert_steady(Pipeline(playback_of(second)).play(), 0, 3 * kFrame);
}
END_TEST

START_TEST(matroska_seeks) {
  const TempFile file("a.mkv");
  record(std::string(kMatroskaRecipe) + " ! filesink " + file.location());
  Pipeline player(playback_of(file));
  player.seek(37 * kFrame);
  assert_same_bytes(player.play(), slice(expected_pictures(), 37));
}
END_TEST

START_TEST(video_is_recovered_from_an_mp4_without_its_index) {
  const TempFile file("a.mp4");
  record("mp4mux name=mux ! filesink " + file.location() + Ticks().into("mux."));
  const Data data = file.read();
  const std::string_view text(reinterpret_cast<const char*>(data.data()), data.size());
  file.write(part(data, 0, text.rfind("moov") - 4));
  const Buffers frames =
      Pipeline("filesrc " + file.location() + " ! dct3dparse ! dct3ddec ! appsink name=out").play();
  assert_same_bytes(frames, expected_pictures());
  assert_steady(frames);
}
END_TEST

constexpr const char* kProfiles[] = {"video/x-dct3d",
                                     "video/quicktime,variant=iso:video/x-mp4-part",
                                     "video/quicktime,variant=apple:video/x-qt-part"};

/// With GStreamer 1.22 a profile leaks as it is freed, and looking a name up frees many.
struct Profile {
  explicit Profile(const char* description) {
    g_value_init(&value, GST_TYPE_ENCODING_PROFILE);
    excuse_leaks_in([&] { ck_assert(gst_value_deserialize(&value, description)); });
  }
  ~Profile() {
    excuse_leaks_in([&] { g_value_unset(&value); });
  }

  GValue value = G_VALUE_INIT;
};

START_TEST(encodebin_finds_the_encoder) {
  const Profile profile(kProfiles[_i]);
  const TempFile file("movie");
  Pipeline recorder("appsrc name=in caps=\"" + Video().caps + "\" encodebin name=bin ! filesink " +
                    file.location());
  g_object_set_property(G_OBJECT(recorder.element("bin").get()), "profile", &profile.value);
  ck_assert(gst_element_link(recorder.element("in").get(), recorder.element("bin").get()));
  recorder.feed_frames(Video(), 20);
  recorder.play();
  assert_same_bytes(Pipeline(playback_of(file)).play(), decode(encode(Video(), 20)));
}
END_TEST

START_TEST(the_discoverer_describes_every_carrier) {
  const TempFile file("movie");
  mux(encode(Video("I420", 80, 48, "pixel-aspect-ratio=4/3"), 50), kCarriers[_i].muxer, file);
  const Handle<GstDiscoverer, g_object_unref> discoverer(
      gst_discoverer_new(60 * GST_SECOND, nullptr));
  const Handle<GstDiscovererInfo, g_object_unref> info(
      gst_discoverer_discover_uri(discoverer.get(), ("file://" + file.path()).c_str(), nullptr));
  ck_assert_int_eq(gst_discoverer_info_get_result(info.get()), GST_DISCOVERER_OK);
  ck_assert_uint_eq(gst_discoverer_info_get_duration(info.get()), 50 * kFrame);
  ck_assert(gst_discoverer_info_get_seekable(info.get()));

  const Handle<GList, gst_discoverer_stream_info_list_free> streams(
      gst_discoverer_info_get_video_streams(info.get()));
  ck_assert(streams != nullptr);
  const auto* video = GST_DISCOVERER_VIDEO_INFO(streams->data);
  ck_assert_uint_eq(gst_discoverer_video_info_get_width(video), 80);
  ck_assert_uint_eq(gst_discoverer_video_info_get_height(video), 48);
  ck_assert_uint_eq(gst_discoverer_video_info_get_framerate_num(video), 25);
  ck_assert_uint_eq(gst_discoverer_video_info_get_par_num(video), 4);
}
END_TEST

}  // namespace

int main() {
  return run_gst_suite("containers",
                       {{audio_stays_in_sync, std::size(kMuxers)},
                        {split_files_play_alone_and_together},
                        {splitmuxsink_gets_the_key_frames_that_it_asks_for},
                        {remuxing_keeps_bytes_times_and_key_frames, std::size(kCarriers)},
                        {parsebin_links_to_a_muxer, std::size(kCarriers)},
                        {playbin3_shows_every_frame, std::size(kCarriers)},
                        {a_change_of_size_that_mp4_cannot_hold_is_named},
                        {a_containers_times_outrank_the_headers},
                        {matroska_seeks},
                        {video_is_recovered_from_an_mp4_without_its_index},
                        {encodebin_finds_the_encoder, std::size(kProfiles)},
                        {the_discoverer_describes_every_carrier, std::size(kCarriers)}});
}
