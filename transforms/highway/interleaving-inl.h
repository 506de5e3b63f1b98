// The packing steps that only move bytes.

/// Two lines from every other square, as many as fill the vector.
template <class D>
HWY_INLINE hn::Vec<D> load_line_pairs(D d, const Square* const* squares, ptrdiff_t line) {
  if constexpr (hn::MaxLanes(d) == 16) {
    return hn::Load(d, squares[0]->data() + 8 * line);
  } else {
    constexpr hn::Half<D> kHalf;
    return hn::Combine(d, load_line_pairs(kHalf, squares + hn::MaxLanes(kHalf) / 8, line),
                       load_line_pairs(kHalf, squares, line));
  }
}

template <int kLanes = kWidest>
HWY_INLINE void line_up_from(size_t n, const Square* const* squares, size_t count, Destination to) {
  constexpr hn::CappedTag<uint8_t, kLanes> kBytes;
  constexpr hn::Repartition<uint64_t, decltype(kBytes)> kLines;
  for (; n + kLanes / 8 <= count; n += kLanes / 8) {
    std::array<hn::Vec<decltype(kLines)>, 8> lines{{}};
    for (ptrdiff_t y = 0; y < 8; y += 2) {
      const auto even = hn::BitCast(kLines, load_line_pairs(kBytes, squares + n, y));
      const auto odd = hn::BitCast(kLines, load_line_pairs(kBytes, squares + n + 1, y));
      lines[y] = hn::InterleaveLower(kLines, even, odd);
      lines[y + 1] = hn::InterleaveUpper(kLines, even, odd);
    }
    for (ptrdiff_t y = 0; y < 8; y++) {
      hn::StoreU(hn::BitCast(kBytes, lines[y]), kBytes, to[y] + 8 * n);
    }
  }
  if constexpr (kLanes > kNarrowest) {
    line_up_from<kLanes / 2>(n, squares, count, to);
  } else if (n < count) {
    kPlainKernels.line_up(squares + n, 1, {to.data + 8 * n, to.stride});
  }
}

void line_up(const Square* const* squares, size_t count, Destination to) {
  line_up_from(0, squares, count, to);
}

struct UnpackPlane : Unpacking {
  static Unpack plain() { return kPlainKernels.unpack_plane; }

  template <class D>
  HWY_INLINE void operator()(D d, ptrdiff_t x, ptrdiff_t y) const {
    hn::StoreU(hn::LoadU(d, packed[y] + x), d, plane(0, x, y));
  }
};

struct PackPlane : Packing {
  static Pack plain() { return kPlainKernels.pack_plane; }

  template <class D>
  HWY_INLINE void operator()(D d, ptrdiff_t x, ptrdiff_t y) const {
    hn::StoreU(hn::LoadU(d, plane(0, x, y)), d, packed[y] + x);
  }
};

/// A camera's frames differ in their first line, and then cost no more than that.
bool equal(Source a, Source b, Extent bytes) {
  constexpr hn::ScalableTag<uint8_t> kBytes;
  if (bytes.width < kWidest) {
    return kPlainKernels.equal(a, b, bytes);
  }
  const int last = bytes.width - kWidest;
  for (int y = 0; y < bytes.height; y++) {
    auto differences = hn::Xor(hn::LoadU(kBytes, a[y] + last), hn::LoadU(kBytes, b[y] + last));
    for (int x = 0; x < last; x += kWidest) {
      differences |= hn::Xor(hn::LoadU(kBytes, a[y] + x), hn::LoadU(kBytes, b[y] + x));
    }
    if (!hn::AllTrue(kBytes, hn::Eq(differences, hn::Zero(kBytes)))) {
      return false;
    }
  }
  return true;
}

/// The even or the odd elements of two vectors.
template <int kPlace, class D>
HWY_INLINE hn::Vec<D> every_other(D d, hn::Vec<D> first, hn::Vec<D> second) {
  if constexpr (kPlace == 0) {
    return hn::ConcatEven(d, second, first);
  } else {
    return hn::ConcatOdd(d, second, first);
  }
}

template <int kPlace, class D>
HWY_INLINE hn::Vec<D> load_every_other(D d, const uint8_t* bytes) {
  return every_other<kPlace>(d, hn::LoadU(d, bytes), hn::LoadU(d, bytes + hn::MaxLanes(d)));
}

struct UnpackPairs : Unpacking {
  static Unpack plain() { return kPlainKernels.unpack_pairs; }

  template <class D>
  HWY_INLINE void operator()(D d, ptrdiff_t x, ptrdiff_t y) const {
    const auto even = load_every_other<0>(d, packed[y] + 2 * x);
    const auto odd = load_every_other<1>(d, packed[y] + 2 * x);
    hn::StoreU(even, d, plane(0, x, y));
    hn::StoreU(odd, d, plane(1, x, y));
  }
};

struct PackPairs : Packing {
  static Pack plain() { return kPlainKernels.pack_pairs; }

