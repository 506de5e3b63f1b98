// libdct3d against the definitions, the paper's identities, and its errors.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <stdexcept>

#include "dct3d/dct3d.h"
#include "tests/check/suite.h"
#include "tests/check/transforms/definitions.h"

using namespace dct3d;

namespace {

using Axes = std::vector<AxisTransform>;

constexpr int kSeeds = 20;
constexpr int kAllTransforms = kTransforms.size();

/// Seeded tensors and matrices.
struct Draw {
  std::mt19937 random;

  explicit Draw(int seed) : random(seed) {}
  size_t below(size_t limit) { return random() % limit; }

  Tensor tensor(const Shape& shape) {
    Tensor result(shape);
    std::ranges::generate(result.values(), [&] { return below(256); });
    return result;
  }

  Tensor tensor_of_order(size_t order) {
    Shape shape(order);
    std::ranges::generate(shape, [&] { return 1 + below(6); });
    return tensor(shape);
  }

  Matrix matrix(size_t rows, size_t columns) {
    Matrix result(rows, columns);
    std::ranges::generate(result.values(), [&] { return below(9) / 4.0 - 1; });
    return result;
  }
};

Shape index_of(size_t offset, const Shape& shape) {
  Shape index(shape.size());
  for (size_t axis = shape.size(); axis-- > 0; offset /= shape[axis]) {
    index[axis] = offset % shape[axis];
  }
  return index;
}

/// Every output as one sum over all the inputs, with no use made of separability.
Tensor by_definition(const Tensor& tensor, const std::vector<Matrix>& matrices) {
  Shape shape;
  std::ranges::transform(matrices, std::back_inserter(shape), &Matrix::rows);
  Tensor result(shape);
  std::vector<Shape> inputs;
  for (size_t in = 0; in < tensor.values().size(); in++) {
    inputs.push_back(index_of(in, tensor.shape()));
  }
  for (size_t out = 0; out < result.values().size(); out++) {
    const Shape k = index_of(out, shape);
    for (size_t in = 0; in < inputs.size(); in++) {
      double term = tensor.values()[in];
      for (size_t axis = 0; axis < shape.size(); axis++) {
        term *= matrices[axis].at(k[axis], inputs[in][axis]);
      }
      result.values()[out] += term;
    }
  }
  return result;
}

double cosine(size_t k, size_t n, size_t length) {
  return std::sqrt((k == 0 ? 1.0 : 2.0) / length) *
         std::cos(std::numbers::pi * (2 * n + 1) * k / (2 * length));
}

template <class Entry>
Matrix tabulated(size_t rows, size_t columns, const Entry& entry) {
  Matrix matrix(rows, columns);
  for (size_t i = 0; i < rows * columns; i++) {
    matrix.values()[i] = entry(i / columns, i % columns);
  }
  return matrix;
}

Matrix cosines(size_t length) {
  return tabulated(length, length, [&](size_t k, size_t n) { return cosine(k, n, length); });
}

Matrix published(Transform transform) {
  const Matrix8 rows = normalised(defining_matrix(transform));
  return tabulated(8, 8, [&](size_t k, size_t n) { return rows[k][n]; });
}

Matrix times(const Matrix& a, const Matrix& b) {
  return tabulated(a.rows(), b.columns(), [&](size_t row, size_t column) {
    double sum = 0;
    for (size_t i = 0; i < a.columns(); i++) {
      sum += a.at(row, i) * b.at(i, column);
    }
    return sum;
  });
}

double distance(std::span<const double> a, std::span<const double> b) {
  ck_assert_uint_eq(a.size(), b.size());
  double squares = 0;
  for (size_t i = 0; i < a.size(); i++) {
    squares += (a[i] - b[i]) * (a[i] - b[i]);
  }
  return std::sqrt(squares);
}

bool near(const Tensor& a, const Tensor& b) {
  return a.shape() == b.shape() && distance(a.values(), b.values()) < 1e-7;
}

double norm(const Tensor& tensor) {
  return distance(tensor.values(), Tensor(tensor.shape()).values());
}

template <class Error = std::invalid_argument, class Call>
std::string refusal(const Call& call) {
  try {
    call();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

#define assert_refused(expression, message, ...)                                \
  do {                                                                          \
    const std::string said = refusal<__VA_ARGS__>([&] { (void)(expression); }); \
    ck_assert_str_eq(said.c_str(), message);                                    \
  } while (false)

START_TEST(last_axis_varies_fastest) {
  Tensor tensor({2, 3}, {0, 1, 2, 3, 4, 5});
  ck_assert_double_eq(tensor.at({1, 0}), 3);
  tensor.at({0, 2}) = 9;
  ck_assert_double_eq(tensor.values()[2], 9);
  ck_assert_double_eq(Matrix({{1, 2}, {3, 4}}).at(1, 0), 3);
}
END_TEST

START_TEST(mode_products_of_a_matrix_are_matrix_products) {
  const Tensor a({2, 2}, {1, 2, 3, 4});
  const Matrix m = {{1, 1}, {0, 2}, {5, 0}};
  ck_assert(mode_product(a, 0, m) == Tensor({3, 2}, {4, 6, 6, 8, 5, 10}));
  ck_assert(mode_product(a, 1, m) == Tensor({2, 3}, {3, 4, 5, 7, 8, 15}));
}
END_TEST

START_TEST(mode_product_follows_its_definition) {
  Draw draw(_i);
  const Tensor tensor = draw.tensor_of_order(1 + _i % 4);
  for (size_t axis = 0; axis < tensor.order(); axis++) {
    std::vector<Matrix> matrices;
    std::ranges::transform(tensor.shape(), std::back_inserter(matrices), Matrix::identity);
    matrices[axis] = draw.matrix(1 + draw.below(6), tensor.shape()[axis]);
    ck_assert(near(mode_product(tensor, axis, matrices[axis]), by_definition(tensor, matrices)));
  }
}
END_TEST

START_TEST(products_along_different_axes_commute) {
  Draw draw(_i);
  const Tensor tensor = draw.tensor_of_order(2 + _i % 4);
  const size_t i = draw.below(tensor.order());
  const size_t j = (i + 1 + draw.below(tensor.order() - 1)) % tensor.order();
  const Matrix m = draw.matrix(3, tensor.shape()[i]);
  const Matrix n = draw.matrix(5, tensor.shape()[j]);
  ck_assert(near(mode_product(mode_product(tensor, i, m), j, n),
                 mode_product(mode_product(tensor, j, n), i, m)));
}
END_TEST

START_TEST(products_along_one_axis_compose) {
  Draw draw(_i);
  const Tensor tensor = draw.tensor_of_order(1 + _i % 5);
  const size_t axis = draw.below(tensor.order());
  const Matrix g = draw.matrix(4, tensor.shape()[axis]);
  const Matrix m = draw.matrix(3, 4);
  ck_assert(near(mode_product(tensor, axis, times(m, g)),
                 mode_product(mode_product(tensor, axis, g), axis, m)));
  ck_assert(mode_product(tensor, axis, Matrix::identity(tensor.shape()[axis])) == tensor);
}
END_TEST

START_TEST(exact_dct_follows_its_definition_in_1d_to_4d) {
  const Tensor tensor = Draw(_i).tensor_of_order(1 + _i % 4);
  std::vector<Matrix> matrices;
  std::ranges::transform(tensor.shape(), std::back_inserter(matrices), cosines);
  const Tensor expected = by_definition(tensor, matrices);
  ck_assert(near(forward(tensor, Transform::kDct), expected));
  ck_assert(near(inverse(expected, Transform::kDct), tensor));
}
END_TEST

START_TEST(each_axis_takes_its_own_transform_in_1d_to_4d) {
  const Transform transform = kTransforms[_i];
  const Transform other = kTransforms[(_i + 4) % kAllTransforms];
  Axes axes = {transform, AxisTransform::dct(3), other, AxisTransform::dct(2)};
  std::vector<Matrix> matrices = {published(transform), cosines(3), published(other), cosines(2)};
  for (Shape shape = {8, 3, 8, 2}; !shape.empty(); shape.pop_back()) {
    const Tensor tensor = Draw(_i).tensor(shape);
    const Tensor expected = by_definition(tensor, matrices);
    ck_assert(near(forward(tensor, axes), expected));
    ck_assert(near(inverse(expected, axes), tensor));
    axes.pop_back();
    matrices.pop_back();
  }
}
END_TEST

START_TEST(long_dcts_agree_with_their_matrices) {
  const size_t length = std::array{512, 513, 521, 1024}[_i];
  const AxisTransform dct = AxisTransform::dct(length);
  const Tensor tensor = Draw(_i).tensor({2, length, 3});
  const Tensor expected = mode_product(tensor, 1, cosines(length));
  ck_assert(near(dct.forward(tensor, 1), expected));
  ck_assert(near(dct.inverse(expected, 1), tensor));
  ck_assert(near(mode_product(tensor, 1, dct.matrix()), expected));
  ck_assert(near(mode_product(expected, 1, dct.inverse_matrix()), tensor));
  ck_assert(dct.is_orthogonal());
}
END_TEST

START_TEST(a_dct_too_long_for_any_matrix_finds_its_basis_function) {
  constexpr size_t kPrime = 100003;
  Tensor wave({kPrime}), impulse({kPrime});
  for (size_t n = 0; n < kPrime; n++) {
    wave.at({n}) = cosine(77777, n, kPrime);
  }
  impulse.at({77777}) = 1;
  ck_assert(near(forward(wave, Transform::kDct), impulse));
}
END_TEST

START_TEST(only_sdct_is_not_orthogonal) {
  const bool orthogonal = kTransforms[_i] != Transform::kSdct;
  const Tensor cube = Draw(_i).tensor({8, 8, 8});
  ck_assert(AxisTransform(kTransforms[_i]).is_orthogonal() == orthogonal);
  ck_assert((std::abs(norm(forward(cube, kTransforms[_i])) - norm(cube)) < 1e-7) == orthogonal);
}
END_TEST

START_TEST(scaling_can_wait_until_after_the_low_complexity_products) {
  const AxisTransform axis(kTransforms[_i]);
  const Tensor cube = Draw(_i).tensor({8, 8, 8});
  const Matrix t = axis.low_complexity_matrix();
  const std::vector<double> d = axis.scaling();
  Tensor scaled = mode_product(mode_product(mode_product(cube, 0, t), 1, t), 2, t);
  for (size_t i = 0; i < 512; i++) {
    scaled.values()[i] *= d[i / 64] * d[i / 8 % 8] * d[i % 8];
  }
  ck_assert(near(scaled, forward(cube, kTransforms[_i])));
}
END_TEST

START_TEST(lodct_has_its_published_scaling) {
  const std::vector<double> scaling = AxisTransform(Transform::kLodct).scaling();
  for (size_t k = 0; const double energy : {8, 6, 5, 6, 8, 6, 5, 6}) {
    ck_assert_double_eq_tol(scaling.at(k++), 1 / std::sqrt(energy), 1e-15);
  }
}
END_TEST

START_TEST(a_skew_matrix_of_the_users_gets_its_scaling_and_true_inverse) {
  const AxisTransform own({{3, 4}, {0, 2}});
  ck_assert(!own.is_orthogonal());
  ck_assert_double_lt(distance(own.scaling(), std::array{0.2, 0.5}), 1e-15);
  ck_assert_double_lt(
      distance(own.inverse_matrix().values(), std::array{5 / 3.0, -4 / 3.0, 0., 1.}), 1e-14);
  ck_assert(near(forward(Tensor({2}, {5, 10}), {own}), Tensor({2}, {11, 10})));
  ck_assert(near(inverse(Tensor({2}, {11, 10}), {own}), Tensor({2}, {5, 10})));
}
END_TEST

START_TEST(rows_of_any_magnitude_are_accepted) {
  ck_assert(AxisTransform({{1e200, 1e200}, {1e-200, -1e-200}}).is_orthogonal());
}
END_TEST

START_TEST(a_scalar_is_its_own_transform) {
  const Tensor scalar({}, {7});
  ck_assert(forward(scalar, Transform::kLodct) == scalar);
}
END_TEST

START_TEST(the_simd_path_agrees_to_within_its_rounding) {
  const Transform transform = kTransforms[_i];
  const Tensor cubes = Draw(_i).tensor({3, 8, 8, 8});
  const Axes axes = {AxisTransform(Matrix::identity(3)), transform, transform, transform};
  const Tensor exact = forward(cubes, axes);
  const CubeTransform simd(transform);
  const double root_count = std::sqrt(3 * 512);
  ck_assert_double_lt(distance(forward(cubes, simd).values(), exact.values()) / root_count, 0.5);
  ck_assert_double_lt(distance(inverse(exact, simd).values(), cubes.values()) / root_count, 0.5);
}
END_TEST

START_TEST(the_simd_path_refuses_other_shapes_and_values) {
  const CubeTransform simd(Transform::kMrdct);
  assert_refused(inverse(Tensor({8, 64}), simd),
                 "the SIMD path takes tensors that end in 8x8x8, not 8x64");
  Tensor cube({8, 8, 8});
  for (const double value : {-1.0, 256.0, 0.5, double{NAN}}) {
    cube.at({7, 7, 7}) = value;
    ck_assert(
        refusal([&] { forward(cube, simd); }).starts_with("the SIMD path takes whole numbers"));
  }
}
END_TEST

START_TEST(bad_shapes_and_indices_are_named) {
  assert_refused(Tensor({4, 0}), "the shape 4x0 has an axis of length 0");
  assert_refused(Tensor({2, 2}, {1, 2, 3}), "the 2x2 tensor takes 4 values, not 3");
  assert_refused(Tensor({1 << 30, 1 << 30, 16}),
                 "the shape 1073741824x1073741824x16 is too large for memory", std::length_error);
  assert_refused(Matrix({{1, 2}, {3}}), "row 1 of the matrix has 1 entries, but row 0 has 2");
  const Tensor tensor({2, 3});
  assert_refused(tensor.at({1}), "the 2x3 tensor takes 2 indices, not 1", std::out_of_range);
  assert_refused(tensor.at({0, 3}), "index 3 is outside axis 1 of the 2x3 tensor",
                 std::out_of_range);
}
END_TEST

START_TEST(mismatches_are_named) {
  const Tensor tensor({8, 5});
  assert_refused(mode_product(tensor, 2, Matrix(5, 5)),
                 "the 8x5 tensor has no axis 2; axes count from 0");
  assert_refused(mode_product(tensor, 1, Matrix(5, 4)),
                 "axis 1 of the 8x5 tensor has length 5, but the matrix takes 4");
  assert_refused(forward(tensor, Axes{Transform::kDct}),
                 "the 8x5 tensor takes 2 transforms, not 1");
  assert_refused(inverse(tensor, Transform::kLodct),
                 "axis 1 of the 8x5 tensor has length 5, but its transform takes 8");
  assert_refused(AxisTransform::dct(600).forward(tensor, 0),
                 "axis 0 of the 8x5 tensor has length 8, but its transform takes 600");
}
END_TEST

START_TEST(unusable_matrices_are_named) {
  assert_refused(AxisTransform::dct(0), "a DCT cannot have length 0");
  assert_refused(AxisTransform(Matrix(2, 3)), "a transform's matrix must be square, not 2x3");
  assert_refused(AxisTransform({{1, 1}, {0, 0}}),
                 "the transform's matrix is singular: row 1 is zero");
  assert_refused(AxisTransform({{1, 1}, {NAN, 0}}),
                 "row 1 of the transform's matrix is not finite");
  assert_refused(AxisTransform({{.1, .2, .3}, {.4, .5, .6}, {.7, .8, .9}}),
                 "the transform's matrix is singular: its rows are not independent");
}
END_TEST

}  // namespace

int main() {
  return run_suite("library",
                   {
                       {last_axis_varies_fastest},
                       {mode_products_of_a_matrix_are_matrix_products},
                       {mode_product_follows_its_definition, kSeeds},
                       {products_along_different_axes_commute, kSeeds},
                       {products_along_one_axis_compose, kSeeds},
                       {exact_dct_follows_its_definition_in_1d_to_4d, kSeeds},
                       {each_axis_takes_its_own_transform_in_1d_to_4d, kAllTransforms},
                       {long_dcts_agree_with_their_matrices, 4},
                       {a_dct_too_long_for_any_matrix_finds_its_basis_function},
                       {only_sdct_is_not_orthogonal, kAllTransforms},
                       {scaling_can_wait_until_after_the_low_complexity_products, kAllTransforms},
                       {lodct_has_its_published_scaling},
                       {a_skew_matrix_of_the_users_gets_its_scaling_and_true_inverse},
                       {rows_of_any_magnitude_are_accepted},
                       {a_scalar_is_its_own_transform},
                       {the_simd_path_agrees_to_within_its_rounding, kAllTransforms},
                       {the_simd_path_refuses_other_shapes_and_values},
                       {bad_shapes_and_indices_are_named},
                       {mismatches_are_named},
                       {unusable_matrices_are_named},
                   });
}
