// Reads dct3d's headers and checksums with the codec's own readers, and decodes anything else.
#include "tools/jobs/inspect.h"

#include <filesystem>

#include "codec/format/error.h"
#include "codec/format/header.h"
#include "codec/format/slice.h"
#include "codec/format/tiling.h"
#include "tools/media/input.h"
#include "tools/media/location.h"

namespace dct3d::tools {
namespace {

constexpr size_t kMaxDamage = 100;

/// Takes a dct3d stream's packets in order.
class PacketChecker {
 public:
  explicit PacketChecker(Facts& facts) : facts_(facts) {}

  void check(Bytes packet, Time time) {
    if (read_marker(packet)) {
      return;
    }
    try {
      const GroupHeader header = read_header(packet);
      facts_.versions.insert(header.version);
      facts_.transforms.insert(name(header.transform));
      check_group(header, payload_of(packet), time);
    } catch (const DamagedStream& error) {
      note(time, error.what());
    }
  }

 private:
  void check_group(const GroupHeader& header, Bytes payload, Time time) {
    if (!header.key && next_group_ && header.number != *next_group_) {
      note(time, printed("the group before group %u is missing", header.number));
    }
    next_group_ = header.number + 1;

    const size_t tiles = Tiling(header.format).tile_count();
    size_t lost = tiles;
    find_slices(payload, tiles, slices_);
    for (const Slice& slice : slices_) {
      lost -= slice.tile_count;
    }
    if (lost > 0) {
      note(time, printed("group %u has lost %zu of its %zu tiles", header.number, lost, tiles));
    }
  }

  void note(Time time, std::string what) {
    if (facts_.damage.size() < kMaxDamage) {
      facts_.damage.push_back({time, std::move(what)});
    }
  }

  Facts& facts_;
  std::optional<uint32_t> next_group_;
  std::vector<Slice> slices_;
};

size_t read_range(Input& input, Range range, Facts& facts) {
  PacketChecker checker(facts);
  Chain chain;
  if (input.is_coded()) {
    chain.watch([&](GstBuffer* packet) {
      checker.check(MappedBuffer(packet).bytes(), input.time_of(packet));
    });
  }
  chain.discard();
  return input.play(chain, {range, "checking"});
}

}  // namespace

Facts inspect(const std::string& file, bool check) {
  Input input(file, {Reading::Video::kCodedIfDct3d});
  Facts facts = {file, input.codec().empty() ? "raw video" : input.codec(), input.width(),
                 input.height()};
  if (int n = 0, d = 1; gst_structure_get_fraction(input.format(), "framerate", &n, &d) && n > 0) {
    facts.frame_rate = 1.0 * n / d;
  }
  std::error_code no_size;
  if (const uintmax_t bytes = std::filesystem::file_size(path_of(file).value_or(""), no_size);
      !no_size) {
    facts.bytes = bytes;
  }

  facts.duration = input.duration();
  if (check) {
    facts.frames = read_range(input, {}, facts);
    facts.duration = input.position();
  } else {
    read_range(input, {0, kMillisecond}, facts);
    // A file that is cut off shows it at its end.
    if (facts.bytes && facts.duration && input.seeks_exactly()) {
      try {
        read_range(input, {std::max<Time>(*facts.duration - kSecond, kMillisecond)}, facts);
      } catch (const NoFrames&) {
        // The flaws tell whether there should have been some.
      }
    }
  }
  for (const std::string& flaw : input.flaws()) {
    facts.damage.push_back({std::nullopt, flaw});
  }
  return facts;
}

}  // namespace dct3d::tools
