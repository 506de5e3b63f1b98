// Each property of dct3denc and dct3ddec has its effect, also when it changes while playing.
#include <cmath>

#include "codec/format/header.h"
#include "tests/check/elements/round_trip.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

GroupHeader header_of(const BufferPtr& head) { return read_header(bytes_of(head.get())); }

std::string table_of(int weight, int count = 512) {
  std::string table = "16";
  while (--count > 0) {
    table += "," + std::to_string(weight);
  }
  return table;
}

/// Sixteen frames, a change of a property, and sixteen more.
Buffers encode_with_change(const Harness& harness, const char* property, const std::string& value) {
  harness.push_frames(Video(), 0, 16);
  harness.set("dct3denc", property, value);
  harness.push_frames(Video(), 16, 16);
  return harness.finish();
}

StructurePtr stats_of(const Harness& harness) {
  GstStructure* stats = nullptr;
  g_object_get(harness.element("dct3denc").get(), "stats", &stats, nullptr);
  return StructurePtr(stats);
}

guint64 count_in(const StructurePtr& stats, const char* field) {
  guint64 count = 0;
  ck_assert(gst_structure_get_uint64(stats.get(), field, &count));
  return count;
}

/// Of the left or the right half of the middle frame, after coding with a region on the left.
double half_psnr(const std::string& offset, bool left) {
  const Video video("GRAY8", 128, 32);
  const Harness harness("dct3denc quantizer=30 ! dct3ddec", video.caps);
  harness.set("dct3denc", "roi-offset", offset);
  for (int i = 0; i < 8; i++) {
    BufferPtr frame = video.frame(i);
    gst_buffer_add_video_region_of_interest_meta(frame.get(), "object", 8, 0, 16, G_MAXUINT);
    gst_buffer_add_video_region_of_interest_meta(frame.get(), "outside", G_MAXUINT, 0, 9, 9);
    harness.push(std::move(frame));
  }
  const Video half("GRAY8", 8, 32);
  const auto crop = [&](BufferPtr picture) {
    gsize offsets[GST_VIDEO_MAX_PLANES] = {left ? 12U : 84U};
    gint strides[GST_VIDEO_MAX_PLANES] = {128};
    gst_buffer_add_video_meta_full(picture.get(), GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_GRAY8,
                                   8, 32, 1, offsets, strides);
    return picture;
  };
  return psnr(half, crop(std::move(harness.pull().at(0))).get(), crop(video.frame(0)).get());
}

}  // namespace

START_TEST(the_quantizer_changes_while_playing) {
  const Video video;
  const Buffers stream =
      encode_with_change(Harness("dct3denc quantizer=40", video.caps), "quantizer", "10");
  assert_keys(stream, "0");
  const Buffers pictures = decode(stream);
  ck_assert_double_lt(psnr(video, pictures[15].get(), video.frame(15).get()), kFaithful - 3);
  assert_faithful(video, std::span(pictures).subspan(16), 16, 16);
}
END_TEST

START_TEST(the_bitrate_changes_while_playing) {
  const Video video("I420", 128, 64);
  const Harness harness("dct3denc", video.caps);
  int first = 0;
  for (const int kilobits : {200, 60}) {
    constexpr int kSeconds = 8;
    harness.set("dct3denc", "bitrate", std::to_string(kilobits));
    harness.push_frames(video, first, 25 * kSeconds);
    first += 25 * kSeconds;
    ck_assert_double_eq_tol(8e-3 * size_of(harness.pull()) / kSeconds, kilobits, 0.15 * kilobits);
  }
  harness.set("dct3denc", "bitrate", "0");
  harness.push_frames(video, first, 8);
  ck_assert_int_eq(header_of(harness.pull().at(0)).step_index, 24 * kQuarters);
}
END_TEST

START_TEST(key_frames_come_at_key_int_max) {
  const Video video("I420", 16, 16);
  assert_keys(encode(video, 4, "key-int-max=1"), "0 1 2 3");
  assert_keys(encode(video, 17, "key-int-max=8"), "0 8 16");
  assert_keys(encode(video, 61, "key-int-max=30"), "0 30 60");
  assert_keys(encode(video, 70, "key-int-max=0"), keys_of(encode(video, 70)));
  assert_keys(encode(video, 70, "key-int-max=2147483647"), "0");
}
END_TEST

START_TEST(key_int_max_changes_while_playing) {
  assert_keys(encode_with_change(Harness("dct3denc", Video().caps), "key-int-max", "5"),
              "0 16 21 26 31");
}
END_TEST

START_TEST(a_new_transform_starts_a_key_frame) {
  const Transform transform = kTransforms[_i];
  const Video video;
  const Harness harness("dct3denc quantizer=10", video.caps);
  harness.set("dct3denc", "transform", name(kTransforms[(_i + 1) % kTransforms.size()]));
  harness.push_frames(video, 0, 11);
  harness.set("dct3denc", "transform", name(transform));
  harness.push_frames(video, 11, 9);
  const Buffers stream = harness.finish();
  assert_keys(stream, "0 8");
  ck_assert(header_of(stream[8]).transform == transform);
  assert_faithful(video, decode(stream), 20);
}
END_TEST

START_TEST(the_table_changes_while_playing) {
  const Video video;
  const Harness harness(
      "dct3denc quantizer=10 quant-volume=custom quant-table=\"" + table_of(200) + "\"",
      video.caps);
  const Buffers stream = encode_with_change(harness, "quant-table", table_of(15));
  ck_assert_int_eq(header_of(stream[8]).volume[511], 200);
  ck_assert_int_eq(header_of(stream[16]).volume[511], 15);
  const Buffers pictures = decode(stream);
  assert_faithful(video, std::span(pictures).subspan(16), 16, 16);
}
END_TEST

