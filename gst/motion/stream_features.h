// Features from a dct3d stream's coefficients, at a cost only where it has coded something.
#pragma once

#include "codec/decoder/coefficient_reader.h"
#include "motion/strips.h"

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
  /// A tile's upper and lower strip.
  using TileStrips = std::array<Strip, 2>;

  /// A tile that differs from the last group, with one entry in `pool_`, or one for each frame.
  struct Update {
    int strip;
    uint32_t entry;
    bool moving;
  };

  /// What turns a row's six coefficients into features.
  struct Scales {
    explicit Scales(const GroupHeader& header);

    std::array<float, kBlue> luma;
    /// They give the mean of a cube's upper left part. The other parts change signs.
    std::array<float, kBlue> chroma;
    float middle;  ///< The level of a coefficient of 0.
  };

  bool read_group(Bytes packet);
  void add_tile(const CoefficientReader::Visit& visit, const Scales& scales);
  const Features& show(size_t frame);

  CoefficientReader reader_{Backend::kAuto, 1};
  std::optional<GroupHeader> header_;
  size_t next_frame_ = 0;  ///< Past the group's last if it cannot be shown.
  std::string damage_;
  std::vector<Update> updates_;
  std::vector<TileStrips> pool_;  ///< It only grows.
  size_t pool_used_ = 0;
  /// For each tile, whether its features are not those of its references.
  std::vector<uint8_t> stale_;
  Features coded_;
  Features realigned_;
  Shift shift_;
};

}  // namespace dct3d::motion
