// Derives each transform's matrix, scaling and cost by running its butterflies on numbers.
#include "transforms/scaling.h"

#include <cmath>

#include "dct3d/cube.h"
#include "transforms/butterflies.h"

namespace dct3d {
namespace {

/// A real number that counts the operations done on it.
struct Real {
  double value;
  OperationCount* count;

  Real result(double number, int OperationCount::*operation) const {
    ++(count->*operation);
    return {number, count};
  }
  friend Real operator+(Real a, Real b) {
    return a.result(a.value + b.value, &OperationCount::additions);
  }
  friend Real operator-(Real a, Real b) { return a + Real{-b.value, b.count}; }
  friend Real operator-(Real a) { return Real{0, a.count} - a; }
  friend Real half(Real a) { return a.result(a.value / 2, &OperationCount::shifts); }
  friend Real quarter(Real a) { return a.result(a.value / 4, &OperationCount::shifts); }
  friend Real times(Real a, Fraction f) {
    return a.result(a.value * f.units / 65536, &OperationCount::multiplications);
  }
};

using Reals = butterflies::Eight<Real>;

struct Facts {
  Matrix8 matrix;
  OperationCount count;
  Scaling scaling;
};

Reals impulse(size_t position, OperationCount& count) {
  Reals x;
  x.fill({0, &count});
  x[position].value = 1;
  return x;
}

Facts derive(Reals (*forward)(const Reals&), Reals (*inverse)(const Reals&)) {
  Facts facts{};
  for (size_t n = 0; n < 8; n++) {
    facts.count = {};
    const Reals column = forward(impulse(n, facts.count));
    for (size_t k = 0; k < 8; k++) {
      facts.matrix[k][n] = column[k].value;
    }
  }
  for (size_t k = 0; k < 8; k++) {
    double energy = 0;
    for (const double entry : facts.matrix[k]) {
      energy += entry * entry;
    }
    OperationCount unused;
    const double round_trip = forward(inverse(impulse(k, unused)))[k].value;
    facts.scaling.forward[k] = 1 / std::sqrt(energy);
    facts.scaling.inverse[k] = std::sqrt(energy) / round_trip;
  }
  return facts;
}

const Facts& facts(Transform transform) {
  static const auto all = butterflies::for_each_butterfly(
      []<class B>(B) { return derive(B::template forward<Real>, B::template inverse<Real>); });
  return all.at(static_cast<size_t>(transform));
}

}  // namespace

Matrix8 butterfly_matrix(Transform transform) { return facts(transform).matrix; }
OperationCount operation_count(Transform transform) { return facts(transform).count; }
const Scaling& scaling(Transform transform) { return facts(transform).scaling; }

}  // namespace dct3d
