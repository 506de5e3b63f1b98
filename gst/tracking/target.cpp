// One followed object.
#include "tracking/target.h"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "tracking/classic_model.h"
#include "tracking/robust_model.h"

namespace dct3d::tracking {
namespace {

constexpr float kMaxAspect = 8;

Box visible_part(const Picture& picture, const Box& box) {
  check_box(box);
  const Box visible = intersection(box, picture.bounds());
  if (visible.width < 0.5F || visible.height < 0.5F) {
    throw std::invalid_argument("box " + to_string(box) + " lies outside the " +
                                std::to_string(picture.width) + "x" +
                                std::to_string(picture.height) + " frame");
  }
  return visible;
}

Point widening_for(const Box& box) {
  const float shortest = std::max(kMinSide, std::max(box.width, box.height) / kMaxAspect);
  return {std::max(shortest / box.width, 1.F), std::max(shortest / box.height, 1.F)};
}

}  // namespace

Target::Target(const ModelOptions& options, const Picture& picture, const Box& box)
    : estimate_{visible_part(picture, box)},
      pose_{estimate_.box},
      widening_(widening_for(estimate_.box)) {
  const auto make = options.kind == ModelKind::kClassic ? make_classic_model : make_robust_model;
  model_ = make(options, picture, widened(estimate_.box));
}

Box Target::widened(const Box& box) const {
  return Box::around(box.centre(), box.width * widening_.x, box.height * widening_.y);
}

void Target::update(const Picture& picture, std::span<const Box> taken) {
  estimate_ = model_->update(picture, taken);
  const Box& box = estimate_.box;
  pose_ = {Box::around(box.centre(), box.width / widening_.x, box.height / widening_.y),
           model_->angle()};
  estimate_.box = pose_.upright();
}

Estimate Target::glance(const Picture& picture, const Box& box) {
  const Estimate found = model_->glance(picture, widened(box));
  return {box.moved_to(found.box.centre()), found.confidence};
}

void Target::correct(const Picture& picture, const Box& box) {
  estimate_ = {box};
  pose_ = {box};
  widening_ = widening_for(box);
  model_->correct(picture, widened(box));
}

void Target::move_to(const Box& box) {
  pose_ = pose_.carried(estimate_.box, box);
  estimate_.box = box;
  model_->resume_at(widened(pose_.box));
}

void Target::resume(float across, float down) { move_to(estimate_.box.stretched(across, down)); }

bool Target::recognises(const Picture& picture, const Box& box) const {
  return model_->recognises(picture, widened(box));
}

}  // namespace dct3d::tracking
