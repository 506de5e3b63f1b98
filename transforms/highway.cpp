// The Highway back end: kernels fused in registers, compiled for each CPU target.
//
// A vector is one, two or four 128-bit lanes, each holding a row of eight values. Along time the
// lanes are consecutive rows of one block. In space they are the same row of different blocks, so
// that the transposition stays within lanes.
#include <algorithm>

#include "transforms/backends.h"
#include "transforms/butterflies.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transforms/highway.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dct3d::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

// Orc is faster than emulated vectors.
const KernelSet* target_kernels() { return nullptr; }

#else

namespace hn = hwy::HWY_NAMESPACE;

using Words = hn::ScalableTag<int16_t>;
using Vector = hn::Vec<Words>;
using Bytes = hn::Rebind<uint8_t, Words>;
using RowWords = hn::Full128<int16_t>;
using Row = hn::Vec<RowWords>;

constexpr Words kWords;
constexpr Bytes kBytes;
constexpr RowWords kRowWords;
constexpr size_t kWordCount = hn::MaxLanes(kWords);
constexpr size_t kLanes = kWordCount / 8;

HWY_INLINE Vector operator-(Vector x) { return hn::Zero(kWords) - x; }
HWY_INLINE Vector half(Vector x) { return hn::ShiftRight<1>(x); }
HWY_INLINE Vector times(Vector x, Fraction f) {
  return hn::MulHigh(x + hn::Set(kWords, f.bias()), hn::Set(kWords, f.units));
}

#include "transforms/butterflies-inl.h"  // NOLINT(readability-duplicate-include)

/// Arrays of vectors always get an initialiser: on Arm, std::array's own constructor is not
/// compiled for the target, and so cannot call a vector's.
using Vectors = Eight<Vector>;

/// Eight pixels from each of as many rows as fill the vector.
template <class D>
HWY_INLINE hn::Vec<D> load_pixel_rows(D d, const uint8_t* source, ptrdiff_t stride) {
  if constexpr (hn::MaxLanes(d) == 8) {
    return hn::LoadU(d, source);
  } else {
    constexpr hn::Half<D> kHalf;
    constexpr ptrdiff_t kRows = hn::MaxLanes(kHalf) / 8;
    return hn::Combine(d, load_pixel_rows(kHalf, source + kRows * stride, stride),
                       load_pixel_rows(kHalf, source, stride));
  }
}

template <class D>
HWY_INLINE void store_pixel_rows(D d, hn::Vec<D> pixels, uint8_t* destination, ptrdiff_t stride) {
  if constexpr (hn::MaxLanes(d) == 8) {
    hn::StoreU(pixels, d, destination);
  } else {
    constexpr hn::Half<D> kHalf;
    constexpr ptrdiff_t kRows = hn::MaxLanes(kHalf) / 8;
    store_pixel_rows(kHalf, hn::LowerHalf(kHalf, pixels), destination, stride);
    store_pixel_rows(kHalf, hn::UpperHalf(kHalf, pixels), destination + kRows * stride, stride);
  }
}

HWY_INLINE Vector load_pixels(const uint8_t* source, ptrdiff_t stride) {
  return hn::PromoteTo(kWords, load_pixel_rows(kBytes, source, stride));
}

HWY_INLINE hn::Vec<Bytes> to_pixels(Vector values) {
  return hn::DemoteTo(kBytes, hn::ShiftRight<kFractionBits>(values + hn::Set(kWords, kOutputBias)));
}

/// The same row of as many blocks as fill the vector.
template <class D>
HWY_INLINE hn::Vec<D> gather_row(D d, const Block* const* blocks, size_t row) {
  if constexpr (hn::MaxLanes(d) == 8) {
    return hn::Load(d, blocks[0]->data() + 8 * row);
  } else {
    constexpr hn::Half<D> kHalf;
    return hn::Combine(d, gather_row(kHalf, blocks + hn::MaxLanes(kHalf) / 8, row),
                       gather_row(kHalf, blocks, row));
  }
}

