// Sets up each group, and shares its tiles out among the threads.
#include "codec/encoder/encoder.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "codec/encoder/tile_encoder.h"
#include "codec/format/error.h"
#include "codec/format/slice.h"

namespace dct3d {
namespace {

/// A thread's unit of work, after which a slice always ends. It is a constant so that the stream
/// does not depend on the number of threads.
constexpr size_t kStripeTiles = 128;

/// A slice also ends with the tile that takes it to this size, so that most fit a network packet.
constexpr size_t kSliceBytes = 1000;

/// Rate control tries a step on one tile in kTrialShare.
constexpr size_t kTrialShare = 24;
constexpr size_t kMinTrialTiles = 24;

bool refreshes(const EncoderSettings& settings) {
  return settings.intra_refresh && settings.key_interval > settings.group_size;
}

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
    refresh_ = Refresh(tiling.tile_count());
    stripes_.assign((tiling.tile_count() + kStripeTiles - 1) / kStripeTiles, {});
    rate_control_ = {};
  }
  header_.format = format;
  key_due_ = true;
}

/// A round of bands is never cut short, unless by a key group.
bool Encoder::is_key_due(const EncoderSettings& settings) const {
  return key_due_ || settings.transform != header_.transform ||
         (!refreshes(settings) && (refreshing_ || frames_in_round_ >= settings.key_interval));
}

/// Bands follow a key group at once, so that the rate is steady.
bool Encoder::is_round_due(const EncoderSettings& settings) const {
  return is_key_due(settings) ||
         (refreshes(settings) &&
          (!refreshing_ || (frames_in_round_ >= settings.key_interval && refresh_.is_done())));
}

/// From the next group to the end of its round.
size_t Encoder::frames_left(const EncoderSettings& settings) const {
  const size_t past = is_round_due(settings) ? 0 : frames_in_round_;
  return past < settings.key_interval ? settings.key_interval - past : 1;
}

size_t Encoder::capacity(const EncoderSettings& settings) const {
  return std::min(settings.group_size, frames_left(settings));
}

void Encoder::begin_group(std::span<const SourceFrame> frames, const EncoderSettings& settings) {
  const bool key = is_key_due(settings);
  const size_t left = frames_left(settings);
  const bool starts_round = is_round_due(settings);
  refreshing_ = !key && refreshes(settings);
  header_ = {
      .format = header_.format,
      .number = next_group_++,
      .key = key,
      .frame_count = frames.size(),
      .transform = settings.transform,
      .step_index = kQuarters * settings.quantizer,
      .still_refinement = still_refinement(frames.size()),
      .fresh_refinement = fresh_refinement(settings.key_interval),
      .refresh = refreshing_ ? refresh_.next(starts_round, frames.size(), left) : Band{},
      .volume_kind = settings.volume_kind,
      .volume = settings.volume_kind == VolumeKind::kCustom        ? settings.custom_volume
                : settings.volume_kind == VolumeKind::kHyperboloid ? hyperboloid_volume()
                                                                   : flat_volume(),
  };
  std::ranges::transform(frames, header_.frames.begin(), &SourceFrame::info);
  frames_in_round_ = (starts_round ? 0 : frames_in_round_) + frames.size();
  key_due_ = false;
  if (!steps_ || !steps_->serves(header_)) {
    steps_.emplace(header_);
  }
}

void Encoder::mark_tiles(int64_t left, int64_t top, int64_t right, int64_t bottom, int offset) {
  const size_t columns = Tiling(header_.format).columns();
  right = std::min<int64_t>(right, header_.format.width);
  bottom = std::min<int64_t>(bottom, header_.format.height);
  for (int64_t y = std::max<int64_t>(top, 0); y < bottom; y += kTileHeight - y % kTileHeight) {
    for (int64_t x = std::max<int64_t>(left, 0); x < right; x += kTileWidth - x % kTileWidth) {
      tile_offsets_[y / kTileHeight * columns + x / kTileWidth] = static_cast<int16_t>(offset);
      header_.tile_offsets = true;
    }
  }
}

void Encoder::mark_regions(std::span<const SourceFrame> frames, int offset) {
  const int width = header_.format.width;
  const int height = header_.format.height;
  tile_offsets_.assign(Tiling(header_.format).tile_count(), 0);
  for (size_t t = 0; t < frames.size() && offset != 0; t++) {
    const Shift shift = header_.shifts[t];
    for (const Region& region : frames[t].regions) {
      const int64_t right = std::min<int64_t>(region.x + region.width, width);
      const int64_t bottom = std::min<int64_t>(region.y + region.height, height);
      // A shift can cut a region in four.
      for (const int dy : {-shift.y, height - shift.y}) {
        for (const int dx : {-shift.x, width - shift.x}) {
          mark_tiles(region.x + dx, region.y + dy, right + dx, bottom + dy, offset);
        }
      }
    }
  }
}

