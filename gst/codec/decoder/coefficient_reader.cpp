// Finds a group's slices, and shares them out among the threads.
#include "codec/decoder/coefficient_reader.h"

#include <atomic>
#include <stdexcept>
#include <utility>

#include "codec/decoder/slice_reader.h"
#include "codec/decoder/v1/slice_reader.h"

namespace dct3d {
namespace {

/// Enough work to be worth waking a thread for.
constexpr size_t kTilesPerJob = 64;

}  // namespace

struct CoefficientReader::Scratch {
  SliceReader slice;
  ParsedTile parsed;
};

/// One thread's way through a run of tiles.
class CoefficientReader::Job {
 public:
  Job(const GroupReading& group, History& history, const Visitor& visitor, Scratch& scratch,
      size_t worker)
      : group_(group), history_(history), visitor_(visitor), scratch_(scratch), worker_(worker) {}

  /// Returns how many of the slice's tiles were sound, and conceals the rest.
  size_t read(const Slice& slice) {
    const size_t end = slice.first_tile + slice.tile_count;
    size_t tile = slice.first_tile;
    ParsedTile& parsed = scratch_.parsed;
    if (group_.header.version == 1) {
      v1::SliceReader reader(group_, slice.bits);
      for (; tile < end && reader.read(tile, references_of(tile, false), parsed); tile++) {
        visit(tile, group_.header.key);
      }
    } else if (scratch_.slice.start(group_, slice)) {
      for (; tile < end; tile++) {
        const bool fresh = group_.header.is_fresh(tile);
        scratch_.slice.read(tile, references_of(tile, fresh), parsed);
        visit(tile, fresh);
      }
    }
    conceal(tile, end, true);  // Version 1 finds damage only after it has changed references.
    return tile - slice.first_tile;
  }

  /// Leaves the tiles from `first` up to `end` as they were.
  void conceal(size_t first, size_t end, bool renewed = false) {
    for (size_t tile = first; tile < end; tile++) {
      references_of(tile, false);
      doubt(history_.tiles[tile]);
      scratch_.parsed.start(renewed);
      visit(tile, false);
    }
  }

 private:
  Block* references_of(size_t tile, bool all_set_now) {
    if (history_.tiles[tile] == Knowledge::kUnset && !all_set_now) [[unlikely]] {
      history_.references.clear(tile);
      history_.tiles[tile] = Knowledge::kGuessed;
    }
    return history_.references.of_tile(tile);
  }

  void visit(size_t tile, bool fresh) {
    Knowledge& knowledge = history_.tiles[tile];
    knowledge = fresh ? Knowledge::kExact : knowledge;
    visitor_({tile, history_.references.of_tile(tile), scratch_.parsed,
              knowledge >= Knowledge::kInexact, worker_});
  }

  const GroupReading& group_;
  History& history_;
  const Visitor& visitor_;
  Scratch& scratch_;
  size_t worker_;
};

CoefficientReader::CoefficientReader(Backend backend, unsigned threads)
    : backend_(kernels(Transform::kIct, backend).backend),
      workers_(threads),
      scratch_(workers_.size()) {}

CoefficientReader::~CoefficientReader() = default;

bool CoefficientReader::continues(const GroupHeader& header) const {
  return history_ && history_->tiling == Tiling(header.format) &&
         history_->transform == header.transform;
}

DecodeReport CoefficientReader::read(const GroupHeader& header, Bytes payload,
                                     const Visitor& visitor) {
  if (!can_read(header)) {
    throw std::invalid_argument("a group needs its key group");
  }
  const Tiling tiling(header.format);
  const size_t tiles = tiling.tile_count();
  if (!continues(header)) {
    history_.reset();
    history_ = History{tiling, header.transform, References(tiling), std::vector<Knowledge>(tiles),
                       header.number};
  }
  const bool follows_gap =
      std::exchange(history_->next_group, header.number + 1) != header.number && !header.key;
  if (follows_gap) {
    std::ranges::for_each(history_->tiles, doubt);
  }
  if (!multipliers_ || !multipliers_->serves(header)) {
    multipliers_.emplace(header);
  }
  const GroupReading group = {header, tiling, kernels(header.transform, backend_), *multipliers_};
  find_slices(payload, tiles, slices_);

  // A job takes the slices that start in its range of tiles, and the gaps that lie in it.
  std::atomic<size_t> sound_tiles = 0;
  workers_.run((tiles + kTilesPerJob - 1) / kTilesPerJob, [&](size_t number, size_t worker) {
    if (!scratch_[worker]) {
      scratch_[worker] = std::make_unique_for_overwrite<Scratch>();
    }
    Job job(group, *history_, visitor, *scratch_[worker], worker);
    size_t next = number * kTilesPerJob;
    const size_t end = std::min(next + kTilesPerJob, tiles);
    auto slice = std::ranges::lower_bound(slices_, next, {}, &Slice::first_tile);
    if (slice != slices_.begin()) {
      next = std::max(next, slice[-1].first_tile + slice[-1].tile_count);
    }
    for (; slice != slices_.end() && slice->first_tile < end; ++slice) {
      job.conceal(next, slice->first_tile);
      sound_tiles += job.read(*slice);
      next = slice->first_tile + slice->tile_count;
    }
    job.conceal(next, end);
  });

  const auto exact = static_cast<size_t>(std::ranges::count(history_->tiles, Knowledge::kExact));
  return {tiles, tiles - sound_tiles, tiles - exact, follows_gap};
}

}  // namespace dct3d