template <class D>
HWY_INLINE void scatter_row(D d, hn::Vec<D> values, Block* const* blocks, size_t row) {
  if constexpr (hn::MaxLanes(d) == 8) {
    hn::Store(values, d, blocks[0]->data() + 8 * row);
  } else {
    constexpr hn::Half<D> kHalf;
    scatter_row(kHalf, hn::LowerHalf(kHalf, values), blocks, row);
    scatter_row(kHalf, hn::UpperHalf(kHalf, values), blocks + hn::MaxLanes(kHalf) / 8, row);
  }
}

/// The saturated sum of a vector's lanes.
template <class D>
HWY_INLINE Row add_lanes(D, hn::Vec<D> values) {
  if constexpr (hn::MaxLanes(D()) == 8) {
    return values;
  } else {
    constexpr hn::Half<D> kHalf;
    return add_lanes(kHalf,
                     hn::SaturatedAdd(hn::LowerHalf(kHalf, values), hn::UpperHalf(kHalf, values)));
  }
}

/// For values that are not negative.
template <class D>
HWY_INLINE int16_t greatest(D, hn::Vec<D> values) {
  if constexpr (hn::MaxLanes(D()) > 8) {
    constexpr hn::Half<D> kHalf;
    return greatest(kHalf, hn::Max(hn::LowerHalf(kHalf, values), hn::UpperHalf(kHalf, values)));
  } else {
#if HWY_ARCH_X86
    return static_cast<int16_t>(~_mm_cvtsi128_si32(_mm_minpos_epu16(hn::Not(values).raw)));
#else
    return hn::GetLane(hn::MaxOfLanes(kRowWords, values));
#endif
  }
}

/// Interleaves two vectors in units of T: the lower halves of each lane, and the upper.
template <class T>
HWY_INLINE std::array<Vector, 2> zip(Vector a, Vector b) {
  constexpr hn::Repartition<T, Words> kUnits;
  const auto p = hn::BitCast(kUnits, a);
  const auto q = hn::BitCast(kUnits, b);
  return {hn::BitCast(kWords, hn::InterleaveLower(kUnits, p, q)),
          hn::BitCast(kWords, hn::InterleaveUpper(kUnits, p, q))};
}

HWY_INLINE Vectors transpose(const Vectors& x) {
  const auto a = zip<int16_t>(x[0], x[1]), b = zip<int16_t>(x[2], x[3]);
  const auto c = zip<int16_t>(x[4], x[5]), d = zip<int16_t>(x[6], x[7]);
  const auto e = zip<int32_t>(a[0], b[0]), f = zip<int32_t>(a[1], b[1]);
  const auto g = zip<int32_t>(c[0], d[0]), h = zip<int32_t>(c[1], d[1]);
  const auto i = zip<int64_t>(e[0], g[0]), j = zip<int64_t>(e[1], g[1]);
  const auto k = zip<int64_t>(f[0], h[0]), l = zip<int64_t>(f[1], h[1]);
  return {i[0], i[1], j[0], j[1], k[0], k[1], l[0], l[1]};
}

template <class T>
HWY_INLINE Vector zip_add(Vector a, Vector b) {
  const auto halves = zip<T>(a, b);
  return hn::SaturatedAdd(halves[0], halves[1]);
}

/// The saturated total of each of eight vectors.
HWY_INLINE Row totals(const Vectors& x) {
  const Vector low = zip_add<int32_t>(zip_add<int16_t>(x[0], x[1]), zip_add<int16_t>(x[2], x[3]));
  const Vector high = zip_add<int32_t>(zip_add<int16_t>(x[4], x[5]), zip_add<int16_t>(x[6], x[7]));
  return add_lanes(kWords, zip_add<int64_t>(low, high));
}

HWY_INLINE Vectors load_across(const BlockList& blocks, size_t at) {
  Vectors x{{}};
  for (size_t k = 0; k < 8; k++) {
    x[k] = hn::Load(kWords, blocks[k]->data() + at);
  }
  return x;
}

