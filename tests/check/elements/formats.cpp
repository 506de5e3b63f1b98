// Every kind of raw video comes back from dct3denc and dct3ddec as it went in.
#include <gst/app/app.h>

#include "tests/check/elements/round_trip.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr std::array kDescriptions = {
    "colorimetry=bt709, chroma-site=mpeg2",
    "colorimetry=1:4:16:4, chroma-site=jpeg",  // Full range.
    "colorimetry=bt2100-pq, chroma-site=cosited",
    "colorimetry=bt601, chroma-site=dv, pixel-aspect-ratio=16/11",
    "interlace-mode=interleaved, field-order=bottom-field-first",
    "interlace-mode=mixed",
    "framerate=30000/1001",
    "framerate=0/1",
    "framerate=1/10",
};

void assert_describes(GstCaps* caps, const Video& video) {
  const Video output(caps);
  const auto text = [](GstVideoInfo info) {
    if (GST_VIDEO_INFO_MULTIVIEW_MODE(&info) == GST_VIDEO_MULTIVIEW_MODE_MONO) {
      GST_VIDEO_INFO_MULTIVIEW_MODE(&info) = GST_VIDEO_MULTIVIEW_MODE_NONE;
    }
    return StringPtr(gst_caps_to_string(CapsPtr(gst_video_info_to_caps(&info)).get()));
  };
  const StringPtr actual = text(output.info);
  const StringPtr expected = text(video.info);
  ck_assert_str_eq(actual.get(), expected.get());
}

std::string layout_caps(const char* layout) { return std::string("video/x-raw, format=") + layout; }

/// What GStreamer's own converter makes of a picture.
BufferPtr converted(const Video& from, const BufferPtr& picture, const Video& to) {
  BufferPtr result = to.frame(0);
  const Handle<GstVideoConverter, gst_video_converter_free> converter(
      gst_video_converter_new(&from.info, &to.info, nullptr));
  gst_video_converter_frame(converter.get(),
                            MappedFrame(from.info, picture.get(), GST_MAP_READ).get(),
                            MappedFrame(to.info, result.get(), GST_MAP_WRITE).get());
  return result;
}

}  // namespace

START_TEST(every_layout_comes_back_at_any_size) {
  constexpr std::pair<int, int> kSizes[] = {{1, 1},   {2, 2},   {1, 35},   {3, 1},   {7, 9},
                                            {64, 16}, {65, 17}, {131, 37}, {404, 10}};
  for (const auto& [width, height] : kSizes) {
    const Video video(kLayouts[_i], width, height);
    const Harness harness(kRoundTrip, video.caps);
    harness.push_frames(video, 0, 11);
    assert_faithful(video, harness.finish(), 11);
    assert_describes(harness.output_caps().get(), video);
  }
}
END_TEST

START_TEST(the_longest_sides_are_coded) {
  const Video video("I420", _i ? 16384 : 3, _i ? 3 : 16384);
  const Harness harness(kRoundTrip, video.caps);
  harness.push_frames(video, 0, 2);
  assert_faithful(video, harness.finish(), 2);
}
END_TEST

START_TEST(no_last_frame_is_lost) {
  const Video video;
  for (int count = 0; count <= 17; count++) {
    const Harness harness(kRoundTrip, video.caps);
    harness.push_frames(video, 0, count);
    assert_faithful(video, harness.finish(), count);
    ck_assert(harness.errors().empty());
  }
}
END_TEST

START_TEST(strides_do_not_change_the_stream) {
  const Video video(kLayouts[_i], 150, 35);
  const Harness harness("dct3denc", video.caps);
  for (int i = 0; i < 19; i++) {
    const int padding = i < 8 ? 13 : i % 3 * 21;  // The same in one group, and then not.
    ck_assert_int_eq(harness.push(video.frame(i, padding)), GST_FLOW_OK);
  }
  const Buffers padded = harness.finish();
  const Buffers tight = encode(video, 19);
  ck_assert_uint_eq(padded.size(), 19);
  for (size_t i = 0; i < tight.size(); i++) {
    ck_assert(bytes_of(padded[i].get()) == bytes_of(tight[i].get()));
  }
}
END_TEST

START_TEST(the_description_comes_back) {
  const Video video("I420", 34, 18, kDescriptions[_i]);
  const Harness harness(kRoundTrip, video.caps);
  harness.push_frames(video, 0, 10);
  assert_faithful(video, harness.finish(), 10);
  assert_describes(harness.output_caps().get(), video);
}
END_TEST

