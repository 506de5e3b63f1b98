// Tests the parser's plain classes: finding groups among damage, their times, and the index.
#include <algorithm>

#include "codec/format/error.h"
#include "elements/stream/key_index.h"
#include "tests/check/stream/streams.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

/// Gives no more than it is asked for, and counts that.
class CountingFile : public ByteSource {
 public:
  explicit CountingFile(const Data& data) : data_(data) {}

  Bytes peek(uint64_t offset, size_t size) override {
    const Bytes rest = data_.subspan(std::min<uint64_t>(offset, data_.size()));
    size = std::min(std::max<size_t>(size, 64), rest.size());
    bytes_read += size;
    return rest.first(size);
  }
  Kind kind() const override { return Kind::kFile; }

  size_t bytes_read = 0;

 private:
  Bytes data_;
};

struct Scan {
  std::vector<TimedGroup> groups;
  std::vector<std::string> damage;
  size_t most_held = 0;

  void drain(GroupReader& reader, ByteSource& source) {
    for (bool more = true; more;) {
      const std::optional<TimedGroup> group = reader.next(source);
      if (std::string text = reader.take_damage(); !text.empty()) {
        damage.push_back(std::move(text));
      }
      if (group) {
        groups.push_back(*group);
      }
      more = group.has_value();
    }
  }

  std::vector<uint32_t> numbers() const {
    std::vector<uint32_t> result(groups.size());
    std::ranges::transform(groups, result.begin(), [](auto& g) { return g.header.number; });
    return result;
  }
};

/// Reads the data as a file and through a pipe, which must agree.
Scan scan(const Data& data, size_t chunk = 1000) {
  Scan from_file;
  GroupReader reader;
  CountingFile file(data);
  from_file.drain(reader, file);

  Scan piped;
  reader = GroupReader();
  PipeWindow window;
  for (size_t at = 0; at < data.size(); at += chunk) {
    window.append(Bytes(data).subspan(at, std::min(chunk, data.size() - at)));
    piped.drain(reader, window);
    piped.most_held = std::max(piped.most_held, window.size());
    window.release(reader.needed_offset());
  }
  window.close();
  piped.drain(reader, window);

  ck_assert(piped.damage.empty() == from_file.damage.empty());
  ck_assert(std::ranges::equal(piped.groups, from_file.groups, [](auto& a, auto& b) {
    return a.offset == b.offset && a.size == b.size && a.times == b.times;
  }));
  return piped;
}

template <class Error>
std::string refusal_of(const Data& data) {
  try {
    scan(data);
  } catch (const Error& error) {
    return error.what();
  }
  ck_abort_msg("the data was accepted");
  return {};
}

using Numbers = std::vector<uint32_t>;

Buffers tiny_stream(int frames = 24) { return encode(Video("GRAY8", 16, 8), frames); }

/// Four groups, each too large to be searched in a file unless its end looks wrong.
Buffers large_stream(int group_frames) {
  Buffers stream = encode(Video("I420", 160, 96), 4 * group_frames,
                          "quantizer=0 key-int-max=" + std::to_string(group_frames));
  ck_assert_uint_gt(gst_buffer_get_size(stream[group_frames].get()), 4096);
  return stream;
}

START_TEST(a_cut_at_any_byte_leaves_the_whole_groups) {
  const Buffers stream = tiny_stream();
  const Data data = bare(stream);
  const size_t ends[] = {offset_of(stream, 1), offset_of(stream, 9), offset_of(stream, 17)};
  for (size_t cut = 0; cut <= data.size(); cut++) {
    const size_t whole = std::ranges::upper_bound(ends, cut) - ends;
    if (whole == 0) {
      assert_mentions({refusal_of<NoStream>(part(data, 0, cut))}, "dct3d stream");
    } else {
      ck_assert_uint_eq(scan(part(data, 0, cut)).groups.size(), whole);
    }
    // With another recording after it, nothing of that is lost and the timeline has no gap.
    const Scan joined = scan(part(data, 0, cut) + data, 7);
    ck_assert_uint_eq(joined.groups.size(), whole + 3);
    ck_assert_uint_eq(joined.groups.back().end(), (whole + 3) * 8 * kFrame);
  }
}
END_TEST

