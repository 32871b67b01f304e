// The offsets to the nearest points are handed from neighbour to neighbour, in one pass up the
// lattice and one down (Danielsson, 1980).
#include "core/geometry/nearest_fill.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace feint {
namespace {

constexpr float kNone = 1e18F;

// Consecutive points of one row, from `start` to before `end`.
struct Hole {
  int start;
  int end;
};

// Replaces offsets by those of the neighbours at (dx, dy), where that makes them shorter.
void TakeNearer(const float* __restrict other_xs, const float* __restrict other_ys, int dx, int dy,
                int count, float* __restrict xs, float* __restrict ys) {
  for (int i = 0; i < count; ++i) {
    const float x = other_xs[i] + static_cast<float>(dx);
    const float y = other_ys[i] + static_cast<float>(dy);
    const float own_x = xs[i];
    const float own_y = ys[i];
    const bool nearer = x * x + y * y < own_x * own_x + own_y * own_y;
    xs[i] = nearer ? x : own_x;
    ys[i] = nearer ? y : own_y;
  }
}

}  // namespace

void FillFromNearest(std::span<float> values, int columns) {
  // The offsets have a border. They are whole numbers, kept as floats so that the loops are
  // vectors.
  const int rows = static_cast<int>(values.size()) / columns;
  const int stride = columns + 2;
  std::vector<float> xs(static_cast<size_t>(stride) * (rows + 2), kNone);
  std::vector<float> ys(xs.size());
  std::vector<Hole> holes;
  for (int row = 0; row < rows; ++row) {
    float* const first = &xs[(row + 1) * stride + 1];
    float* const last = first + columns;
    std::ranges::transform(values.subspan(row * columns, columns), first,
                           [](float value) { return std::isnan(value) ? kNone : 0; });
    for (float* at = first; (at = std::find(at, last, kNone)) != last;) {
      const auto start = static_cast<int>(at - xs.data());
      at = std::find(at, last, 0.0F);
      holes.push_back({start, static_cast<int>(at - xs.data())});
    }
  }

  const auto take = [&](int at, int count, int dx, int dy) {
    const int from = at + dy * stride + dx;
    TakeNearer(&xs[from], &ys[from], dx, dy, count, &xs[at], &ys[at]);
  };
  const auto hand_on = [&](Hole hole, int back) {
    for (const int dx : {-1, 0, 1}) take(hole.start, hole.end - hole.start, dx, back);
    for (int i = hole.start; i < hole.end; ++i) take(i, 1, -1, 0);
    for (int i = hole.end - 1; i >= hole.start; --i) take(i, 1, 1, 0);
  };
  for (const Hole hole : holes) hand_on(hole, -1);
  std::for_each(holes.rbegin(), holes.rend(), [&](Hole hole) { hand_on(hole, 1); });

  for (const auto [start, end] : holes) {
    float* value = &values[(start / stride - 1) * columns + start % stride - 1];
    for (int i = start; i < end; ++i, ++value) {
      *value = value[static_cast<int>(ys[i]) * columns + static_cast<int>(xs[i])] +
               std::sqrt(xs[i] * xs[i] + ys[i] * ys[i]);
    }
  }
}

}  // namespace feint
