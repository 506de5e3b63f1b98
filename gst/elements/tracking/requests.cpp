// Turns the tracker's properties, signals and mouse events into a roster of targets.
#include "elements/tracking/requests.h"

#include <gst/video/navigation.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "tracking/box_text.h"

namespace dct3d::tracking {
namespace {

constexpr int kLeftButton = 1;
/// A shorter drag, in pixels, is a click with an unsteady hand.
constexpr float kShortestDrag = 4;

/// X11 sinks number it 3. Qt and Direct3D sinks, and the GL sinks of macOS and Windows, number
/// it 2.
bool is_right_button(int button) { return button == 2 || button == 3; }

}  // namespace

void Requests::set_initial(size_t index, guint value) {
  initial_.at(index) = value;
  from_initial_.changed = true;
}

void Requests::set_boxes(const char* text) {
  boxes_ = text != nullptr ? text : "";
  from_boxes_.changed = true;
}

int Requests::try_add(const Box& box) {
  try {
    return roster_.add(box);
  } catch (const std::invalid_argument& error) {
    refusals_.emplace_back(error.what());
    return 0;
  }
}

int Requests::add(const Box& box) {
  roster();
  return try_add(box);
}

void Requests::replace(Source& source, const std::vector<Box>& boxes) {
  for (const int id : std::exchange(source.ids, {})) {
    roster_.remove(id);
  }
  for (const Box& box : boxes) {
    source.ids.push_back(try_add(box));
  }
}

Roster& Requests::roster() {
  if (std::exchange(from_initial_.changed, false)) {
    const Box box{static_cast<float>(initial_[0]), static_cast<float>(initial_[1]),
                  static_cast<float>(initial_[2]), static_cast<float>(initial_[3])};
    replace(from_initial_, box == Box{} ? std::vector<Box>() : std::vector{box});
  }
  if (std::exchange(from_boxes_.changed, false)) {
    try {
      replace(from_boxes_, parse_boxes(boxes_));
    } catch (const std::invalid_argument& error) {
      refusals_.emplace_back(error.what());
    }
  }
  return roster_;
}

void Requests::handle_mouse(GstEvent* navigation) {
  const GstNavigationEventType type = gst_navigation_event_get_type(navigation);
  int button = 0;
  double x = 0;
  double y = 0;
  const bool parsed =
      type == GST_NAVIGATION_EVENT_MOUSE_MOVE
          ? gst_navigation_event_parse_mouse_move_event(navigation, &x, &y)
          : (type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS ||
             type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_RELEASE) &&
                gst_navigation_event_parse_mouse_button_event(navigation, &button, &x, &y);
  if (!parsed || !(std::abs(x) + std::abs(y) < kMaxCoordinate)) {
    return;
  }
  pointer_ = {static_cast<float>(x), static_cast<float>(y)};

  const bool pressed = type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS;
  if (is_right_button(button) && pressed) {
    roster().remove_at(pointer_);
  } else if (button == kLeftButton && pressed) {
    drag_start_ = pointer_;
  } else if (button == kLeftButton) {
    if (const std::optional<Box> box = selection()) {
      add(*box);
    }
    drag_start_.reset();
  }
}

std::optional<Box> Requests::selection() const {
  if (!drag_start_) {
    return std::nullopt;
  }
  const Box box{std::min(drag_start_->x, pointer_.x), std::min(drag_start_->y, pointer_.y),
                std::abs(drag_start_->x - pointer_.x), std::abs(drag_start_->y - pointer_.y)};
  return std::min(box.width, box.height) >= kShortestDrag ? std::optional(box) : std::nullopt;
}

void Requests::reset() {
  Requests fresh;
  fresh.initial_ = initial_;
  fresh.boxes_ = std::move(boxes_);
  *this = std::move(fresh);
}

}  // namespace dct3d::tracking