HWY_INLINE void store_across(const Vectors& y, Cube& cube, size_t at) {
  for (size_t k = 0; k < 8; k++) {
    hn::Store(y[k], kWords, cube[k].data() + at);
  }
}

template <class B>
void forward_time(const Window<const uint8_t>& window, size_t index, Cube& planes,
                  Activity& activity) {
  const Window<const uint8_t> pixels = window;  // A copy, which no store can alias.
  Vectors sums{{}};
  sums.fill(hn::Zero(kWords));
  for (ptrdiff_t row = 0; row < 8; row += kLanes) {
    Vectors x{{}};
    for (size_t t = 0; t < 8; t++) {
      x[t] = load_pixels(pixels.frame[t] + row * pixels.stride + 8 * index, pixels.stride);
    }
    Vectors y = B::forward(x);
    y[0] = y[0] - hn::Set(kWords, 8 * 128);  // The other rows of T sum to zero.
    store_across(y, planes, 8 * row);
    for (size_t w = 1; w < 8; w++) {
      sums[w] = sums[w] + hn::Abs(y[w]);
    }
  }
  hn::Store(totals(sums), kRowWords, activity.data());
}

template <class B>
struct ForwardSpace {
  static HWY_INLINE Vectors apply(const Vectors& x) {
    Vectors y = B::forward(x);
    for (Vector& row : y) {
      row = hn::MulFixedPoint15(row, hn::Set(kWords, 1 << 14));  // (row + 1) >> 1
    }
    return B::forward(transpose(y));
  }
};

template <class B>
struct InverseSpace {
  static HWY_INLINE Vectors apply(const Vectors& x) { return B::inverse(transpose(B::inverse(x))); }
};

template <class Passes>
void transform_space(const Block* const* in, Block* const* out, size_t count) {
  for (size_t first = 0; first < count; first += kLanes) {
    // Spare lanes repeat the last block.
    std::array<const Block*, kLanes> sources;
    std::array<Block*, kLanes> destinations;
    for (size_t lane = 0; lane < kLanes; lane++) {
      sources[lane] = in[std::min(first + lane, count - 1)];
      destinations[lane] = out[std::min(first + lane, count - 1)];
    }
    Vectors x{{}};
    for (size_t row = 0; row < 8; row++) {
      x[row] = gather_row(kWords, sources.data(), row);
    }
    const Vectors y = Passes::apply(x);
    for (size_t row = 0; row < 8; row++) {
      scatter_row(kWords, y[row], destinations.data(), row);
    }
  }
}

template <class B>
void forward_space(Block* const* blocks, size_t count) {
  transform_space<ForwardSpace<B> >(blocks, blocks, count);
}

template <class B>
void inverse_time(const BlockList& list, const Window<uint8_t>& window, size_t index) {
  const BlockList planes = list;
  const Window<uint8_t> pixels = window;
  for (ptrdiff_t row = 0; row < 8; row += kLanes) {
    const Vectors x = B::inverse(load_across(planes, 8 * row));
    for (size_t t = 0; t < 8; t++) {
      store_pixel_rows(kBytes, to_pixels(x[t]), pixels.frame[t] + row * pixels.stride + 8 * index,
                       pixels.stride);
    }
  }
}

template <class B>
void forward_across(const BlockList& blocks, Cube& planes) {
  for (size_t at = 0; at < 64; at += kWordCount) {
    store_across(B::forward(load_across(blocks, at)), planes, at);
  }
}

template <class B>
void inverse_across(const BlockList& planes, Cube& blocks) {
  for (size_t at = 0; at < 64; at += kWordCount) {
    store_across(B::inverse(load_across(planes, at)), blocks, at);
  }
}

void load_frames(const Window<const uint8_t>& pixels, size_t index, Cube& frames) {
  const ptrdiff_t stride = pixels.stride;
  for (size_t t = 0; t < 8; t++) {
    const uint8_t* source = pixels.frame[t] + 8 * index;
    for (ptrdiff_t row = 0; row < 8; row += kLanes) {
      const Vector centred = load_pixels(source + row * stride, stride) - hn::Set(kWords, 128);
      hn::Store(hn::ShiftLeft<3>(centred), kWords, frames[t].data() + 8 * row);
    }
  }
}

