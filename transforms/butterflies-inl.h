// The 8-point butterflies, each written once for any value type V.
//
// V has +, binary and unary -, half(v), quarter(v) and times(v, Fraction). This file has no include
// guard and no namespace, because Highway compiles it once for each CPU target. Others use
// butterflies.h.
//
// forward() multiplies by the matrix T. inverse() multiplies by a matrix U for which T U is
// diagonal: the transpose of T, except for the SDCT, whose rows are not orthogonal.

template <class V>
using Four = std::array<V, 4>;
template <class V>
using Eight = std::array<V, 8>;

// Even rows are symmetric and odd rows antisymmetric, so a transform is two 4-point halves.

template <class V>
DCT3D_INLINE Four<V> sums(const Eight<V>& x) {
  return {x[0] + x[7], x[1] + x[6], x[2] + x[5], x[3] + x[4]};
}

template <class V>
DCT3D_INLINE Four<V> differences(const Eight<V>& x) {
  return {x[0] - x[7], x[1] - x[6], x[2] - x[5], x[3] - x[4]};
}

template <class Even, class Odd>
struct Butterfly {
  template <class V>
  static DCT3D_INLINE Eight<V> forward(const Eight<V>& x) {
    const Four<V> e = Even::forward(sums(x));
    const Four<V> o = Odd::forward(x);
    return {e[0], o[0], e[1], o[1], e[2], o[2], e[3], o[3]};
  }

  template <class V>
  static DCT3D_INLINE Eight<V> inverse(const Eight<V>& y) {
    const Four<V> s = Even::inverse(y[0], y[2], y[4], y[6]);
    const Four<V> d = Odd::inverse(y[1], y[3], y[5], y[7]);
    return {s[0] + d[0], s[1] + d[1], s[2] + d[2], s[3] + d[3],
            s[3] - d[3], s[2] - d[2], s[1] - d[1], s[0] - d[0]};
  }
};

// The even halves differ only in how they rotate rows 2 and 6, by the matrix [1 t; t -1].

template <class Tangent>
struct RotatedEven {
  template <class V>
  static DCT3D_INLINE Four<V> forward(const Four<V>& s) {
    const V a = s[0] + s[3], c = s[0] - s[3];
    const V b = s[1] + s[2], d = s[1] - s[2];
    return {a + b, c + Tangent::of(d), a - b, Tangent::of(c) - d};
  }

  template <class V>
  static DCT3D_INLINE Four<V> inverse(V y0, V y2, V y4, V y6) {
    const V a = y0 + y4, c = y2 + Tangent::of(y6);
    const V b = y0 - y4, d = Tangent::of(y2) - y6;
    return {a + c, b + d, b - d, a - c};
  }
};

struct One {
  template <class V>
  static DCT3D_INLINE V of(V x) {
    return x;
  }
};

struct Half {
  template <class V>
  static DCT3D_INLINE V of(V x) {
    return half(x);
  }
};

/// A constant in units of 2^-16. One above a half does not fit a signed multiplier.
template <int kUnits>
struct Constant {
  template <class V>
  static DCT3D_INLINE V of(V x) {
    if constexpr (kUnits < 32768) {
      return times(x, Fraction{kUnits});
    } else {
      return x - times(x, Fraction{65536 - kUnits});
    }
  }
};

using Tan1 = Constant<13036>;  // tan(1 pi / 16)
using Tan2 = Constant<27146>;  // tan(2 pi / 16)
using Tan3 = Constant<43790>;  // tan(3 pi / 16)
using Cos4 = Constant<46341>;  // cos(4 pi / 16)

/// The case t = 0.
struct UnrotatedEven {
  template <class V>
  static DCT3D_INLINE Four<V> forward(const Four<V>& s) {
    const V a = s[0] + s[3];
    const V b = s[1] + s[2];
    return {a + b, s[0] - s[3], a - b, s[2] - s[1]};
  }

  template <class V>
  static DCT3D_INLINE Four<V> inverse(V y0, V y2, V y4, V y6) {
    const V a = y0 + y4;
    const V b = y0 - y4;
    return {a + y2, b - y6, b + y6, a - y2};
  }
};

// The odd halves take the samples, not their differences, so that a change of sign is free.

struct SignedOdd {
  template <class V>
  static DCT3D_INLINE Four<V> forward(const Eight<V>& x) {
    const Four<V> d = differences(x);
    const V a = d[0] + d[1], c = d[0] - d[1];
    const V b = d[2] + d[3], e = d[2] - d[3];
    return {a + b, c - b, c + b, c + e};
  }

  template <class V>
  static DCT3D_INLINE Four<V> inverse(V y1, V y3, V y5, V y7) {
    return {y1 + y3, y1 - y5, y7 - y3, y5 - y7};
  }
};

/// For an odd half whose matrix is its own transpose.
template <class Odd>
struct Symmetric {
  template <class V>
  static DCT3D_INLINE Four<V> forward(const Eight<V>& x) {
    const Four<V> d = differences(x);
    return Odd::inverse(d[0], d[1], d[2], d[3]);
  }
};