START_TEST(missing_bytes_cost_only_their_own_group) {
  const int frames = _i ? 8 : 1;
  const Buffers stream = large_stream(frames);
  const Data data = bare(stream);
  const size_t next = offset_of(stream, 2 * frames);
  const size_t hole = offset_of(stream, frames) + 200;
  for (size_t missing = 1; missing < 3000; missing += missing < 110 ? 1 : 331) {
    const Scan found = scan(part(data, 0, hole) + part(data, hole + missing));
    ck_assert(found.numbers() == (Numbers{0, 1, 2, 3}));
    ck_assert_uint_eq(found.groups[2].offset, next - missing);
    ck_assert_uint_eq(found.groups[2].start(), 2 * frames * kFrame);
    // If just its markers fill the hole, it is for the decoder to notice.
    ck_assert(!found.damage.empty() || missing == (frames - 1) * kMarkerSize);
  }
}
END_TEST

START_TEST(a_false_size_costs_no_other_group) {
  const int frames = _i ? 8 : 1;
  const Buffers sound = large_stream(frames);
  const uint32_t size = read_header(bytes_of(sound[frames].get())).payload_size;
  const auto to_group_3 =
      static_cast<uint32_t>(size + offset_of(sound, 3 * frames) - offset_of(sound, frames + 1));
  for (const uint32_t lie : {0U, size - 1, size + 1, to_group_3, 100 * size, UINT32_MAX}) {
    Buffers stream = slice(sound, 0);
    edit_header(stream[frames], [&](GroupHeader& header) { header.payload_size = lie; });
    const Scan found = scan(bare(stream));
    ck_assert(found.numbers() == (Numbers{0, 1, 2, 3}));
    ck_assert_uint_eq(found.groups[2].size, gst_buffer_get_size(stream[2 * frames].get()));
    ck_assert(!found.damage.empty());
  }
}
END_TEST

START_TEST(a_damaged_header_leaves_a_gap_in_time) {
  const Buffers stream = encode(Video(), 24, "key-int-max=8");
  const size_t start = offset_of(stream, 8);
  const Data sound = bare(stream);
  for (size_t i = 0; i < header_size(sound).value_or(0); i++) {
    Data data = sound;
    data[start + i] ^= 0x10;
    const Scan found = scan(data);
    ck_assert(found.numbers() == (Numbers{0, 2}));
    ck_assert_uint_eq(found.groups[1].start(), 16 * kFrame);
    ck_assert_uint_eq(found.damage.size(), 1);
    assert_mentions(found.damage, "at byte " + std::to_string(start));
  }
}
END_TEST

START_TEST(garbage_is_passed_over_in_linear_time_and_bounded_memory) {
  const Data patterns[] = {noise(4096), {0}, {'D'}, {'D', 'C', 'T', '3', 1, 0, 4}};
  Data garbage = patterns[_i];
  while (garbage.size() < 200'000) {
    garbage = garbage + garbage;
  }
  const Data piece = bare(tiny_stream());
  const Data data = garbage + piece + garbage + piece + garbage;
  const Scan found = scan(data);
  ck_assert_uint_eq(found.groups.size(), 6);
  ck_assert_uint_eq(found.damage.size(), 3);
  ck_assert_uint_lt(found.most_held, 8192);

  CountingFile file(data);
  KeyIndex().add_all(file);
  ck_assert_uint_lt(file.bytes_read, 2 * kMaxHeaderSize * data.size());
}
END_TEST

START_TEST(headers_that_each_claim_everything_are_read_once) {
  Data header;
  write_header({.format = {.width = 8192, .height = 8192}, .number = 1, .payload_size = 1U << 28},
               header);
  const auto cost = [&](size_t count) {
    Data data;
    for (size_t i = 0; i < count; i++) {
      data = std::move(data) + header;
    }
    ck_assert_uint_lt(scan(data).most_held, 8192);
    CountingFile file(data);
    KeyIndex().add_all(file);
    return file.bytes_read;
  };
  ck_assert_uint_lt(cost(4000), 5 * cost(1000));
}
END_TEST

