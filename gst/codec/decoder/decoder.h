// Decodes groups of frames.
#pragma once

#include <memory>
#include <span>

#include "codec/decoder/changes.h"
#include "codec/decoder/coefficient_reader.h"

namespace dct3d {

class TileRenderer;

class Decoder {
 public:
  /// Zero threads means one for each CPU. Throws if the back end is not available.
  Decoder(Backend backend, unsigned threads);
  ~Decoder();

  /// A group with no fresh tile needs earlier ones of its size and transform.
  bool can_decode(const GroupHeader& header) const { return reader_.can_read(header); }

  /// Fills one picture for each of the group's frames, however damaged the payload is.
  DecodeReport decode(const GroupHeader& header, Bytes payload,
                      std::span<const Picture<uint8_t>> pictures);

  /// Forgets the earlier groups, as after a seek.
  void reset() { reader_.reset(); }

 private:
  CoefficientReader reader_;
  Changes changes_;
  std::vector<std::unique_ptr<TileRenderer>> renderers_;
};

}  // namespace dct3d
