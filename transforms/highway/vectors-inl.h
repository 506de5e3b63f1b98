// The vectors of one CPU target, and ways to move values about in them.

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
HWY_INLINE Vector quarter(Vector x) { return hn::ShiftRight<2>(x); }
HWY_INLINE Vector times(Vector x, Fraction f) {
  return hn::MulHigh(x + hn::Set(kWords, f.bias()), hn::Set(kWords, f.units));
}

#include "transforms/butterflies-inl.h"  // NOLINT(readability-duplicate-include)

/// Arrays of vectors always get an initialiser: on Arm, std::array's own constructor is not
/// compiled for the target, and so cannot call a vector's.
using Vectors = Eight<Vector>;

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

/// Stores each lane where `place_of(lane)` says.
template <class V, class PlaceOf>
HWY_INLINE void scatter_lanes(V values, PlaceOf place_of, size_t first = 0) {
  constexpr hn::DFromV<V> kAll;
  if constexpr (hn::MaxLanes(kAll) == 8) {
    hn::Store(values, kAll, place_of(first));
  } else {
    constexpr hn::Half<decltype(kAll)> kHalf;
    scatter_lanes(hn::LowerHalf(kHalf, values), place_of, first);
    scatter_lanes(hn::UpperHalf(kHalf, values), place_of, first + hn::MaxLanes(kHalf) / 8);
  }
}

HWY_INLINE void scatter_row(Vector values, Block* const* blocks, size_t row) {
  scatter_lanes(values, [&](size_t lane) { return blocks[lane]->data() + 8 * row; });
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

/// Gives each value the sum of its row.
HWY_INLINE Vector sum_within_rows(Vector x) {
  constexpr hn::Repartition<uint32_t, Words> kPairs;
  x += hn::BitCast(kWords, hn::Shuffle1032(hn::BitCast(kPairs, x)));
  x += hn::BitCast(kWords, hn::Shuffle2301(hn::BitCast(kPairs, x)));
  return x + hn::BitCast(kWords, hn::RotateRight<16>(hn::BitCast(kPairs, x)));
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

HWY_INLINE Vector load(const Block& block, size_t at) {
  return hn::Load(kWords, block.data() + at);
}

/// All ones in the first value of each row.
HWY_INLINE Vector dc_mask() {
  static constexpr Activity kFirst{{-1}};
  return hn::LoadDup128(kWords, kFirst.data());
}

/// As many items as there are lanes. Spare lanes repeat the last item.
template <class T>
HWY_INLINE std::array<T, kLanes> lanes_of(const T* items, size_t first, size_t count) {
  std::array<T, kLanes> lanes;
  for (size_t lane = 0; lane < kLanes; lane++) {
    lanes[lane] = items[std::min(first + lane, count - 1)];
  }
  return lanes;
}

HWY_INLINE Vectors gather_blocks(const Block* const* blocks) {
  Vectors x{{}};
  for (size_t row = 0; row < 8; row++) {
    x[row] = gather_row(kWords, blocks, row);
  }
  return x;
}

/// Row 0 of the blocks from n on. The next row is 32 values further.
HWY_INLINE int16_t* first_row(Quad* quads, size_t n) { return quads[n / 4].data() + 8 * (n % 4); }

/// A row of bytes across kCubes cubes.
template <size_t kCubes>
using Run = hn::CappedTag<uint8_t, 8 * kCubes>;

/// Covers an even number of cubes with ever shorter runs, and calls `visit(tag, first cube)`.
template <size_t kCubes = 2 * kLanes, class Visit>
HWY_INLINE void for_each_run(size_t count, Visit visit, size_t first = 0) {
  for (; first + kCubes <= count; first += kCubes) {
    visit(Run<kCubes>(), first);
  }
  if constexpr (kCubes > 2) {
    for_each_run<kCubes / 2>(count, visit, first);
  }
}