START_TEST(a_huge_size_does_not_make_a_pipe_hoard) {
  Buffers stream = tiny_stream(8);
  edit_header(stream[0], [](GroupHeader& header) { header.payload_size = UINT32_MAX; });
  const Scan found = scan(bare(stream) + Data(4 << 20));
  assert_mentions(found.damage, "past the limit");
  ck_assert_uint_lt(found.most_held, 100'000);
}
END_TEST

START_TEST(endless_foreign_input_is_refused) {
  GroupReader reader;
  PipeWindow window;
  const Data zeros(1 << 20);
  try {
    while (window.end() <= kMaxLeadingGarbage) {
      window.append(zeros);
      ck_assert(!reader.next(window));
      window.release(reader.needed_offset());
    }
    ck_abort_msg("the search goes on");
  } catch (const NoStream& error) {
    assert_mentions({error.what()}, "not a dct3d stream");
  }
}
END_TEST

START_TEST(indexing_a_sound_file_reads_little_of_it) {
  const Data data = bare(encode(Video("I420", 320, 240), 32, "quantizer=0"));
  CountingFile file(data);
  KeyIndex index;
  index.add_all(file);
  ck_assert_uint_eq(index.duration(), 32 * kFrame);
  ck_assert_uint_lt(file.bytes_read, data.size() / 4);
}
END_TEST

START_TEST(a_full_index_still_finds_the_nearest_keys) {
  const Buffers stream = encode(Video("GRAY8", 16, 8), 400, "key-int-max=16");
  const Data data = bare(stream);
  CountingFile file(data);
  KeyIndex index(4);
  index.add_all(file);
  ck_assert_uint_lt(index.entry_for(7 * 16 * kFrame).time, 7 * 16 * kFrame);
  for (size_t frame = 0; frame < 400; frame += 3) {
    const size_t key = frame - frame % 16;
    const auto [before, after, run_up] = index.keys_around(file, frame * kFrame);
    ck_assert(before == (Landmark{offset_of(stream, key), key * kFrame}));
    ck_assert_uint_eq(after.value_or(Landmark{0, 400 * kFrame}).time, (key + 16) * kFrame);
  }
}
END_TEST

/// The starts, in milliseconds, of groups of one frame of 10 ms with these numbers and times.
std::vector<uint64_t> placed(const std::vector<std::pair<uint32_t, uint64_t>>& groups) {
  Timeline timeline;
  std::vector<uint64_t> starts;
  for (const auto& [number, time] : groups) {
    GroupHeader header = {.number = number};
    header.frames[0] = {time == kNoTime ? kNoTime : time * GST_MSECOND, 10 * GST_MSECOND};
    starts.push_back(timeline.place(header, false)[0].start / GST_MSECOND);
  }
  return starts;
}

START_TEST(the_timeline_keeps_pauses_and_closes_joins) {
  using Times = std::vector<uint64_t>;
  ck_assert(placed({{0, 500}, {1, 507}, {2, 900}}) == (Times{0, 7, 400}));
  ck_assert(placed({{0, 0}, {0, 900}, {1, 930}}) == (Times{0, 10, 40}));
  ck_assert(placed({{0, 0}, {5, 900}}) == (Times{0, 10}));
  ck_assert(placed({{0, kNoTime}, {1, 70}, {2, kNoTime}}) == (Times{0, 10, 20}));
}
END_TEST

START_TEST(the_timeline_makes_up_for_jitter_but_not_for_a_clock_set_back) {
  using Times = std::vector<uint64_t>;
  ck_assert(placed({{0, 50}, {1, 50}, {2, 45}, {3, 80}}) == (Times{0, 1, 2, 30}));
  ck_assert(placed({{0, 5000}, {1, 0}, {2, 20}}) == (Times{0, 10, 30}));
  ck_assert(placed({{0, 0}, {1, 0}, {2, 0}, {3, 25}}) == (Times{0, 10, 20, 25}));
}
END_TEST

START_TEST(absurd_times_stay_in_range) {
  Timeline timeline;
  GroupHeader header = {.frame_count = kGroupFrames};
  uint64_t last = 0;
  for (; header.number < 1000; header.number++) {
    header.frames.fill({uint64_t{header.number} << 54, uint64_t{1} << (header.number % 64)});
    for (const FrameTime& frame : timeline.place(header, false)) {
      ck_assert(frame.start >= last && frame.duration > 0 && frame.end() <= INT64_MAX);
      last = frame.start;
    }
  }
}
END_TEST

}  // namespace

int main() {
  return run_gst_suite("scanning", {{a_cut_at_any_byte_leaves_the_whole_groups},
                                    {missing_bytes_cost_only_their_own_group, 2},
                                    {a_false_size_costs_no_other_group, 2},
                                    {a_damaged_header_leaves_a_gap_in_time},
                                    {garbage_is_passed_over_in_linear_time_and_bounded_memory, 4},
                                    {headers_that_each_claim_everything_are_read_once},
                                    {a_huge_size_does_not_make_a_pipe_hoard},
                                    {endless_foreign_input_is_refused},
                                    {indexing_a_sound_file_reads_little_of_it},
                                    {a_full_index_still_finds_the_nearest_keys},
                                    {the_timeline_keeps_pauses_and_closes_joins},
                                    {the_timeline_makes_up_for_jitter_but_not_for_a_clock_set_back},
                                    {absurd_times_stay_in_range}});
}
