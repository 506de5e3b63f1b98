// Stored streams decode to the pictures that they always have. Neither they nor their hashes may
// change; tests/tools/make_golden.cpp adds more.
#include <fstream>
#include <iterator>
#include <set>
#include <string>

#include "tests/check/codec/observe.h"
#include "tests/check/codec/video.h"
#include "tests/check/suite.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

struct Golden {
  std::string name;
  uint32_t hash;  ///< The CRC-32 of all frames, each as its planes without padding.
  Stream groups;
};

Stream read_groups(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  const Packet bytes(std::istreambuf_iterator<char>(file), {});
  Stream groups;
  for (Bytes rest = bytes; !rest.empty();) {
    const GroupHeader header = read_header(rest);
    const size_t size = *header_size(rest) + header.payload_size;
    groups.emplace_back(rest.data(), rest.data() + size);
    rest = rest.subspan(size + kMarkerSize * (header.frame_count - 1));
  }
  ck_assert_msg(!groups.empty(), "%s is missing", path.c_str());
  return groups;
}

std::vector<Golden> golden_streams() {
  std::vector<Golden> streams;
  std::ifstream list(GOLDEN_FOLDER "/hashes.txt");
  for (Golden golden; list >> std::hex >> golden.hash >> golden.name;) {
    golden.groups = read_groups(GOLDEN_FOLDER "/" + golden.name);
    streams.push_back(golden);
  }
  ck_assert(list.eof());
  return streams;
}

struct Seen {
  static inline std::set<unsigned> modes;
  static inline std::set<bool> cleared;

  static void saw(unsigned code, unsigned symbol) {
    if (code < codes::kPlaneMasks) {
      modes.insert(code / 4 * 4 + symbol);
    } else if (code >= codes::kUpdates && code < codes::kCounts) {
      cleared.insert(symbol >= Counts::kCount);
    }
  }
  static void saw_tokens(BitReader, unsigned) {}
};

}  // namespace

START_TEST(every_back_end_gives_the_stored_hashes) {
  std::set<Backend> backends;
  for (const Kernels* kernels : all_kernels(Transform::kLodct)) {
    backends.insert(kernels->backend);
  }
  for (const Golden& golden : golden_streams()) {
    for (const Backend backend : backends) {
      const Decoded decoded = decode(golden.groups, backend);
      ck_assert_msg(std::ranges::none_of(decoded.reports, &DecodeReport::damaged) &&
                        checksum(decoded.video.samples) == golden.hash,
                    "%s decodes wrongly with %s", golden.name.c_str(), name(backend));
    }
  }
}
END_TEST

START_TEST(the_streams_cover_every_transform_and_tool) {
  std::set<Transform> transforms;
  std::set<VolumeKind> volumes;
  std::set<Chroma> chromas;
  bool tile_offsets = false, shifts = false, short_group = false, quarter_step = false;
  for (const Golden& golden : golden_streams()) {
    for (const Packet& group : golden.groups) {
      const GroupHeader header = read_header(group);
      transforms.insert(header.transform);
      volumes.insert(header.volume_kind);
      chromas.insert(chroma_of(header.format.layout));
      tile_offsets |= header.tile_offsets;
      shifts |= header.shifts != Shifts{};
      short_group |= header.frame_count < kGroupFrames;
      quarter_step |= header.step_index % kQuarters != 0;
      observe_group<Seen>(header, payload_of(group));
    }
  }
  ck_assert_uint_eq(transforms.size(), kTransforms.size());
  ck_assert_uint_eq(volumes.size(), 3);
  ck_assert_uint_eq(chromas.size(), 4);
  ck_assert(tile_offsets && shifts && short_group && quarter_step);
  ck_assert_uint_eq(Seen::modes.size(), 2 * 4);  // In key groups and in others.
  ck_assert_uint_eq(Seen::cleared.size(), 2);
}
END_TEST

int main() {
  return run_suite("golden", {{every_back_end_gives_the_stored_hashes},
                              {the_streams_cover_every_transform_and_tool}});
}
