// Follows a target's width and height.
#include "tracking/sizer.h"

#include <memory>

#include "tracking/model.h"

namespace dct3d::tracking {
namespace {

// The weight of one lesson in each filter. A filter that soon learnt a new shape would not report
// it.
constexpr float kSizeRate = 0.03F;
constexpr float kAspectRate = 0.015F;
/// Part of each measured change is the target's pose, and not its size.
constexpr float kDamping = 0.6F;

}  // namespace

Sizer::Sizer(const Picture& picture, const Box& box) : first_aspect_(box.width / box.height) {
  const auto pyramid = std::make_unique_for_overwrite<ScaleFilter::Pyramid>();
  for (ScaleFilter* filter : {&size_, &aspect_}) {
    filter->measure(picture, box, *pyramid);
    filter->learn(*pyramid, 1);
  }
}

/// Small errors would add up, so they are ignored, and the first aspect ratio keeps a weak hold.
Box Sizer::reshaped(const Picture& picture, const Box& box, float widening) const {
  constexpr float kIgnored = 0.02F;
  constexpr float kHold = 0.02F;
  const float measured = std::log(widening);
  const float factor = std::exp(measured - std::clamp(measured, -kIgnored, kIgnored) -
                                kHold * std::log(box.width / box.height / first_aspect_));
  const auto side = [](float before, float after, float longest) {
    return std::clamp(after, std::min(before, kMinSide), std::max(before, longest));
  };
  return Box::around(box.centre(), side(box.width, box.width * factor, picture.width),
                     side(box.height, box.height / factor, picture.height));
}

// Measurements take most of the time, so only the size is estimated on every frame. Learning it
// takes turns with the aspect ratio.
Box Sizer::adapt(const Picture& picture, const Box& box) {
  const auto pyramid = std::make_unique_for_overwrite<ScaleFilter::Pyramid>();
  const auto teach = [&](ScaleFilter& filter, const Box& measured, const Box& right, float rate) {
    if (right.width != measured.width) {
      filter.measure(picture, right, *pyramid);
    }
    filter.learn(*pyramid, rate);
  };
  size_.measure(picture, box, *pyramid);
  const Box sized = resized_in(picture, box, std::pow(size_.estimate(*pyramid), kDamping));
  if (++turns_ % 2 == 0) {
    teach(size_, box, sized, kSizeRate);
    return sized;
  }
  aspect_.measure(picture, sized, *pyramid);
  const Box shaped = reshaped(picture, sized, aspect_.estimate(*pyramid));
  if (turns_ % 4 == 1) {
    teach(aspect_, sized, shaped, kAspectRate);
  }
  return shaped;
}

}  // namespace dct3d::tracking
