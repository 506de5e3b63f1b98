// Tells things from the other blobs that differ from the background, and decides when they join it.
#include "motion/foreground.h"

#include <cmath>
#include <functional>
#include <iterator>
#include <limits>
#include <utility>

#include "motion/outline.h"

namespace dct3d::motion {
namespace {

/// For each so many rows of pixels in the picture, blobs join across one more block.
constexpr int kRowsForReach = 1000;

constexpr int kLeastBlocks = 2;
constexpr int kSpeckBlocks = 3;

// A distinct blob has foreign blocks all over, and novel ones along a part of its edge.
constexpr float kForeignShare = 0.15F;
constexpr float kNovelEdge = 0.7F;

// Seconds. The first lies just short of a frame at 5 frames/s.
constexpr float kConfirmation = 0.19F;
constexpr float kSpeckConfirmation = 0.59F;
constexpr float kTrust = 1;  ///< For which a confirmed thing need not be distinct.
constexpr float kHold = 30;

/// A blob is still if no more than this share of it stirs. The others' time runs slower.
constexpr float kStillShare = 0.1F;
constexpr float kRestlessPace = 0.25F;

// How much sharper a ghost's outline must be in the background: where a thing began and which it
// has left, where one has come to from elsewhere, and otherwise.
constexpr float kDesertedContrast = 0.7F;
constexpr float kArrivedContrast = 2;
constexpr float kGhostContrast = 1.15F;

bool meet(const Box& a, const Box& b) { return intersection(a, b).area() > 0; }

Box grown(const Box& box, float margin) {
  return Box::around(box.centre(), box.width + 2 * margin, box.height + 2 * margin);
}

float blocks_in(const BlockSet& set, const Blob& blob) {
  int total = 0;
  for (const Run& run : blob.runs) {
    total += set.count(run);
  }
  return static_cast<float>(total);
}

bool is_distinct(const Blob& blob, const Features& features, const Background& background) {
  const auto blocks = static_cast<float>(blob.blocks);
  // An edge that runs between the blocks is in none of their details.
  return blocks_in(background.foreign(), blob) >=
             std::max<float>(kLeastBlocks, kForeignShare * blocks) &&
         (blocks_in(background.novel(), blob) >= kNovelEdge * std::sqrt(blocks) ||
          outline_of(blob, features, background).is_new());
}

/// Sorts the things by size, and drops those that lie nearly all in another's box, as its parts.
void drop_parts(std::vector<Thing>& things) {
  std::ranges::sort(things, std::greater(), [](const Thing& thing) { return thing.box.area(); });
  for (auto part = things.begin(); part != things.end();) {
    const bool inside = std::any_of(things.begin(), part, [&](const Thing& thing) {
      return intersection(thing.box, part->box).area() > 0.75F * part->box.area();
    });
    part = inside ? things.erase(part) : part + 1;
  }
}

}  // namespace

Foreground::Foreground(const Raster& raster)
    : covered_(raster), shielded_(raster), held_(raster.strips()) {}

void Foreground::find(const Features& features, const Background& background, double time) {
  const std::span<const Blob> all =
      finder_.find(background.marked(), 1 + features.raster.height / kRowsForReach);
  blobs_.clear();
  std::ranges::copy_if(all, std::back_inserter(blobs_),
                       [](const Blob& blob) { return blob.blocks >= kLeastBlocks; });
  if (blobs_.size() > kMaxThings) {
    std::ranges::nth_element(blobs_, blobs_.begin() + kMaxThings, std::greater(), &Blob::blocks);
    blobs_.resize(kMaxThings);
  }

  const auto seconds = static_cast<float>(time - std::exchange(time_, time));
  std::swap(things_, earlier_);
  things_.clear();
  covered_.clear();
  for (const Blob& blob : blobs_) {
    Thing thing{.box = fitted_box(blob, features, background),
                .since = time,
                .last_distinct = is_distinct(blob, features, background)
                                     ? time
                                     : -std::numeric_limits<double>::infinity()};
    inherit(thing, seconds);
    if (time - thing.last_distinct > kTrust) {
      continue;
    }
    thing.confirmed =
        time - thing.since >= (blob.blocks > kSpeckBlocks ? kConfirmation : kSpeckConfirmation);
    things_.push_back(thing);
    for (const Run& run : blob.runs) {
      for (int row = run.row - 1; row <= run.row + 1; row++) {
        covered_.insert(Run{row, run.begin - 1, run.end + 1});
      }
    }
  }
  drop_parts(things_);
}

/// A thing goes on from those of the last frame that it could have been: it may cross the picture
/// in a second, but not skip more than its own length.
void Foreground::inherit(Thing& thing, float seconds) const {
  constexpr float kSamePlace = 0.2F;
  const Box& box = thing.box;
  const float stride = std::min(seconds * static_cast<float>(covered_.raster().width),
                                std::max(box.width, box.height));
  const Box near = grown(box, stride);
  thing.origin = grown(box, kBlock);
  for (const Thing& earlier : earlier_) {
    if (meet(earlier.box, near)) {
      if (earlier.since < thing.since) {
        thing.since = earlier.since;
        thing.origin = earlier.origin;
      }
      if (earlier.confirmed && overlap(earlier.box, box) > kSamePlace) {
        thing.last_distinct = std::max(thing.last_distinct, earlier.last_distinct);
      }
    }
  }
}

/// A ghost's outline is sharper in the background than in the frame, but so may be that of someone
/// who stands before a bookshelf. So it also counts how the blob came there.
float Foreground::ghost_contrast(const Blob& blob) const {
  const Box box = {static_cast<float>(blob.left * kBlock), static_cast<float>(blob.top * kBlock),
                   static_cast<float>((blob.right - blob.left) * kBlock),
                   static_cast<float>((blob.bottom - blob.top) * kBlock)};
  const auto thing = std::ranges::find_if(
      things_, [&](const Thing& candidate) { return overlap(candidate.box, box) > 0.5F; });
  if (thing == things_.end()) {
    return kGhostContrast;
  }
  if (!meet(box, thing->origin)) {
    return kArrivedContrast;
  }
  const bool deserted = std::ranges::any_of(things_, [&](const Thing& other) {
    return other.origin == thing->origin && !meet(other.box, thing->box) &&
           2 * other.box.area() > thing->box.area();
  });
  return deserted ? kDesertedContrast : kGhostContrast;
}

const BlockSet& Foreground::release(const Features& features, Background& background,
                                    float seconds) {
  const Raster& raster = features.raster;
  for (const Blob& blob : blobs_) {
    if (blocks_in(background.stirred(), blob) > kStillShare * static_cast<float>(blob.blocks)) {
      continue;
    }
    const Outline outline = outline_of(blob, features, background);
    const bool ghost = outline.in_background > ghost_contrast(blob) * outline.in_frame;
    blob.for_each_block([&](int column, int row) {
      Lanes& held = held_[raster.strip_at(column, row)].seconds;
      held[column % kLanes] += seconds * (1 - kRestlessPace);
      if (ghost || held[column % kLanes] > kHold) {
        background.absorb(features, column, row);
      }
    });
  }
  age_holds(seconds);
  return shielded_;
}

/// What never stops, such as a fountain, is not absorbed but left to teach its variance. That comes
/// a second later, so that a still thing never does it.
DCT3D_WIDE void Foreground::age_holds(float seconds) {
  for (int i = 0; i < static_cast<int>(held_.size()); i++) {
    Lanes& held = held_[i].seconds;
    held = lanes_of(covered_[i]) ? at_most(held + seconds * kRestlessPace, kHold + 2)
                                 : at_least(held - seconds, 0);
    shielded_[i] = covered_[i] == 0 ? 0 : covered_[i] & bits_of(held <= kHold + 1);
  }
}

}  // namespace dct3d::motion
