// Sets up each group, and shares its tiles out among the threads.
#include "codec/encoder/encoder.h"

#include <algorithm>
#include <stdexcept>

#include "codec/encoder/tile_encoder.h"
#include "codec/encoder/trial.h"
#include "codec/format/error.h"
#include "codec/format/slice.h"

namespace dct3d {
namespace {

/// A thread's unit of work, after which a slice always ends. It does not depend on the number of
/// threads, so that the stream does not. The shortest groups would be mostly the frames of slices.
size_t stripe_tiles(size_t group_size) { return std::max<size_t>(128, 512 / group_size); }

/// A slice also ends with the tile that takes it to this size, so that most fit a network packet.
constexpr size_t kSliceBytes = 1000;

}  // namespace

struct Encoder::Scratch {
  SliceWriter slice;
  TileEncoder tiles;
};

Encoder::Encoder(Backend backend, unsigned threads)
    : backend_(kernels(Transform::kIct, backend).backend),
      workers_(threads),
      scratch_(workers_.size()) {}

Encoder::~Encoder() = default;

void Encoder::set_format(const VideoFormat& format) {
  check_size(format.width, format.height);
  const Tiling tiling(format);
  if (!memory_ || tiling != Tiling(header_.format)) {
    memory_.emplace(tiling);
    costs_ = Costs(tiling.tile_count());
    refresh_ = {};
    stripes_.clear();
    rate_control_ = {};
    leveller_ = {};
  }
  header_.format = format;
  request_key();
}

size_t Encoder::capacity(const EncoderSettings& settings) const {
  const bool key = settings.transform != header_.transform;
  return std::min(settings.group_size,
                  key ? settings.key_interval : refresh_.frames_left(settings));
}

void Encoder::begin_group(std::span<const SourceFrame> frames, const EncoderSettings& settings) {
  if (settings.transform != header_.transform) {
    request_key();
  }
  header_ = {
      .format = header_.format,
      .number = next_group_++,
      .frame_count = frames.size(),
      .transform = settings.transform,
      .step_index = kQuarters * settings.quantizer,
      .still_refinement = still_refinement(frames.size()),
      .fresh_refinement = fresh_refinement(settings.key_interval),
      .volume_kind = settings.volume_kind,
      .volume = settings.volume_kind == VolumeKind::kCustom        ? settings.custom_volume
                : settings.volume_kind == VolumeKind::kHyperboloid ? hyperboloid_volume()
                                                                   : flat_volume(),
  };
  std::ranges::transform(frames, header_.frames.begin(), &SourceFrame::info);
  refresh_.plan(settings, costs_, header_);
  if (!steps_ || !steps_->serves(header_)) {
    steps_.emplace(header_);
  }
  stripe_tiles_ = stripe_tiles(settings.group_size);
  stripes_.resize((Tiling(header_.format).tile_count() + stripe_tiles_ - 1) / stripe_tiles_);
}

Encoder::Scratch& Encoder::scratch(size_t worker) {
  if (!scratch_[worker]) {
    scratch_[worker] = std::make_unique_for_overwrite<Scratch>();
  }
  return *scratch_[worker];
}

void Encoder::encode_stripe(const GroupWriting& group, size_t number, Brake brake,
                            Scratch& scratch) {
  Stripe& stripe = stripes_[number];
  SliceWriter& out = scratch.slice;
  stripe.bytes.clear();
  scratch.tiles.start(group);
  stripe.tally = {};
  stripe.braked = false;
  const CostScales scales(header_.step_index);
  size_t tile = number * stripe_tiles_;
  const size_t end = std::min(tile + stripe_tiles_, group.tiling.tile_count());
  while (tile < end) {
    const size_t first = tile;
    const size_t full =
        std::min(static_cast<size_t>(kSliceBytes / stripe.surprise), SliceWriter::kMostExpected);
    out.start(header_, group.tiling.cubes_per_tile());
    size_t expected = 0;
    for (; tile < end && expected < full; tile++) {
      const int braking = brake.offset();
      scratch.tiles.encode(tile, std::min(tile_offsets_[tile] + braking, kMaxTileOffset),
                           memory_->of_tile(tile), out);
      const size_t bytes = out.expected_bytes() - expected;
      expected += bytes;
      const double forecast = costs_.tile_bytes(header_, scales, tile);
      costs_.record(header_, scales, tile, brake.unbraked(bytes));
      brake.spend(bytes, forecast);
      stripe.braked |= braking > 0;
    }
    const Bytes data = out.finish();
    stripe.tally += {expected, data.size()};
    brake.settle({expected, data.size()});
    if (expected >= full) {
      stripe.surprise = 1.0 * data.size() / expected;
    }
    write_slice(first, tile - first, data, stripe.bytes);
  }
}

Brake Encoder::choose_step(const GroupWriting& group, const EncoderSettings& settings) {
  if (settings.bitrate == 0) {
    const std::optional<Budget> budget = leveller_.budget(header_);
    return budget ? Brake(*budget, header_, costs_, stripes_.size()) : Brake();
  }
  Trial trial(group, tile_offsets_, costs_, *memory_, scratch(0).tiles, scratch(0).slice);
  const Budget budget = rate_control_.choose(header_, settings, [&](const Question& question) {
    header_.step_index = question.step_index;
    return trial.estimate(question);
  });
  header_.step_index = budget.step_index;
  return {budget, header_, costs_, stripes_.size()};
}

/// Writes the header, and returns the size of the whole group.
size_t Encoder::end_group() {
  uint64_t payload_size = 0;
  for (const Stripe& stripe : stripes_) {
    payload_size += stripe.bytes.size();
    header_.tile_offsets |= stripe.braked;
  }
  if (payload_size > UINT32_MAX) {
    throw UnsupportedStream("a group takes over 4 GiB; raise the quantizer");
  }
  header_.payload_size = static_cast<uint32_t>(payload_size);
  header_bytes_.clear();
  write_header(header_, header_bytes_);
  return header_bytes_.size() + payload_size;
}

/// Passes on what the group came to.
void Encoder::learn(size_t size, const EncoderSettings& settings) {
  Costs::Tally tally;
  for (const Stripe& stripe : stripes_) {
    tally += stripe.tally;
  }
  costs_.calibrate(tally, size);
  refresh_.record(header_, costs_, size);
  if (settings.bitrate == 0 && settings.refreshes()) {
    leveller_.record(header_, 8.0 * size);
  } else {
    leveller_ = {};
  }
  if (settings.bitrate == 0) {
    rate_control_ = {};
    return;
  }
  const double spent = 8.0 * (size + kMarkerSize * (header_.frame_count - 1));
  const double spared = costs_.group_bytes(header_) - tally.expected;
  const double bits_per_byte = 8 * costs_.ratio();
  rate_control_.record(header_, {spent, spent + bits_per_byte * spared,
                                 bits_per_byte * costs_.picture_bytes(header_)});
}

size_t Encoder::encode(std::span<const SourceFrame> frames, const EncoderSettings& settings) {
  if (!memory_ || frames.empty() || frames.size() > kGroupFrames) {
    throw std::invalid_argument("a group needs a format, and one to eight frames");
  }
  begin_group(frames, settings);

  const Tiling tiling(header_.format);
  std::array<Picture<const uint8_t>, kGroupFrames> pictures;
  std::ranges::transform(frames, pictures.begin(), &SourceFrame::picture);
  const auto sources = std::span(pictures).first(frames.size());
  header_.shifts = shift_search_.follow(header_, sources);
  tile_offsets_.clear(header_.format);
  for (size_t t = 0; t < frames.size(); t++) {
    tile_offsets_.mark(frames[t].regions, header_.shifts[t], settings.region_offset);
  }
  header_.tile_offsets = tile_offsets_.any();
  const InputCanvas canvas(header_, sources, backend_);
  const GroupWriting group = {header_, tiling, kernels_in_use(), *steps_, canvas};

  const Brake brake = choose_step(group, settings);
  workers_.run(stripes_.size(), [&](size_t stripe, size_t worker) {
    encode_stripe(group, stripe, brake, scratch(worker));
  });

  const size_t size = end_group();
  learn(size, settings);
  return size;
}

void Encoder::write(uint8_t* destination) const {
  destination = std::ranges::copy(header_bytes_, destination).out;
  for (const Stripe& stripe : stripes_) {
    destination = std::ranges::copy(stripe.bytes, destination).out;
  }
}

}  // namespace dct3d
