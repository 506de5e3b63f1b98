// GstAnalyticsRelationMeta, as GStreamer's own detectors write it and its overlay reads it.
#include <gst/analytics/analytics.h>

#include <algorithm>

#include "tests/check/support/harness.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

struct Object {
  GstVideoRectangle box;
  std::string label = "person";
  float confidence = 0.875;
  guint64 id = 0;
  GstClockTime first_seen = 0;
  GstClockTime last_seen = 0;
};

constexpr GstVideoRectangle kBox = {60, 50, 40, 32};

Video canvas() { return Video("RGBx", 160, 120); }

BufferPtr black_frame(int index = 0) {
  BufferPtr frame = canvas().frame(index);
  gst_buffer_memset(frame.get(), 0, 0, canvas().info.size);
  return frame;
}

BufferPtr with_detection(BufferPtr frame, const Object& object) {
  GstAnalyticsRelationMeta* meta = gst_buffer_add_analytics_relation_meta(frame.get());
  const auto [x, y, width, height] = object.box;
  GstAnalyticsODMtd detection;
  gst_analytics_relation_meta_add_od_mtd(meta, g_quark_from_string(object.label.c_str()), x, y,
                                         width, height, object.confidence, &detection);
  if (object.id != 0) {
    GstAnalyticsTrackingMtd track;
    gst_analytics_relation_meta_add_tracking_mtd(meta, object.id, 0, &track);
    gst_analytics_relation_meta_set_relation(meta, GST_ANALYTICS_REL_TYPE_RELATE_TO, detection.id,
                                             track.id);
  }
  return frame;
}

BufferPtr with_region(BufferPtr frame, const Object& object) {
  const auto [x, y, width, height] = object.box;
  GstVideoRegionOfInterestMeta* meta =
      gst_buffer_add_video_region_of_interest_meta(frame.get(), "detection", x, y, width, height);
  meta->id = static_cast<int>(object.id);
  gst_video_region_of_interest_meta_add_param(
      meta, gst_structure_new("detection", "label", G_TYPE_STRING, object.label.c_str(),
                              "confidence", G_TYPE_DOUBLE, double{object.confidence}, nullptr));
  return frame;
}

std::vector<Object> objects_of(const BufferPtr& frame) {
  GstAnalyticsRelationMeta* meta = gst_buffer_get_analytics_relation_meta(frame.get());
  ck_assert_ptr_nonnull(meta);
  std::vector<Object> objects;
  gpointer position = nullptr;
  GstAnalyticsODMtd detection;
  while (gst_analytics_relation_meta_iterate(meta, &position, gst_analytics_od_mtd_get_mtd_type(),
                                             &detection)) {
    Object& object = objects.emplace_back();
    auto& [x, y, width, height] = object.box;
    gst_analytics_od_mtd_get_location(&detection, &x, &y, &width, &height, &object.confidence);
    object.label = g_quark_to_string(gst_analytics_od_mtd_get_obj_type(&detection));
    GstAnalyticsTrackingMtd track;
    if (gst_analytics_relation_meta_get_direct_related(
            meta, detection.id, GST_ANALYTICS_REL_TYPE_RELATE_TO,
            gst_analytics_tracking_mtd_get_mtd_type(), nullptr, &track)) {
      gboolean lost = FALSE;
      gst_analytics_tracking_mtd_get_info(&track, &object.id, &object.first_seen, &object.last_seen,
                                          &lost);
    }
  }
  return objects;
}

BufferPtr pass(const Harness& harness, BufferPtr frame) {
  ck_assert_int_eq(harness.push(std::move(frame)), GST_FLOW_OK);
  return std::move(harness.pull().at(0));
}

std::vector<uint8_t> drawing_of(BufferPtr frame, const char* elements = "dct3doverlay") {
  return bytes_of(pass(Harness(elements, canvas().caps), std::move(frame)).get());
}

void assert_near(const GstVideoRectangle& a, const GstVideoRectangle& b, int tolerance) {
  ck_assert_msg(
      std::max({abs(a.x - b.x), abs(a.y - b.y), abs(a.w - b.w), abs(a.h - b.h)}) <= tolerance,
      "the box is %d,%d,%d,%d", a.x, a.y, a.w, a.h);
}

}  // namespace

START_TEST(the_tracker_writes_each_target_with_its_id_and_times) {
  const Harness harness("dct3dtracker boxes=60,50,40,32", canvas().caps);
  assert_near(objects_of(pass(harness, canvas().frame(5))).at(0).box, kBox, 0);
  BufferPtr same = canvas().frame(5);
  const GstClockTime first = std::exchange(same->pts, GST_SECOND);
  const std::vector<Object> objects = objects_of(pass(harness, std::move(same)));
  ck_assert_uint_eq(objects.size(), 1);
  ck_assert_str_eq(objects[0].label.c_str(), "object");
  ck_assert_uint_eq(objects[0].id, 1);
  ck_assert_uint_eq(objects[0].first_seen, first);
  ck_assert_uint_eq(objects[0].last_seen, GST_SECOND);
}
END_TEST

START_TEST(the_tracker_follows_detections_and_leaves_them_in_place) {
  const Harness harness("dct3dtracker use-detections=true", canvas().caps);
  std::vector<Object> objects;
  for (int index = 0; index < 10; index++) {
    objects = objects_of(pass(harness, with_detection(canvas().frame(index), {kBox})));
  }
  ck_assert_uint_eq(objects.size(), 2);
  ck_assert_uint_eq(objects[0].id, 0);
  ck_assert_uint_eq(objects[1].id, 1);
  ck_assert_str_eq(objects[1].label.c_str(), "person");
  assert_near(objects[1].box, kBox, 8);
}
END_TEST

