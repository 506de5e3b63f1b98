// dct3dtracker and dct3doverlay, as an application sees them.
#include <gst/video/navigation.h>

#include <algorithm>
#include <map>
#include <optional>

#include "tests/check/support/harness.h"
#include "tests/check/tracking/scene.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr Box kFirst = {60, 100, 40, 32};
constexpr Box kSecond = {200, 40, 36, 44};

using Regions = std::map<int, Box>;
using Meta = GstVideoRegionOfInterestMeta;

/// The scene in the video's format, with `padding` more pixels in each row.
BufferPtr buffer_of(const tracking::Picture& picture, const Video& video, guint padding = 0) {
  const Video planar("Y444", picture.width, picture.height);
  const BufferPtr source(gst_buffer_new_allocate(nullptr, planar.info.size, nullptr));
  MappedFrame from(planar.info, source.get(), GST_MAP_READWRITE);
  for (int c = 0; c < 3; ++c) {
    for (int y = 0; y < picture.height; ++y) {
      std::copy_n(picture.components[c].data + y * picture.width, picture.width,
                  GST_VIDEO_FRAME_COMP_DATA(from.get(), c) + y * planar.info.stride[c]);
    }
  }

  GstVideoInfo info = video.info;
  GstVideoAlignment alignment{.padding_right = padding};
  gst_video_info_align(&info, &alignment);
  BufferPtr buffer(gst_buffer_new_allocate(nullptr, info.size, nullptr));
  gst_buffer_memset(buffer.get(), 0, 0, info.size);
  gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, info.finfo->format,
                                 info.width, info.height, info.finfo->n_planes, info.offset,
                                 info.stride);
  MappedFrame to(info, buffer.get(), GST_MAP_WRITE);
  const Handle<GstVideoConverter, gst_video_converter_free> converter(
      gst_video_converter_new(&planar.info, &info, nullptr));
  gst_video_converter_frame(converter.get(), from.get(), to.get());
  return buffer;
}

/// The buffer's regions of one type, by id. Two with one id fail the test.
Regions regions_of(const BufferPtr& buffer, const char* type = "object") {
  Regions regions;
  gpointer position = nullptr;
  while (const auto* meta = reinterpret_cast<Meta*>(gst_buffer_iterate_meta_filtered(
             buffer.get(), &position, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE))) {
    if (meta->roi_type == g_quark_from_string(type)) {
      const Box box{1.F * meta->x, 1.F * meta->y, 1.F * meta->w, 1.F * meta->h};
      ck_assert(regions.emplace(meta->id, box).second);
    }
  }
  return regions;
}

void assert_near(const Regions& found, const Regions& expected) {
  ck_assert_uint_eq(found.size(), expected.size());
  for (const auto& [id, box] : expected) {
    ck_assert_msg(found.contains(id), "no region has the id %d", id);
    ck_assert_msg(overlap(found.at(id), box) > 0.75F, "region %d is %s, not %s", id,
                  to_string(found.at(id)).c_str(), to_string(box).c_str());
  }
}

/// A region that upstream attaches.
struct Mark {
  Box box;
  int id = 0;
  const char* label = "thing";
  double confidence = 0.9;
};

/// Shows generated frames to elements.
struct Stage : Harness {
  explicit Stage(const std::string& description, const Video& first = Video("I420", 320, 240))
      : Harness(description, first.caps),
        video(first),
        scene(first.info.width, first.info.height) {}

  BufferPtr frame(const std::vector<Sprite>& sprites, const std::vector<Mark>& marks = {}) {
    BufferPtr buffer = buffer_of(scene.draw(sprites), video, padding);
    buffer->pts = frames++ * 40 * GST_MSECOND;
    buffer->duration = 40 * GST_MSECOND;
    for (const auto& [box, id, label, confidence] : marks) {
      Meta* meta = gst_buffer_add_video_region_of_interest_meta(buffer.get(), "detection", box.x,
                                                                box.y, box.width, box.height);
      meta->id = id;
      gst_video_region_of_interest_meta_add_param(
          meta, gst_structure_new("detection", "label", G_TYPE_STRING, label, "confidence",
                                  G_TYPE_DOUBLE, confidence, nullptr));
    }
    return buffer;
  }

  BufferPtr pass(BufferPtr buffer) const {
    ck_assert_int_eq(push(std::move(buffer)), GST_FLOW_OK);
    return std::move(pull().at(0));
  }

