// Adds golden streams to a folder, and their hashes to its list. Those that exist are never
// changed.
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <random>
#include <string>

#include "codec/format/slice.h"
#include "tests/check/codec/video.h"

namespace dct3d::test {
namespace {

/// Slices whose symbols were changed at random and are still sound, under headers of any step. They
/// wrap sums and clamp multipliers as no encoder does.
Stream nonsense() {
  std::mt19937 random(1);
  const Video video = render({24, 16, Layout::kGray8}, 24, [](int c, int x, int y, int t) {
    return x < 8 ? noise(c, x, y, 0) + 9 * t : yard(c, x - 8, y, t);
  });
  Stream stream;
  for (const Transform transform : kTransforms) {
    for (const Packet& packet : encode(video, {{transform, 44}})) {
      GroupHeader header = read_header(packet);
      const Bytes data = peek_slice(payload_of(packet))->bits;
      header.number = static_cast<uint32_t>(stream.size());
      header.step_index = static_cast<int>(random() % 256);
      header.still_refinement = static_cast<int>(random() % 128) - 64;
      do {
        stream.resize(header.number);
        Packet bits(data.begin(), data.end()), slice;
        bits.resize(bits.size() + 200, 0x5A);
        for (int changes = 0; changes < 6; changes++) {
          const size_t at = random() % data.size();
          bits[at] = static_cast<uint8_t>(random());
        }
        write_slice(0, 1, bits, slice);
        header.payload_size = static_cast<uint32_t>(slice.size());
        write_header(header, stream.emplace_back());
        std::ranges::copy(slice, std::back_inserter(stream.back()));
      } while (decode(stream).reports.back().damaged());
    }
  }
  return stream;
}

void add(const std::filesystem::path& folder, const std::string& name, const Stream& stream) {
  const std::string file_name = name + ".v" + std::to_string(kVersion) + ".dct3d";
  if (exists(folder / file_name)) {
    return;
  }
  std::ofstream file(folder / file_name, std::ios::binary);
  std::ofstream list(folder / "hashes.txt", std::ios::app);
  file.exceptions(std::ios::failbit | std::ios::badbit);
  list.exceptions(std::ios::failbit | std::ios::badbit);
  const auto write = [&](Bytes bytes) {
    file.write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes));
  };
  for (const Packet& packet : stream) {
    write(packet);
    const GroupHeader header = read_header(packet);
    for (size_t t = 1; t < header.frame_count; t++) {
      write(write_marker(header.number, t));
    }
  }
  list << std::hex << std::setfill('0') << std::setw(8) << checksum(decode(stream).video.samples)
       << ' ' << file_name << '\n';
}

void add(const std::filesystem::path& folder, const std::string& name, const Video& video,
         const Setup& setup) {
  add(folder, name, encode(video, setup));
}

void add_all(const std::filesystem::path& folder) {
  const auto video = [](int width, int height, Layout layout, size_t frames, const Scene& scene) {
    return render({.width = width, .height = height, .layout = layout, .frame_rate = {25, 1}},
                  frames, scene);
  };
  for (const Transform transform : kTransforms) {
    add(folder, name(transform), video(75, 41, Layout::kI420, 19, yard), {{transform, 30}});
  }
  const Video grey = video(72, 40, Layout::kGray8, 16, yard);
  add(folder, "grey", grey, {{.quantizer = 30, .key_interval = 5}});
  add(folder, "422", video(73, 24, Layout::kY42b, 16, yard), {{.quantizer = 34}});
  add(folder, "444", video(72, 24, Layout::kY444, 16, yard), {{.quantizer = 34}});
  add(folder, "1x1", video(1, 1, Layout::kI420, 9, noise), {});
  const auto bars = [](int c, int x, int y, int t) {
    return 40 * c + x / 200 * 30 + (y > 8 * t) * 50;
  };
  add(folder, "bars", video(704, 208, Layout::kI420, 16, bars), {});
  add(folder, "finest", video(8, 8, Layout::kI420, 16, noise), {{.quantizer = 0}});
  add(folder, "coarsest", grey, {{.quantizer = 51}});
  add(folder, "hyperboloid", grey, {{.volume_kind = VolumeKind::kHyperboloid}});
  Setup custom = {{.volume_kind = VolumeKind::kCustom}};
  for (int i = 0; i < 512; i++) {
    custom.settings.custom_volume[i] = 8 + noise(0, i, 0, 0) / 4;
  }
  add(folder, "custom", grey, custom);
  add(folder, "tile-offsets", grey, {{.quantizer = 36}, Backend::kAuto, 1, {{10, 20, 20, 8}}});
  add(folder, "shifts", video(131, 67, Layout::kI420, 13, pan), {{.quantizer = 36}});
  add(folder, "bitrate", video(72, 40, Layout::kI420, 40, yard), {{.bitrate = 24'000}});
  for (const size_t size : {1, 3, 6}) {
    add(folder, "refresh-" + std::to_string(size), video(136, 40, Layout::kGray8, 26, yard),
        {{.quantizer = 38, .key_interval = 12, .group_size = size, .intra_refresh = true}});
  }
  add(folder, "far-offsets", grey,
      {{.quantizer = 51, .region_offset = -30}, Backend::kAuto, 1, {{10, 20, 20, 8}}});
  add(folder, "nonsense", nonsense());
}

}  // namespace
}  // namespace dct3d::test

int main(int argc, char** argv) try {
  if (argc != 2) {
    std::cerr << "Usage: make-golden FOLDER\n";
    return 2;
  }
  dct3d::test::add_all(argv[1]);
} catch (const std::exception& error) {
  std::cerr << "make-golden: " << error.what() << '\n';
  return 1;
}