  template <class D>
  HWY_INLINE void operator()(D d, ptrdiff_t x, ptrdiff_t y) const {
    hn::StoreInterleaved2(hn::LoadU(d, plane(0, x, y)), hn::LoadU(d, plane(1, x, y)), d,
                          packed[y] + 2 * x);
  }
};

/// Each 128-bit lane holds U and V from one vector, then U and V from the next. This puts all U
/// in order, and then all V.
template <int kLanes>
constexpr std::array<int32_t, 4 * size_t{kLanes}> chroma_order() {
  std::array<int32_t, 4 * size_t{kLanes}> order{};
  for (int i = 0; i < 4 * kLanes; i++) {
    order[i] = 4 * (i % kLanes) + 2 * (i / kLanes % 2) + i / (2 * kLanes);
  }
  return order;
}

/// Sorts each 16 bytes into 8 of Y, 4 of U and 4 of V, which then move as whole numbers.
template <int kLuma>
struct Unpack422 : Unpacking {
  static Unpack plain() { return kPlainKernels.packed_422[kLuma].unpack; }

  template <class D>
  HWY_INLINE void operator()(D d, ptrdiff_t x, ptrdiff_t y) const {
    constexpr hn::Half<D> kHalf;
    constexpr hn::Repartition<uint32_t, D> kFours;
    constexpr hn::Repartition<uint64_t, D> kEights;
    alignas(16) static constexpr uint8_t kSorted[2][16] = {
        {0, 2, 4, 6, 8, 10, 12, 14, 1, 5, 9, 13, 3, 7, 11, 15},
        {1, 3, 5, 7, 9, 11, 13, 15, 0, 4, 8, 12, 2, 6, 10, 14}};
    static constexpr auto kOrder = chroma_order<hn::MaxLanes(D()) / 16>();

    const uint8_t* const bytes = packed[y] + 2 * x;
    const auto sorted = hn::LoadDup128(d, kSorted[kLuma]);
    const auto first = hn::BitCast(kEights, hn::TableLookupBytes(hn::LoadU(d, bytes), sorted));
    const auto second =
        hn::BitCast(kEights, hn::TableLookupBytes(hn::LoadU(d, bytes + hn::MaxLanes(d)), sorted));
    const auto fours = hn::BitCast(kFours, hn::InterleaveUpper(kEights, first, second));
    const auto chroma =
        hn::BitCast(d, hn::TableLookupLanes(fours, hn::SetTableIndices(kFours, kOrder.data())));
    hn::StoreU(hn::BitCast(d, every_other<0>(kEights, first, second)), d, plane(0, x, y));
    hn::StoreU(hn::LowerHalf(kHalf, chroma), kHalf, plane(1, x >> 1, y));
    hn::StoreU(hn::UpperHalf(kHalf, chroma), kHalf, plane(2, x >> 1, y));
  }
};

template <int kLuma>
struct Luma422 : Unpacking {
  static Unpack plain() { return kPlainKernels.packed_422[kLuma].luma; }

  template <class D>
  HWY_INLINE void operator()(D d, ptrdiff_t x, ptrdiff_t y) const {
    hn::StoreU(load_every_other<kLuma>(d, packed[y] + 2 * x), d, plane(0, x, y));
  }
};

template <int kLuma>
struct Chroma422 : Unpacking {
  static Unpack plain() { return kPlainKernels.packed_422[kLuma].chroma; }

  template <class D>
  HWY_INLINE void operator()(D d, ptrdiff_t x, ptrdiff_t y) const {
    const auto first = load_every_other<1 - kLuma>(d, packed[y] + 4 * x);
    const auto second = load_every_other<1 - kLuma>(d, packed[y] + 4 * x + 2 * hn::MaxLanes(d));
    hn::StoreU(every_other<0>(d, first, second), d, plane(0, x, y));
    hn::StoreU(every_other<1>(d, first, second), d, plane(1, x, y));
  }
};

/// Steps over pixels, so that a tile's 64 fill the widest vector.
template <int kLuma>
struct Pack422 : Packing {
  static Pack plain() { return kPlainKernels.packed_422[kLuma].pack; }
  static Extent steps_for(Extent pairs) { return {2 * pairs.width, pairs.height}; }

  template <class D>
  HWY_INLINE void operator()(D d, ptrdiff_t x, ptrdiff_t y) const {
    constexpr hn::Half<D> kHalf;
    constexpr hn::Repartition<uint16_t, D> kPairs;
    const auto u = hn::PromoteTo(kPairs, hn::LoadU(kHalf, plane(1, x >> 1, y)));
    const auto v = hn::PromoteTo(kPairs, hn::LoadU(kHalf, plane(2, x >> 1, y)));
    const auto chroma = hn::BitCast(d, hn::Or(u, hn::ShiftLeft<8>(v)));
    const auto luma = hn::LoadU(d, plane(0, x, y));
    hn::StoreInterleaved2(kLuma == 0 ? luma : chroma, kLuma == 0 ? chroma : luma, d,
                          packed[y] + 2 * x);
  }
};