  Regions show(const std::vector<Sprite>& sprites, const std::vector<Mark>& marks = {}) {
    return regions_of(pass(frame(sprites, marks)));
  }

  Regions show_for(int count, const std::vector<Sprite>& sprites) {
    while (--count > 0) {
      show(sprites);
    }
    return show(sprites);
  }

  void resize(int width, int height) {
    video = Video("I420", width, height);
    scene = Scene(width, height);
    set_input_caps(video.caps);
  }

  int add(const Box& box) const {
    int id = -1;
    g_signal_emit_by_name(element("dct3dtracker").get(), "add-object", static_cast<int>(box.x),
                          static_cast<int>(box.y), static_cast<int>(box.width),
                          static_cast<int>(box.height), &id);
    return id;
  }

  bool remove(int id) const {
    gboolean removed = FALSE;
    g_signal_emit_by_name(element("dct3dtracker").get(), "remove-object", id, &removed);
    return removed;
  }

  void mouse(GstEvent* (*make)(gint, gdouble, gdouble, GstNavigationModifierType), int button,
             double x, double y) const {
    gst_harness_push_upstream_event(get(), make(button, x, y, GST_NAVIGATION_MODIFIER_NONE));
  }

  /// Takes the messages so far, and checks all but `object`, such as "object-lost 1, object-found
  /// 1".
  void assert_changes(const char* expected) const {
    std::string text;
    while (const MessagePtr message{gst_bus_pop_filtered(bus(), GST_MESSAGE_ELEMENT)}) {
      const GstStructure* fields = gst_message_get_structure(message.get());
      if (int id = 0;
          !gst_structure_has_name(fields, "object") && gst_structure_get_int(fields, "id", &id)) {
        text.append(text.empty() ? "" : ", ").append(gst_structure_get_name(fields));
        text.append(" ").append(std::to_string(id));
      }
    }
    ck_assert_str_eq(text.c_str(), expected);
  }

  Video video;
  Scene scene;
  guint padding = 0;
  int frames = 0;
};

/// What the overlay draws on a black frame.
class Drawing {
 public:
  Drawing(Stage& stage, const std::vector<Mark>& marks) : width_(stage.video.info.width) {
    BufferPtr black = stage.frame({}, marks);
    gst_buffer_memset(black.get(), 0, 0, stage.video.info.size);
    bytes_ = bytes_of(stage.pass(std::move(black)).get());
  }

  int colour_at(int x, int y) const {
    const uint8_t* pixel = &bytes_.at(4 * (y * width_ + x));
    return pixel[0] << 16 | pixel[1] << 8 | pixel[2];
  }

  /// The number of bright pixels.
  int ink_in(int left, int top, int width, int height) const {
    int count = 0;
    for (int i = 0; i < width * height; ++i) {
      count += (colour_at(left + i % width, top + i / width) & 0x808080) != 0;
    }
    return count;
  }

 private:
  int width_;
  std::vector<uint8_t> bytes_;
};

Video canvas() { return Video("RGBx", 320, 240); }

}  // namespace

START_TEST(the_first_frame_has_a_meta_and_a_message) {
  Stage stage(
      "dct3dtracker object-initial-x=60 object-initial-y=100 object-initial-width=40 "
      "object-initial-height=32");
  // Before it is pushed: a probe on the way out already finds the message.
  const ObjectPtr<GstPad> pad(
      gst_element_get_static_pad(stage.element("dct3dtracker").get(), "src"));
  gst_pad_add_probe(
      pad.get(), GST_PAD_PROBE_TYPE_BUFFER,
      [](GstPad*, GstPadProbeInfo*, gpointer bus) {
        ck_assert(gst_bus_have_pending(GST_BUS(bus)));
        return GST_PAD_PROBE_OK;
      },
      stage.bus(), nullptr);
  stage.assert_changes("");
  stage.frames = 25;
  ck_assert(stage.show({{kFirst}}) == (Regions{{1, kFirst}}));

  const MessagePtr message(gst_bus_pop_filtered(stage.bus(), GST_MESSAGE_ELEMENT));
  const StructurePtr expected(gst_structure_new_from_string(
      "object, x=(uint)60, y=(uint)100, width=(uint)40, height=(uint)32, id=(int)1, "
      "confidence=(double)1, timestamp=(guint64)1000000000, stream-time=(guint64)1000000000, "
      "running-time=(guint64)1000000000, duration=(guint64)40000000"));
  ck_assert(gst_structure_is_equal(gst_message_get_structure(message.get()), expected.get()));
}
END_TEST

