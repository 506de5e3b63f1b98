// Finds a group's slices, and shares them out among the threads.
#include "codec/decoder/decoder.h"

#include <atomic>
#include <stdexcept>

#include "codec/decoder/slice_decoder.h"

namespace dct3d {
namespace {

/// Enough work to be worth waking a thread for.
constexpr size_t kTilesPerJob = 64;

}  // namespace

Decoder::Decoder(Backend backend, unsigned threads)
    : backend_(kernels(Transform::kLodct, backend).backend),
      workers_(threads),
      scratch_(workers_.size()) {}

Decoder::~Decoder() = default;

bool Decoder::continues(const GroupHeader& header) const {
  return history_ && history_->tiling == Tiling(header.format) &&
         history_->transform == header.transform;
}

bool Decoder::can_decode(const GroupHeader& header) const {
  return header.key || continues(header);
}

DecodeReport Decoder::decode(const GroupHeader& header, Bytes payload,
                             std::span<const Picture<uint8_t>> pictures) {
  if (!can_decode(header) || pictures.size() != header.frame_count) {
    throw std::invalid_argument("a group needs its key group, and one picture for each frame");
  }
  const Tiling tiling(header.format);
  if (!continues(header)) {
    history_.reset();
    history_ = History{tiling, header.transform, References(tiling)};
  }
  if (!quantiser_ || !quantiser_->serves(header)) {
    quantiser_.emplace(header.transform, header.volume);
  }
  const GroupState group = {header, tiling, kernels(header.transform, backend_), *quantiser_};
  const OutputCanvas canvas(header, pictures, backend_);
  References& references = history_->references;

  const size_t tiles = tiling.tile_count();
  find_slices(payload, tiles, slices_);

  // A job takes the slices that start in its range of tiles, and the gaps that lie in it.
  std::atomic<size_t> sound_tiles = 0;
  workers_.run((tiles + kTilesPerJob - 1) / kTilesPerJob, [&](size_t job, size_t worker) {
    std::unique_ptr<SliceDecoder>& decoder = scratch_[worker];
    if (!decoder) {
      decoder = std::make_unique<SliceDecoder>();
    }
    size_t next = job * kTilesPerJob;
    const size_t end = std::min(next + kTilesPerJob, tiles);
    auto slice = std::ranges::lower_bound(slices_, next, {}, &Slice::first_tile);
    if (slice != slices_.begin()) {
      next = std::max(next, slice[-1].first_tile + slice[-1].tile_count);
    }
    for (; slice != slices_.end() && slice->first_tile < end; ++slice) {
      decoder->conceal(group, next, slice->first_tile, references, canvas);
      const size_t sound = decoder->decode(group, *slice, references, canvas);
      next = slice->first_tile + slice->tile_count;
      decoder->conceal(group, slice->first_tile + sound, next, references, canvas);
      sound_tiles += sound;
    }
    decoder->conceal(group, next, end, references, canvas);
  });

  const bool follows_gap = !header.key && header.number != history_->next_group;
  history_->next_group = header.number + 1;
  return {tiles, tiles - sound_tiles, follows_gap};
}

}  // namespace dct3d