START_TEST(the_description_comes_back_from_mp4) {
  const Video video("NV12", 34, 18, kDescriptions[_i]);
  const TempFile file("clip.mp4");
  write_mp4(file, video, 10);
  Pipeline player(mp4_player(file));
  const Buffers pictures = player.play();
  assert_same(video, pictures, decode(encode(video, 10)));
  assert_describes(player.output_caps(), video);
  ck_assert_double_eq_tol(pictures[9]->pts, video.frame(9)->pts, GST_MSECOND);
}
END_TEST

START_TEST(what_only_caps_can_say_comes_back) {
  const Video video("I420", 32, 16,
                    "framerate=0/1, max-framerate=60/1, multiview-mode=side-by-side");
  const Harness harness(kRoundTrip, video.caps);
  harness.push_frames(video, 0, 8);
  assert_describes(harness.output_caps().get(), video);
}
END_TEST

START_TEST(field_flags_stay_with_their_frames) {
  constexpr guint kFlags[] = {GST_VIDEO_BUFFER_FLAG_INTERLACED, GST_VIDEO_BUFFER_FLAG_TFF,
                              GST_VIDEO_BUFFER_FLAG_RFF, GST_VIDEO_BUFFER_FLAG_ONEFIELD, 0};
  constexpr guint kAll = kFlags[0] | kFlags[1] | kFlags[2] | kFlags[3];
  const Video video("I420", 32, 18, "interlace-mode=mixed");
  const Harness harness(kRoundTrip, video.caps);
  size_t seen = 0;
  for (int i = 0; i < 24; i++) {
    BufferPtr frame = video.frame(i);
    GST_BUFFER_FLAG_SET(frame.get(), kFlags[i % 5]);
    harness.push(std::move(frame));
    for (const BufferPtr& picture : harness.pull()) {  // Which the pool then uses again.
      ck_assert_uint_eq(GST_BUFFER_FLAGS(picture.get()) & kAll, kFlags[seen++ % 5]);
    }
  }
  ck_assert_uint_eq(seen, 24);
}
END_TEST

START_TEST(separate_fields_are_refused) {
  const Harness harness("dct3denc", Video("I420", 32, 32, "interlace-mode=fields").caps);
  assert_mentions(harness.errors(), "interlace-mode=fields");
}
END_TEST

START_TEST(downstream_gets_a_layout_that_it_takes) {
  const Video video(kLayouts[_i], 35, 19);
  const Buffers stream = encode(video, 11);
  const Buffers expected = decode(stream);
  for (const char* layout : kLayouts) {
    const Harness harness("dct3ddec", DCT3D_CAPS);
    harness.set_output_caps(layout_caps(layout));
    harness.push_all(stream);
    const Buffers pictures = harness.finish();
    const Video output(harness.output_caps().get());
    ck_assert_str_eq(GST_VIDEO_INFO_NAME(&output.info), layout);
    ck_assert_int_eq(output.info.colorimetry.range, video.info.colorimetry.range);
    ck_assert_uint_eq(pictures.size(), 11);
    for (const size_t i : {2, 10}) {
      const BufferPtr reference = converted(video, expected[i], output);
      ck_assert_msg(psnr(output, pictures[i].get(), reference.get()) > kFaithful, "%s", layout);
    }
  }
}
END_TEST

START_TEST(interlaced_video_of_few_lines_is_converted) {
  const Video video(kLayouts[_i % kLayouts.size()], 16, 1 + _i % 4, "interlace-mode=interleaved");
  const Buffers stream = encode(video, 3);
  for (const char* layout : kLayouts) {
    const Harness harness("dct3ddec", DCT3D_CAPS);
    harness.set_output_caps(layout_caps(layout));
    harness.push_all(stream);
    ck_assert_uint_eq(harness.finish().size(), 3);
  }
}
END_TEST

START_TEST(the_nearest_layout_is_chosen) {
  constexpr std::array<const char*, 3> kCases[] = {{"NV21", "{ I420, NV21 }", "NV21"},
                                                   {"YUY2", "{ I420, Y444, UYVY }", "UYVY"},
                                                   {"Y444", "{ GRAY8, I420, YUY2 }", "YUY2"}};
  for (const auto& [own, offered, chosen] : kCases) {
    const Harness harness("dct3ddec", DCT3D_CAPS);
    harness.set_output_caps(layout_caps(offered));
    harness.push_all(encode(Video(own), 1));
    const Video output(harness.output_caps().get());
    ck_assert_str_eq(GST_VIDEO_INFO_NAME(&output.info), chosen);
  }
}
END_TEST