START_TEST(no_pixel_is_changed_or_copied) {
  Stage stage(_i == 0 ? "dct3dtracker boxes=60,100,40,32" : "dct3dtracker ! dct3doverlay");
  // Held here as a tee would hold it, so that it is not writable.
  const BufferPtr input = stage.frame({{kFirst}});
  const std::vector<uint8_t> before = bytes_of(input.get());
  const BufferPtr output = stage.pass(share(input));
  ck_assert_ptr_eq(MappedBuffer(output.get()).bytes().data(),
                   MappedBuffer(input.get()).bytes().data());
  ck_assert(bytes_of(output.get()) == before);
  ck_assert_uint_eq(regions_of(output).size(), _i == 0 ? 1 : 0);
  ck_assert(regions_of(input).empty());
}
END_TEST

START_TEST(every_format_is_tracked_at_odd_sizes_and_with_padding) {
  const Harness probe("dct3dtracker");
  const CapsPtr caps(gst_pad_peer_query_caps(probe.get()->srcpad, nullptr));
  const GValue* formats = gst_structure_get_value(gst_caps_get_structure(caps.get(), 0), "format");
  ck_assert_uint_gt(gst_value_list_get_size(formats), 30);
  for (guint i = 0; i < gst_value_list_get_size(formats); ++i) {
    Stage stage("dct3dtracker boxes=30,40,40,32",
                Video(g_value_get_string(gst_value_list_get_value(formats, i)), 161, 121));
    for (int frame = 0; frame < 4; ++frame) {
      const Box box{30.F + 8 * frame, 40.F + 3 * frame, 40, 32};
      stage.padding = frame % 2 * 24;
      assert_near(stage.show({{box}}), {{1, box}});
    }
  }
}
END_TEST

START_TEST(targets_come_and_go_while_playing) {
  Stage stage("dct3dtracker");
  const std::vector<Sprite> both = {{kFirst}, {kSecond, 1}};
  assert_near(stage.show(both), {});
  ck_assert_int_eq(stage.add(kFirst), 1);
  ck_assert_int_eq(stage.add(kSecond), 2);
  assert_near(stage.show_for(3, both), {{1, kFirst}, {2, kSecond}});
  ck_assert(stage.remove(1));
  ck_assert(!stage.remove(1));
  assert_near(stage.show(both), {{2, kSecond}});
  ck_assert_int_eq(stage.add(kFirst), 3);
  assert_near(stage.show(both), {{2, kSecond}, {3, kFirst}});
  stage.assert_changes("object-removed 1");
}
END_TEST

START_TEST(new_boxes_replace_the_old_ones_only) {
  Stage stage("dct3dtracker boxes=\" 10, 10, 30, 30 ; \"");
  const std::vector<Sprite> both = {{kFirst}, {kSecond, 1}};
  ck_assert_int_eq(stage.add(kSecond), 2);
  assert_near(stage.show(both), {{1, {10, 10, 30, 30}}, {2, kSecond}});
  stage.set("dct3dtracker", "boxes", "60,100,40,32");
  assert_near(stage.show(both), {{2, kSecond}, {3, kFirst}});
  stage.set("dct3dtracker", "boxes", "60,100,40");
  assert_near(stage.show(both), {{2, kSecond}, {3, kFirst}});
  assert_mentions(stage.warnings(), "needs 4 numbers and has 3");
}
END_TEST

START_TEST(a_restart_begins_from_the_properties_and_repeats) {
  Stage stage(std::string("dct3dtracker boxes=60,100,40,32 model=") + (_i ? "classic" : "robust"));
  std::array<std::vector<Regions>, 2> runs;
  for (auto& run : runs) {
    stage.scene = Scene();
    for (int frame = 0; frame < 10; ++frame) {
      run.push_back(stage.show({{kFirst.shifted({3.F * frame, 0})}}));
    }
    assert_near(run.back(), {{1, kFirst.shifted({27, 0})}});
    stage.add(kSecond);
    gst_element_set_state(stage.get()->element, GST_STATE_READY);
    gst_element_set_state(stage.get()->element, GST_STATE_PLAYING);
  }
  ck_assert(runs[0] == runs[1]);
}
END_TEST