/// For each eight bytes, the sum of their absolute differences. Highway 1.0 has no such operation,
/// though x86 has the instruction.
template <class V>
HWY_INLINE auto differences_of_8(V a, V b) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  if constexpr (sizeof(V) == 32) {
    return hn::Vec256<uint64_t>{_mm256_sad_epu8(a.raw, b.raw)};
  }
#endif
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  if constexpr (sizeof(V) == 64) {
    return hn::Vec512<uint64_t>{_mm512_sad_epu8(a.raw, b.raw)};
  }
#endif
  return hn::SumsOf8(hn::Or(hn::SaturatedSub(a, b), hn::SaturatedSub(b, a)));
}

/// Here a vector is a row of bytes across kCubes cubes.
template <size_t kCubes>
HWY_INLINE void load_still_run(const Window<const uint8_t>& pixels, size_t first, Block* planes,
                               Change* changes) {
  constexpr hn::CappedTag<uint8_t, 8 * kCubes> kRun;
  constexpr hn::Repartition<uint16_t, decltype(kRun)> kPairs;
  constexpr hn::Repartition<int16_t, decltype(kRun)> kSigned;
  constexpr hn::Repartition<uint64_t, decltype(kRun)> kSums;
  auto halves = hn::Zero(kSums), quarters = halves, pairs = halves, texture = halves;
  std::array above = {hn::LoadU(kRun, pixels.frame[1] + 8 * first),
                      hn::LoadU(kRun, pixels.frame[6] + 8 * first)};
  for (ptrdiff_t row = 0; row < 8; row++) {
    std::array<hn::Vec<decltype(kRun)>, 8> x{{}};
    // Adding pairs of bytes as words, and their upper bytes apart, takes no shuffles.
    auto both = hn::Zero(kPairs), upper = both;
    for (size_t t = 0; t < 8; t++) {
      x[t] = hn::LoadU(kRun, pixels.frame[t] + row * pixels.stride + 8 * first);
      both += hn::BitCast(kPairs, x[t]);
      upper += hn::ShiftRight<8>(hn::BitCast(kPairs, x[t]));
    }
    const auto centre = hn::Set(kSigned, 8 * 128);
    const auto even = hn::BitCast(kSigned, both - hn::ShiftLeft<8>(upper)) - centre;
    const auto odd = hn::BitCast(kSigned, upper) - centre;
    std::array<Block*, kCubes> blocks;
    for (size_t i = 0; i < kCubes; i++) {
      blocks[i / 2 + i % 2 * kCubes / 2] = &planes[first + i];
    }
    scatter_row(kSigned, hn::InterleaveLower(kSigned, even, odd), blocks.data(), row);
    scatter_row(kSigned, hn::InterleaveUpper(kSigned, even, odd), blocks.data() + kCubes / 2, row);

    const auto a = hn::AverageRound(x[0], x[1]), b = hn::AverageRound(x[2], x[3]);
    const auto c = hn::AverageRound(x[4], x[5]), d = hn::AverageRound(x[6], x[7]);
    halves += differences_of_8(hn::AverageRound(a, b), hn::AverageRound(c, d));
    quarters += differences_of_8(a, b) + differences_of_8(c, d);
    for (size_t t = 0; t < 8; t += 2) {
      pairs += differences_of_8(x[t], x[t + 1]);
    }
    texture += differences_of_8(x[1], above[0]) + differences_of_8(x[6], above[1]);
    above = {x[1], x[6]};
  }
  const auto fields =
      halves + hn::ShiftLeft<16>(quarters) + hn::ShiftLeft<32>(pairs) + hn::ShiftLeft<48>(texture);
  hn::StoreU(hn::BitCast(kRun, fields), kRun, reinterpret_cast<uint8_t*>(changes + first));
}

