// Writes small bare streams that between them use every tool of the format, to seed the fuzzers.
#include <fstream>
#include <iostream>
#include <random>
#include <string>

#include "codec/encoder/encoder.h"

using namespace dct3d;

namespace {

constexpr int kSeeds = 36;
constexpr int kLayouts = static_cast<int>(Layout::kGray8) + 1;

/// Stripes of each kind of content, for each kind of cube: flat, still, moving and flickering.
std::vector<uint8_t> draw(int width, int height, int time, std::mt19937& random) {
  std::vector<uint8_t> samples;
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++) {
      const int kinds[] = {90, 5 * x + 9 * y, 7 * (x + time) + y,
                           time % 3 == 0 ? static_cast<int>(random() % 64) : 0};
      samples.push_back(static_cast<uint8_t>(kinds[(x / 16 + y / 8) % 4]));
    }
  }
  return samples;
}

void append_group(Encoder& encoder, const EncoderSettings& settings, int seed, int first, int count,
                  const VideoFormat& format, std::vector<uint8_t>& stream) {
  std::mt19937 random(seed);
  std::vector<std::vector<uint8_t>> planes(count);
  std::vector<SourceFrame> frames;
  for (int t = 0; t < count; t++) {
    planes[t] = draw(format.width, format.height, first + t, random);
    const Component<const uint8_t> plane = {planes[t].data(), format.width};
    frames.push_back({{plane, plane, plane}, {uint64_t{40'000'000} * (first + t), 40'000'000}});
    if (seed % 4 == 1) {
      frames.back().regions = {{0, 0, 8, 8}};
    }
  }
  std::vector<uint8_t> group(encoder.encode(frames, settings));
  encoder.write(group.data());

  // Pictures this small give the encoder no pan to follow, but any shifts make a valid stream.
  GroupHeader header = encoder.header();
  for (int t = 0; t < count && seed % 4 == 2; t++) {
    header.shifts[t] = {2 * t % format.width, 4 * t % format.height};
  }
  write_header(header, stream);
  stream.insert(stream.end(), group.end() - header.payload_size, group.end());
  for (int t = 1; t < count; t++) {
    const auto marker = write_marker(header.number, t);
    stream.insert(stream.end(), marker.begin(), marker.end());
  }
}

std::vector<uint8_t> make_stream(int seed) {
  constexpr std::pair<int, int> kSizes[] = {{1, 1}, {24, 9}, {64, 16}, {70, 19}, {130, 33}};
  const auto [width, height] = kSizes[seed % std::size(kSizes)];
  const VideoFormat format = {width, height, static_cast<Layout>(seed % kLayouts)};
  const EncoderSettings settings = {
      .transform = kTransforms[seed / 4 % kTransforms.size()],
      .quantizer = width < 64 ? seed : 51 - seed / 2,
      .volume_kind = seed % 7 < 3 ? static_cast<VolumeKind>(seed % 7) : VolumeKind::kFlat,
      .key_interval = seed % 3 == 0 ? 16U : 64U,
      .intra_refresh = seed % 3 == 0,
  };
  Encoder encoder(Backend::kAuto, 1);
  encoder.set_format(format);
  std::vector<uint8_t> stream;
  append_group(encoder, settings, seed, 0, kGroupFrames, format, stream);
  append_group(encoder, settings, seed, kGroupFrames, 1 + seed % 8, format, stream);
  // The fuzzers read their options from the end: fix the checksums, and compare the back ends.
  stream.insert(stream.end(), {static_cast<uint8_t>(seed), static_cast<uint8_t>(seed % 8 * 2)});
  return stream;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) {
    throw std::invalid_argument("usage: fuzz-seeds FOLDER");
  }
  for (int seed = 0; seed < kSeeds; seed++) {
    const std::vector<uint8_t> stream = make_stream(seed);
    const std::string path = std::string(argv[1]) + "/seed-" + std::to_string(seed) + ".dct3d";
    std::ofstream file(path, std::ios::binary);
    if (!file.write(reinterpret_cast<const char*>(stream.data()), std::ssize(stream)).flush()) {
      throw std::runtime_error("cannot write " + path);
    }
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
