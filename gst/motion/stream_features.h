// Features from a dct3d stream's coefficients, at a cost only where it has coded something.
#pragma once

#include <string>

#include "codec/format/aligned.h"
#include "motion/tile_picker.h"

namespace dct3d::motion {

class StreamFeatures {
 public:
  /// Takes a group's packet or a frame's marker. Gives that frame's features until the next call,
  /// or null while the stream has not shown a whole picture. Throws UnsupportedStream.
  const Features* read(Bytes packet);

  /// What was wrong with the last packet. Empty if nothing was.
  const std::string& damage() const { return damage_; }

  /// Forgets the earlier groups, as after a seek.
  void reset();

 private:
  /// A tile with moving cubes.
  struct Moving {
    std::array<Cube, 2> frames;  ///< Of its upper and lower strip.
    int tile;
  };

  bool read_group(Bytes packet);
  void add_tile(const CoefficientReader::Visit& visit, CubeSet cubes);
  void update(int tile, int half, const Block& picked);
  void update_moving(size_t frame);
  const Features& show(size_t frame);

  CoefficientReader reader_{Backend::kAuto, 1};
  std::optional<GroupHeader> header_;
  size_t next_frame_ = 0;  ///< Past the group's last if it cannot be shown.
  std::string damage_;
  std::optional<TilePicker> picker_;
  std::vector<TilePicker::Pair> references_;
  Aligned<Moving> moving_;  ///< With room for every tile.
  size_t moving_count_ = 0;
  /// For each tile, whether its features are not those of its references.
  std::vector<uint8_t> stale_;
  Features coded_;
  Features realigned_;
  std::optional<Shift> shift_;  ///< Of the last frame, if that was shown.
};

}  // namespace dct3d::motion