START_TEST(a_drag_adds_a_target_and_a_right_click_removes_it) {
  const auto press = gst_navigation_event_new_mouse_button_press;
  const auto release = gst_navigation_event_new_mouse_button_release;
  Stage stage("dct3dtracker ! dct3doverlay");
  stage.mouse(press, 1, 20, 20);
  stage.mouse(release, 1, 21, 22);
  assert_near(stage.show({{kFirst}}), {});

  stage.mouse(press, 1, 100, 132);
  gst_harness_push_upstream_event(
      stage.get(), gst_navigation_event_new_mouse_move(80, 110, GST_NAVIGATION_MODIFIER_NONE));
  assert_near(regions_of(stage.pass(stage.frame({{kFirst}})), "selection"),
              {{0, {80, 110, 20, 22}}});
  stage.mouse(release, 1, 60, 100);
  assert_near(stage.show({{kFirst}}), {{1, kFirst}});

  const Box moved = kFirst.shifted({25, 0});
  stage.show({{moved}});
  stage.mouse(press, 2 + _i, 65, 110);
  assert_near(stage.show({{moved}}), {{1, moved}});
  stage.mouse(press, 2 + _i, 115, 110);
  assert_near(stage.show({{moved}}), {});
}
END_TEST

START_TEST(loss_and_recovery_are_announced_once_under_one_id) {
  Stage stage("dct3dtracker boxes=60,100,40,32;200,40,36,44");
  stage.show_for(10, {{kFirst}, {kSecond, 1}});
  assert_near(stage.show_for(20, {{kSecond, 1}}), {{2, kSecond}});
  stage.assert_changes("object-lost 1");
  const Box back = kFirst.shifted({30, 20});
  assert_near(stage.show_for(5, {{back}, {kSecond, 1}}), {{1, back}, {2, kSecond}});
  stage.assert_changes("object-found 1");
}
END_TEST

START_TEST(a_lost_target_does_not_take_its_tracked_twin) {
  const Box twin = kFirst.shifted({70, 30});
  Stage stage("dct3dtracker boxes=60,100,40,32;130,130,40,32");
  stage.show_for(10, {{kFirst}, {twin}});
  assert_near(stage.show_for(30, {{twin}}), {{2, twin}});
  assert_near(stage.show_for(3, {{kFirst}, {twin}}), {{1, kFirst}, {2, twin}});
  stage.assert_changes("object-lost 1, object-found 1");
}
END_TEST

START_TEST(detections_are_ignored_unless_asked_for) {
  Stage stage("dct3dtracker");
  assert_near(stage.show({{kFirst}}, {{kFirst}}), {});
}
END_TEST

START_TEST(one_detected_object_keeps_one_id) {
  Stage stage("dct3dtracker use-detections=true");
  for (int frame = 0; frame < 40; ++frame) {
    const Box box = kFirst.shifted({3.F * frame, 0});
    // The detector is slow and unsteady, reports one object twice, and changes its order.
    std::vector<Mark> marks;
    if (frame % 10 == 0) {
      marks = {{box}, {kSecond}, {box.shifted({3, -2})}};
    } else if (frame % 10 == 5) {
      marks = {{kSecond.scaled(1.1F)}, {box.shifted({-4, 3})}};
    }
    assert_near(stage.show({{box}, {kSecond, 1}}, marks), {{1, box}, {2, kSecond}});
  }
}
END_TEST

START_TEST(a_detection_far_away_reclaims_its_lost_target_only) {
  Stage stage("dct3dtracker use-detections=true");
  stage.show({{kFirst}}, {{kFirst}});
  stage.show_for(10, {{kFirst}});
  assert_near(stage.show_for(10, {}), {});
  assert_near(stage.show({{kSecond, 1}}, {{kSecond}}), {{2, kSecond}});
  const Box back = kFirst.moved_to({280, 200});
  assert_near(stage.show({{back}, {kSecond, 1}}, {{back}}), {{1, back}, {2, kSecond}});
}
END_TEST

START_TEST(a_detection_s_confidence_counts) {
  Stage stage("dct3dtracker use-detections=true");
  assert_near(stage.show({{kFirst}, {kSecond, 1}}, {{kFirst}, {kSecond, 0, "thing", 0.2}}),
              {{1, kFirst}});
}
END_TEST

