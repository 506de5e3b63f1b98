// Renders the rows in which a picture differs from what it should show.
#include "codec/decoder/decoder.h"

#include <stdexcept>

#include "codec/format/hot.h"

namespace dct3d {
namespace {

/// Enough work to be worth waking a thread for.
constexpr size_t kTilesToRenderPerJob = 256;

}  // namespace

DecodeReport Decoder::decode(const GroupHeader& header, Bytes payload) {
  if (!can_decode(header)) {
    throw std::invalid_argument("a group needs its key group");
  }
  if (!reader_.continues(header)) {
    const Tiling tiling(header.format);
    frames_.reset();
    frames_ = {Mosaic(tiling, reader_.workers().size()), Changes(tiling)};
  }
  Frames& frames = *frames_;
  frames.first = frames.end = 0;
  frames.mosaic.begin_group(kernels(header.transform, reader_.backend()), header.frame_count);
  const DecodeReport report =
      reader_.read(header, payload, [&](const auto& visit) { frames.mosaic.take(visit); });
  frames.format = header.format;
  frames.shifts = header.shifts;
  frames.end = header.frame_count;
  return report;
}

void Decoder::render(size_t frame, const Picture<uint8_t>& picture) {
  if (!frames_ || frame < frames_->first || frame >= frames_->end) {
    throw std::invalid_argument("the last group has no such frame left");
  }
  Frames& frames = *frames_;
  const OutputCanvas canvas(frames.format, frames.shifts[frame], picture, reader_.backend());
  frames.first = frame;
  uint64_t no_stamp = 0;
  uint64_t& stamp = picture.stamp != nullptr ? *picture.stamp : no_stamp;
  stamp = frames.changes.begin_frame(frames.format, frames.shifts[frame], stamp);

  due_.resize(reader_.tiles().size());
  size_t count = 0;
  for (uint32_t tile = 0; tile < due_.size(); tile++) {
    due_[count] = tile;
    count += int{frames.mosaic.changes_by(tile, frame)} | int{frames.changes.is_stale(tile)};
  }
  const size_t jobs = (count + kTilesToRenderPerJob - 1) / kTilesToRenderPerJob;
  reader_.workers().run(jobs, [&](size_t job, size_t) {
    const size_t first = job * count / jobs;
    paint(canvas, frame, std::span(due_).subspan(first, (job + 1) * count / jobs - first));
  });
}

DCT3D_HOT void Decoder::paint(const OutputCanvas& canvas, size_t frame,
                              std::span<const uint32_t> due) noexcept {
  // The squares of a large picture have left the cache, so they are asked for some tiles ahead.
  constexpr size_t kAhead = 8;
  Mosaic& mosaic = frames_->mosaic;
  const auto& tiles = reader_.tiles();
  std::array<unsigned, kAhead> waiting;
  for (size_t i = 0; i < due.size() + kAhead; i++) {
    unsigned& rows = waiting[i % kAhead];
    if (i >= kAhead) {
      const size_t index = due[i - kAhead];
      canvas.write(tiles[index], rows, mosaic.squares(index));
    }
    if (i < due.size()) {
      const size_t index = due[i];
      rows = frames_->changes.rows_to_write(index, tiles[index], mosaic.advance(index, frame));
      for_each_bit(rows, [&](size_t r) { mosaic.fetch(index, tiles[index].storage[r]); });
    }
  }
}

}  // namespace dct3d
