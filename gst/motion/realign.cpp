// Undoes a stream's shift of the whole picture, on the features themselves.
#include "motion/realign.h"

#include "dct3d/cube.h"
#include "transforms/scaling.h"

namespace dct3d::motion {
namespace {

/// Along one axis, where a block of the picture starts among the coded ones.
struct Source {
  int block;
  int phase;  ///< In samples.

  Source(int index, int shift, int size)
      : block((index * kBlock - shift + size) % size / kBlock),
        phase((index * kBlock - shift + size) % size % kBlock) {}
};

/// What each frequency of two neighbours adds to each of a block that starts `phase` samples in.
struct Blend {
  static constexpr int kOrders = 3;
  float weights[kOrders][kOrders][2] = {};

  Blend(Transform transform, int phase) {
    const Matrix8 rows = butterfly_matrix(transform);
    const std::array<double, 8>& norms = scaling(transform).forward;
    for (int to = 0; to < kOrders; to++) {
      for (int from = 0; from < kOrders; from++) {
        for (int x = 0; x < kBlock; x++) {
          weights[to][from][(x + phase) / kBlock] += static_cast<float>(
              norms[to] * rows[to][x] * norms[from] * rows[from][(x + phase) % kBlock]);
        }
      }
    }
  }

  template <int Frequency::*kAlong, int Frequency::*kOther>
  Strip of(const Strip& first, const Strip& second) const {
    const auto term = [&](int to, int from, int feature) {
      return weights[to][from][0] * first[feature] + weights[to][from][1] * second[feature];
    };
    Strip result{};
#pragma GCC unroll 6
    for (int to = 0; to < kBlue; to++) {
#pragma GCC unroll 6
      for (int from = 0; from < kBlue; from++) {
        if (kFrequencies[to].*kOther == kFrequencies[from].*kOther) {
          result[to] += term(kFrequencies[to].*kAlong, kFrequencies[from].*kAlong, from);
        }
      }
    }
    result[kBlue] = term(0, 0, kBlue);
    result[kRed] = term(0, 0, kRed);
    return result;
  }
};

/// A row of blocks, with room on both sides, from which a strip can be taken at any column.
class Line {
 public:
  explicit Line(const Raster& raster)
      : length_((raster.strips_in_row() + 3) * kLanes), values_(kFeatures * length_) {}

  Strip load(int column) const {
    Strip strip;
#pragma GCC unroll 8
    for (int feature = 0; feature < kFeatures; feature++) {
      std::memcpy(&strip[feature], &values_[feature * length_ + column], sizeof(Lanes));
    }
    return strip;
  }

  void store(int column, const Strip& strip) {
#pragma GCC unroll 8
    for (int feature = 0; feature < kFeatures; feature++) {
      std::memcpy(&values_[feature * length_ + column], &strip[feature], sizeof(Lanes));
    }
  }

 private:
  int length_;
  std::vector<float> values_;
};

}  // namespace

DCT3D_WIDE void realign(const Features& coded, Shift shift, Features& picture) {
  const Raster& raster = coded.raster;
  // What lay before the shift has wrapped round, and so has a phase of its own.
  const int first_column = std::min((shift.x + kBlock - 1) / kBlock, raster.columns());
  const int first_row = (shift.y + kBlock - 1) / kBlock;
  const auto blends = [&](int first, int offset, int size) {
    return std::array{Blend(coded.transform, Source(0, offset, size).phase),
                      Blend(coded.transform, Source(first, offset, size).phase)};
  };
  const std::array<Blend, 2> across = blends(first_column, shift.x, raster.width);
  const std::array<Blend, 2> down = blends(first_row, shift.y, raster.height);
  const std::array<int, 3> bounds = {0, first_column, raster.columns()};

  picture.resize(raster);
  Line line(raster), result(raster);
  for (int row = 0; row < raster.rows(); row++) {
    const int upper = Source(row, shift.y, raster.height).block;
    const int lower = (upper + 1) % raster.rows();
    for (int column = 0; column < raster.columns(); column += kLanes) {
      line.store(column, down[row >= first_row].of<&Frequency::v, &Frequency::u>(
                             coded.strips[raster.strip_at(column, upper)],
                             coded.strips[raster.strip_at(column, lower)]));
    }
    line.store(raster.columns(), line.load(0));
    for (int part = 0; part < 2; part++) {
      const int offset = Source(bounds[part], shift.x, raster.width).block - bounds[part];
      for (int column = bounds[part]; column < bounds[part + 1]; column += kLanes) {
        result.store(column, across[part].of<&Frequency::u, &Frequency::v>(
                                 line.load(column + offset), line.load(column + offset + 1)));
      }
    }
    for (int column = 0; column < raster.columns(); column += kLanes) {
      picture.strips[raster.strip_at(column, row)] = result.load(column);
    }
  }
  picture.transform = coded.transform;
  picture.coarseness = coded.coarseness;
  picture.frayed = true;
}

}  // namespace dct3d::motion