START_TEST(what_moves_is_numbered_and_followed_as_it_passes_another) {
  Stage stage("dct3dmotion ! dct3dtracker use-detections=true");
  assert_near(stage.show_for(40, {}), {});
  Regions regions;
  const auto left = [](int frame) { return Box{10.F + 4 * frame, 100, 40, 56}; };
  const auto right = [](int frame) { return Box{290.F - 4 * frame, 110, 40, 56}; };
  for (int frame = 0; frame <= 55; ++frame) {
    regions =
        frame < 5 ? stage.show({{left(frame)}}) : stage.show({{left(frame)}, {right(frame), 3}});
    ck_assert(frame < 10 || regions.size() == 2);
  }
  ck_assert(regions.contains(1) && overlap(regions.at(1), left(55)) > 0.5F);
  ck_assert(regions.contains(2) && overlap(regions.at(2), right(55)) > 0.5F);
}
END_TEST

START_TEST(only_detected_targets_time_out) {
  Stage stage("dct3dtracker use-detections=true detection-timeout=5 boxes=60,100,40,32");
  const std::vector<Sprite> both = {{kFirst}, {kSecond, 1}};
  stage.show(both, {{kFirst}, {kSecond}});
  assert_near(stage.show_for(5, both), {{1, kFirst}, {2, kSecond}});
  assert_near(stage.show(both), {{1, kFirst}});
  stage.assert_changes("object-removed 2");
}
END_TEST

START_TEST(targets_outlast_changes_of_size) {
  Stage stage("dct3dtracker boxes=60,100,40,32 ! dct3doverlay trail-length=9");
  stage.show_for(3, {{kFirst}});
  for (const auto& [across, down] : {std::pair{2.F, 1.5F}, {0.5F, 0.5F}, {1.F, 1.F}}) {
    stage.resize(320 * across, 240 * down);
    const Box box = kFirst.stretched(across, down);
    assert_near(stage.show_for(3, {{box}}), {{1, box}});
  }
  stage.assert_changes("");
}
END_TEST

START_TEST(a_lost_target_is_found_after_a_change_of_range) {
  Stage stage("dct3dtracker boxes=60,100,40,32");
  stage.show_for(10, {{kFirst}});
  assert_near(stage.show_for(10, {}), {});
  stage.video = Video("RGB", 320, 240);
  stage.set_input_caps(stage.video.caps);
  assert_near(stage.show_for(3, {{kFirst}}), {{1, kFirst}});
}
END_TEST

START_TEST(a_target_is_found_after_a_seek) {
  Stage stage("dct3dtracker boxes=60,100,40,32");
  stage.show_for(10, {{kFirst}});
  stage.flush();
  stage.frames = 0;
  const Box elsewhere = kFirst.moved_to({270, 40});
  assert_near(stage.show_for(30, {{elsewhere}}), {{1, elsewhere}});
}
END_TEST

START_TEST(boxes_are_cut_to_the_frame) {
  Stage stage("dct3dtracker boxes=-10,-8,40,32;300,100,50,1;320,10,20,20");
  ck_assert(stage.show({}) == (Regions{{1, {0, 0, 30, 24}}, {2, {300, 100, 20, 1}}}));
  assert_mentions(stage.warnings(), "box 320,10,20,20 lies outside the 320x240 frame");
  stage.assert_changes("object-removed 3");
  ck_assert(!stage.remove(3));
}
END_TEST

START_TEST(boxes_stay_out_of_the_padding_in_a_video_meta) {
  Stage stage("dct3dtracker boxes=290,220,40,32;10,244,20,8");
  stage.video = Video("I420", 336, 256);
  stage.scene = Scene(336, 256);
  ck_assert(stage.show({}) == (Regions{{1, {290, 220, 30, 20}}}));
  assert_mentions(stage.warnings(), "lies outside the 320x240 frame");
}
END_TEST

START_TEST(bad_requests_name_their_cause) {
  Stage stage("dct3dtracker");
  ck_assert_int_eq(stage.add({5, 5, 0, 10}), 0);
  assert_mentions(stage.warnings(), "box 5,5,0,10 has a width or height below 1 pixel");
  for (int id = 1; id <= 256; ++id) {
    ck_assert_int_eq(stage.add(kFirst), id);
  }
  ck_assert_int_eq(stage.add(kFirst), 0);
  assert_mentions(stage.warnings(), "limit of 256 targets");

  gst_element_set_state(stage.get()->element, GST_STATE_READY);
  g_object_set(stage.element("dct3dtracker").get(), "boxes", "1,2,%s\xff,4", nullptr);
  ck_assert_int_eq(gst_element_set_state(stage.get()->element, GST_STATE_PAUSED),
                   GST_STATE_CHANGE_FAILURE);
  assert_mentions(stage.errors(), "\"%s\uFFFD\" in place of a number");
  stage.set("dct3dtracker", "boxes", "");
  gst_element_set_state(stage.get()->element, GST_STATE_PLAYING);
}
END_TEST

