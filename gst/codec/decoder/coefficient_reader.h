// Reads groups of any version as far as their coefficients, without making pictures.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "codec/decoder/concealment.h"
#include "codec/decoder/parsed_tile.h"
#include "codec/decoder/shift_trail.h"
#include "codec/format/references.h"
#include "codec/format/slice.h"
#include "codec/format/workers.h"

namespace dct3d {

struct DecodeReport {
  size_t tiles = 0;
  size_t concealed_tiles = 0;  ///< Shown from earlier pictures, for want of a sound slice.
  size_t inexact_tiles = 0;    ///< Have not been fresh since the reader joined, or since damage.
  bool follows_gap = false;    ///< The group that this one is predicted from never came.

  bool damaged() const { return concealed_tiles > 0 || follows_gap; }
};

class CoefficientReader {
 public:
  /// One tile of the group that is being read.
  struct Visit {
    size_t tile;
    const Tile& cubes;
    /// One for each of the tile's cubes, after the group's updates. Dividing (u, v) by
    /// 2^kFractionBits, and by Scaling::inverse of u and of v, gives the orthonormal coefficient of
    /// the centred samples. Frames have that scale too, and so do planes after inverse_across.
    const Block* references;
    ParsedTile& parsed;  ///< The visitor may overwrite it.
    bool known;     ///< If not, it has never been fresh, and is a guess but for what has changed.
    size_t worker;  ///< Below the size of workers().
  };
  using Visitor = std::function<void(const Visit&)>;

  /// Zero threads means one for each CPU. Throws if the back end is not available.
  CoefficientReader(Backend backend, unsigned threads);
  ~CoefficientReader();

  Workers& workers() { return workers_; }
  /// Of the last group.
  std::span<const Tile> tiles() const { return history_->cubes; }
  Backend backend() const { return backend_; }

  /// Whether the references of earlier groups suit this one.
  bool continues(const GroupHeader& header) const;
  /// A group with no fresh tile needs earlier ones.
  bool can_read(const GroupHeader& header) const {
    return header.key || header.refresh.count > 0 || continues(header);
  }

  /// Visits every tile once, however damaged the payload is. One thread visits them in order.
  DecodeReport read(const GroupHeader& header, Bytes payload, const Visitor& visitor);

  /// Forgets the earlier groups, as after a seek.
  void reset() { history_.reset(); }

 private:
  enum class Knowledge : uint8_t { kUnset, kGuessed, kInexact, kExact };
  static void doubt(Knowledge& tile) { tile = std::min(tile, Knowledge::kInexact); }

  struct History {
    Tiling tiling;
    std::vector<Tile> cubes;
    Transform transform;
    References references;
    std::vector<Knowledge> tiles;
    ShiftTrail shifts;
    uint32_t next_group = 0;
  };

  class Job;
  struct Scratch;

  Scratch& scratch(size_t worker);
  TileSet lost_tiles(const GroupHeader& header) const;
  TileSet read_fresh_tiles(const GroupReading& group);
  bool guess_unseen_tiles(const GroupReading& group);
  bool mend_lost_tiles(const GroupReading& group, bool follows_gap);

  Backend backend_;
  Workers workers_;
  std::vector<std::unique_ptr<Scratch>> scratch_;
  std::optional<History> history_;
  std::optional<StepTable<Multipliers>> multipliers_;
  std::vector<Slice> slices_;
};

}  // namespace dct3d
