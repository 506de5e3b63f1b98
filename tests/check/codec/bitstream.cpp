// Headers, codes and tables as bytes: sound, damaged and from the future.
#include <random>
#include <string>

#include "codec/encoder/symbol_writer.h"
#include "codec/format/codes.h"
#include "codec/format/error.h"
#include "tests/check/codec/video.h"
#include "tests/check/suite.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

template <class Error, class Action>
std::string message_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "nothing was thrown";
}

#define ASSERT_MENTIONS(message, part)                                    \
  do {                                                                    \
    const std::string said = (message);                                   \
    ck_assert_msg(said.find(part) != said.npos, "got: %s", said.c_str()); \
  } while (false)

Packet bytes_of(const GroupHeader& header) {
  Packet bytes;
  write_header(header, bytes);
  return bytes;
}

Packet resealed(const Packet& bytes) {
  Packet result;
  ByteWriter writer(result);
  writer.bytes(Bytes(bytes).first(bytes.size() - kChecksumSize));
  writer.seal();
  return result;
}

std::vector<Slice> slices_of(const Packet& packet) {
  std::vector<Slice> slices;
  find_slices(payload_of(packet), Tiling(read_header(packet).format).tile_count(), slices);
  return slices;
}

constexpr uint8_t cube_symbol(Action action, int run = 0) {
  return static_cast<uint8_t>(8 * run + static_cast<int>(action));
}

/// The data of a key group's slice that has these cube symbols. With `blocks`, one of them is a
/// cube of frames, which has those blocks and no levels.
Packet slice_data(const Packet& cubes, std::optional<uint8_t> blocks = {}) {
  const auto out = std::make_unique<SymbolWriter>();
  const auto write = [&](SymbolStream stream, const Packet& symbols, uint8_t context) {
    out->write(stream, symbols, Packet(symbols.size(), context).data());
  };
  out->start();
  write(SymbolStream::kCubes, cubes, contexts::of_cubes(true));
  if (blocks) {
    write(SymbolStream::kBlocks, {*blocks}, contexts::of_blocks(Action::kFrames));
    write(SymbolStream::kClears, {0}, contexts::of_clears(*blocks));
    write(SymbolStream::kColumns, Packet(std::popcount(*blocks)),
          contexts::of_columns(Action::kFrames, true, 0));
  }
  Packet data;
  ByteWriter writer(data);
  writer.varint(cubes.size());
  out->finish(writer);
  return data;
}

/// As a slice of two tiles, with 16 numbers each, in a group of three frames.
bool is_sound(const Packet& data) {
  Packet packet = bytes_of({.format = {70, 9, Layout::kGray8}, .frame_count = 3});
  write_slice(0, 2, data, packet);
  return decode({packet}).reports[0].concealed_tiles == 0;
}

}  // namespace

START_TEST(the_longest_header_comes_back_whole) {
  GroupHeader header = {
      .format = {16384, 4096, Layout::kUyvy, 1, 2, 3, 4, 5, 2, 1, {INT32_MAX, 7}, {30000, 1001}},
      .number = UINT32_MAX,
      .key = false,
      .frame_count = 8,
      .payload_size = UINT32_MAX,
      .transform = Transform::kDct,
      .step_index = 255,
      .still_refinement = 9,
      .fresh_refinement = -36,
      .tile_offsets = true,
      .refresh = {40000, 20000},
      .volume_kind = VolumeKind::kCustom,
      .volume = hyperboloid_volume()};
  std::mt19937_64 random(1);
  for (size_t t = 0; t < 8; t++) {
    header.frames[t] = {t == 3 ? kNoTime : random(), t == 5 ? kNoTime : random(), 3};
    header.shifts[t] = {16383, 4095};
  }
  ck_assert(read_header(bytes_of(header)) == header);
}
END_TEST

