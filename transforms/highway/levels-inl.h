// The kernels between coefficients and levels. In the encoder's, each lane is a block of its own,
// so a column's worth is a plain sum of vectors, and several blocks share each decision's latency.

using Unsigned = hn::RebindToUnsigned<Words>;
constexpr Unsigned kUnsigned;

/// Row u of a table, in every lane.
HWY_INLINE Vector table_row(const Block& table, size_t u) {
  return hn::LoadDup128(kWords, table.data() + 8 * u);
}

HWY_INLINE Vector beyond(Vector magnitude, Vector limit) {
  return hn::BitCast(
      kWords, hn::SaturatedSub(hn::BitCast(kUnsigned, magnitude), hn::BitCast(kUnsigned, limit)));
}

HWY_INLINE Vector at_most(Vector magnitude, uint16_t limit) {
  return hn::BitCast(kWords, hn::Min(hn::BitCast(kUnsigned, magnitude), hn::Set(kUnsigned, limit)));
}

/// The steps of quantisation for one row of each block.
class RowQuantiser {
 public:
  explicit RowQuantiser(const Quanta& quanta) : quanta_(quanta) {}

  HWY_INLINE Vector rescaled(const int16_t* rows, size_t u) const {
    const Vector whole = hn::Load(kWords, rows + 32 * u) * table_row(quanta_.whole, u);
    return hn::MulFixedPoint15(whole, table_row(quanta_.fraction, u));
  }

  HWY_INLINE Vector worth(Vector x, size_t u) const {
    return at_most(excess(x, u), quanta_.most_worth);
  }

  /// All ones in the columns that pay for themselves.
  HWY_INLINE Vector paying(Vector column_worths) const {
    const Vector spare = beyond(column_worths, hn::LoadDup128(kWords, quanta_.column_costs.data()));
    return hn::VecFromMask(kWords,
                           hn::And(spare > hn::Zero(kWords),
                                   sum_within_rows(spare) > hn::Set(kWords, quanta_.block_cost)));
  }

  /// Takes the rows from the last to the first, and shifts each one's bit into `places`.
  HWY_INLINE Vector level(Vector x, size_t u, Vector columns, Vector& places) const {
    const Vector over = hn::And(excess(x, u), columns);
    const Vector some = at_most(over, 1);
    const Vector more =
        hn::BitCast(kWords, hn::MulHigh(hn::BitCast(kUnsigned, over),
                                        hn::BitCast(kUnsigned, table_row(quanta_.reciprocals, u))));
    places = places + places + some;
    const Vector sign = hn::BroadcastSignBit(x);
    return hn::Xor(more + some, sign) - sign;
  }

 private:
  HWY_INLINE Vector excess(Vector x, size_t u) const {
    return beyond(hn::Abs(x), table_row(quanta_.dead_zones, u));
  }

  const Quanta& quanta_;
};

HWY_INLINE void store_places(Vector columns, Places* places) {
  hn::StoreU(hn::DemoteTo(kBytes, columns), kBytes, reinterpret_cast<uint8_t*>(places));
}

void quantise(Quad* quads, size_t count, const Quanta& quanta, Places* places) {
  const RowQuantiser row(quanta);
  for (size_t n = 0; n < count; n += kLanes) {
    int16_t* const rows = first_row(quads, n);
    Vectors x{{}};
    Vector worths = hn::Zero(kWords);
    for (size_t u = 0; u < 8; u++) {
      x[u] = row.rescaled(rows, u);
      worths += row.worth(x[u], u);
    }
    const Vector columns = row.paying(worths);
    Vector bits = hn::Zero(kWords);
    for (size_t u = 8; u-- > 0;) {
      hn::Store(row.level(x[u], u, columns, bits), kWords, rows + 32 * u);
    }
    store_places(bits, places + n);
  }
}

/// A bit for each lane, of a mask that is the same throughout each.
HWY_INLINE uint64_t bits_of_lanes(hn::Mask<Words> mask) {
  std::array<uint8_t, 8> bytes{};
  hn::StoreMaskBits(kWords, mask, bytes.data());
  return (std::bit_cast<uint64_t>(bytes) & 0x08040201) * 0x01010101 >> 24 & 0xF;
}

uint64_t update(Quad* quads, Block* const* references, size_t count, const Quanta& quanta,
                Places* places) {
  const RowQuantiser row(quanta);
  uint64_t cleared = 0;
  for (size_t n = 0; n < count; n += kLanes) {
    int16_t* const rows = first_row(quads, n);
    const auto lanes = lanes_of(references, n, count);
    const Vectors old = gather_blocks(lanes.data());
    Vectors x{{}};
    Vector if_kept = hn::Zero(kWords), if_cleared = if_kept;
    for (size_t u = 0; u < 8; u++) {
      x[u] = row.rescaled(rows, u);
      if_kept += row.worth(x[u] - old[u], u);
      if_cleared += row.worth(u == 0 ? x[u] - hn::And(old[u], dc_mask()) : x[u], u);
    }
    const auto clear = sum_within_rows(if_cleared - if_kept) < hn::Zero(kWords);
    cleared |= bits_of_lanes(clear) << n;
    const Vector dropped = hn::VecFromMask(kWords, clear);
    const Vector columns = row.paying(hn::IfThenElse(clear, if_cleared, if_kept));
    Vector bits = hn::Zero(kWords);
    for (size_t u = 8; u-- > 0;) {
      const Vector base = hn::AndNot(u == 0 ? hn::AndNot(dc_mask(), dropped) : dropped, old[u]);
      const Vector level = row.level(x[u] - base, u, columns, bits);
      hn::Store(level, kWords, rows + 32 * u);
      scatter_row(base + level * table_row(quanta.multipliers, u), lanes.data(), u);
    }
    store_places(bits, places + n);
  }
  return count < 64 ? cleared & ((uint64_t{1} << count) - 1) : cleared;
}

void dequantise(Block& levels, const Block& multipliers) {
  for (size_t at = 0; at < 64; at += kWordCount) {
    hn::Store(load(levels, at) * load(multipliers, at), kWords, levels.data() + at);
  }
}

void accumulate(Block* levels, size_t count, unsigned cleared, const Block& multipliers,
                Block& reference) {
  std::array<Vector, 64 / kWordCount> sums{{}};
  for (size_t at = 0; at < 64; at += kWordCount) {
    sums[at / kWordCount] = load(reference, at);
  }
  for (size_t n = 0; n < count; n++, cleared /= 2) {
    const Vector dropped = hn::Set(kWords, static_cast<int16_t>(-(cleared % 2)));
    for (size_t at = 0; at < 64; at += kWordCount) {
      Vector& sum = sums[at / kWordCount];
      sum =
          hn::AndNot(at == 0 ? hn::IfThenZeroElse(hn::FirstN(kWords, 1), dropped) : dropped, sum) +
          load(levels[n], at) * load(multipliers, at);
      hn::Store(sum, kWords, levels[n].data() + at);
    }
  }
  for (size_t at = 0; at < 64; at += kWordCount) {
    hn::Store(sums[at / kWordCount], kWords, reference.data() + at);
  }
}
