// The transforms of blocks, in space and along time.

HWY_INLINE Vectors load_across(const BlockList& blocks, size_t at) {
  Vectors x{{}};
  for (size_t k = 0; k < 8; k++) {
    x[k] = hn::Load(kWords, blocks[k]->data() + at);
  }
  return x;
}

HWY_INLINE void store_across(const Vectors& y, Cube& cube, size_t at) {
  for (size_t k = 0; k < 8; k++) {
    hn::Store(y[k], kWords, cube[k].data() + at);
  }
}

template <class B>
struct ForwardSpace {
  static HWY_INLINE Vectors apply(const Vectors& x) {
    Vectors y = B::forward(x);
    for (Vector& row : y) {
      row = hn::MulFixedPoint15(row, hn::Set(kWords, 1 << 14));  // (row + 1) >> 1
    }
    return B::forward(transpose(y));
  }
};

template <class B>
struct InverseSpace {
  static HWY_INLINE Vectors apply(const Vectors& x) { return B::inverse(transpose(B::inverse(x))); }
};

template <class Passes>
void transform_space(const Block* const* in, Block* const* out, size_t count) {
  for (size_t first = 0; first < count; first += kLanes) {
    // Spare lanes repeat the last block.
    std::array<const Block*, kLanes> sources;
    std::array<Block*, kLanes> destinations;
    for (size_t lane = 0; lane < kLanes; lane++) {
      sources[lane] = in[std::min(first + lane, count - 1)];
      destinations[lane] = out[std::min(first + lane, count - 1)];
    }
    Vectors x{{}};
    for (size_t row = 0; row < 8; row++) {
      x[row] = gather_row(kWords, sources.data(), row);
    }
    const Vectors y = Passes::apply(x);
    for (size_t row = 0; row < 8; row++) {
      scatter_row(kWords, y[row], destinations.data(), row);
    }
  }
}

template <class B>
void forward_space(Block* const* blocks, size_t count) {
  transform_space<ForwardSpace<B> >(blocks, blocks, count);
}

template <class B>
void forward_across(const BlockList& blocks, Cube& planes) {
  for (size_t at = 0; at < 64; at += kWordCount) {
    store_across(B::forward(load_across(blocks, at)), planes, at);
  }
}

template <class B>
void inverse_across(const BlockList& planes, Cube& blocks) {
  for (size_t at = 0; at < 64; at += kWordCount) {
    store_across(B::inverse(load_across(planes, at)), blocks, at);
  }
}
