// Finds the groups in a bare stream, however damaged it is, in time linear in its size.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "codec/format/header.h"
#include "elements/stream/byte_source.h"

namespace dct3d {

/// Input is foreign if this much of it has no group header.
inline constexpr uint64_t kMaxLeadingGarbage = uint64_t{64} << 20;
/// No more than this is taken for one group, whatever its header says.
inline constexpr uint64_t kMaxGroupSize = uint64_t{512} << 20;

/// The input has no group to play.
struct NoStream : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct FoundGroup {
  GroupHeader header;
  uint64_t offset = 0;
  uint64_t size = 0;  ///< Of the header and the slices.
  bool follows_damage = false;
};

/// A group ends where its header says or at the next sound header, whichever comes first. So lost
/// bytes and false sizes cost no group but their own.
class GroupScanner {
 public:
  explicit GroupScanner(uint64_t offset = 0) : position_(offset), due_(offset) {}

  /// Nothing, if the source has no further group for now. Throws UnsupportedStream and NoStream.
  /// Whatever the source throws passes through, and the call can then be repeated.
  std::optional<FoundGroup> next(ByteSource& source);

  /// The first offset that later calls, or the groups that they find, can refer to.
  uint64_t needed_offset() const { return open_ ? open_->offset : position_; }

  /// Describes the first damage met since the last call. Empty if there was none.
  std::string take_damage() { return std::exchange(damage_, {}); }

 private:
  enum class Outcome { kHeader, kNoHeader, kStarved, kEnd };

  Outcome examine(ByteSource& source, GroupHeader& header);
  Outcome search(ByteSource& source, uint64_t limit, GroupHeader& header);
  bool skip_markers(ByteSource& source);
  bool open_group(ByteSource& source);
  FoundGroup close_group();
  void finish();
  void note(const std::string& what, uint64_t offset);

  uint64_t position_;               ///< Where the search goes on.
  uint64_t due_;                    ///< Where the next marker or header belongs.
  std::optional<FoundGroup> open_;  ///< Its end has yet to be found.
  uint32_t last_number_ = 0;
  size_t last_frame_count_ = 0;
  size_t next_marker_ = 0;
  bool seen_header_ = false;
  bool seen_group_ = false;
  bool lost_bytes_ = false;  ///< Since the last header.
  std::string rejection_;    ///< Why the first false header after `due_` is false.
  std::string damage_;
};

}  // namespace dct3d
