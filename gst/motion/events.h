// Turns the things of each frame into spans of time with motion.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "motion/foreground.h"

namespace dct3d::motion {

/// An instant on the detector's clock, with the caller's names for it.
struct Moment {
  double seconds = 0;
  uint64_t timestamp = 0;
  uint64_t stream_time = 0;
  uint64_t running_time = 0;
};

struct Event {
  int zone = 0;
  bool over = false;
  Box box;      ///< Round all that has moved, within the zone.
  Moment from;  ///< The start of the first frame with motion.
  Moment to;    ///< The end of the last.
  Moment peak;  ///< The start of the frame with the most.
};

/// Keeps one series of events for each zone. An event is news twice: once a confirmed thing is in
/// its zone, and when it is over.
class Events {
 public:
  Events() : series_(1) {}

  /// None stands for the whole picture. Other zones than before end all events.
  void set_zones(const std::vector<Box>& zones);
  void set_gap(double seconds) { gap_ = seconds; }

  bool watches(const Box& box) const;

  void add_frame(std::span<const Thing> things, const Moment& from, const Moment& to);
  void end_all();

  std::vector<Event> take_news() { return std::exchange(news_, {}); }

 private:
  struct Series {
    std::optional<Event> event;
    bool announced = false;
    float peak_area = 0;
  };

  void end(Series& series);

  std::vector<Box> zones_;
  std::vector<Series> series_;
  double gap_ = 0;
  std::vector<Event> news_;
};

}  // namespace dct3d::motion
