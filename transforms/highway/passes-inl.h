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
HWY_INLINE Vectors forward_2d(const Vectors& x) {
  Vectors y = B::forward(x);
  for (Vector& row : y) {
    row = hn::MulFixedPoint15(row, hn::Set(kWords, 1 << 14));  // (row + 1) >> 1
  }
  return B::forward(transpose(y));
}

template <class B>
HWY_INLINE Vectors inverse_2d(const Vectors& x) {
  return B::inverse(transpose(B::inverse(x)));
}

HWY_INLINE void scatter_blocks(const Vectors& y, Block* const* blocks) {
  for (size_t row = 0; row < 8; row++) {
    scatter_row(y[row], blocks, row);
  }
}

HWY_INLINE void store_in_quads(const Vectors& y, Quad* quads, size_t n) {
  for (size_t row = 0; row < 8; row++) {
    hn::Store(y[row], kWords, first_row(quads, n) + 32 * row);
  }
}

template <class B>
void forward_space(Block* const* blocks, size_t count) {
  for (size_t n = 0; n < count; n += kLanes) {
    const auto lanes = lanes_of(blocks, n, count);
    scatter_blocks(forward_2d<B>(gather_blocks(lanes.data())), lanes.data());
  }
}

template <class B>
void forward_blocks(const Block* const* blocks, size_t count, Quad* coefficients) {
  for (size_t n = 0; n < count; n += kLanes) {
    store_in_quads(forward_2d<B>(gather_blocks(lanes_of(blocks, n, count).data())), coefficients,
                   n);
  }
}

template <class B>
void inverse_space(const Block* const* coefficients, Block* const* blocks, size_t count) {
  for (size_t n = 0; n < count; n += kLanes) {
    scatter_blocks(inverse_2d<B>(gather_blocks(lanes_of(coefficients, n, count).data())),
                   lanes_of(blocks, n, count).data());
  }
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
