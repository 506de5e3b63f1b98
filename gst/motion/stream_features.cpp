// Features from a dct3d stream's coefficients, at a cost only where it has coded something.
#include "motion/stream_features.h"

#include <numeric>

#include "codec/format/error.h"
#include "dct3d/cube.h"
#include "motion/realign.h"
#include "transforms/scaling.h"

namespace dct3d::motion {
namespace {

using Frequencies = std::array<Frequency, kBlue>;

/// A subsampled cube spans two or four blocks, which its odd frequencies tell apart.
constexpr Frequencies kChromaFrequencies = {{{0, 0}, {1, 0}, {0, 1}, {1, 1}, {3, 0}, {0, 3}}};

/// A quantiser's error, in steps.
constexpr double kQuantisationError = 0.4;

/// Makes a Block's rows the chosen coefficients, and its columns the cubes of a row.
void pick(const Block& source, const Frequencies& frequencies, size_t cube, Block& picked) {
#pragma GCC unroll 6
  for (size_t i = 0; i < frequencies.size(); i++) {
    picked[kLanes * i + cube] = source[8 * frequencies[i].u + frequencies[i].v];
  }
}

/// Picks from each of a row's frames, or from its references alone if no cube of it moves. All its
/// cubes thus go through one inverse transform along time.
void pick_row(const CoefficientReader::Visit& visit, const CubeRow& row, const GroupHeader& header,
              const Frequencies& frequencies, Cube& frames) {
  const ParsedTile& parsed = visit.parsed;
  frames[0] = kZeroBlock;
  for (size_t cube = 0; cube < row.count; cube++) {
    pick(visit.references[row.first + cube], frequencies, cube, frames[0]);
  }
  if (row.among(parsed.planes) != 0) {
    Cube planes;
    planes[0] = frames[0];
    std::fill(planes.begin() + 1, planes.end(), kZeroBlock);
    for_each_bit(row.among(parsed.planes), [&](size_t cube) {
      for (size_t w = 1; w < planes.size(); w++) {
        pick(*parsed.lists[row.first + cube][w], frequencies, cube, planes[w]);
      }
    });
    kernels(header.transform, Backend::kAuto).inverse_across(list_of(planes), frames);
  } else if (row.among(parsed.frames) != 0) {
    std::fill_n(frames.begin() + 1, header.frame_count - 1, frames[0]);
  }
  for_each_bit(row.among(parsed.frames), [&](size_t cube) {
    for (size_t t = 0; t < header.frame_count; t++) {
      pick(*parsed.lists[row.first + cube][t], frequencies, cube, frames[t]);
    }
  });
}

Lanes picked_lanes(const Block& picked, size_t i) {
  Words words;
  std::memcpy(&words, &picked[kLanes * i], sizeof words);
  return to_lanes(words);
}

/// The means of the blocks in the upper and the lower half of a row of chroma.
std::array<Lanes, 2> chroma_means(const Block& picked, const std::array<float, kBlue>& scales,
                                  bool subsampled) {
  if (!subsampled) {
    const Lanes means = picked_lanes(picked, 0) * scales[0];
    return {means, means};
  }
  constexpr Lanes kSides = {1, -1, 1, -1, 1, -1, 1, -1};
  const auto term = [&](size_t i) {
    const Lanes cubes = picked_lanes(picked, i) * scales[i];
    return __builtin_shufflevector(cubes, cubes, 0, 0, 1, 1, 2, 2, 3, 3);
  };
  const Lanes both = term(0) + kSides * (term(1) + term(4));
  const Lanes upper = term(2) + term(5) + kSides * term(3);
  return {both + upper, both - upper};
}

}  // namespace

StreamFeatures::Scales::Scales(const GroupHeader& header) {
  const Tiling tiling(header.format);
  const Scaling& norms = scaling(header.transform);
  const Matrix8 rows = butterfly_matrix(header.transform);
  const auto to_feature = [&](Frequency frequency) {
    return 1 /
           (norms.inverse[frequency.u] * norms.inverse[frequency.v] * (kBlock << kFractionBits));
  };
  // The mean of a basis function over the first block that a cube spans, beside that of DC.
  const auto share = [&](int k, int shift) {
    const int count = kBlock >> shift;
    return std::accumulate(rows[k].begin(), rows[k].begin() + count, 0.0) / count *
           norms.forward[k] / norms.forward[0];
  };
  for (size_t i = 0; i < luma.size(); i++) {
    const Frequency odd = kChromaFrequencies[i];
    luma[i] = static_cast<float>(to_feature(kFrequencies[i]));
    chroma[i] = static_cast<float>(to_feature(odd) * share(odd.u, tiling.x_shift(1)) *
                                   share(odd.v, tiling.y_shift(1)));
  }
  constexpr uint8_t kFullRange = 1;
  middle = header.format.range == kFullRange ? 128 : 128 - 16;
}

const Features* StreamFeatures::read(Bytes packet) {
  damage_.clear();
  const std::optional<FrameMarker> marker = read_marker(packet);
  if (!marker) {
    return read_group(packet) ? &show(0) : nullptr;
  }
  const bool belongs = header_ && marker->group == static_cast<uint8_t>(header_->number) &&
                       marker->index >= next_frame_ && marker->index < header_->frame_count;
  return belongs ? &show(marker->index) : nullptr;
}

void StreamFeatures::reset() {
  reader_.reset();
  header_.reset();
}

bool StreamFeatures::read_group(Bytes packet) {
  next_frame_ = kGroupFrames;
  try {
    header_ = read_header(packet);
  } catch (const DamagedStream& error) {
    damage_ = error.what();
    return false;
  }
  const GroupHeader& header = *header_;
  if (!reader_.can_read(header)) {
    return false;
  }
  if (!reader_.continues(header)) {
    coded_.resize({header.format.width, header.format.height});
    stale_.assign(Tiling(header.format).tile_count(), 1);
  }
  coded_.transform = header.transform;
  coded_.coarseness = static_cast<float>(kQuantisationError * step_size(header.step_index) *
                                         header.volume[0] / 16 / kBlock);
  updates_.clear();
  pool_used_ = 0;
  const Scales scales(header);
  const DecodeReport report =
      reader_.read(header, payload_of(packet), [&](const CoefficientReader::Visit& visit) {
        if (visit.parsed.renewed || visit.parsed.coded != 0 || stale_[visit.tile] != 0) {
          add_tile(visit, scales);
        }
      });
  if (report.damaged()) {
    damage_ =
        (report.follows_gap ? "a group is missing before group " : "tiles are lost in group ") +
        std::to_string(header.number);
  }
  if (report.unknown_tiles > 0) {
    std::ranges::fill(stale_, 1);
  }
  return report.unknown_tiles == 0;
}

DCT3D_WIDE void StreamFeatures::add_tile(const CoefficientReader::Visit& visit,
                                         const Scales& scales) {
  const GroupHeader& header = *header_;
  const Tiling tiling(header.format);
  const Tile tile = tiling.tile(visit.tile);
  const bool moving = visit.parsed.moving() != 0;
  const size_t count = moving ? header.frame_count : 1;
  stale_[visit.tile] = moving;
  updates_.push_back({coded_.raster.strip_at(tile.begin()->x / kBlock, tile.begin()->y / kBlock),
                      static_cast<uint32_t>(pool_used_), moving});
  pool_used_ += count;
  pool_.resize(std::max(pool_.size(), pool_used_));
  TileStrips* const entries = &pool_[pool_used_ - count];

  Cube frames;
  for (const CubeRow& row : tile) {
    const size_t step = row.among(visit.parsed.moving()) != 0 ? 1 : 0;
    if (row.component == 0) {
      pick_row(visit, row, header, kFrequencies, frames);
      for (size_t t = 0; t < count; t++) {
        Strip& strip = entries[t][row.lower];
#pragma GCC unroll 6
        for (int feature = 0; feature < kBlue; feature++) {
          strip[feature] = picked_lanes(frames[t * step], feature) * scales.luma[feature];
        }
        strip[kLuma] += scales.middle;
        strip[kBlue] = strip[kRed] = Lanes{};
      }
    } else {
      pick_row(visit, row, header, kChromaFrequencies, frames);
      const int feature = kBlue + row.component - 1;
      for (size_t t = 0; t < count; t++) {
        // Without subsampling down, the two are the same and a lower row follows.
        const auto means = chroma_means(frames[t * step], scales.chroma, tiling.x_shift(1) != 0);
        entries[t][row.lower][feature] = means[0];
        entries[t][1][feature] = means[1];
      }
    }
  }
}

const Features& StreamFeatures::show(size_t frame) {
  next_frame_ = frame + 1;
  const int across = coded_.raster.strips_in_row();
  const int strips = coded_.raster.strips();
  const Shift shift = header_->shifts[frame];
  const bool jumped = std::exchange(shift_, shift) != shift;
  bool changed = jumped;
  std::ranges::fill(coded_.changed, jumped);
  for (const Update& update : updates_) {
    if (frame > 0 && !update.moving) {
      continue;
    }
    changed = true;
    for (int half = 0; half < 2 && update.strip + half * across < strips; half++) {
      coded_.strips[update.strip + half * across] = pool_[update.entry + frame][half];
      coded_.changed[update.strip + half * across] = 1;
    }
  }
  if (shift == Shift{}) {
    return coded_;
  }
  if (changed) {
    realign(coded_, shift, realigned_);
  }
  std::ranges::fill(realigned_.changed, changed);
  return realigned_;
}

}  // namespace dct3d::motion