/// Takes runs of kCubes, then ever shorter ones down to two. Returns the first cube that is left.
template <size_t kCubes>
HWY_INLINE size_t load_still_runs(const Window<const uint8_t>& pixels, size_t first, size_t count,
                                  Block* planes, Change* changes) {
  for (; first + kCubes <= count; first += kCubes) {
    load_still_run<kCubes>(pixels, first, planes, changes);
  }
  if constexpr (kCubes > 2) {
    return load_still_runs<kCubes / 2>(pixels, first, count, planes, changes);
  }
  return first;
}

void load_stills(const Window<const uint8_t>& window, size_t count, Block* planes,
                 Change* changes) {
  const Window<const uint8_t> pixels = window;
  const size_t first = load_still_runs<2 * kLanes>(pixels, 0, count, planes, changes);
  if (first < count) {
    orc_kernels()[0].load_stills(pixels.shifted(8 * first), 1, planes + first, changes + first);
  }
}

struct Identity {
  static HWY_INLINE Vectors inverse(const Vectors& x) { return x; }
};

void store_stills(const Block* const* blocks, size_t count, const Window<uint8_t>& window) {
  const Window<uint8_t> pixels = window;
  const size_t whole = count - count % kLanes;
  for (ptrdiff_t row = 0; row < 8; row++) {
    for (size_t n = 0; n < whole; n += kLanes) {
      const auto values = to_pixels(gather_row(kWords, blocks + n, row));
      for (uint8_t* frame : pixels.frame) {
        hn::StoreU(values, kBytes, frame + row * pixels.stride + 8 * n);
      }
    }
  }
  for (size_t n = whole; n < count; n++) {
    BlockList frames;
    frames.fill(blocks[n]);
    inverse_time<Identity>(frames, pixels, n);
  }
}

HWY_INLINE Vector load(const Block& block, size_t at) {
  return hn::Load(kWords, block.data() + at);
}

void rescale(Block* blocks, size_t count, const Factors& factors) {
  for (size_t n = 0; n < count; n++) {
    for (size_t at = 0; at < 64; at += kWordCount) {
      const Vector whole = load(blocks[n], at) * load(factors.whole, at);
      hn::Store(hn::MulFixedPoint15(whole, load(factors.fraction, at)), kWords,
                blocks[n].data() + at);
    }
  }
}

unsigned changed(const Block* blocks, const Block* references, size_t count, const Block& limits) {
  unsigned mask = 0;
  for (size_t n = 0; n < count; n++) {
    auto any = hn::FirstN(kWords, 0);
    for (size_t at = 0; at < 64; at += kWordCount) {
      any = hn::Or(any, hn::Abs(load(blocks[n], at) - load(references[n], at)) > load(limits, at));
    }
    mask |= unsigned{!hn::AllFalse(kWords, any)} << n;
  }
  return mask;
}

Survey survey(const Block& block, const Block& reference, const Block& limits) {
  Survey counts{};
  for (size_t at = 0; at < 64; at += kWordCount) {
    const auto count = [&](Vector x) HWY_ATTR {
      return static_cast<int>(hn::CountTrue(kWords, hn::Abs(x) > load(limits, at)));
    };
    const Vector x = load(block, at);
    const Vector base = load(reference, at);
    counts.kept += count(x - base);
    counts.cleared += count(at == 0 ? x - hn::And(base, load(kDcMask, 0)) : x);
  }
  return counts;
}

