// Turns the things of each frame into spans of time with motion.
#include "motion/events.h"

namespace dct3d::motion {
namespace {

Box hull(const Box& a, const Box& b) {
  const float x = std::min(a.x, b.x);
  const float y = std::min(a.y, b.y);
  return {x, y, std::max(a.x + a.width, b.x + b.width) - x,
          std::max(a.y + a.height, b.y + b.height) - y};
}

}  // namespace

void Events::set_zones(const std::vector<Box>& zones) {
  if (zones != zones_) {
    end_all();
    zones_ = zones;
    series_.resize(std::max<size_t>(zones.size(), 1));
  }
}

bool Events::watches(const Box& box) const {
  return zones_.empty() || std::ranges::any_of(zones_, [&](const Box& zone) {
           return intersection(zone, box).area() > 0;
         });
}

void Events::add_frame(std::span<const Thing> things, const Moment& from, const Moment& to) {
  for (size_t zone = 0; zone < series_.size(); zone++) {
    Series& series = series_[zone];
    std::optional<Event>& event = series.event;
    float area = 0;
    bool confirmed = false;
    for (const Thing& thing : things) {
      const Box box = zones_.empty() ? thing.box : intersection(thing.box, zones_[zone]);
      // What would not start an event does not prolong one.
      if (box.area() > 0 && (thing.confirmed || !series.announced)) {
        if (!event) {
          event = Event{.zone = static_cast<int>(zone), .box = box, .from = from};
        }
        event->box = hull(event->box, box);
        event->to = to;
        area += box.area();
        confirmed |= thing.confirmed;
      }
    }
    if (!event) {
      continue;
    }
    if (area > series.peak_area) {
      series.peak_area = area;
      event->peak = from;
    }
    if (confirmed && !std::exchange(series.announced, true)) {
      news_.push_back(*event);
    }
    if (area == 0 && (!series.announced || to.seconds - event->to.seconds >= gap_)) {
      end(series);
    }
  }
}

void Events::end_all() {
  for (Series& series : series_) {
    end(series);
  }
}

void Events::end(Series& series) {
  if (series.event && series.announced) {
    news_.emplace_back(*series.event).over = true;
  }
  series = {};
}

}  // namespace dct3d::motion
