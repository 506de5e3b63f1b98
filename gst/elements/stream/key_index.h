// Remembers where a bare stream's key groups are, in bounded memory. With intra refresh, a group
// that starts a round counts as one, though its pictures are exact only after the round before.
#pragma once

#include <optional>
#include <vector>

#include "elements/stream/group_reader.h"

namespace dct3d {

class KeyIndex {
 public:
  struct Neighbours {
    Landmark before;  ///< The last key group at or before a time, or else the first group.
    std::optional<Landmark> after;
    Landmark run_up;  ///< Where decoding has to start for the pictures from `before` on.
  };

  /// With more key groups than `capacity`, only every second, fourth, ... is remembered.
  explicit KeyIndex(size_t capacity = size_t{1} << 18) : capacity_(capacity) {}

  /// Takes groups in order, and ignores those that it has had.
  void add(const TimedGroup& group);
  /// Adds all of a file, up to any group that cannot be read. Throws NoStream.
  void add_all(ByteSource& file);

  /// Of the groups so far.
  uint64_t duration() const { return duration_; }
  bool has_refresh() const { return has_refresh_; }

  /// Where decoding can start for an exact picture at `time`. Not always the nearest such place.
  Landmark entry_for(uint64_t time) const;
  /// Reads on from there, to find the key groups on either side of `time`.
  Neighbours keys_around(ByteSource& file, uint64_t time) const;

 private:
  size_t capacity_;
  std::vector<Landmark> entries_;
  uint64_t keys_ = 0;
  uint64_t stride_ = 1;
  uint64_t end_offset_ = 0;
  uint64_t duration_ = 0;
  bool has_refresh_ = false;
};

}  // namespace dct3d
