// The packing steps that convert colours.
//
// A vector of bytes is worked on as two of words, its even and its odd samples. That takes no
// shuffles, and sets neighbours side by side for subsampled chroma.

template <class D>
using Words = hn::Repartition<int16_t, D>;

/// Arrays of vectors always get an initialiser, for Arm's sake.
template <class D>
using Three = std::array<hn::Vec<D>, 3>;

/// The even or the odd samples, centred and in 256ths.
template <int kPlace, class D>
HWY_INLINE hn::Vec<Words<D> > centred(D d, hn::Vec<D> samples) {
  constexpr Words<D> kWords;
  const auto words = hn::BitCast(kWords, hn::Xor(samples, hn::Set(d, 128)));
  if constexpr (kPlace == 0) {
    return hn::ShiftLeft<8>(words);
  } else {
    return hn::And(words, hn::Set(kWords, -256));
  }
}

template <int kPlace, class D>
HWY_INLINE Three<Words<D> > centred_colour(D d, const Three<D>& samples) {
  return {centred<kPlace>(d, samples[0]), centred<kPlace>(d, samples[1]),
          centred<kPlace>(d, samples[2])};
}

/// From 0 to 255. Only the offset can take the sum past 16 bits.
template <class W>
HWY_INLINE hn::Vec<W> output(W w, const ColourMatrix& matrix, size_t i, const Three<W>& colour) {
  const auto sum = hn::MulFixedPoint15(colour[0], hn::Set(w, matrix.factors[i][0])) +
                   hn::MulFixedPoint15(colour[1], hn::Set(w, matrix.factors[i][1])) +
                   hn::MulFixedPoint15(colour[2], hn::Set(w, matrix.factors[i][2]));
  const auto value =
      hn::ShiftRight<ColourMatrix::kSumBits>(hn::SaturatedAdd(sum, hn::Set(w, matrix.offsets[i])));
  return hn::Min(hn::Max(value, hn::Zero(w)), hn::Set(w, 255));
}

template <class D>
HWY_INLINE hn::Vec<D> outputs(D d, const ColourMatrix& matrix, size_t i,
                              const Three<Words<D> >& even, const Three<Words<D> >& odd) {
  constexpr Words<D> kWords;
  return hn::BitCast(
      d, hn::Or(output(kWords, matrix, i, even), hn::ShiftLeft<8>(output(kWords, matrix, i, odd))));
}

template <RgbPixel kPixel, class D>
HWY_INLINE Three<D> load_rgb(D d, const uint8_t* pixels) {
  Three<D> colours{{}};
  auto fourth = hn::Zero(d);
  if constexpr (kPixel == RgbPixel::kThreeBytes) {
    hn::LoadInterleaved3(d, pixels, colours[0], colours[1], colours[2]);
  } else if constexpr (kPixel == RgbPixel::kFourthLast) {
    hn::LoadInterleaved4(d, pixels, colours[0], colours[1], colours[2], fourth);
  } else {
    hn::LoadInterleaved4(d, pixels, fourth, colours[0], colours[1], colours[2]);
  }
  return colours;
}

template <RgbPixel kPixel>
const RgbKernels& plain_rgb() {
  return kPlainKernels.rgb[static_cast<size_t>(kPixel)];
}

template <RgbPixel kPixel, size_t kPlanes>
struct UnpackRgb : Unpacking {
  static Unpack plain() {
    return kPlanes == 1 ? plain_rgb<kPixel>().luma : plain_rgb<kPixel>().unpack;
  }

  template <class D>
  HWY_INLINE void operator()(D d, ptrdiff_t x, ptrdiff_t y) const {
    const Three<D> colours = load_rgb<kPixel>(d, packed[y] + size_of(kPixel) * x);
    const auto even = centred_colour<0>(d, colours);
    const auto odd = centred_colour<1>(d, colours);
    for (size_t i = 0; i < kPlanes; i++) {
      hn::StoreU(outputs(d, matrix, i, even, odd), d, plane(i, x, y));
    }
  }
};

template <RgbPixel kPixel>
struct Chroma420 : Unpacking {
  static Unpack plain() { return plain_rgb<kPixel>().chroma_420; }
  static Extent steps_for(Extent pixels) {
    return {(pixels.width | pixels.height) % 2 == 0 ? pixels.width : 0, pixels.height / 2};
  }

  template <class D>
  HWY_INLINE void operator()(D d, ptrdiff_t x, ptrdiff_t y) const {
    constexpr Words<D> kWords;
    constexpr hn::Half<D> kHalf;
    Three<Words<D> > mean = {hn::Zero(kWords), hn::Zero(kWords), hn::Zero(kWords)};
    for (const ptrdiff_t line : {2 * y, 2 * y + 1}) {
      const Three<D> colours = load_rgb<kPixel>(d, packed[line] + size_of(kPixel) * x);
      for (size_t j = 0; j < 3; j++) {
        mean[j] += hn::ShiftRight<2>(centred<0>(d, colours[j])) +
                   hn::ShiftRight<2>(centred<1>(d, colours[j]));
      }
    }
    for (size_t i = 0; i < 2; i++) {
      hn::StoreU(hn::DemoteTo(kHalf, output(kWords, matrix, 1 + i, mean)), kHalf,
                 plane(i, x >> 1, y));
    }
  }
};

template <RgbPixel kPixel, bool kSubsampled>
struct PackRgb : Packing {
  static Pack plain() {
    return kSubsampled ? plain_rgb<kPixel>().pack_422 : plain_rgb<kPixel>().pack;
  }
  static Extent steps_for(Extent pixels) {
    return {kSubsampled && pixels.width % 2 != 0 ? 0 : pixels.width, pixels.height};
  }

  template <class D>
  HWY_INLINE void operator()(D d, ptrdiff_t x, ptrdiff_t y) const {
    Three<Words<D> > even{{}};
    Three<Words<D> > odd{{}};
    for (size_t j = 0; j < 3; j++) {
      if (kSubsampled && j > 0) {
        const auto words = hn::PromoteTo(Words<D>(), hn::LoadU(hn::Half<D>(), plane(j, x >> 1, y)));
        even[j] = odd[j] = centred<0>(d, hn::BitCast(d, words));
      } else {
        const auto samples = hn::LoadU(d, plane(j, x, y));
        even[j] = centred<0>(d, samples);
        odd[j] = centred<1>(d, samples);
      }
    }
    const auto a = outputs(d, matrix, 0, even, odd);
    const auto b = outputs(d, matrix, 1, even, odd);
    const auto c = outputs(d, matrix, 2, even, odd);
    uint8_t* const pixels = packed[y] + size_of(kPixel) * x;
    if constexpr (kPixel == RgbPixel::kThreeBytes) {
      hn::StoreInterleaved3(a, b, c, d, pixels);
    } else if constexpr (kPixel == RgbPixel::kFourthLast) {
      hn::StoreInterleaved4(a, b, c, hn::Set(d, 255), d, pixels);
    } else {
      hn::StoreInterleaved4(hn::Set(d, 255), a, b, c, d, pixels);
    }
  }
};
