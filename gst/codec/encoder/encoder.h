// Encodes groups of frames.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "codec/encoder/brake.h"
#include "codec/encoder/leveller.h"
#include "codec/encoder/memory.h"
#include "codec/encoder/rate_control.h"
#include "codec/encoder/refresh.h"
#include "codec/encoder/shift_search.h"
#include "codec/encoder/steps.h"
#include "codec/encoder/tile_offsets.h"
#include "codec/format/workers.h"

namespace dct3d {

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
  void request_key() { refresh_.request_key(); }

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
    Costs::Tally tally;
    bool braked = false;
  };

  void begin_group(std::span<const SourceFrame> frames, const EncoderSettings& settings);
  Scratch& scratch(size_t worker);
  void encode_stripe(const GroupWriting& group, size_t number, Brake brake, Scratch& scratch);
  Brake choose_step(const GroupWriting& group, const EncoderSettings& settings);
  size_t end_group();
  void learn(size_t size, const EncoderSettings& settings);

  Backend backend_;
  Workers workers_;
  std::vector<std::unique_ptr<Scratch>> scratch_;

  GroupHeader header_;
  uint32_t next_group_ = 0;
  std::optional<Memory> memory_;
  std::optional<StepTable<Steps>> steps_;
  Costs costs_;
  Refresh refresh_;
  ShiftSearch shift_search_;
  RateControl rate_control_;
  Leveller leveller_;
  TileOffsets tile_offsets_;

  std::vector<uint8_t> header_bytes_;
  size_t stripe_tiles_ = 0;
  std::vector<Stripe> stripes_;
};

}  // namespace dct3d
