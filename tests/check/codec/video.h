// Generated video in memory, and whole streams of it, for the codec's tests.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "codec/decoder/decoder.h"
#include "codec/encoder/encoder.h"

namespace dct3d::test {

/// Planar frames with no padding, one after another.
struct Video {
  VideoFormat format;
  size_t frames = 0;
  std::vector<uint8_t> samples;

  Video(const VideoFormat& video_format, size_t count)
      : format(video_format), frames(count), samples(count * offset(3)) {}

  size_t offset(int component) const {
    const Tiling tiling(format);
    size_t total = 0;
    for (int c = 0; c < std::min(component, tiling.components()); c++) {
      total += static_cast<size_t>(tiling.width(c)) * tiling.height(c);
    }
    return total;
  }

  template <class Byte>
  Picture<Byte> picture(Byte* all, size_t t) const {
    Picture<Byte> result;
    for (int c = 0; c < Tiling(format).components(); c++) {
      result[c] = {all + t * offset(3) + offset(c), Tiling(format).width(c)};
    }
    return result;
  }

  std::span<const uint8_t> span(size_t first, size_t count) const {
    return std::span(samples).subspan(first * offset(3), count * offset(3));
  }
};

/// A sample's value from its component, its place in luma pixels, and its frame.
using Scene = std::function<int(int c, int x, int y, int t)>;

inline Video render(const VideoFormat& format, size_t frames, const Scene& scene) {
  Video video(format, frames);
  const Tiling tiling(format);
  uint8_t* next = video.samples.data();
  for (int t = 0; t < static_cast<int>(frames); t++) {
    for (int c = 0; c < tiling.components(); c++) {
      for (int y = 0; y < tiling.height(c); y++) {
        for (int x = 0; x < tiling.width(c); x++) {
          *next++ = std::clamp(scene(c, x << tiling.x_shift(c), y << tiling.y_shift(c), t), 0, 255);
        }
      }
    }
  }
  return video;
}

inline int noise(int c, int x, int y, int t) {
  uint32_t hash = 0;
  for (const uint32_t part : {c, x, y, t, 0}) {
    hash = (hash + part + 1) * 0x9E3779B1;
    hash ^= hash >> 15;
  }
  return static_cast<int>(hash >> 24);
}

/// Smooth hills with fine grain on them.
inline int landscape(int c, int x, int y) {
  const auto corner = [&](int i, int j) {
    return noise(c, (x >> 3) + i, (y >> 3) + j, 0) * (i ? x & 7 : 8 - (x & 7)) *
           (j ? y & 7 : 8 - (y & 7));
  };
  return 32 + (corner(0, 0) + corner(0, 1) + corner(1, 0) + corner(1, 1)) / 96 +
         noise(c, x, y, 1) / 16;
}

/// A fixed camera: a square drifts over a landscape, a corner flickers, and a patch appears.
inline int yard(int c, int x, int y, int t) {
  if (x < 16 && y < 8) {
    return landscape(c, x, y + 16 * t);
  }
  if (x >= 56 && x < 72 && y < 16 && t >= 8) {
    return 200 - y;
  }
  const int left = t % 64;
  const bool inside = x >= left && x < left + 20 && y >= 18 && y < 38;
  return inside ? 255 - landscape(c, x - left, y) : landscape(c, x, y);
}

inline int pan(int c, int x, int y, int t) { return landscape(c, x + 2 * t, y - 2 * t); }

inline double psnr(std::span<const uint8_t> a, std::span<const uint8_t> b) {
  double error = 1e-9;
  for (size_t i = 0; i < a.size(); i++) {
    error += (a[i] - b[i]) * (a[i] - b[i]);
  }
  return 10 * std::log10(255.0 * 255 * a.size() / error);
}

using Packet = std::vector<uint8_t>;
using Stream = std::vector<Packet>;

inline constexpr uint64_t kDuration = 40'000'000;

struct Setup {
  EncoderSettings settings{};
  Backend backend = Backend::kAuto;
  unsigned threads = 1;
  std::vector<Region> regions{};
  /// Called before each group, with the number of its first frame.
  std::function<void(size_t, EncoderSettings&)> adjust{};
  /// A group that starts with one of these frames is asked to be a key group.
  std::vector<size_t> key_requests{};
  std::function<uint64_t(size_t)> time_of = [](size_t t) { return t * kDuration; };
};

/// One packet for each group, at 25 frames a second.
inline Stream encode(const Video& video, const Setup& setup = {}) {
  EncoderSettings settings = setup.settings;
  Encoder encoder(setup.backend, setup.threads);
  encoder.set_format(video.format);
  Stream stream;
  for (size_t t = 0; t < video.frames;) {
    if (setup.adjust) {
      setup.adjust(t, settings);
    }
    if (std::ranges::count(setup.key_requests, t) > 0) {
      encoder.request_key();
    }
    std::vector<SourceFrame> frames;
    for (; t < video.frames && frames.size() < encoder.capacity(settings); t++) {
      frames.push_back(
          {video.picture(video.samples.data(), t), {setup.time_of(t), kDuration}, setup.regions});
    }
    encoder.write(stream.emplace_back(encoder.encode(frames, settings)).data());
  }
  return stream;
}

struct Decoded {
  Video video;
  std::vector<DecodeReport> reports;
};

inline Decoded decode(const Stream& stream, Backend backend = Backend::kAuto,
                      unsigned threads = 1) {
  Decoder decoder(backend, threads);
  Decoded result = {Video(read_header(stream[0]).format, 0), {}};
  Video& video = result.video;
  for (const Packet& packet : stream) {
    const GroupHeader header = read_header(packet);
    video.samples.resize((video.frames + header.frame_count) * video.offset(3));
    result.reports.push_back(decoder.decode(header, payload_of(packet)));
    for (size_t t = 0; t < header.frame_count; t++) {
      decoder.render(t, video.picture(video.samples.data(), video.frames++));
    }
  }
  return result;
}

inline size_t size_of(std::span<const Packet> packets) {
  size_t total = 0;
  for (const Packet& packet : packets) {
    total += packet.size();
  }
  return total;
}

}  // namespace dct3d::test
