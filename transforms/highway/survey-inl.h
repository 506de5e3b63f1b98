// The kernels that read a whole row of cubes, to learn how it changes. Here a vector is a line of
// bytes across several cubes, and each cube's sums are fields of one 64-bit lane.

template <class V>
HWY_INLINE V fields(V a, V b, V c, V d) {
  return (a + hn::ShiftLeft<16>(b)) + (hn::ShiftLeft<32>(c) + hn::ShiftLeft<48>(d));
}

/// A bit for each cube with a field above the same field of `limits`.
template <class V>
HWY_INLINE uint8_t exceeding(V values, V limits) {
  constexpr hn::DFromV<V> kSums;
  constexpr hn::Repartition<uint16_t, decltype(kSums)> kFields;
  const V excess = hn::BitCast(
      kSums, hn::SaturatedSub(hn::BitCast(kFields, values), hn::BitCast(kFields, limits)));
  std::array<uint8_t, 8> bits;
  hn::StoreMaskBits(kSums, hn::Not(excess == hn::Zero(kSums)), bits.data());
  return bits[0];
}

/// Calls `run` with the number of frames as a constant.
template <class Function>
HWY_INLINE void with_frames(size_t frames, Function run) {
  switch (frames) {
    case 1:
      return run(std::integral_constant<size_t, 1>());
    case 2:
      return run(std::integral_constant<size_t, 2>());
    case 4:
      return run(std::integral_constant<size_t, 4>());
    default:
      return run(std::integral_constant<size_t, 8>());
  }
}

/// What survey() keeps of some frames of one line.
template <class V>
struct Summary {
  V mean, least, most;
};

/// `spreads` starts with that of the round which makes this mean. `kLast` tells whether the frames
/// end the group.
template <size_t kFrames, bool kLast = true, class D, class Sums>
HWY_INLINE Summary<hn::Vec<D>> summarise(D d, const uint8_t* const* frames, ptrdiff_t offset,
                                         Sums* spreads) {
  if constexpr (kFrames == 1) {
    const auto x = hn::LoadU(d, frames[0] + offset);
    return {x, x, x};
  } else {
    const auto a = summarise<kFrames / 2, false>(d, frames, offset, spreads + 1);
    const auto b = summarise<kFrames / 2, kLast>(d, frames + kFrames / 2, offset, spreads + 1);
    *spreads += differences_of_8(a.mean, b.mean);
    const auto mean = kLast && kFrames > 2
                          ? hn::Not(hn::AverageRound(hn::Not(a.mean), hn::Not(b.mean)))
                          : hn::AverageRound(a.mean, b.mean);
    return {mean, hn::Min(a.least, b.least), hn::Max(a.most, b.most)};
  }
}

/// Returns the fields of an Unrest as the bytes of a word.
template <size_t kFrames, class D>
HWY_INLINE uint32_t survey_run(D run, const Window& pixels, size_t x, size_t width,
                               const uint8_t* snapshot, const Calm& calm, uint8_t* means) {
  constexpr hn::Repartition<uint64_t, D> kSums;
  const auto zero = hn::Zero(kSums);
  std::array spreads = {zero, zero, zero};
  auto rises = zero, falls = zero;
  auto range = hn::Zero(run), peak = range;
  for (ptrdiff_t row = 0; row < 8; row++) {
    // A few requests at a time keep the memory busy. A burst would only stall, and then let it
    // idle.
    for (size_t t = 0; t < kFrames; t++) {
      fetch_line(pixels.frame[t], pixels.ahead[t] + 8 * x + row * hn::MaxLanes(run));
    }
    const auto line =
        summarise<kFrames>(run, pixels.frame.data(), row * pixels.stride + x, spreads.data());
    const auto before = hn::LoadU(run, snapshot + row * width + x);
    hn::StoreU(line.mean, run, means + row * width + x);
    range = hn::Max(range, line.most - line.least);
    const auto rise = hn::SaturatedSub(line.mean, before),
               fall = hn::SaturatedSub(before, line.mean);
    rises += hn::SumsOf8(rise);
    falls += hn::SumsOf8(fall);
    peak = hn::Max(peak, hn::Or(rise, fall));
  }
  const auto over = [&](auto bytes, uint8_t most) HWY_ATTR {
    return hn::SumsOf8(hn::SaturatedSub(bytes, hn::Set(run, most)));
  };
  const auto limit = [&](uint64_t value) HWY_ATTR { return hn::Set(kSums, value); };
  const auto noise = hn::ShiftRightSame(spreads[std::bit_width(kFrames / 4)], calm.noise_shift);
  const uint32_t spread = exceeding(
      fields(spreads[0], spreads[1], spreads[2], zero),
      limit(calm.spreads[0] | uint64_t{calm.spreads[1]} << 16 | uint64_t{calm.spreads[2]} << 32));
  const uint32_t flash = exceeding(over(range, calm.range), zero);
  const uint32_t drift = exceeding(fields(rises + falls, rises, falls, over(peak, calm.peak)),
                                   fields(noise, falls, rises, zero) +
                                       limit(calm.drift | calm.brightness * uint64_t{0x100010000}));
  return spread | flash << 8 | drift << 16;
}

Unrest survey(const Window& window, size_t frames, size_t count, const uint8_t* snapshot,
              const Calm& calm, uint8_t* means) {
  const Window pixels = window;  // A copy, which no store can alias.
  uint32_t all = 0;
  with_frames(frames, [&](auto constant) HWY_ATTR {
    for_each_run(count, [&](auto run, size_t n) HWY_ATTR {
      all |= survey_run<constant>(run, pixels, 8 * n, 8 * count, snapshot, calm, means) << n;
    });
  });
  return std::bit_cast<Unrest>(all);
}

template <size_t kFrames, class D>
HWY_INLINE void measure_run(D run, const Window& pixels, size_t x, Activity* changes) {
  constexpr hn::Repartition<uint64_t, D> kSums;
  std::array<hn::Vec<decltype(kSums)>, 8> sums{{}};
  sums.fill(hn::Zero(kSums));
  auto first_above = hn::LoadU(run, pixels.frame[0] + x);
  auto last_above = hn::LoadU(run, pixels.frame[kFrames - 1] + x);
  for (ptrdiff_t row = 0; row < 8; row++) {
    const auto first = hn::LoadU(run, pixels.frame[0] + row * pixels.stride + x);
    auto last = first;
    for (size_t t = 1; t < kFrames; t++) {
      const auto next = hn::LoadU(run, pixels.frame[t] + row * pixels.stride + x);
      sums[t] += differences_of_8(last, next);
      last = next;
    }
    sums[0] += differences_of_8(first, first_above) + differences_of_8(last, last_above);
    first_above = first;
    last_above = last;
  }
  constexpr hn::Repartition<int16_t, D> kValues;
  const auto early = fields(sums[0], sums[1], sums[2], sums[3]);
  const auto late = fields(sums[4], sums[5], sums[6], sums[7]);
  scatter_lanes(hn::BitCast(kValues, hn::InterleaveLower(kSums, early, late)),
                [&](size_t lane) { return changes[2 * lane].data(); });
  scatter_lanes(hn::BitCast(kValues, hn::InterleaveUpper(kSums, early, late)),
                [&](size_t lane) { return changes[2 * lane + 1].data(); });
}

void measure(const Window& pixels, size_t frames, size_t count, Activity* changes) {
  with_frames(frames, [&](auto constant) HWY_ATTR {
    for_each_run(count, [&](auto run, size_t n)
                            HWY_ATTR { measure_run<constant>(run, pixels, 8 * n, changes + n); });
  });
}
