// Neither element starves a pool, and metas stay with their frames whether those are held or
// copied. The decoder trusts a buffer to show what it did only if nobody can have written to it.
#include <algorithm>
#include <set>

#include "elements/codec/allocation.h"
#include "elements/codec/picture_memory.h"
#include "tests/check/elements/round_trip.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

ObjectPtr<GstBufferPool> new_pool(const Video& video, guint max_buffers) {
  ObjectPtr<GstBufferPool> pool(gst_video_buffer_pool_new());
  GstStructure* config = gst_buffer_pool_get_config(pool.get());
  gst_buffer_pool_config_set_params(config, CapsPtr(gst_video_info_to_caps(&video.info)).get(),
                                    video.info.size, 0, max_buffers);
  ck_assert(gst_buffer_pool_set_config(pool.get(), config));
  return pool;
}

/// A frame of the video as a camera gives it, which fails the test if the pool is empty.
BufferPtr capture(GstBufferPool* pool, const Video& video, int index) {
  gst_buffer_pool_set_active(pool, TRUE);
  GstBufferPoolAcquireParams params = {.flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT};
  GstBuffer* buffer = nullptr;
  ck_assert_int_eq(gst_buffer_pool_acquire_buffer(pool, &buffer, &params), GST_FLOW_OK);
  const BufferPtr frame = video.frame(index);
  gst_buffer_fill(buffer, 0, bytes_of(frame.get()).data(), video.info.size);
  gst_buffer_copy_into(buffer, frame.get(), GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  return BufferPtr(buffer);
}

/// Answers allocation queries as a sink with a pool of its own does.
struct Offer {
  GstBufferPool* pool;
  guint max_buffers;
  GstAllocationParams params;

  void attach(const Harness& harness) {
    gst_pad_add_probe(harness.get()->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, answer, this,
                      nullptr);
  }

  static GstPadProbeReturn answer(GstPad*, GstPadProbeInfo* info, gpointer data) {
    GstQuery* query = GST_PAD_PROBE_INFO_QUERY(info);
    if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION) {
      return GST_PAD_PROBE_OK;
    }
    const auto* offer = static_cast<Offer*>(data);
    gst_query_add_allocation_pool(query, offer->pool, 0, 0, offer->max_buffers);
    gst_query_add_allocation_param(query, nullptr, &offer->params);
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
    return GST_PAD_PROBE_HANDLED;
  }
};

/// A pool of a type that the decoder does not know, with wide strides if it may describe them.
GstBufferPool* new_display_pool() {
  const auto init_class = [](gpointer klass, gpointer) {
    GST_BUFFER_POOL_CLASS(klass)->set_config = [](GstBufferPool* pool, GstStructure* config) {
      if (gst_buffer_pool_config_has_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META)) {
        const GstVideoAlignment alignment = {.padding_top = 2, .padding_right = 42};
        gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
        gst_buffer_pool_config_set_video_alignment(config, &alignment);
      }
      return GST_BUFFER_POOL_CLASS(g_type_class_peek(GST_TYPE_VIDEO_BUFFER_POOL))
          ->set_config(pool, config);
    };
  };
  static const GType type = g_type_register_static_simple(
      GST_TYPE_VIDEO_BUFFER_POOL, "DisplayPool", sizeof(GstVideoBufferPoolClass), init_class,
      sizeof(GstVideoBufferPool), nullptr, GTypeFlags{});
  return GST_BUFFER_POOL(gst_object_ref_sink(g_object_new(type, nullptr)));
}

/// Pictures that stand still, which is when the decoder leaves most of a buffer as it is.
Buffers encode_still(const Video& video, int count) {
  const Harness encoder("dct3denc", video.caps);
  for (int i = 0; i < count; i++) {
    BufferPtr frame = video.frame(i / 24);
    frame->pts = i * kFrame;
    encoder.push(std::move(frame));
  }
  return encoder.finish();
}

void scribble(GstBuffer* buffer, GstMapFlags flags) {
  std::ranges::fill(MappedBuffer(buffer, flags).bytes(), 7);
}

constexpr std::array kBetween = {"", "tee ! ", "identity datarate=0 single-segment=true ! ",
                                 "gamma gamma=1.0001 ! "};

}  // namespace

START_TEST(a_camera_with_two_buffers_is_not_starved) {
  const Video video;
  const auto pool = new_pool(video, 2);
  const Harness harness(kBetween[_i] + std::string(kRoundTrip), video.caps);
  BufferPtr on_screen;  // Another branch shares each frame, and keeps the last.
  for (int i = 0; i < 20; i++) {
    on_screen = capture(pool.get(), video, i);
    ck_assert_int_eq(harness.push(share(on_screen)), GST_FLOW_OK);
  }
  assert_faithful(video, harness.finish(), 20);
  gst_buffer_pool_set_active(pool.get(), FALSE);
}
END_TEST

