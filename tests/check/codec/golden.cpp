// Stored streams decode to the pictures that they always have. Neither they nor their hashes may
// change; tests/tools/make_golden.cpp adds more.
#include <fstream>
#include <iterator>
#include <set>
#include <string>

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

/// What the streams of one version have between them.
struct Coverage {
  std::set<Transform> transforms;
  std::set<VolumeKind> volumes;
  std::set<Chroma> chromas;
  std::set<std::string> tools;

  void add(const Stream& groups) {
    CoefficientReader reader(Backend::kAuto, 1);
    for (const Packet& group : groups) {
      const GroupHeader header = read_header(group);
      transforms.insert(header.transform);
      volumes.insert(header.volume_kind);
      chromas.insert(chroma_of(header.format.layout));
      note(header.tile_offsets, "tile offsets");
      note(header.shifts != Shifts{}, "shifts");
      note(header.frame_count < kGroupFrames, "short group");
      note(header.step_index % kQuarters != 0, "quarter step");
      note(header.refresh.count > 0, "refresh");
      reader.read(header, payload_of(group), [&](const CoefficientReader::Visit& visit) {
        const std::string kind = header.key ? "key " : "";
        note((visit.parsed.coded & ~visit.parsed.moving()) != 0, kind + "still");
        note(visit.parsed.planes != 0, kind + "planes");
        note(visit.parsed.frames != 0, kind + "frames");
      });
    }
  }

  void note(bool seen, const std::string& tool) {
    if (seen) {
      tools.insert(tool);
    }
  }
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
  const int version = 1 + _i;
  Coverage seen;
  for (const Golden& golden : golden_streams()) {
    if (read_header(golden.groups[0]).version == version) {
      seen.add(golden.groups);
    }
  }
  ck_assert_uint_eq(seen.transforms.size(), version == 1 ? 9 : kTransforms.size());
  ck_assert_uint_eq(seen.volumes.size(), 3);
  ck_assert_uint_eq(seen.chromas.size(), 4);
  ck_assert_uint_eq(seen.tools.size(), version == 1 ? 10 : 11);
}
END_TEST

int main() {
  return run_suite("golden", {{every_back_end_gives_the_stored_hashes},
                              {the_streams_cover_every_transform_and_tool, kVersion}});
}
