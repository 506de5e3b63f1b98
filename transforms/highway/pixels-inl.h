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

template <class V>
HWY_INLINE auto to_pixels(V values) {
  constexpr hn::DFromV<V> kSource;
  return hn::DemoteTo(hn::Rebind<uint8_t, decltype(kSource)>(),
                      hn::ShiftRight<kFractionBits>(values + hn::Set(kSource, kOutputBias)));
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

/// The same line of as many blocks as fill the vector.
template <class D>
HWY_INLINE hn::Vec<D> gather_line(D d, const PixelBlock* blocks, ptrdiff_t line) {
  if constexpr (hn::MaxLanes(d) == 8) {
    return hn::LoadU(d, blocks->data + line * blocks->stride);
  } else {
    constexpr hn::Half<D> kHalf;
    return hn::Combine(d, gather_line(kHalf, blocks + hn::MaxLanes(kHalf) / 8, line),
                       gather_line(kHalf, blocks, line));
  }
}

template <class B>
void forward_pixels(const PixelBlock* blocks, size_t count, Quad* coefficients) {
  for (size_t n = 0; n < count; n += kLanes) {
    const auto lanes = lanes_of(blocks, n, count);
    Vectors x{{}};
    for (ptrdiff_t line = 0; line < 8; line++) {
      x[line] = hn::ShiftLeft<3>(hn::PromoteTo(kWords, gather_line(kBytes, lanes.data(), line)));
    }
    Vectors y = forward_2d<B>(x);
    // Centring changes only the DC, by 64 * 8 * 128 / 2.
    y[0] = hn::Xor(y[0], hn::And(dc_mask(), hn::Set(kWords, INT16_MIN)));
    store_in_quads(y, coefficients, n);
  }
}

void store_frames(const BlockList& blocks, size_t frames, const Window<uint8_t>& pixels,
                  size_t index) {
  const ptrdiff_t stride = pixels.stride;
  for (size_t t = 0; t < frames; t++) {
    const Block& block = *blocks[t];
    uint8_t* destination = pixels.frame[t] + 8 * index;
    for (ptrdiff_t row = 0; row < 8; row += kLanes) {
      store_pixel_rows(kBytes, to_pixels(load(block, 8 * row)), destination + row * stride, stride);
    }
  }
}

void store_stills(const Block* const* blocks, size_t count, size_t frames,
                  const Window<uint8_t>& pixels) {
  const ptrdiff_t stride = pixels.stride;
  for_each_run(count, [&](auto run, size_t n) HWY_ATTR {
    constexpr hn::Repartition<int16_t, decltype(run)> kHalfRun;
    constexpr size_t kHalfCubes = hn::MaxLanes(kHalfRun) / 8;
    std::array<hn::Vec<decltype(run)>, 8> lines{{}};
    for (size_t row = 0; row < 8; row++) {
      lines[row] = hn::Combine(run, to_pixels(gather_row(kHalfRun, blocks + n + kHalfCubes, row)),
                               to_pixels(gather_row(kHalfRun, blocks + n, row)));
    }
    for (size_t t = 0; t < frames; t++) {
      uint8_t* destination = pixels.frame[t] + 8 * n;
      for (ptrdiff_t row = 0; row < 8; row++) {
        hn::StoreU(lines[row], run, destination + row * stride);
      }
    }
  });
}
