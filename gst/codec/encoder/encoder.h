// Encodes groups of frames.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "codec/encoder/rate_control.h"
#include "codec/encoder/shift_search.h"
#include "codec/format/canvas.h"
#include "codec/format/group_state.h"
#include "codec/format/workers.h"

namespace dct3d {

/// Any of these may change from one group to the next.
struct EncoderSettings {
  Transform transform = Transform::kLodct;
  int quantizer = 24;  ///< 0 to 51.
  VolumeKind volume_kind = VolumeKind::kFlat;
  Volume custom_volume = flat_volume();
  uint64_t bitrate = 0;      ///< Bits per second; zero keeps the quantizer constant.
  size_t key_interval = 64;  ///< Frames, at least one.
  int region_offset = -6;    ///< Added to the quantizer inside regions.
};

/// A rectangle of pixels. It may reach past the right and bottom edges.
struct Region {
  int64_t x, y, width, height;
};

struct SourceFrame {
  Picture<const uint8_t> picture;
  FrameInfo info{};
  std::vector<Region> regions{};
};

class Encoder {
 public:
  /// Zero threads means one for each CPU. Throws if the back end is not available.
  Encoder(Backend backend, unsigned threads);
  ~Encoder();

  /// Throws UnsupportedStream if the size is past the limits. The next group is a key group.
  void set_format(const VideoFormat& format);
  void request_key() { key_due_ = true; }

  /// How many frames the next group may have: eight, or fewer if a key frame is due before that.
  size_t capacity(const EncoderSettings& settings) const;

  /// Codes one to eight frames, and returns the size of the result.
  size_t encode(std::span<const SourceFrame> frames, const EncoderSettings& settings);

  /// Of the last group.
  const GroupHeader& header() const { return header_; }
  /// Copies out the last group's header and slices.
  void write(uint8_t* destination) const;

  const Kernels& kernels_in_use() const { return kernels(header_.transform, backend_); }

 private:
  struct Scratch;

  bool is_key_due(const EncoderSettings& settings) const;
  void begin_group(std::span<const SourceFrame> frames, const EncoderSettings& settings);
  void mark_tiles(int64_t left, int64_t top, int64_t right, int64_t bottom, int offset);
  void mark_regions(std::span<const SourceFrame> frames, int offset);
  Scratch& scratch(size_t worker);
  void encode_stripe(const GroupState& group, const InputCanvas& canvas, size_t stripe,
                     Scratch& scratch);
  double trial_bits(const GroupState& group, const InputCanvas& canvas);

  Backend backend_;
  Workers workers_;
  std::vector<std::unique_ptr<Scratch>> scratch_;

  GroupHeader header_;
  uint32_t next_group_ = 0;
  bool key_due_ = true;
  size_t frames_since_key_ = 0;
  std::optional<References> references_;
  std::optional<Quantiser> quantiser_;
  ShiftSearch shift_search_;
  RateControl rate_control_;
  std::vector<int16_t> tile_offsets_;

  std::vector<uint8_t> header_bytes_;
  std::vector<std::vector<uint8_t>> stripes_;
};

}  // namespace dct3d
