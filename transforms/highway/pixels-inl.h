// The kernels that read or write pixels.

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