START_TEST(a_child_of_a_scarce_buffer_is_not_held) {
  const Video video;
  const auto pool = new_pool(video, 1);
  const Harness harness(kRoundTrip, video.caps);
  for (int i = 0; i < 10; i++) {
    BufferPtr child = video.frame(i);
    gst_buffer_add_parent_buffer_meta(child.get(), capture(pool.get(), video, i).get());
    ck_assert_int_eq(harness.push(std::move(child)), GST_FLOW_OK);
  }
  assert_faithful(video, harness.finish(), 10);
  gst_buffer_pool_set_active(pool.get(), FALSE);
}
END_TEST

START_TEST(wrapped_memory_is_given_back_at_once) {
  const Video video("I420", 640, 360);
  const Harness harness(kRoundTrip, video.caps);
  std::vector<uint8_t> slot(video.info.size);
  for (int i = 0; i < 3; i++) {
    const BufferPtr frame = video.frame(i);
    gst_buffer_extract(frame.get(), 0, slot.data(), slot.size());
    bool returned = false;
    BufferPtr wrapped(gst_buffer_new_wrapped_full(
        GST_MEMORY_FLAG_READONLY, slot.data(), slot.size(), 0, slot.size(), &returned,
        [](gpointer flag) { *static_cast<bool*>(flag) = true; }));
    gst_buffer_copy_into(wrapped.get(), frame.get(), GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
    ck_assert_int_eq(harness.push(std::move(wrapped)), GST_FLOW_OK);
    ck_assert(returned);
  }
  assert_faithful(video, harness.finish(), 3);
}
END_TEST

START_TEST(plentiful_buffers_are_not_copied) {
  const Video video;
  const auto pool = new_pool(video, 0);
  const Harness harness("dct3denc", video.caps);
  GstAllocationParams aligned = {.align = 4095, .prefix = 128};
  const BufferPtr file(gst_buffer_new_allocate(nullptr, 3 * video.info.size, &aligned));
  Buffers frames;
  frames.push_back(video.frame(0));
  frames.push_back(capture(pool.get(), video, 1));
  frames.emplace_back(
      gst_buffer_copy_region(file.get(), GST_BUFFER_COPY_MEMORY, video.info.size, video.info.size));
  harness.push_all(frames);
  for (const BufferPtr& frame : frames) {
    ck_assert(!gst_buffer_is_writable(frame.get()));
  }
  harness.flush();
  for (const BufferPtr& frame : frames) {
    ck_assert(gst_buffer_is_writable(frame.get()));
  }
  gst_buffer_pool_set_active(pool.get(), FALSE);
}
END_TEST

START_TEST(upstream_is_told_that_any_strides_will_do) {
  const Video video;
  const Harness harness("dct3denc", video.caps);
  const QueryPtr query(
      gst_query_new_allocation(CapsPtr(gst_video_info_to_caps(&video.info)).get(), TRUE));
  ck_assert(gst_pad_peer_query(harness.get()->srcpad, query.get()));
  ck_assert(gst_query_find_allocation_meta(query.get(), GST_VIDEO_META_API_TYPE, nullptr));
}
END_TEST

START_TEST(an_encoder_on_a_tee_does_not_hang) {
  // The other branch is full after four frames, as a default queue is with 1080p.
  Pipeline pipeline(
      "appsrc name=in ! tee name=t ! queue max-size-buffers=3 ! fakesink t. ! queue ! " +
      std::string(kRoundTrip) + " ! appsink name=out");
  pipeline.feed_frames(Video(), 30);
  assert_faithful(Video(), pipeline.play(), 30);
}
END_TEST

START_TEST(a_sink_with_two_buffers_does_not_stop_the_decoder) {
  const Video video;
  const auto pool = new_pool(video, 2);
  Offer offer = {pool.get(), 2};
  const Harness harness("dct3ddec ! " + std::string(kBetween[_i]) + "identity", DCT3D_CAPS);
  offer.attach(harness);
  harness.push_all(encode(video, 20, "quantizer=10"));
  assert_faithful(video, harness.finish(), 20);
}
END_TEST

START_TEST(the_decoder_writes_into_a_displays_padded_buffers) {
  const Video video(kLayouts[_i], 150, 34);
  const ObjectPtr<GstBufferPool> pool(new_display_pool());
  Offer offer = {pool.get()};
  const Harness harness("dct3ddec", DCT3D_CAPS);
  offer.attach(harness);
  const Buffers stream = encode(video, 11);
  harness.push_all(stream);
  const Buffers pictures = harness.finish();
  assert_same(video, pictures, decode(stream));
  ck_assert_ptr_eq(pictures[10]->pool, pool.get());
  ck_assert_int_gt(gst_buffer_get_video_meta(pictures[10].get())->stride[0], video.info.stride[0]);
}
END_TEST

START_TEST(the_decoder_aligns_as_downstream_asks) {
  Offer offer = {.params = {.align = 1023, .prefix = 2048}};
  const Harness harness("dct3ddec", DCT3D_CAPS);
  offer.attach(harness);
  harness.push_all(encode(Video(), 1));
  const Buffers pictures = harness.finish();
  ck_assert_uint_eq(
      reinterpret_cast<uintptr_t>(MappedBuffer(pictures[0].get()).bytes().data()) % 1024, 0);
  ck_assert_uint_eq(gst_buffer_peek_memory(pictures[0].get(), 0)->offset, 2048);
}
END_TEST

START_TEST(the_decoder_writes_into_shared_memory_while_there_is_room) {
  const Video video;
  const TempFile socket("socket");
  const bool roomy = _i == 0;
  Pipeline pipeline(
      "appsrc name=in ! dct3ddec ! shmsink name=sink sync=false wait-for-connection=false "
      "shm-size=" +
      std::to_string((roomy ? 10 : 3) * video.info.size / 2) + " socket-path=" + socket.path());
  std::array<int, 2> counts{};
  const auto count = [](GstPad*, GstPadProbeInfo* info, gpointer data) {
    static_cast<int*>(data)[is_system_memory(GST_PAD_PROBE_INFO_BUFFER(info))]++;
    return GST_PAD_PROBE_OK;
  };
  const ObjectPtr<GstPad> pad(gst_element_get_static_pad(pipeline.element("sink").get(), "sink"));
  gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, count, counts.data(), nullptr);
  pipeline.feed(DCT3D_CAPS, encode(Video("I420", 32, 16), 1), false);
  pipeline.feed(DCT3D_CAPS, encode(video, 29));
  pipeline.play();
  // The sink keeps the last picture, so the second large one needs room of its own.
  ck_assert_int_eq(counts[0], roomy ? 30 : 2);
  ck_assert_int_eq(counts[1], 30 - counts[0]);
}
END_TEST

