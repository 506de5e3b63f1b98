// Encodes groups of frames.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "codec/encoder/memory.h"
#include "codec/encoder/rate_control.h"
#include "codec/encoder/refresh.h"
#include "codec/encoder/shift_search.h"
#include "codec/encoder/steps.h"
#include "codec/format/workers.h"

namespace dct3d {

/// Any of these may change from one group to the next.
struct EncoderSettings {
  Transform transform = Transform::kIct;
  int quantizer = 24;  ///< 0 to 51.
  VolumeKind volume_kind = VolumeKind::kFlat;
  Volume custom_volume = flat_volume();
  uint64_t bitrate = 0;      ///< Bits per second; zero keeps the quantizer constant.
  size_t key_interval = 64;  ///< Frames, at least one.
  int region_offset = -6;    ///< Added to the quantizer inside regions.
  size_t group_size = kGroupFrames;
  /// Renews the picture band by band in each key interval, in place of key groups. It has no effect
  /// if one group spans the interval.
  bool intra_refresh = false;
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

struct GroupWriting;

class Encoder {
 public:
  /// Zero threads means one for each CPU. Throws if the back end is not available.
  Encoder(Backend backend, unsigned threads);
  ~Encoder();

  /// Throws UnsupportedStream if the size is past the limits. The next group is a key group.
  void set_format(const VideoFormat& format);
  void request_key() { key_due_ = true; }

  /// How many frames the next group may have: fewer than its size, if a key interval ends sooner.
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

  /// A thread's unit of work.
  struct Stripe {
    std::vector<uint8_t> bytes;
    /// The last full slice's bytes, over what SliceWriter expected.
    double surprise = 1;
  };

  bool is_key_due(const EncoderSettings& settings) const;
  bool is_round_due(const EncoderSettings& settings) const;
  size_t frames_left(const EncoderSettings& settings) const;
  void begin_group(std::span<const SourceFrame> frames, const EncoderSettings& settings);
  void mark_tiles(int64_t left, int64_t top, int64_t right, int64_t bottom, int offset);
  void mark_regions(std::span<const SourceFrame> frames, int offset);
  Scratch& scratch(size_t worker);
  void encode_stripe(const GroupWriting& group, size_t number, Scratch& scratch);
  double trial_bits(const GroupWriting& group);

  Backend backend_;
  Workers workers_;
  std::vector<std::unique_ptr<Scratch>> scratch_;

  GroupHeader header_;
  uint32_t next_group_ = 0;
  bool key_due_ = true;
  size_t frames_in_round_ = 0;  ///< Since the last group that started one.
  bool refreshing_ = false;     ///< Whether the last group was part of a round of bands.
  std::optional<Memory> memory_;
  std::optional<StepTable<Steps>> steps_;
  Refresh refresh_;
  ShiftSearch shift_search_;
  RateControl rate_control_;
  std::vector<int16_t> tile_offsets_;

  std::vector<uint8_t> header_bytes_;
  std::vector<Stripe> stripes_;
};

}  // namespace dct3d