START_TEST(motion_is_written_as_detections_with_no_track) {
  const Harness harness("dct3dmotion", canvas().caps);
  constexpr int kStillFrames = 50;
  for (int index = 0; index < kStillFrames; index++) {
    ck_assert(objects_of(pass(harness, black_frame(index))).empty());
  }
  GstVideoRectangle box = kBox;
  std::vector<Object> objects;
  for (int index = kStillFrames; index < kStillFrames + 8; index++) {
    box.x += 4;
    BufferPtr frame = black_frame(index);
    for (int y = box.y; y < box.y + box.h; y++) {
      gst_buffer_memset(frame.get(), y * canvas().info.stride[0] + 4 * box.x, 255, 4 * box.w);
    }
    objects = objects_of(pass(harness, std::move(frame)));
  }
  ck_assert_uint_eq(objects.size(), 1);
  ck_assert_str_eq(objects[0].label.c_str(), "motion");
  ck_assert_uint_eq(objects[0].id, 0);
  assert_near(objects[0].box, box, 16);
}
END_TEST

START_TEST(our_overlay_draws_a_detection_as_it_draws_a_region) {
  const Object object{.box = kBox, .label = _i == 0 ? "person" : "two\nlines", .id = 7U * _i};
  const std::vector<uint8_t> expected = drawing_of(with_region(black_frame(), object));
  ck_assert(expected != bytes_of(black_frame().get()));
  ck_assert(drawing_of(with_detection(black_frame(), object)) == expected);
  // One that is there in both forms is one object.
  ck_assert(drawing_of(with_detection(with_region(black_frame(), object), {kBox, "twin"})) ==
            expected);
}
END_TEST

START_TEST(the_likeliest_related_class_is_the_label) {
  BufferPtr frame = with_detection(black_frame(), {kBox, "animal", -1});
  GstAnalyticsRelationMeta* meta = gst_buffer_get_analytics_relation_meta(frame.get());
  float levels[] = {0.25, 0.75};
  GQuark names[] = {g_quark_from_string("dog"), g_quark_from_string("cat")};
  GstAnalyticsClsMtd classes;
  gst_analytics_relation_meta_add_cls_mtd(meta, 2, levels, names, &classes);
  gst_analytics_relation_meta_set_relation(meta, GST_ANALYTICS_REL_TYPE_RELATE_TO, 0, classes.id);
  ck_assert(drawing_of(std::move(frame)) ==
            drawing_of(with_region(black_frame(), {kBox, "cat", 0.75})));
}
END_TEST

START_TEST(gstreamers_overlay_draws_a_target_until_it_is_removed) {
  const Harness harness("dct3dtracker boxes=60,50,40,32 ! objectdetectionoverlay", canvas().caps);
  harness.set_output_caps("video/x-raw");
  const Harness reference("objectdetectionoverlay", canvas().caps);
  reference.set_output_caps("video/x-raw");
  const std::vector<uint8_t> drawn = bytes_of(pass(harness, canvas().frame(0)).get());
  ck_assert(drawn != bytes_of(canvas().frame(0).get()));
  ck_assert(
      drawn ==
      bytes_of(pass(reference, with_detection(canvas().frame(0), {kBox, "object", 1, 1})).get()));
  harness.set("dct3dtracker", "boxes", "");
  ck_assert(
      same_picture(canvas(), pass(harness, canvas().frame(1)).get(), canvas().frame(1).get()));
}
END_TEST

START_TEST(roi_offset_applies_to_detections) {
  const Video video("I420", 256, 128);
  const auto coded = [&](BufferPtr frame) {
    const Harness harness("dct3denc roi-offset=-18", video.caps);
    harness.push(std::move(frame));
    return bytes_of(harness.finish().at(0).get());
  };
  // Unlike a region, a detection may begin left of the picture and above it.
  const std::vector<uint8_t> expected = coded(with_region(video.frame(0), {{0, 0, 70, 20}}));
  ck_assert(expected != coded(video.frame(0)));
  ck_assert(coded(with_detection(video.frame(0), {{-100, -40, 170, 60}})) == expected);
  ck_assert(coded(with_detection(video.frame(0), {{-100, -40, 50, 20}})) == coded(video.frame(0)));
}
END_TEST

START_TEST(targets_reach_the_far_side_of_the_codec) {
  const Video video("I420", 160, 120);
  const Harness harness("dct3dtracker boxes=60,50,40,32 ! dct3denc ! dct3ddec", video.caps);
  harness.push_frames(video, 0, 20);
  const Buffers frames = harness.finish();
  ck_assert_uint_eq(frames.size(), 20);
  assert_near(objects_of(frames[0]).at(0).box, kBox, 0);
  for (const BufferPtr& frame : frames) {
    ck_assert_uint_le(objects_of(frame).size(), 1);
  }
}
END_TEST

int main() {
  return run_gst_suite("analytics", {{the_tracker_writes_each_target_with_its_id_and_times},
                                     {the_tracker_follows_detections_and_leaves_them_in_place},
                                     {motion_is_written_as_detections_with_no_track},
                                     {our_overlay_draws_a_detection_as_it_draws_a_region, 2},
                                     {the_likeliest_related_class_is_the_label},
                                     {gstreamers_overlay_draws_a_target_until_it_is_removed},
                                     {roi_offset_applies_to_detections},
                                     {targets_reach_the_far_side_of_the_codec}});
}
