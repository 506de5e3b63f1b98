// The kernels that compare and quantise coefficients.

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