START_TEST(a_short_buffer_is_an_error) {
  Stage stage("dct3dtracker boxes=60,100,40,32");
  ck_assert_int_eq(stage.push(BufferPtr(gst_buffer_new_allocate(nullptr, 100, nullptr))),
                   GST_FLOW_ERROR);
  assert_mentions(stage.errors(), "does not hold the video frame");
}
END_TEST

START_TEST(the_overlay_draws_a_box_and_a_label_in_a_colour_for_each_id) {
  Stage stage("dct3doverlay", canvas());
  const Drawing drawing(stage, {{kFirst, 1}, {kSecond, 2}});
  ck_assert_int_eq(drawing.ink_in(60, 131, 40, 2), 80);
  ck_assert_int_eq(drawing.ink_in(63, 103, 34, 26), 0);
  ck_assert_int_eq(drawing.ink_in(0, 140, 320, 100), 0);
  ck_assert_int_ne(drawing.colour_at(80, 132), drawing.colour_at(220, 84));
  // A light plate with dark letters.
  ck_assert_int_gt(drawing.ink_in(62, 89, 60, 9), 200);
  ck_assert_int_lt(drawing.ink_in(62, 89, 60, 9), 500);
  ck_assert_int_eq(Drawing(stage, {{kSecond, 1}}).colour_at(220, 84), drawing.colour_at(80, 132));
}
END_TEST

START_TEST(motion_is_drawn_only_where_no_target_is) {
  Stage stage("dct3doverlay", canvas());
  const auto drawn = [&](std::optional<guint> motion_x) {
    BufferPtr frame(gst_buffer_new_memdup(std::vector<uint8_t>(stage.video.info.size).data(),
                                          stage.video.info.size));
    if (motion_x) {
      gst_buffer_add_video_region_of_interest_meta(frame.get(), "motion", *motion_x, 90, 50, 50);
    }
    gst_buffer_add_video_region_of_interest_meta(frame.get(), "object", 60, 100, 40, 32);
    return bytes_of(stage.pass(std::move(frame)).get());
  };
  ck_assert(drawn(70) == drawn(std::nullopt));
  ck_assert(drawn(200) != drawn(std::nullopt));
}
END_TEST

START_TEST(an_unsure_box_is_dashed) {
  Stage stage("dct3doverlay", canvas());
  const int ink = Drawing(stage, {{kFirst, 1, "", 0.3}}).ink_in(60, 131, 40, 2);
  ck_assert(ink > 25 && ink < 55);
}
END_TEST

START_TEST(a_trail_is_as_long_as_asked) {
  Stage stage("dct3doverlay trail-length=" + std::to_string(4 * _i), canvas());
  for (int frame = 0; frame < 6; ++frame) {
    stage.show({}, {{kFirst.shifted({30.F * frame, 0}), 1}});
  }
  const Drawing drawing(stage, {{kFirst.shifted({180, 0}), 1}});
  ck_assert_int_eq(drawing.ink_in(0, 110, 165, 12), 0);
  ck_assert_int_eq(drawing.ink_in(175, 110, 50, 12) >= 50, _i);
}
END_TEST

