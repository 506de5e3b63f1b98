// Decodes groups of frames.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "codec/format/group_state.h"
#include "codec/format/picture.h"
#include "codec/format/slice.h"
#include "codec/format/workers.h"

namespace dct3d {

class SliceDecoder;

struct DecodeReport {
  size_t tiles = 0;
  size_t concealed_tiles = 0;  ///< Shown from earlier pictures, for want of a sound slice.
  bool follows_gap = false;    ///< The group that this one is predicted from never came.

  bool damaged() const { return concealed_tiles > 0 || follows_gap; }
};

class Decoder {
 public:
  /// Zero threads means one for each CPU. Throws if the back end is not available.
  Decoder(Backend backend, unsigned threads);
  ~Decoder();

  /// A group that is not a key group needs earlier ones of its size and transform.
  bool can_decode(const GroupHeader& header) const;

  /// Fills one picture for each of the group's frames, however damaged the payload is.
  DecodeReport decode(const GroupHeader& header, Bytes payload,
                      std::span<const Picture<uint8_t>> pictures);

  /// Forgets the earlier groups, as after a seek.
  void reset() { history_.reset(); }

 private:
  struct History {
    Tiling tiling;
    Transform transform;
    References references;
    uint32_t next_group = 0;
  };

  bool continues(const GroupHeader& header) const;

  Backend backend_;
  Workers workers_;
  std::vector<std::unique_ptr<SliceDecoder>> scratch_;
  std::optional<History> history_;
  std::optional<Quantiser> quantiser_;
  std::vector<Slice> slices_;
};

}  // namespace dct3d
