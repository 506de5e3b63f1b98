// Sets up each group, and shares its tiles out among the threads.
#include "codec/encoder/encoder.h"

#include <algorithm>
#include <stdexcept>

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

/// What stands still in a key group is shown until the next one, so a finer step there pays once
/// for each group in between: one quantizer and a half for each doubling of their number.
int still_refinement(size_t key_interval) {
  const size_t groups = std::clamp<size_t>(key_interval / kGroupFrames, 1, 8);
  return 3 * kQuarters / 2 * static_cast<int>(std::bit_width(groups) - 1);
}

}  // namespace

struct Encoder::Scratch {
  TileEncoder tiles;
  std::array<uint8_t, kSliceBytes + kMaxTileBytes> bits;
};

Encoder::Encoder(Backend backend, unsigned threads)
    : backend_(kernels(Transform::kLodct, backend).backend),
      workers_(threads),
      scratch_(workers_.size()) {}

Encoder::~Encoder() = default;

void Encoder::set_format(const VideoFormat& format) {
  check_size(format.width, format.height);
  const Tiling tiling(format);
  if (!references_ || tiling != Tiling(header_.format)) {
    references_.emplace(tiling);
    stripes_.resize((tiling.tile_count() + kStripeTiles - 1) / kStripeTiles);
    rate_control_ = {};
  }
  header_.format = format;
  key_due_ = true;
}

bool Encoder::is_key_due(const EncoderSettings& settings) const {
  return key_due_ || frames_since_key_ >= settings.key_interval ||
         settings.transform != header_.transform;
}

size_t Encoder::capacity(const EncoderSettings& settings) const {
  return std::min(kGroupFrames,
                  settings.key_interval - (is_key_due(settings) ? 0 : frames_since_key_));
}

void Encoder::begin_group(std::span<const SourceFrame> frames, const EncoderSettings& settings) {
  const bool key = is_key_due(settings);
  header_ = {
      .format = header_.format,
      .number = next_group_++,
      .key = key,
      .frame_count = frames.size(),
      .transform = settings.transform,
      .step_index = kQuarters * settings.quantizer,
      .still_refinement = key ? still_refinement(settings.key_interval) : 0,
      .volume_kind = settings.volume_kind,
      .volume = settings.volume_kind == VolumeKind::kCustom        ? settings.custom_volume
                : settings.volume_kind == VolumeKind::kHyperboloid ? hyperboloid_volume()
                                                                   : flat_volume(),
  };
  std::ranges::transform(frames, header_.frames.begin(), &SourceFrame::info);
  frames_since_key_ = (key ? 0 : frames_since_key_) + frames.size();
  key_due_ = false;
  if (!quantiser_ || !quantiser_->serves(header_)) {
    quantiser_.emplace(header_.transform, header_.volume);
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

void Encoder::encode_stripe(const GroupState& group, const InputCanvas& canvas, size_t stripe,
                            Scratch& scratch) {
  stripes_[stripe].clear();
  const TileSteps usual_steps = group.steps(0);
  size_t tile = stripe * kStripeTiles;
  const size_t end = std::min(tile + kStripeTiles, group.tiling.tile_count());
  while (tile < end) {
    const size_t first = tile;
    uint8_t* const bits = scratch.bits.data();
    CubeWriter out(bits, header_);
    for (; tile < end && out.end() < bits + kSliceBytes; tile++) {
      const int offset = tile_offsets_[tile];
      if (header_.tile_offsets) {
        out.offer_tile_offset(offset);
      }
      scratch.tiles.encode(group, canvas, group.tiling.tile(tile),
                           offset == 0 ? usual_steps : group.steps(offset),
                           references_->of_tile(tile), out);
    }
    out.flush_skips();
    write_slice(first, tile - first, Bytes(bits, out.end()), stripes_[stripe]);
  }
}

double Encoder::trial_bits(const GroupState& group, const InputCanvas& canvas) {
  const size_t tiles = group.tiling.tile_count();
  const size_t samples = std::max(std::min(tiles, kMinTrialTiles), tiles / kTrialShare);
  Scratch& space = scratch(0);
  std::array<Block, kMaxTileCubes> references;
  CubeWriter out(space.bits.data(), header_);
  size_t bytes = 0;
  for (size_t i = 0; i < samples; i++) {
    // One tile from each equal stretch, at a place that varies, so as not to follow a column.
    const size_t tile = (i * tiles + (i * 7919 + header_.number * 131) % tiles) / samples;
    std::copy_n(references_->of_tile(tile), group.tiling.cubes_per_tile(), references.begin());
    space.tiles.encode(group, canvas, group.tiling.tile(tile), group.steps(tile_offsets_[tile]),
                       references.data(), out);
    bytes += out.rewind(space.bits.data());
  }
  return 8.0 * bytes * tiles / samples;
}

size_t Encoder::encode(std::span<const SourceFrame> frames, const EncoderSettings& settings) {
  if (!references_ || frames.empty() || frames.size() > kGroupFrames) {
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
  const GroupState group = {header_, tiling, kernels_in_use(), *quantiser_};

  if (settings.bitrate > 0) {
    header_.step_index =
        rate_control_.choose(header_, settings.bitrate, settings.key_interval, [&](int index) {
          header_.step_index = index;
          return trial_bits(group, canvas);
        });
  }
  workers_.run(stripes_.size(), [&](size_t stripe, size_t worker) {
    encode_stripe(group, canvas, stripe, scratch(worker));
  });

  uint64_t payload_size = 0;
  for (const std::vector<uint8_t>& stripe : stripes_) {
    payload_size += stripe.size();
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
  for (const std::vector<uint8_t>& stripe : stripes_) {
    destination = std::ranges::copy(stripe, destination).out;
  }
}

}  // namespace dct3d
