// Operations that x86 has an instruction for, and Highway 1.0 has none.

/// For each eight bytes, the sum of their absolute differences.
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

/// Clamps to bytes. Each lane of the result has a's row, and then b's.
HWY_INLINE Vector narrow_pair(Vector a, Vector b) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  return {_mm512_packus_epi16(a.raw, b.raw)};
#elif HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
  return {_mm256_packus_epi16(a.raw, b.raw)};
#else
  return hn::BitCast(kWords, hn::Combine(hn::Repartition<uint8_t, Words>(), hn::DemoteTo(kBytes, b),
                                         hn::DemoteTo(kBytes, a)));
#endif
}