START_TEST(unixfdsink_gets_its_own_memory) {
  const TempFile socket("socket");
  const Buffers stream = encode(Video(), 30);
  Pipeline pipeline("appsrc name=in ! dct3ddec ! unixfdsink name=sink sync=false socket-path=" +
                    socket.path());
  pipeline.feed(DCT3D_CAPS, stream);
  pipeline.play();
  GstSample* last = nullptr;
  g_object_get(pipeline.element("sink").get(), "last-sample", &last, nullptr);
  const SamplePtr owned(last);
  ck_assert(!is_system_memory(gst_sample_get_buffer(last)));
  ck_assert(same_picture(Video(), gst_sample_get_buffer(last), decode(stream).back().get()));
}
END_TEST

START_TEST(a_stamp_lasts_until_somebody_may_have_written) {
  const PoolPtr pool = new_picture_pool(100);
  const BufferPtr buffer = acquire_buffer(pool.get(), 100);
  const Stamps stamps;
  ck_assert_uint_eq(stamps.recall(buffer.get()), 0);
  stamps.record(buffer.get(), 5);
  ck_assert_uint_eq(bytes_of(buffer.get())[9], 0);
  scribble(BufferPtr(gst_buffer_copy(buffer.get())).get(), GST_MAP_WRITE);
  scribble(BufferPtr(gst_buffer_copy_region(buffer.get(), GST_BUFFER_COPY_MEMORY, 8, 4)).get(),
           GST_MAP_WRITE);
  ck_assert_uint_eq(bytes_of(buffer.get())[9], 0);
  ck_assert_uint_eq(stamps.recall(buffer.get()), 5);
  ck_assert_uint_eq(Stamps().recall(buffer.get()), 0);

  scribble(buffer.get(), GST_MAP_WRITE);
  ck_assert_uint_eq(stamps.recall(buffer.get()), 0);
  stamps.record(buffer.get(), 6);
  gst_buffer_resize(buffer.get(), 1, 99);
  ck_assert_uint_eq(stamps.recall(buffer.get()), 0);

  const BufferPtr foreign(gst_buffer_new_allocate(nullptr, 100, nullptr));
  stamps.record(foreign.get(), 7);
  ck_assert_uint_eq(stamps.recall(foreign.get()), 0);
}
END_TEST