START_TEST(labels_are_plain_text) {
  Stage stage("dct3doverlay", canvas());
  const auto ink_of = [&](const char* label) {
    return Drawing(stage, {{kFirst, 1, label}}).ink_in(0, 0, 320, 99);
  };
  ck_assert_int_gt(ink_of("<b>x</b>"), ink_of("x") + 200);
  ck_assert_int_eq(ink_of("two\nlines"), ink_of("two lines"));
  ck_assert_int_gt(ink_of("<&%n"), ink_of(""));
  ck_assert_int_lt(ink_of(std::string(100'000, 'm').c_str()), 320 * 20);

  // A region's type is its label too, and nothing upstream checks that it is UTF-8.
  BufferPtr frame = stage.frame({});
  const std::vector<uint8_t> before = bytes_of(frame.get());
  gst_buffer_add_video_region_of_interest_meta(frame.get(), "caf\xe9", 60, 100, 40, 32);
  ck_assert(bytes_of(stage.pass(std::move(frame)).get()) != before);
}
END_TEST

START_TEST(regions_at_and_past_the_edges_are_drawn_as_far_as_they_show) {
  Stage stage("dct3doverlay", canvas());
  ck_assert_int_eq(Drawing(stage, {{{400, 10, 9, 9}}, {{9, 9, 0, 0}}}).ink_in(0, 0, 320, 240), 0);
  // The label moves below a box at the top, and left of one at the right.
  ck_assert_int_gt(Drawing(stage, {{{310, 0, 4e9, 20}, 1}}).ink_in(260, 22, 45, 10), 150);
}
END_TEST

START_TEST(the_drawing_is_attached_where_downstream_takes_it) {
  Stage stage("dct3doverlay");
  const bool attach = _i == 1;
  if (attach) {
    gst_harness_add_propose_allocation_meta(stage.get(),
                                            GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE, nullptr);
  }
  stage.set_output_caps(attach ? "video/x-raw(ANY)" : "video/x-raw");
  const BufferPtr input = stage.frame({}, {{kFirst, 1}});
  const BufferPtr output = stage.pass(share(input));
  ck_assert_int_eq(gst_buffer_get_video_overlay_composition_meta(output.get()) != nullptr, attach);
  ck_assert_int_eq(same_picture(stage.video, input.get(), output.get()), attach);
}
END_TEST

START_TEST(frames_that_cannot_be_mapped_pass_with_the_drawing_attached) {
  // DMA_DRM came with GStreamer 1.24.
  const std::string fields =
      std::string(GST_CHECK_VERSION(1, 24, 0) ? "format=DMA_DRM, drm-format=NV12" : "format=NV12") +
      ", width=320, height=240, framerate=25/1";
  const Harness harness("dct3doverlay");
  harness.set_output_caps("video/x-raw(memory:DMABuf, meta:GstVideoOverlayComposition), " + fields);
  gst_harness_add_propose_allocation_meta(harness.get(),
                                          GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE, nullptr);
  harness.set_input_caps("video/x-raw(memory:DMABuf), " + fields);
  BufferPtr frame(gst_buffer_new());
  gst_buffer_add_video_region_of_interest_meta(frame.get(), "face", 60, 100, 40, 32);
  ck_assert_int_eq(harness.push(std::move(frame)), GST_FLOW_OK);
  ck_assert(gst_buffer_get_video_overlay_composition_meta(harness.pull().at(0).get()));
}
END_TEST

int main() {
  return run_gst_suite("tracking elements",
                       {{the_first_frame_has_a_meta_and_a_message},
                        {no_pixel_is_changed_or_copied, 2},
                        {every_format_is_tracked_at_odd_sizes_and_with_padding},
                        {targets_come_and_go_while_playing},
                        {new_boxes_replace_the_old_ones_only},
                        {a_restart_begins_from_the_properties_and_repeats, 2},
                        {a_drag_adds_a_target_and_a_right_click_removes_it, 2},
                        {loss_and_recovery_are_announced_once_under_one_id},
                        {a_lost_target_does_not_take_its_tracked_twin},
                        {detections_are_ignored_unless_asked_for},
                        {one_detected_object_keeps_one_id},
                        {a_detection_far_away_reclaims_its_lost_target_only},
                        {a_detection_s_confidence_counts},
                        {what_moves_is_numbered_and_followed_as_it_passes_another},
                        {only_detected_targets_time_out},
                        {targets_outlast_changes_of_size},
                        {a_lost_target_is_found_after_a_change_of_range},
                        {a_target_is_found_after_a_seek},
                        {boxes_are_cut_to_the_frame},
                        {boxes_stay_out_of_the_padding_in_a_video_meta},
                        {bad_requests_name_their_cause},
                        {a_short_buffer_is_an_error},
                        {the_overlay_draws_a_box_and_a_label_in_a_colour_for_each_id},
                        {motion_is_drawn_only_where_no_target_is},
                        {an_unsure_box_is_dashed},
                        {a_trail_is_as_long_as_asked, 2},
                        {labels_are_plain_text},
                        {regions_at_and_past_the_edges_are_drawn_as_far_as_they_show},
                        {the_drawing_is_attached_where_downstream_takes_it, 2},
                        {frames_that_cannot_be_mapped_pass_with_the_drawing_attached}});
}