START_TEST(a_plain_header_leaves_out_only_what_is_usual) {
  GroupHeader plain = {
      .format = {1920, 1080, Layout::kNv12, 2, 3, 16, 12, 15, 0, 0, {1, 1}, {25, 1}},
      .number = 100,
      .key = false,
      .frames = {{{4'000'000'000, 40'000'000}}},
      .payload_size = 100,
      .transform = Transform::kIct};
  ck_assert_uint_eq(bytes_of(plain).size(), 29);
  const std::function<void(GroupHeader&)> edits[] = {
      [](GroupHeader&) {},
      [](GroupHeader& header) { header.format.matrix = 16; },
      [](GroupHeader& header) { header.format.primaries = 16; },
      [](GroupHeader& header) { header.format.interlace_mode = 1; },
      [](GroupHeader& header) { header.format.field_order = 1; },
      [](GroupHeader& header) {
        header.format.pixel_aspect = {2, 1};
      },
      [](GroupHeader& header) {
        header.format.frame_rate = {0, 1};
      },
      [](GroupHeader& header) { header.frames[0] = {}; },
      [](GroupHeader& header) { header.frames[0].flags = FrameInfo::kOneField; },
      [](GroupHeader& header) { header.transform = Transform::kDct; },
      [](GroupHeader& header) { header.volume_kind = VolumeKind::kCustom; },
      [](GroupHeader& header) { header.version = 1; }};
  for (const auto& edit : edits) {
    GroupHeader header = plain;
    edit(header);
    ck_assert(read_header(bytes_of(header)) == header);
  }
}
END_TEST

START_TEST(what_is_unknown_is_refused_by_name) {
  const Packet sound = bytes_of({.format = {16, 16}});
  const size_t end = sound.size() - kChecksumSize;
  const std::tuple<size_t, uint8_t, const char*> cases[] = {
      {4, 3, "format version (3)"},    {7, 0x20, "tool flag (5)"},
      {12, 10, "bit depth (10)"},      {13, 19, "pixel layout (19)"},
      {end - 5, 10, "transform (10)"}, {end - 2, 3, "quantisation volume (3)"}};
  for (const auto& [position, value, name] : cases) {
    Packet bytes = sound;
    bytes[position] = value;
    ASSERT_MENTIONS(message_of<UnsupportedStream>([&] { read_header(resealed(bytes)); }), name);
  }
}
END_TEST

START_TEST(sizes_past_the_limits_are_refused) {
  ck_assert_int_eq(read_header(bytes_of({.format = {8192, 8192}})).format.width, 8192);
  for (const VideoFormat& format : {VideoFormat{8193, 8192}, VideoFormat{16385, 1}}) {
    ASSERT_MENTIONS(message_of<UnsupportedStream>([&] { read_header(bytes_of({format})); }),
                    "outside the limits");
    ASSERT_MENTIONS(
        message_of<UnsupportedStream>([&] { Encoder(Backend::kAuto, 1).set_format(format); }),
        "outside the limits");
  }
}
END_TEST

START_TEST(any_damage_to_a_header_is_noticed) {
  const Packet sound = bytes_of({.format = {16, 16}});
  for (size_t i = 0; i < sound.size(); i++) {
    Packet bytes = sound;
    bytes[i] ^= 0x20;
    ASSERT_MENTIONS(message_of<DamagedStream>([&] { read_header(bytes); }), "group header");
    ASSERT_MENTIONS(message_of<DamagedStream>([&] { read_header(Bytes(sound).first(i)); }),
                    "group header");
  }
}
END_TEST

START_TEST(a_bad_slice_costs_its_tiles_until_the_next_key_group) {
  Stream stream = encode(render({256, 128}, 32, pan), {{.quantizer = 12, .key_interval = 24}});
  const Video sound = decode(stream).video;
  const std::vector<Slice> slices = slices_of(stream[1]);
  ck_assert_uint_gt(slices.size(), 3);
  // Its tag, its position, its length, its bits.
  constexpr size_t kPlaces[] = {0, 2, 4, 30};
  stream[1][slices[1].whole.data() - stream[1].data() + kPlaces[_i]] ^= 1;

  const Decoded result = decode(stream);
  ck_assert_uint_eq(result.reports[1].concealed_tiles, slices[1].tile_count);
  ck_assert(!result.reports[0].damaged() && !result.reports[3].damaged());
  ck_assert_double_gt(psnr(sound.span(8, 8), result.video.span(8, 8)), 25);
  ck_assert(std::ranges::equal(sound.span(24, 8), result.video.span(24, 8)));
}
END_TEST

START_TEST(a_missing_group_is_noticed) {
  Stream stream = encode(render({32, 32}, 24, yard));
  ck_assert(!Decoder(Backend::kAuto, 1).can_decode(read_header(stream[1])));
  stream.erase(stream.begin() + 1);
  ck_assert(decode(stream).reports[1].follows_gap);
}
END_TEST

START_TEST(nonsense_in_sound_slices_decodes_alike_everywhere) {
  std::mt19937 random(_i);
  for (int round = 0; round < 40; round++) {
    GroupHeader header = {.format = {70, 40, static_cast<Layout>(random() % 9)},
                          .frame_count = 1 + random() % 8,
                          .transform = kTransforms[_i],
                          .step_index = static_cast<int>(random() % 256),
                          .tile_offsets = round % 4 == 0,
                          .version = static_cast<uint8_t>(1 + round / 20)};
    Packet packet = bytes_of(header);
    for (size_t tile = 0; tile < 6; tile++) {
      Packet bits(random() % 3000);
      std::ranges::generate(bits, [&] { return random() & (round % 2 ? random() : 255); });
      write_slice(tile, 1, bits, packet);
    }
    const Video expected = decode({packet}, Backend::kScalar).video;
    ck_assert(decode({packet}, Backend::kOrc).video.samples == expected.samples);
    ck_assert(decode({packet}, Backend::kAuto).video.samples == expected.samples);
  }
}
END_TEST

START_TEST(each_limit_of_a_slice_is_where_the_format_puts_it) {
  ck_assert(is_sound({}) && is_sound({0}) && !is_sound({0x80}));
  ck_assert(is_sound(Packet(kMaxSliceData)) && !is_sound(Packet(kMaxSliceData + 1)));

  ck_assert(is_sound(slice_data({cube_symbol(Action::kSkip)})));
  ck_assert(!is_sound(slice_data({cube_symbol(Action::kSkip, 1)})));
  ck_assert(is_sound(slice_data({cube_symbol(Action::kFrames, 31)}, 0)));
  ck_assert(!is_sound(slice_data({cube_symbol(Action::kSkip), cube_symbol(Action::kFrames)}, 0)));
  ck_assert(!is_sound(slice_data({cube_symbol(Action{7}, kOffsetBias)})));

  ck_assert(is_sound(slice_data({cube_symbol(Action::kFrames)}, 0b0100)));
  ck_assert(!is_sound(slice_data({cube_symbol(Action::kFrames)}, 0b1000)));

  for (const int change : {-1, 1}) {
    const uint8_t symbol = cube_symbol(Action::kOffset, kOffsetBias + change);
    ck_assert(!is_sound(slice_data(Packet(kMaxTileOffset + 1, symbol))));
    Packet data = slice_data(Packet(kMaxTileOffset, symbol));
    ck_assert(is_sound(data));
    while (data.size() > 1) {
      data.pop_back();
      ck_assert(!is_sound(data));
    }
  }
}
END_TEST

// A quiet tile leaves the slice open for one in which nearly every level is an escape.
START_TEST(the_longest_tiles_fit_their_slices) {
  const Video video = render({192, 16, Layout::kY444}, 16, [](int c, int x, int y, int t) {
    return x < 64 ? landscape(c, x / 16, y / 16) : noise(c, x, y, t) % 2 * 255;
  });
  Setup setup = {.settings = {.transform = kTransforms[_i],
                              .quantizer = 0,
                              .volume_kind = VolumeKind::kCustom,
                              .region_offset = -51},
                 .regions = {{128, 0, 64, 16}}};
  setup.settings.custom_volume.fill(1);
  const Stream stream = encode(video, setup);
  const Decoded result = decode(stream);
  ck_assert_uint_gt(slices_of(stream[0])[0].bits.size(), kMaxSliceData / 4);
  ck_assert(std::ranges::none_of(result.reports, &DecodeReport::damaged));
  ck_assert_double_gt(psnr(video.samples, result.video.samples), 50);
}
END_TEST

START_TEST(every_code_is_complete_and_has_every_symbol) {
  std::array<unsigned, kCodes> shares{}, counts{};
  for_each_code_word([&](const CodeWord& word) {
    shares[word.code] += 1U << (kMaxWordLength - word.length);
    counts[word.code]++;
  });
  ck_assert_int_eq(std::ranges::count(shares, 1U << kMaxWordLength), kCodes);
  ck_assert_int_eq(std::ranges::count(counts, 256), kCodes);
}
END_TEST

int main() {
  return run_suite("bitstream",
                   {{the_longest_header_comes_back_whole},
                    {a_plain_header_leaves_out_only_what_is_usual},
                    {what_is_unknown_is_refused_by_name},
                    {sizes_past_the_limits_are_refused},
                    {any_damage_to_a_header_is_noticed},
                    {a_bad_slice_costs_its_tiles_until_the_next_key_group, 4},
                    {a_missing_group_is_noticed},
                    {nonsense_in_sound_slices_decodes_alike_everywhere, kTransforms.size()},
                    {each_limit_of_a_slice_is_where_the_format_puts_it},
                    {the_longest_tiles_fit_their_slices, kTransforms.size()},
                    {every_code_is_complete_and_has_every_symbol}});
}
