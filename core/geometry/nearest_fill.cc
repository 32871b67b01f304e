// A distance transform that keeps track of which point is the nearest: first along the columns, and
// then along the rows.
#include "core/geometry/nearest_fill.h"

#include <cmath>
#include <limits>
#include <vector>

#include "core/geometry/lower_envelope.h"
#include "core/geometry/wide_vectors.h"
#include "core/work/work.h"

namespace feint {
namespace {

// The offsets below are in rows, to the nearest point of the same column that has a value.
constexpr float kNoneBelow = -std::numeric_limits<float>::infinity();

FEINT_WIDE_VECTORS void LookDown(std::span<const float> values, const float* __restrict below,
                                 float* __restrict offsets) {
  for (size_t i = 0; i < values.size(); ++i) {
    const float onward = below[i] - 1;
    offsets[i] = std::isnan(values[i]) ? onward : 0;
  }
}

FEINT_WIDE_VECTORS void LookUp(size_t columns, const float* __restrict above,
                               float* __restrict offsets) {
  for (size_t i = 0; i < columns; ++i) {
    const float onward = above[i] + 1;
    const float own = offsets[i];
    offsets[i] = std::abs(onward) < std::abs(own) ? onward : own;
  }
}

}  // namespace

Resumable FillFromNearest(std::span<float> values, int columns) {
  const auto width = static_cast<size_t>(columns);
  std::vector<float> offsets(width, kNoneBelow);  // a row of border, and then the lattice's
  offsets.reserve(width + values.size());
  for (size_t row = 0; row < values.size(); row += width) {
    CountWork(kScalarTerm * width);
    offsets.resize(offsets.size() + width);
    LookDown(values.subspan(row, width), &offsets[row], &offsets[row + width]);
    co_await kPause;
  }
  LowerEnvelope envelope;
  for (size_t end = values.size(); end > 0; end -= width) {
    constexpr size_t kTermsPerPoint = 3;
    CountWork(kTermsPerPoint * kScalarTerm * width);
    float* const own = &offsets[end];
    if (end < values.size()) LookUp(width, own + width, own);
    float* const row = &values[end - width];
    envelope.ForEachUnmarked({own, width}, [&](size_t x, size_t nearest, double square) {
      const float* const source = row + nearest + static_cast<int>(own[nearest]) * columns;
      row[x] = *source + std::sqrt(static_cast<float>(square));
    });
    co_await kPause;
  }
}

}  // namespace feint