struct WalshOdd : Symmetric<WalshOdd> {
  template <class V>
  static DCT3D_INLINE Four<V> inverse(V y1, V y3, V y5, V y7) {
    const V a = y1 + y3, c = y1 - y3;
    const V b = y5 + y7, e = y5 - y7;
    return {a + b, a - b, c - e, c + e};
  }
};

struct RoundedOdd : Symmetric<RoundedOdd> {
  template <class V>
  static DCT3D_INLINE Four<V> inverse(V y1, V y3, V y5, V y7) {
    return {y1 + y3 + y5, y1 - y5 - y7, y1 - y3 + y7, y5 - y3 - y7};
  }
};

struct ModifiedOdd {
  template <class V>
  static DCT3D_INLINE Four<V> forward(const Eight<V>& x) {
    return {x[0] - x[7], x[5] - x[2], x[6] - x[1], x[4] - x[3]};
  }

  template <class V>
  static DCT3D_INLINE Four<V> inverse(V y1, V y3, V y5, V y7) {
    return {y1, -y5, -y3, -y7};
  }
};

struct ImprovedOdd {
  template <class V>
  static DCT3D_INLINE Four<V> forward(const Eight<V>& x) {
    const Four<V> d = differences(x);
    return {d[1], d[0], d[3], d[2]};
  }

  template <class V>
  static DCT3D_INLINE Four<V> inverse(V y1, V y3, V y5, V y7) {
    return {y3, y1, y7, y5};
  }
};

struct BasOdd {
  template <class V>
  static DCT3D_INLINE Four<V> forward(const Eight<V>& x) {
    const V d0 = x[0] - x[7];
    const V d1 = x[1] - x[6];
    return {d0 + d1, x[5] - x[2], d0 - d1, x[4] - x[3]};
  }

  template <class V>
  static DCT3D_INLINE Four<V> inverse(V y1, V y3, V y5, V y7) {
    return {y1 + y5, y1 - y5, -y3, -y7};
  }
};

/// Rotations by tangents leave each row's cosine to the diagonal scaling.
struct ExactOdd {
  template <class V>
  static DCT3D_INLINE Four<V> forward(const Eight<V>& x) {
    const Four<V> d = differences(x);
    const V p = Cos4::of(d[1] + d[2]);
    const V m = Cos4::of(d[1] - d[2]);
    const V a = d[0] + p, b = d[0] - p;
    const V c = d[3] + m, e = d[3] - m;
    return {a + Tan1::of(c), b - Tan3::of(e), Tan3::of(b) + e, Tan1::of(a) - c};
  }

  template <class V>
  static DCT3D_INLINE Four<V> inverse(V y1, V y3, V y5, V y7) {
    const V a = y1 + Tan1::of(y7), c = Tan1::of(y1) - y7;
    const V b = y3 + Tan3::of(y5), e = y5 - Tan3::of(y3);
    const V p = Cos4::of(a - b);
    const V m = Cos4::of(c - e);
    return {a + b, p + m, p - m, c + e};
  }
};

/// Cham's integer cosine transform, with rows made of 12, 10, 6 and 3 eighths. The matrix is
/// symmetric, and factors into sums with one term of three halves, and two rotations by a quarter.
struct IntegerOdd : Symmetric<IntegerOdd> {
  template <class V>
  static DCT3D_INLINE Four<V> inverse(V y1, V y3, V y5, V y7) {
    const V a = (y3 + y5) + (y1 + half(y1));
    const V b = (y1 - y7) - (y5 + half(y5));
    const V c = (y1 + y7) - (y3 + half(y3));
    const V e = (y3 - y5) + (y7 + half(y7));
    return {a + quarter(e), b + quarter(c), c - quarter(b), quarter(a) - e};
  }
};

/// In the order of dct3d::Transform.
using Butterflies = std::tuple<Butterfly<RotatedEven<One>, SignedOdd>,     // SDCT
                               Butterfly<RotatedEven<Half>, RoundedOdd>,   // LODCT
                               Butterfly<UnrotatedEven, RoundedOdd>,       // RDCT
                               Butterfly<UnrotatedEven, ModifiedOdd>,      // MRDCT
                               Butterfly<RotatedEven<Half>, BasOdd>,       // BAS-2008
                               Butterfly<RotatedEven<One>, BasOdd>,        // BAS-2009
                               Butterfly<RotatedEven<One>, WalshOdd>,      // BAS-2013
                               Butterfly<UnrotatedEven, ImprovedOdd>,      // IADCT
                               Butterfly<RotatedEven<Tan2>, ExactOdd>,     // DCT
                               Butterfly<RotatedEven<Half>, IntegerOdd>>;  // ICT

static_assert(std::tuple_size_v<Butterflies> == kTransforms.size());

/// The array of `make(butterfly)` for every transform.
template <class Make>
constexpr auto for_each_butterfly(Make make) {
  return std::apply([&](auto... butterfly) { return std::array{make(butterfly)...}; },
                    Butterflies{});
}
