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

HWY_INLINE Vector load_pixels(const uint8_t* source, ptrdiff_t stride) {
  return hn::PromoteTo(kWords, load_pixel_rows(kBytes, source, stride));
}

/// The last pass, which leaves only the clamping. Every output has input 0 added once.
template <class B>
HWY_INLINE Vectors inverse_to_pixels(Vectors y) {
  y[0] += hn::Set(kWords, kOutputBias);
  Vectors x = B::inverse(y);
  for (Vector& line : x) {
    line = hn::ShiftRight<kFractionBits>(line);
  }
  return x;
}

template <class B>
void forward_time(const Window& window, size_t index, Cube& planes, Activity& activity) {
  const Window pixels = window;  // A copy, which no store can alias.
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
void inverse_time(const BlockList& plane_list, const SquareList& frame_list) {
  const BlockList planes = plane_list;
  const SquareList frames = frame_list;
  for (size_t at = 0; at < 64; at += kWordCount) {
    const Vectors x = inverse_to_pixels<B>(load_across(planes, at));
    for (size_t t = 0; t < 8; t++) {
      hn::Store(hn::DemoteTo(kBytes, x[t]), kBytes, frames[t]->data() + at);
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

template <class B>
void inverse_pixels(const Block* const* coefficients, Square* const* squares, size_t count) {
  for (size_t n = 0; n < count; n += kLanes) {
    const Vectors x = inverse_to_pixels<B>(
        transpose(B::inverse(gather_blocks(lanes_of(coefficients, n, count).data()))));
    const auto lanes = lanes_of(squares, n, count);
    for (size_t line = 0; line < 8; line += 2) {
      scatter_lanes(narrow_pair(x[line], x[line + 1]), [&](size_t lane) {
        return reinterpret_cast<int16_t*>(lanes[lane]->data() + 8 * line);
      });
    }
  }
}