/// A bit for each place in the scan whose byte is not zero. Shuffles stay within 128-bit lanes, so
/// each quarter of the block is copied to all lanes, and gives the places that it holds.
HWY_INLINE uint64_t nonzero_places(const int8_t* block) {
  alignas(64) static constexpr auto kShuffles = [] {
    std::array<std::array<int8_t, 64>, 4> shuffles{};
    for (int quarter = 0; quarter < 4; quarter++) {
      for (size_t place = 0; place < 64; place++) {
        shuffles[quarter][place] =
            static_cast<int8_t>(kScan[place] / 16 == quarter ? kScan[place] % 16 : -128);
      }
    }
    return shuffles;
  }();
  constexpr hn::Repartition<int8_t, Words> kAll;
  uint64_t zeros = 0;
  for (size_t at = 0; at < 64; at += hn::MaxLanes(kAll)) {
    auto scanned = hn::Zero(kAll);
    for (size_t quarter = 0; quarter < 4; quarter++) {
      scanned =
          hn::Or(scanned, hn::TableLookupBytesOr0(hn::LoadDup128(kAll, block + 16 * quarter),
                                                  hn::Load(kAll, kShuffles[quarter].data() + at)));
    }
    uint64_t bits = 0;
    hn::StoreMaskBits(kAll, scanned == hn::Zero(kAll), reinterpret_cast<uint8_t*>(&bits));
    zeros |= bits << at;
  }
  return ~zeros;
}

uint64_t quantise(const Block& block, Block& reference, const Block& keep, const Quanta& quanta,
                  Block& levels) {
  constexpr hn::RebindToUnsigned<Words> kUnsigned;
  std::array<Vector, 64 / kWordCount> bases{{}};
  Vector last = hn::Zero(kWords);
  for (size_t at = 0; at < 64; at += kWordCount) {
    const Vector base = bases[at / kWordCount] = hn::And(load(reference, at), load(keep, at));
    const auto large = hn::Abs(load(block, at) - base) > load(quanta.limits, at);
    last = hn::Max(last, hn::IfThenElseZero(large, load(kRanks, at) + hn::Set(kWords, 1)));
  }
  last = hn::Set(kWords, greatest(kWords, last));

  alignas(64) std::array<int8_t, 64> narrow;
  for (size_t at = 0; at < 64; at += kWordCount) {
    const Vector base = bases[at / kWordCount];
    const Vector difference = load(block, at) - base;
    const Vector sign = hn::BroadcastSignBit(difference);
    const Vector magnitude = hn::BitCast(
        kWords, hn::MulHigh(hn::BitCast(kUnsigned, hn::Abs(difference) + load(quanta.biases, at)),
                            hn::BitCast(kUnsigned, load(quanta.reciprocals, at))));
    const Vector level =
        hn::IfThenZeroElse(load(kRanks, at) > last, hn::Xor(magnitude, sign) - sign);
    hn::Store(level, kWords, levels.data() + at);
    hn::Store(base + level * load(quanta.multipliers, at), kWords, reference.data() + at);
    constexpr hn::Rebind<int8_t, Words> kNarrow;
    hn::Store(hn::DemoteTo(kNarrow, level), kNarrow, narrow.data() + at);
  }
  return nonzero_places(narrow.data());
}

const KernelSet* target_kernels() {
  static const KernelSet set = for_each_butterfly([]<class B>(B) {
    return Kernels{
        .backend = Backend::kHighway,
        .target = hwy::TargetName(HWY_TARGET),
        .forward_time = forward_time<B>,
        .forward_space = forward_space<B>,
        .inverse_space = transform_space<InverseSpace<B> >,
        .inverse_time = inverse_time<B>,
        .forward_across = forward_across<B>,
        .inverse_across = inverse_across<B>,
        .load_frames = load_frames,
        .store_frames = inverse_time<Identity>,
        .load_stills = load_stills,
        .store_stills = store_stills,
        .rescale = rescale,
        .changed = changed,
        .survey = survey,
        .quantise = quantise,
    };
  });
  return &set;
}

#endif

}  // namespace dct3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dct3d {

HWY_EXPORT(target_kernels);

std::vector<const KernelSet*> highway_kernels() {
  std::vector<const KernelSet*> sets;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    // A chooser of our own leaves the process-wide one to the application.
    hwy::ChosenTarget chosen;
    chosen.Update(target);
    const auto& table = HWY_DISPATCH_TABLE(target_kernels);  // A lone target has a table of one.
    if (const KernelSet* set = table[std::size(table) == 1 ? 0 : chosen.GetIndex()]()) {
      sets.push_back(set);
    }
  }
  return sets;
}

}  // namespace dct3d
#endif
