// The default model: correlation filters and colour, checked by the appearance memory.
#include "tracking/robust_model.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "tracking/aligner.h"
#include "tracking/peaks.h"
#include "tracking/recogniser.h"
#include "tracking/scout.h"
#include "tracking/search_window.h"
#include "tracking/silhouette.h"
#include "tracking/tint.h"

namespace dct3d::tracking {
namespace {

using Taper = SearchWindow::Taper;

/// The window is wider and higher than the target by this many times its mean side.
constexpr float kPadding = 3;

// Levels of evidence, which is about 1 for a target that looks as it usually does. A search tries
// many places, so it takes more to believe one of them.
constexpr float kLostBelow = 0.15F;
constexpr float kSureFrom = 0.25F;
constexpr float kFoundNearFrom = 0.32F;
constexpr float kFoundFarFrom = 0.6F;
constexpr float kClearlyBetter = 1.3F;

/// Unsure frames before a target is lost: with next to no evidence, and with weak evidence.
constexpr int kShortPatience = 5;
constexpr int kLongPatience = 60;

// Overlaps of boxes that are different places, and of boxes that are one.
constexpr float kApart = 0.2F;
constexpr float kSame = 0.5F;

// Priors on the target's place in a window, in map samples.
constexpr float kMoving = kCells;
constexpr float kCentred = 0.3F * kCells;

// The weight of one frame in each running mean.
constexpr float kColourRate = 0.025F;
constexpr float kUsualRate = 0.05F;

/// A place where the target may be.
struct Sighting {
  Box box;
  float shape = 0;     ///< The correlation filter's response.
  float colour = 0;    ///< The colour model's.
  float likeness = 0;  ///< The memory's.
  float evidence = 0;
  std::optional<Box> rival;  ///< The best other place in the same window.

  float confidence() const {
    static_assert(kUnsureBelow == 0.5F);
    return 1 - std::exp2(-evidence / kSureFrom);
  }
};

/// The target's size in cells, which stays the same as the window grows and shrinks with it.
Point cells_of(const Box& box) {
  const float padding = kPadding * std::sqrt(box.area());
  return {kCells * box.width / (box.width + padding), kCells * box.height / (box.height + padding)};
}

/// The root mean square of a response over the middle of its window.
float clutter(const Map& response) {
  float total = 0;
  for (int y = kMapSize / 4; y < kMapSize * 3 / 4; y += 2) {
    for (int x = kMapSize / 4; x < kMapSize * 3 / 4; x += 2) {
      total += response[y][x] * response[y][x];
    }
  }
  return std::sqrt(total) / (kMapSize / 4.F);
}

class RobustModel : public Model {
 public:
  RobustModel(const ModelOptions& options, const Picture& picture, const Box& box);

  Estimate update(const Picture& upright, std::span<const Box> taken) override;
  float angle() const override { return angle_; }
  Estimate glance(const Picture& picture, const Box& box) override;
  void correct(const Picture& picture, const Box& box) override;
  void resume_at(const Box& box) override;
  bool recognises(const Picture& picture, const Box& box) const override;

 private:
  /// What has less of its colours is not the target.
  float least_colour() const { return usual_colour_ / 2; }
  Box region_around(const Box& box) const;
  /// The evidence that it takes to find the target again.
  float needed_at(const Box& box) const {
    return region_around(last_sure_).contains(box.centre()) ? kFoundNearFrom : kFoundFarFrom;
  }
  Sighting look(const Picture& picture, SearchWindow& window, const Box& box, float spread) const;
  float evidence_for(const Sighting& sighting, float clutter) const;
  bool is_impostor(const Sighting& sighting, std::span<const Box> taken) const;
  bool is_changing_shape(const Sighting& sighting) const;
  Sighting follow(const Picture& picture, SearchWindow& window) const;
  std::optional<Sighting> examine(const Picture& picture, SearchWindow& window, const Box& box,
                                  float to_beat) const;
  std::optional<Sighting> search(const Picture& picture, SearchWindow& window, float to_beat);
  void learn(const Picture& picture, const SearchWindow& window, const Sighting& sighting);
  void fit(const Picture& picture, const SearchWindow& window);

