// Pushes the decoder's frames, from a thread of its own if a sink shows them by the clock.
#pragma once

#include <condition_variable>
#include <deque>
#include <thread>

#include "codec/format/format.h"
#include "elements/handles.h"
#include "elements/refusal.h"

namespace dct3d {

struct DecodedFrame {
  GstVideoCodecFrame* frame;
  BufferPtr picture{};  ///< None for a frame that is dropped.
  GstVideoInfo info{};  ///< Of the picture.
  VideoFormat format{};
  uint8_t flags = 0;
};

/// Most of a group's work comes before its first frame, so that frame is on time only if the work
/// was done while the group before was shown. That takes a thread and a group of buffers, which
/// are not spent on single frames, or before downstream has been seen to go by the clock.
///
/// Every call needs the decoder's stream lock, held once: waits let go of it.
class Presenter {
 public:
  /// Makes the frame's output buffer of the picture. Runs under the stream lock, in either thread.
  using Attach = GstFlowReturn (*)(GstVideoDecoder* element, DecodedFrame& decoded);

  Presenter(GstVideoDecoder* element, Attach attach);
  /// Needs drain() before, and no stream lock.
  ~Presenter();
  Presenter(const Presenter&) = delete;
  Presenter& operator=(const Presenter&) = delete;

  /// Lets earlier frames leave meanwhile.
  template <class Body>
  auto unlocked(Body&& body) {
    mutex_.unlock();
    const Handle<GRecMutex, g_rec_mutex_lock> relock(mutex_.stream_lock);
    return body();
  }

  /// Likewise runs a group's work, and makes the element's latency allow for it.
  template <class Work>
  auto decode(size_t frame_count, GstClockTime frame_duration, Work&& work) {
    const Stopwatch stopwatch(element_);
    const auto result = unlocked(work);
    note_group(frame_count, frame_duration, stopwatch.elapsed());
    return result;
  }

  /// Returns what upstream should be told, which may be about an earlier frame.
  GstFlowReturn submit(DecodedFrame decoded);

  bool is_idle() const { return waiting_.empty(); }
  /// Waits until every frame has left.
  void drain();
  /// Drains, if the event would otherwise overtake frames. Call it before the base class.
  void make_way_for(GstEvent* event);

 private:
  /// By the element's clock. Without one no time passes, and no sink waits.
  class Stopwatch {
   public:
    explicit Stopwatch(GstVideoDecoder* element)
        : clock_(gst_element_get_clock(GST_ELEMENT(element))), start_(now()) {}
    GstClockTime elapsed() const { return now() - start_; }

   private:
    GstClockTime now() const { return clock_ ? gst_clock_get_time(clock_.get()) : 0; }

    ObjectPtr<GstClock> clock_;
    GstClockTime start_;
  };

  struct Mutex {
    void lock() const { g_rec_mutex_lock(stream_lock); }
    void unlock() const { g_rec_mutex_unlock(stream_lock); }
    GRecMutex* stream_lock;
  };

  void note_group(size_t frame_count, GstClockTime frame_duration, GstClockTime work);
  bool is_paced(GstVideoCodecFrame* frame) const;
  GstFlowReturn present(DecodedFrame& decoded);
  GstFlowReturn present_here(DecodedFrame& decoded);
  void serve();

  GstVideoDecoder* element_;
  Attach attach_;
  Mutex mutex_;
  Refusal refusal_;

  size_t last_group_frames_ = 1;
  size_t group_frames_ = 1;  ///< The more of the last two groups: a key frame cuts one short.
  size_t slow_pushes_ = 0;   ///< Since the last flush.
  GstClockTime latency_ = 0;

  std::deque<DecodedFrame> waiting_;  ///< A frame stays until it has been pushed.
  std::condition_variable_any changed_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace dct3d