START_TEST(a_bad_table_is_refused_at_the_start) {
  const std::pair<std::string, const char*> cases[] = {
      {"", "it is not set"},
      {"quant-table=\"" + table_of(9, 511) + "\"", "511 values"},
      {"quant-table=\"" + table_of(256) + "\"", "value 2"},
  };
  for (const auto& [property, cause] : cases) {
    Pipeline pipeline("videotestsrc ! dct3denc quant-volume=custom " + property + " ! fakesink");
    assert_mentions({pipeline.play_to_error()}, cause);
  }
}
END_TEST

START_TEST(a_bad_table_does_not_end_a_recording) {
  const Video video;
  const Harness harness("dct3denc quantizer=4 quant-volume=hyperboloid", video.caps);
  harness.set("dct3denc", "quant-volume", "custom");
  harness.push_frames(video, 0, 8);
  ck_assert_uint_eq(harness.warnings().size(), 1);
  harness.set("dct3denc", "quant-table", table_of(20));
  harness.push_frames(video, 8, 8);
  harness.set("dct3denc", "quant-table", "%s%n");
  harness.push_frames(video, 16, 8);
  assert_mentions(harness.warnings(), "value 1");
  const Buffers stream = harness.finish();
  ck_assert(header_of(stream[0]).volume_kind == VolumeKind::kHyperboloid);
  ck_assert_int_eq(header_of(stream[16]).volume[1], 20);
  assert_faithful(video, decode(stream), 24);
}
END_TEST

START_TEST(roi_offset_changes_the_regions_only) {
  ck_assert_double_gt(half_psnr("-18", true), half_psnr("0", true) + 5);
  ck_assert_double_lt(half_psnr("18", true), half_psnr("0", true) - 3);
  ck_assert_double_eq_tol(half_psnr("-18", false), half_psnr("0", false), 1.5);
}
END_TEST

START_TEST(threads_and_back_ends_change_nothing) {
  const std::string properties = _i ? "threads=3 backend=orc" : "threads=1 backend=scalar";
  const Video video("I420", 640, 400);  // Enough tiles for several jobs.
  const Buffers stream = encode(video, 2);
  ck_assert(bytes_of(encode(video, 2, properties)[0].get()) == bytes_of(stream[0].get()));
  const Harness harness("dct3ddec " + properties, DCT3D_CAPS);
  harness.push_all(stream);
  assert_same(video, harness.finish(), decode(stream));
}
END_TEST

START_TEST(stats_count_what_went_out) {
  const Harness harness("dct3denc quantizer=31 key-int-max=8 backend=scalar", Video().caps);
  ck_assert_uint_eq(count_in(stats_of(harness), "frames"), 0);
  harness.push_frames(Video(), 0, 19);
  const Buffers stream = harness.finish();
  gst_element_set_state(harness.get()->element, GST_STATE_NULL);
  const StructurePtr stats = stats_of(harness);
  ck_assert_uint_eq(count_in(stats, "frames"), 19);
  ck_assert_uint_eq(count_in(stats, "key-frames"), 3);
  ck_assert_uint_eq(count_in(stats, "bytes"), size_of(stream));
  ck_assert_double_eq(g_value_get_double(gst_structure_get_value(stats.get(), "quantizer")), 31);
  ck_assert_str_eq(gst_structure_get_string(stats.get(), "backend"), "scalar");
  gst_harness_play(harness.get());
  ck_assert_uint_eq(count_in(stats_of(harness), "frames"), 0);
}
END_TEST

START_TEST(properties_start_at_their_defaults_and_read_back) {
  const ObjectPtr<GstElement> element(GST_ELEMENT(
      gst_object_ref_sink(gst_element_factory_make(_i ? "dct3ddec" : "dct3denc", nullptr))));
  GObject* object = G_OBJECT(element.get());
  guint count = 0;
  const Handle<GParamSpec*, g_free> specs(
      g_object_class_list_properties(G_OBJECT_GET_CLASS(object), &count));
  for (GParamSpec* spec : std::span(specs.get(), count)) {
    if (spec->owner_type != G_OBJECT_TYPE(object) || !(spec->flags & G_PARAM_WRITABLE)) {
      continue;
    }
    GValue value = G_VALUE_INIT;
    g_object_get_property(object, spec->name, &value);
    ck_assert_msg(g_param_value_defaults(spec, &value), "%s", spec->name);
    const char* text = spec->value_type == G_TYPE_BOOLEAN ? "true" : "2";
    gst_util_set_object_arg(object, spec->name, text);
    GValue expected = G_VALUE_INIT;
    ck_assert(gst_value_deserialize(g_value_init(&expected, spec->value_type), text));
    g_object_get_property(object, spec->name, &value);
    ck_assert_msg(g_param_values_cmp(spec, &value, &expected) == 0, "%s", spec->name);
    g_value_unset(&value);
    g_value_unset(&expected);
  }
}
END_TEST

int main() {
  return run_gst_suite("properties", {{the_quantizer_changes_while_playing},
                                      {the_bitrate_changes_while_playing},
                                      {key_frames_come_at_key_int_max},
                                      {key_int_max_changes_while_playing},
                                      {a_new_transform_starts_a_key_frame, kTransforms.size()},
                                      {the_table_changes_while_playing},
                                      {a_bad_table_is_refused_at_the_start},
                                      {a_bad_table_does_not_end_a_recording},
                                      {roi_offset_changes_the_regions_only},
                                      {threads_and_back_ends_change_nothing, 2},
                                      {stats_count_what_went_out},
                                      {properties_start_at_their_defaults_and_read_back, 2}});
}