START_TEST(what_downstream_draws_never_comes_back) {
  const Video video("I420", 160, 96);
  const Buffers stream = encode_still(video, 72);
  const Buffers expected = decode(stream);
  // In our pool, in a plain one of downstream's, and in a display's that is written unseen.
  const ObjectPtr<GstBufferPool> pool(_i == 2 ? new_display_pool() : gst_video_buffer_pool_new());
  Offer offer = {_i ? pool.get() : nullptr};
  const Harness harness("dct3ddec", DCT3D_CAPS);
  offer.attach(harness);
  std::set<GstMemory*> memories;
  for (size_t i = 0; i < stream.size(); i++) {
    harness.push(share(stream[i]));
    const BufferPtr picture = std::move(harness.pull().at(0));
    ck_assert_msg(same_picture(video, picture.get(), expected[i].get()), "picture %zu", i);
    if (i % 3 == 0) {
      scribble(picture.get(), _i == 2 ? GST_MAP_READ : GST_MAP_WRITE);
    }
    memories.insert(gst_buffer_peek_memory(picture.get(), 0));
  }
  ck_assert_uint_eq(memories.size(), 1);  // So drawing made no copy either.
}
END_TEST

START_TEST(reused_buffers_are_right_after_a_flush_or_in_another_layout) {
  const Video video;
  const Buffers stream = encode_still(video, 32);
  const Buffers expected = decode(stream);
  const Harness harness("dct3ddec", DCT3D_CAPS);
  for (const char* layout : {"I420", "I420", "YV12", "NV12"}) {
    harness.set_output_caps(std::string("video/x-raw, format=") + layout);
    for (size_t i = 0; i < stream.size(); i++) {
      harness.push(share(stream[i]));
      ck_assert_double_gt(psnr(Video(layout), harness.pull().at(0).get(), video, expected[i].get()),
                          1000);
    }
    harness.flush();
  }
}
END_TEST

START_TEST(metas_stay_with_their_frames) {
  const Video video;
  const auto pool = new_pool(video, _i);
  const CapsPtr clock(gst_caps_new_empty_simple("timestamp/x-ntp"));
  const Harness harness(kRoundTrip, video.caps);
  guint seen = 0;
  for (guint i = 0; i < 24; i++) {
    BufferPtr frame = capture(pool.get(), video, static_cast<int>(i));
    gst_buffer_add_video_region_of_interest_meta(frame.get(), "object", i, 2, 3, 4);
    gst_buffer_add_reference_timestamp_meta(frame.get(), clock.get(), i, 1);
    gst_buffer_add_video_time_code_meta_full(frame.get(), 25, 1, nullptr,
                                             GST_VIDEO_TIME_CODE_FLAGS_NONE, 0, 0, 0, i, 0);
    ck_assert_int_eq(harness.push(std::move(frame)), GST_FLOW_OK);
    for (const BufferPtr& output : harness.pull()) {
      GstBuffer* picture = output.get();
      ck_assert_uint_eq(gst_buffer_get_n_meta(picture, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE),
                        1);
      ck_assert_uint_eq(gst_buffer_get_video_region_of_interest_meta(picture)->x, seen);
      ck_assert_uint_eq(gst_buffer_get_reference_timestamp_meta(picture, nullptr)->timestamp, seen);
      ck_assert_uint_eq(gst_buffer_get_video_time_code_meta(picture)->tc.frames, seen++);
    }
  }
  ck_assert_uint_eq(seen, 24);
  gst_buffer_pool_set_active(pool.get(), FALSE);
}
END_TEST

int main() {
  return run_gst_suite("pools",
                       {{a_camera_with_two_buffers_is_not_starved, kBetween.size()},
                        {a_child_of_a_scarce_buffer_is_not_held},
                        {wrapped_memory_is_given_back_at_once},
                        {plentiful_buffers_are_not_copied},
                        {upstream_is_told_that_any_strides_will_do},
                        {an_encoder_on_a_tee_does_not_hang},
                        {a_sink_with_two_buffers_does_not_stop_the_decoder, kBetween.size()},
                        {the_decoder_writes_into_a_displays_padded_buffers, kLayouts.size()},
                        {the_decoder_aligns_as_downstream_asks},
                        {the_decoder_writes_into_shared_memory_while_there_is_room, 2},
                        {unixfdsink_gets_its_own_memory, GST_CHECK_VERSION(1, 24, 0) ? 1 : 0},
                        {a_stamp_lasts_until_somebody_may_have_written},
                        {what_downstream_draws_never_comes_back, 3},
                        {reused_buffers_are_right_after_a_flush_or_in_another_layout},
                        {metas_stay_with_their_frames, 2}});
}