  Point cells_;
  CorrelationFilter filter_;
  ColourModel colour_;
  std::optional<Aligner> aligner_;  // Dropped when a detection sets the size.
  std::optional<Recogniser> memory_;
  Scout scout_;
  float usual_shape_ = 0;
  float usual_colour_ = 0;
  float usual_likeness_ = 0.5F;
  Point first_offset_;  // Of the silhouette.
  float usual_clarity_ = 0;
  Tint tint_;                  // Of the last picture that it learnt from.
  bool colour_blind_ = false;  // While the picture has another tint.

  Box box_;
  Box last_sure_;
  float angle_ = 0;          // Of both.
  float sure_evidence_ = 1;  // On that frame.
  Point velocity_;
  bool lost_ = false;
  int unsure_frames_ = 0;
  unsigned searches_ = 0;
};

RobustModel::RobustModel(const ModelOptions& options, const Picture& picture, const Box& box)
    : cells_(cells_of(box)),
      filter_(cells_.x, cells_.y),
      colour_(2 * cells_.x, 2 * cells_.y),
      aligner_(std::in_place, picture, Pose{box}),
      tint_(picture),
      box_(box),
      last_sure_(box) {
  const auto window = std::make_unique_for_overwrite<SearchWindow>();
  window->capture(picture, region_around(box), Taper::kFull);
  colour_.learn(window->bins(), window->to_map(box.centre()), 1);
  Map ownership;
  colour_.classify(window->bins(), ownership);
  filter_.start(window->features(), ownership);
  const Silhouette silhouette(ownership, window->to_map(box));
  first_offset_ = silhouette.offset;
  usual_clarity_ = silhouette.clarity;
  if (options.use_memory) {
    memory_.emplace(options, picture, box);
  }

  // No later frame will fit the filter as well as the one that it was made from.
  const Sighting first = look(picture, *window, box, kCentred);
  usual_shape_ = first.shape / 2;
  usual_colour_ = first.colour;
}

Box RobustModel::region_around(const Box& box) const {
  return Box::around(box.centre(), box.width * kCells / cells_.x, box.height * kCells / cells_.y);
}

/// The best place in the window around `box`. The memory settles a close contest.
Sighting RobustModel::look(const Picture& picture, SearchWindow& window, const Box& box,
                           float spread) const {
  constexpr size_t kContenders = 4;
  constexpr float kMemoryWeight = 0.15F;

  window.capture(picture, region_around(box), spread == kNoPrior ? Taper::kRim : Taper::kFull);
  Map shape;
  Map colour;
  Map scores;
  filter_.respond(window.features(), shape);
  if (colour_blind_) {
    std::ranges::fill(colour.cells, usual_colour_);
  } else {
    colour_.classify(window.bins(), scores);
    share_in_box(scores, {2 * cells_.x, 2 * cells_.y}, colour);
  }
  for (int i = 0; i < kMapSize * kMapSize; ++i) {
    // Colour backs the filter where it fires, and stands in for it where it does not.
    scores.cells[i] = shape.cells[i] * (0.375F + 0.6F * colour.cells[i]) + 0.25F * colour.cells[i];
  }

  const std::vector<Peak> peaks = find_peaks(scores, spread, kContenders);
  const auto box_at = [&](const Peak& peak) {
    return kept_in(picture, box.moved_to(window.to_picture(peak.position)));
  };
  Sighting best;
  float best_score = -1;
  for (const Peak& peak : peaks) {
    if (peak.score < peaks.front().score / 2) {
      break;
    }
    const float likeness = memory_ ? memory_->likeness(picture, box_at(peak)) : 0;
    const float score = peak.score + kMemoryWeight * likeness * peak.prior;
    if (score > best_score) {
      best_score = score;
      best = {box_at(peak), shape[peak.y][peak.x], colour[peak.y][peak.x], likeness};
      best.evidence = evidence_for(best, clutter(shape));
    }
  }
  const auto rival = std::ranges::find_if(
      peaks, [&](const Peak& peak) { return overlap(box_at(peak), best.box) < kApart; });
  if (rival != peaks.end()) {
    best.rival = box_at(*rival);
  }
  return best;
}

/// The product of four cues, each about 1 on a good frame.
float RobustModel::evidence_for(const Sighting& sighting, float clutter) const {
  constexpr float kUsualContrast = 8;
  // A change of light alters every colour at once, so colour alone may only halve the evidence.
  constexpr float kWorstColour = 0.25F;
  constexpr float kTiny = 1e-3F;
  const float shape = std::max(sighting.shape, 0.F);
  const float strength = shape / (usual_shape_ + kTiny);
  const float contrast = shape / (clutter + kTiny) / kUsualContrast;
  const float colour = std::clamp(sighting.colour / (usual_colour_ + kTiny), kWorstColour, 1.F);
  return strength * std::sqrt(contrast * colour) *
         (memory_ ? sighting.likeness / usual_likeness_ : 1);
}

/// Targets may cross, and change colour. But none does either by a leap, or while it is lost.
bool RobustModel::is_impostor(const Sighting& sighting, std::span<const Box> taken) const {
  const Box upright = Pose{sighting.box, angle_}.upright();
  const auto holds_it = [&](const Box& box) { return overlap(upright, box) > kSame; };
  return (lost_ || overlap(sighting.box, box_) < kApart) &&
         (sighting.colour < least_colour() || std::ranges::any_of(taken, holds_it));
}

/// A target that has faded little by little, with all its colours in view, is not hidden.
bool RobustModel::is_changing_shape(const Sighting& sighting) const {
  constexpr float kFadedBelow = 0.6F;
  constexpr float kAllColours = 0.85F;
  return !lost_ && !colour_blind_ && sure_evidence_ < kFadedBelow &&
         sighting.evidence >= kSureFrom / 2 && sighting.colour > kAllColours * usual_colour_;
}

/// Looks where the target should be by now.
Sighting RobustModel::follow(const Picture& picture, SearchWindow& window) const {
  // The taper weakens a target this many map samples off centre, so it gets a second look.
  constexpr float kOffCentre = 6;
  const Sighting sighting = look(picture, window, box_.shifted(velocity_), kMoving);
  const Point at = window.to_map(sighting.box.centre());
  return std::hypot(at.x - kCells, at.y - kCells) > kOffCentre && !lost_
             ? look(picture, window, sighting.box, kCentred)
             : sighting;
}

/// The target, if it is anywhere in the window around `box`.
std::optional<Sighting> RobustModel::examine(const Picture& picture, SearchWindow& window,
                                             const Box& box, float to_beat) const {
  const Sighting glimpse = look(picture, window, box, kNoPrior);
  const float needed = std::max(needed_at(glimpse.box), to_beat);
  if (glimpse.evidence < 0.7F * needed) {
    return std::nullopt;
  }
  Sighting sighting = look(picture, window, glimpse.box, kCentred);
  if (sighting.box.width != last_sure_.width) {
    // A wrong size would last, so a new one has to be clearly better than the old.
    const Sighting as_before =
        look(picture, window, last_sure_.moved_to(sighting.box.centre()), kCentred);
    if (sighting.evidence < as_before.evidence * kClearlyBetter) {
      sighting = as_before;
    }
  }
  return sighting.evidence >= needed ? std::optional(sighting) : std::nullopt;
}

/// Tries one more window, or two once the target is lost.
std::optional<Sighting> RobustModel::search(const Picture& picture, SearchWindow& window,
                                            float to_beat) {
  constexpr int kNearFrames = 8;
  const Box region = region_around(last_sure_);
  const Box box = scout_.next(picture, last_sure_, region, unsure_frames_ < kNearFrames);
  if (const auto found = examine(picture, window, box, to_beat); found || !lost_ || colour_blind_) {
    return found;
  }
  const auto alike = scout_.next_by_colour(picture, last_sure_, region, colour_, least_colour());
  return alike ? examine(picture, window, *alike, to_beat) : std::nullopt;
}

/// Sets the box's size and angle. The filter slides on a target that turns or bends, so clear
/// colours draw the box back.
void RobustModel::fit(const Picture& picture, const SearchWindow& window) {
  constexpr float kClarityRate = 0.2F;
  constexpr float kDraw = 0.15F;
  Pose pose = {box_, picture.angle};
  if (aligner_) {
    pose = aligner_->adapt(picture, pose);
  } else {
    aligner_.emplace(picture, pose);
  }
  Map ownership;
  colour_.classify(window.bins(), ownership);
  const auto [offset, clarity] = Silhouette(ownership, window.to_map(pose.box));
  usual_clarity_ += (clarity - usual_clarity_) * kClarityRate;
  const float draw = kDraw * std::min(clarity, usual_clarity_);
  pose = pose.shifted({draw * (offset.x - first_offset_.x), draw * (offset.y - first_offset_.y)});
  box_ = kept_in(picture, pose.box);
  angle_ = pose.angle;
}

void RobustModel::learn(const Picture& picture, const SearchWindow& window,
                        const Sighting& sighting) {
  const Point centre = window.to_map(box_.centre());
  if (std::exchange(colour_blind_, false)) {
    colour_.learn(window.bins(), centre, 1);
  }
  tint_ = Tint(picture);
  Map ownership;
  colour_.classify(window.bins(), ownership);
  filter_.learn(window.features(), centre, ownership);
  colour_.learn(window.bins(), centre, kColourRate);
  if (memory_) {
    memory_->remember(picture, box_);
    if (sighting.rival) {
      memory_->remember_background(picture, *sighting.rival);
    }
  }
  usual_shape_ += (sighting.shape - usual_shape_) * kUsualRate;
  usual_likeness_ += (sighting.likeness - usual_likeness_) * kUsualRate;
  usual_colour_ += (sighting.colour - usual_colour_) * kUsualRate;
}

Estimate RobustModel::update(const Picture& upright, std::span<const Box> taken) {
  // A lost target may come back as it left, or upright. An irregular choice tries both at each of
  // the scout's places.
  const Picture picture = upright.turned(lost_ && direction(++searches_).x > 0 ? 0 : angle_);
  const auto window = std::make_unique_for_overwrite<SearchWindow>();
  colour_blind_ = Tint(picture).differs_from(tint_);
  Sighting sighting = follow(picture, *window);
  if (is_impostor(sighting, taken)) {
    sighting = {box_};
  }
  if (is_changing_shape(sighting)) {
    sighting.evidence = std::max(sighting.evidence, kSureFrom);
  }
  bool sure = sighting.evidence >= (lost_ ? kFoundNearFrom : kSureFrom);

  // Half of the recent speed: the rest may have been a jolt.
  const Point from = box_.centre();
  const Point to = sighting.box.centre();
  velocity_ =
      lost_ ? Point{}
            : Point{velocity_.x / 2 + (to.x - from.x) / 4, velocity_.y / 2 + (to.y - from.y) / 4};

  if (!sure || unsure_frames_ > 0) {
    if (const auto found = search(picture, *window, sighting.evidence * kClearlyBetter);
        found && !is_impostor(*found, taken)) {
      sighting = *found;
      sure = true;
      velocity_ = {};
    }
    if (sure) {
      window->capture(picture, region_around(sighting.box), Taper::kFull);
    }
  }

  box_ = sighting.box;
  if (sure) {
    fit(picture, *window);
    learn(upright.turned(angle_), *window, sighting);
    last_sure_ = box_;
    sure_evidence_ = sighting.evidence;
    lost_ = false;
    unsure_frames_ = 0;
  } else {
    unsure_frames_ = std::min(unsure_frames_ + 1, kLongPatience);
    lost_ |= unsure_frames_ >= (sighting.evidence < kLostBelow ? kShortPatience : kLongPatience);
    if (lost_) {
      resume_at(last_sure_);
    }
  }
  return {box_, lost_ ? 0 : sighting.confidence(), lost_};
}

Estimate RobustModel::glance(const Picture& picture, const Box& box) {
  const auto window = std::make_unique_for_overwrite<SearchWindow>();
  const Sighting sighting = look(picture, *window, box, kCentred);
  return {sighting.box, sighting.confidence()};
}

void RobustModel::correct(const Picture& picture, const Box& box) {
  const auto window = std::make_unique_for_overwrite<SearchWindow>();
  const Sighting sighting = look(picture, *window, box, kCentred);
  resume_at(box);
  lost_ = false;
  unsure_frames_ = 0;
  filter_.stop_rehearsing();
  learn(picture, *window, sighting);
  aligner_.reset();
  angle_ = 0;
}

void RobustModel::resume_at(const Box& box) {
  box_ = box;
  last_sure_ = box;
  velocity_ = {};
}

bool RobustModel::recognises(const Picture& picture, const Box& box) const {
  const auto window = std::make_unique_for_overwrite<SearchWindow>();
  const float factor = std::sqrt(box.area() / last_sure_.area());
  const Box same_shape = resized_in(picture, last_sure_, factor).moved_to(box.centre());
  const Sighting sighting = look(picture.turned(angle_), *window, same_shape, kCentred);
  return sighting.evidence >= needed_at(box) && box.contains(sighting.box.centre());
}

}  // namespace

std::unique_ptr<Model> make_robust_model(const ModelOptions& options, const Picture& picture,
                                         const Box& box) {
  return std::make_unique<RobustModel>(options, picture, box);
}

}  // namespace dct3d::tracking