Encoder::Scratch& Encoder::scratch(size_t worker) {
  if (!scratch_[worker]) {
    scratch_[worker] = std::make_unique_for_overwrite<Scratch>();
  }
  return *scratch_[worker];
}

void Encoder::encode_stripe(const GroupWriting& group, size_t number, Scratch& scratch) {
  Stripe& stripe = stripes_[number];
  SliceWriter& out = scratch.slice;
  stripe.bytes.clear();
  scratch.tiles.start(group);
  size_t tile = number * kStripeTiles;
  const size_t end = std::min(tile + kStripeTiles, group.tiling.tile_count());
  while (tile < end) {
    const size_t first = tile;
    const size_t full =
        std::min(static_cast<size_t>(kSliceBytes / stripe.surprise), SliceWriter::kMostExpected);
    out.start(header_, group.tiling.cubes_per_tile());
    size_t expected = 0;
    for (; tile < end && expected < full; tile++) {
      scratch.tiles.encode(tile, tile_offsets_[tile], memory_->of_tile(tile), out);
      const size_t before = std::exchange(expected, out.expected_bytes());
      if (header_.is_fresh(tile)) {
        refresh_.record(tile, expected - before);
      }
    }
    const Bytes data = out.finish();
    if (expected >= full) {
      stripe.surprise = 1.0 * data.size() / expected;
    }
    write_slice(first, tile - first, data, stripe.bytes);
  }
}

double Encoder::trial_bits(const GroupWriting& group) {
  const size_t tiles = group.tiling.tile_count();
  const size_t per_tile = group.tiling.cubes_per_tile();
  const size_t samples = std::max(std::min(tiles, kMinTrialTiles), tiles / kTrialShare);
  Scratch& space = scratch(0);
  std::array<Block, kMaxTileCubes> references;
  std::array<uint8_t, 64 * kMaxTileCubes> snapshots;
  space.tiles.start(group);
  space.slice.start(header_, per_tile);
  size_t bytes = 0;
  for (size_t i = 0; i < samples; i++) {
    // One tile from each equal stretch, at a place that varies, so as not to follow a column.
    const size_t tile = (i * tiles + (i * 7919 + header_.number * 131) % tiles) / samples;
    const TileMemory memory = memory_->of_tile(tile);
    TileNotes notes = memory.notes;
    if (!header_.is_fresh(tile)) {
      std::copy_n(memory.references, per_tile, references.begin());
      std::copy_n(memory.snapshots, 64 * per_tile, snapshots.begin());
    }
    space.tiles.encode(tile, tile_offsets_[tile], {references.data(), snapshots.data(), notes},
                       space.slice);
    if (space.slice.expected_bytes() >= kSliceBytes || i + 1 == samples) {
      bytes += space.slice.finish().size();
      space.slice.start(header_, per_tile);
    }
  }
  return 8.0 * bytes * tiles / samples;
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
  mark_regions(frames, settings.region_offset);
  const InputCanvas canvas(header_, sources, backend_);
  const GroupWriting group = {header_, tiling, kernels_in_use(), *steps_, canvas};

  if (settings.bitrate > 0) {
    header_.step_index =
        rate_control_.choose(header_, settings.bitrate, settings.key_interval, [&](int index) {
          header_.step_index = index;
          return trial_bits(group);
        });
  }
  workers_.run(stripes_.size(), [&](size_t stripe, size_t worker) {
    encode_stripe(group, stripe, scratch(worker));
  });

  uint64_t payload_size = 0;
  for (const Stripe& stripe : stripes_) {
    payload_size += stripe.bytes.size();
  }
  if (payload_size > UINT32_MAX) {
    throw UnsupportedStream("a group takes over 4 GiB; raise the quantizer");
  }
  header_.payload_size = static_cast<uint32_t>(payload_size);
  header_bytes_.clear();
  write_header(header_, header_bytes_);
  const size_t size = header_bytes_.size() + payload_size;
  if (settings.bitrate > 0) {
    rate_control_.record(header_, size + kMarkerSize * (frames.size() - 1));
  } else {
    rate_control_ = {};
  }
  return size;
}

void Encoder::write(uint8_t* destination) const {
  destination = std::ranges::copy(header_bytes_, destination).out;
  for (const Stripe& stripe : stripes_) {
    destination = std::ranges::copy(stripe.bytes, destination).out;
  }
}

}  // namespace dct3d
