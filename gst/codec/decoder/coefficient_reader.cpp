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

/// A lost tile is of another scene if its misfit has doubled, and grown by this many more samples.
constexpr double kForeign = 12;

}  // namespace

struct CoefficientReader::Scratch {
  /// Reads a slice of either version up to tile `end`, into `references_of(tile)` and `parsed`, and
  /// calls `take(tile)` after each. Returns the tile at which it stopped.
  template <class ReferencesOf, class Take>
  size_t read(const GroupReading& group, const Slice& slice, size_t end, ReferencesOf references_of,
              Take take) {
    size_t tile = slice.first_tile;
    if (group.header.version == 1) {
      v1::SliceReader old_reader(group, slice.bits);
      for (; tile < end && old_reader.read(tile, references_of(tile), parsed); tile++) {
        take(tile);
      }
    } else if (reader.start(group, slice)) {
      for (; tile < end; tile++) {
        reader.read(tile, references_of(tile), parsed);
        take(tile);
      }
    }
    return tile;
  }

  SliceReader reader;
  ParsedTile parsed;
};

/// One thread's way through a run of tiles.
class CoefficientReader::Job {
 public:
  Job(const GroupReading& group, History& history, const Visitor& visitor, Scratch& scratch,
      size_t worker, bool mended)
      : group_(group),
        history_(history),
        visitor_(visitor),
        scratch_(scratch),
        worker_(worker),
        mended_(mended) {}

  /// Returns how many of the slice's tiles were sound, and conceals the rest.
  size_t read(const Slice& slice) {
    const size_t end = slice.first_tile + slice.tile_count;
    const GroupHeader& header = group_.header;
    // Version 1 finds damage only after it has changed references.
    const size_t stop = scratch_.read(
        group_, slice, end,
        [&](size_t tile) {
          return references_of(tile, header.version > 1 && header.is_fresh(tile));
        },
        [&](size_t tile) { visit(tile, header.is_fresh(tile)); });
    conceal(stop, end, true);
    return stop - slice.first_tile;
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
    scratch_.parsed.renewed |= mended_;
    visitor_({tile, group_.tiles[tile], history_.references.of_tile(tile), scratch_.parsed,
              knowledge >= Knowledge::kInexact, worker_});
  }

  const GroupReading& group_;
  History& history_;
  const Visitor& visitor_;
  Scratch& scratch_;
  size_t worker_;
  bool mended_;  ///< Concealment has changed references.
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

CoefficientReader::Scratch& CoefficientReader::scratch(size_t worker) {
  if (!scratch_[worker]) {
    scratch_[worker] = std::make_unique_for_overwrite<Scratch>();
  }
  return *scratch_[worker];
}

/// The fresh tiles that no slice holds, or an empty set if there are none.
TileSet CoefficientReader::lost_tiles(const GroupHeader& header) const {
  const Band band = header.fresh_band(history_->tiles.size());
  TileSet lost;
  size_t next = band.first;
  const auto lose_up_to = [&](size_t end) {
    for (; next < std::min(end, band.first + band.count); next++) {
      lost.resize(history_->tiles.size());
      lost[next] = true;
    }
  };
  for (const Slice& slice : slices_) {
    lose_up_to(slice.first_tile);
    next = std::max(next, slice.first_tile + slice.tile_count);
  }
  lose_up_to(SIZE_MAX);
  return lost;
}

/// Sets the references of the fresh tiles ahead of their turn, which does no harm, for concealment
/// to go by. Returns all the other tiles.
TileSet CoefficientReader::read_fresh_tiles(const GroupReading& group) {
  TileSet others(history_->tiles.size(), true);
  const Band band = group.header.fresh_band(others.size());
  std::array<Block, kMaxTileCubes> spare{};
  const auto references_of = [&](size_t tile) {
    return tile < band.first ? spare.data() : history_->references.of_tile(tile);
  };
  for (const Slice& slice : slices_) {
    const size_t end = std::min(slice.first_tile + slice.tile_count, band.first + band.count);
    if (end > std::max(slice.first_tile, band.first)) {
      scratch(0).read(group, slice, end, references_of,
                      [&](size_t tile) { others[tile] = tile < band.first; });
    }
  }
  return others;
}

/// For the first group. Each of these two returns whether it has changed any reference.
bool CoefficientReader::guess_unseen_tiles(const GroupReading& group) {
  if (group.header.key && lost_tiles(group.header).empty()) {
    return false;
  }
  const TileSet unseen = read_fresh_tiles(group);
  Concealment(group.header, group.kernels, history_->references).borrow(unseen, unseen);
  std::ranges::fill(history_->tiles, Knowledge::kGuessed);
  return true;
}

/// A lost tile keeps what it showed, in the place where that now belongs, unless the fresh tiles
/// around it tell of another scene.
bool CoefficientReader::mend_lost_tiles(const GroupReading& group, bool follows_gap) {
  const TileSet lost = lost_tiles(group.header);
  Concealment concealment(group.header, group.kernels, history_->references);
  const Shift restart = history_->shifts.restart(group.header, follows_gap);
  if (restart != Shift{}) {
    concealment.move(
        group.header.key ? concealment.widened(lost) : TileSet(history_->tiles.size(), true),
        restart);
  }
  if (lost.empty()) {
    return restart != Shift{} && !group.header.key;
  }
  const std::vector<double> before = concealment.misfits(lost);
  read_fresh_tiles(group);
  const std::vector<double> after = concealment.misfits(lost);
  TileSet foreign(lost.size());
  for (size_t tile = 0; tile < lost.size(); tile++) {
    foreign[tile] = after[tile] > 2 * before[tile] + kForeign;
  }
  concealment.borrow(lost, foreign);
  return restart != Shift{} || std::ranges::count(foreign, true) > 0;
}

DecodeReport CoefficientReader::read(const GroupHeader& header, Bytes payload,
                                     const Visitor& visitor) {
  if (!can_read(header)) {
    throw std::invalid_argument("a group needs its key group");
  }
  const Tiling tiling(header.format);
  const size_t tiles = tiling.tile_count();
  const bool first = !continues(header);
  if (first) {
    history_.reset();
    history_ = History{tiling,
                       tiling.tiles(),
                       header.transform,
                       References(tiling),
                       std::vector<Knowledge>(tiles),
                       ShiftTrail(header.shifts[0]),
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
  const GroupReading group = {header, tiling, history_->cubes, kernels(header.transform, backend_),
                              *multipliers_};
  find_slices(payload, tiles, slices_);
  const bool mended = first ? guess_unseen_tiles(group) : mend_lost_tiles(group, follows_gap);
  history_->shifts.follow(header);

  // A job takes the slices that start in its range of tiles, and the gaps that lie in it.
  std::atomic<size_t> sound_tiles = 0;
  workers_.run((tiles + kTilesPerJob - 1) / kTilesPerJob, [&](size_t number, size_t worker) {
    Job job(group, *history_, visitor, scratch(worker), worker, mended);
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
