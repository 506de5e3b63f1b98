// Decodes a group of frames at once, and writes them to pictures one at a time.
#pragma once

#include <optional>

#include "codec/decoder/changes.h"
#include "codec/decoder/mosaic.h"
#include "codec/decoder/output_canvas.h"

namespace dct3d {

class Decoder {
 public:
  /// Zero threads means one for each CPU. Throws if the back end is not available.
  Decoder(Backend backend, unsigned threads) : reader_(backend, threads) {}

  /// A group with no fresh tile needs earlier ones of its size and transform.
  bool can_decode(const GroupHeader& header) const { return reader_.can_read(header); }

  /// Makes all of the group's frames ready, however damaged the payload is.
  DecodeReport decode(const GroupHeader& header, Bytes payload);

  /// Fills a picture with a frame of the last group. Frames may be left out, but not gone back to.
  void render(size_t frame, const Picture<uint8_t>& picture);

  /// Forgets the earlier groups, as after a seek.
  void reset() {
    reader_.reset();
    frames_.reset();
  }

 private:
  struct Frames {
    Mosaic mosaic;
    Changes changes;
    VideoFormat format{};
    Shifts shifts{};
    size_t first = 0;  ///< Of those that can still be rendered.
    size_t end = 0;
  };

  void paint(const OutputCanvas& canvas, size_t frame, std::span<const uint32_t> due) noexcept;

  CoefficientReader reader_;
  std::optional<Frames> frames_;
  std::vector<uint32_t> due_;  ///< The tiles that a picture lacks something of.
};

}  // namespace dct3d
