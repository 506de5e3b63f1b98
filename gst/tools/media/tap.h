// A valve on a source's pad, which lets through the buffers of a range of times.
//
// Muxers cannot take a seek, and what to build depends on what the input has. So a tap holds its
// first buffer back, while the input is looked at and moved to its start, until it is connected.
#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>

#include "tools/media/settings.h"
#include "tools/times.h"

namespace dct3d::tools {

/// All its times are stream times.
class Tap {
 public:
  enum class Kind {
    kPictures,
    kPackets,  ///< Those before the range pass too, as later ones need them.
    kSound,    ///< It is cut to the sample.
    kUnused,   ///< Nothing passes, and nothing is held.
  };

  struct State {
    struct Held {
      Time time;  ///< kForever for the end of the stream.
      Time running_time;
    };
    std::optional<Held> held;
    std::optional<Time> earliest;  ///< Since select(), passed or not.
    Time reached = 0;              ///< The end of the latest buffer, passed or not.
    size_t passed = 0;             ///< Buffers since select().
    bool exhausted = false;        ///< The stream has come to its own end.
  };

  /// The pad's streaming must stop before the tap goes.
  Tap(GstPad* pad, Kind kind);

  Kind kind() const { return kind_; }
  GstPad* pad() const { return pad_.get(); }
  State state() const;
  /// Only for the streaming thread.
  Time stream_time(GstClockTime timestamp) const { return place(timestamp).time; }

  /// Drops what comes before the range, and holds the first buffer within it.
  void select(Range range);
  /// Between these two, nothing counts until a flush has been by.
  void expect_flush(bool expected);
  /// Lets the range through, with `offset` added to its running times, and then ends the stream.
  void connect(GstPad* sink, Range range, Time offset);
  /// Ends the stream here, even if the source has stalled.
  void finish();
  /// Holds buffers back again.
  void disconnect();
  /// Frees the streaming thread for good.
  void close();

 private:
  template <class Change>
  void change(Change&& change);

  GstPadProbeReturn on_buffer(GstPadProbeInfo* info);
  GstPadProbeReturn on_event(GstPadProbeInfo* info);
  void note_segment(GstEvent* event);
  void on_flush(bool starts);
  /// Waits for as long as the item is to be held, and returns the range if it is to pass.
  /// Only a buffer has a duration.
  std::optional<Range> admit(State::Held item, std::optional<Time> duration);
  void mend_times(GstPadProbeInfo* info);
  State::Held place(GstClockTime timestamp) const;

  const ObjectPtr<GstPad> pad_;
  const Kind kind_;

  // The streaming thread's own.
  GstSegment segment_{};
  std::optional<GstClockTime> last_timestamp_;
  GstClockTime last_duration_ = 0;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  State state_;
  Range range_ = {-kForever, kForever};
  ObjectPtr<GstPad> sink_;
  bool finished_ = false;
  bool stale_ = false;
  bool flushing_ = false;
  bool closed_;
};

}  // namespace dct3d::tools