START_TEST(downstream_may_change_its_mind_within_a_group) {
  const Video video;
  const Buffers stream = encode(video, 16);
  const Buffers expected = decode(stream);
  const Harness harness("dct3ddec", DCT3D_CAPS);
  for (size_t i = 0; i < stream.size(); i++) {
    const char* layout = kLayouts[(i + _i) % kLayouts.size()];
    harness.set_output_caps(layout_caps(layout));
    ck_assert_int_eq(harness.push(share(stream[i])), GST_FLOW_OK);
    const Video output(harness.output_caps().get());
    ck_assert_str_eq(GST_VIDEO_INFO_NAME(&output.info), layout);
    const BufferPtr reference = converted(video, expected[i], output);
    ck_assert_double_gt(psnr(output, harness.pull().at(0).get(), reference.get()), kFaithful);
  }
}
END_TEST

START_TEST(size_and_format_changes_lose_no_frame) {
  const std::pair<Video, int> parts[] = {
      {Video("I420", 160, 48), 11}, {Video("I420", 18, 10), 3},
      {Video("YUY2", 18, 10), 8},   {Video("GRAY8", 200, 70), 1},
      {Video("NV12", 1, 1), 9},     {Video("NV12", 1, 1, "colorimetry=bt709"), 2},
      {Video("I420", 160, 48), 5},
  };
  Pipeline pipeline(std::string("appsrc name=in ! ") + kRoundTrip + " ! appsink name=out");
  int index = 0;
  for (const auto& [video, count] : parts) {
    Buffers frames;
    while (std::ssize(frames) < count) {
      frames.push_back(video.frame(index++));
    }
    pipeline.feed(video.caps, frames, &video == &std::rbegin(parts)->first);
  }
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  const auto out = pipeline.element("out");
  index = 0;
  for (const auto& [video, count] : parts) {
    for (int i = 0; i < count; i++) {
      const SamplePtr sample(gst_app_sink_pull_sample(GST_APP_SINK(out.get())));
      ck_assert_ptr_nonnull(sample.get());
      assert_describes(gst_sample_get_caps(sample.get()), video);
      const BufferPtr picture(gst_buffer_ref(gst_sample_get_buffer(sample.get())));
      assert_faithful(video, {&picture, 1}, 1, index++);
    }
  }
  ck_assert(pipeline.play().empty());
  ck_assert(pipeline.warnings().empty());
}
END_TEST

START_TEST(playbin_plays_what_mp4mux_and_qtmux_write) {
  const Video video;
  const TempFile file("clip");
  Pipeline writer(std::string("appsrc name=in ! dct3denc quantizer=10 ! ") +
                  (_i ? "qtmux" : "mp4mux") + " ! filesink " + file.location());
  writer.feed_frames(video, 19);
  writer.play();
  const StringPtr uri(gst_filename_to_uri(file.path().c_str(), nullptr));
  Pipeline player(std::string("playbin video-sink=\"appsink name=out sync=0 wait-on-eos=0\" uri=") +
                  uri.get());
  assert_faithful(video, player.play(), 19);
}
END_TEST

START_TEST(a_muxer_that_is_linked_later_gets_its_caps) {
  const Video video;
  const Harness harness("dct3denc", video.caps);
  harness.push_frames(video, 0, 8);
  harness.set_output_caps("video/x-mp4-part");
  harness.push_frames(video, 8, 8);
  const CapsPtr caps = harness.output_caps();
  ck_assert(gst_structure_has_name(gst_caps_get_structure(caps.get(), 0), "video/x-mp4-part"));
}
END_TEST

int main() {
  return run_gst_suite("formats",
                       {{every_layout_comes_back_at_any_size, kLayouts.size()},
                        {the_longest_sides_are_coded, 2},
                        {no_last_frame_is_lost},
                        {strides_do_not_change_the_stream, kLayouts.size()},
                        {the_description_comes_back, kDescriptions.size()},
                        {the_description_comes_back_from_mp4, kDescriptions.size()},
                        {what_only_caps_can_say_comes_back},
                        {field_flags_stay_with_their_frames},
                        {separate_fields_are_refused},
                        {downstream_gets_a_layout_that_it_takes, kLayouts.size()},
                        {interlaced_video_of_few_lines_is_converted, 4 * kLayouts.size()},
                        {the_nearest_layout_is_chosen},
                        {downstream_may_change_its_mind_within_a_group, kLayouts.size()},
                        {size_and_format_changes_lose_no_frame},
                        {playbin_plays_what_mp4mux_and_qtmux_write, 2},
                        {a_muxer_that_is_linked_later_gets_its_caps}});
}
