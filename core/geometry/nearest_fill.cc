// The offsets to the nearest points are handed from neighbour to neighbour, in one pass up the
// lattice and one down (Danielsson, 1980).
#include "core/geometry/nearest_fill.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/work/work.h"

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

// From each point to the nearest that has a value. They are whole numbers, kept as floats so that
// the loops are vectors, and they have a border.
class Offsets {
 public:
  Offsets(std::span<float> values, int columns)
      : values_(values), columns_(columns), stride_(columns + 2) {
    xs_.reserve(static_cast<size_t>(stride_) * (rows() + 2));
    ys_.reserve(xs_.capacity());
    Extend(2);
  }

  int rows() const { return static_cast<int>(values_.size()) / columns_; }
  const std::vector<Hole>& holes() const { return holes_; }

  // For each row in order.
  void FindHoles(int row) {
    CountWork(kScalarTerm * columns_);
    Extend(1);
    float* const first = &xs_[(row + 1) * stride_ + 1];
    float* const last = first + columns_;
    std::ranges::transform(values_.subspan(row * columns_, columns_), first,
                           [](float value) { return std::isnan(value) ? kNone : 0; });
    for (float* at = first; (at = std::find(at, last, kNone)) != last;) {
      const auto start = static_cast<int>(at - xs_.data());
      at = std::find(at, last, 0.0F);
      holes_.push_back({start, static_cast<int>(at - xs_.data())});
    }
  }

  // Takes offsets from the row at `back`, and then along the hole both ways.
  void HandOn(Hole hole, int back) {
    CountWork(2 * kScalarTerm * (hole.end - hole.start));
    for (const int dx : {-1, 0, 1}) Take(hole.start, hole.end - hole.start, dx, back);
    for (int i = hole.start; i < hole.end; ++i) Take(i, 1, -1, 0);
    for (int i = hole.end - 1; i >= hole.start; --i) Take(i, 1, 1, 0);
  }

  void Fill(Hole hole) {
    CountWork(kScalarTerm * (hole.end - hole.start));
    float* value = &values_[(hole.start / stride_ - 1) * columns_ + hole.start % stride_ - 1];
    for (int i = hole.start; i < hole.end; ++i, ++value) {
      *value = value[static_cast<int>(ys_[i]) * columns_ + static_cast<int>(xs_[i])] +
               std::sqrt(xs_[i] * xs_[i] + ys_[i] * ys_[i]);
    }
  }

 private:
  void Extend(size_t rows) {
    xs_.resize(xs_.size() + rows * stride_, kNone);
    ys_.resize(xs_.size());
  }

  void Take(int at, int count, int dx, int dy) {
    const int from = at + dy * stride_ + dx;
    TakeNearer(&xs_[from], &ys_[from], dx, dy, count, &xs_[at], &ys_[at]);
  }

  const std::span<float> values_;
  const int columns_;
  const int stride_;
  std::vector<float> xs_;
  std::vector<float> ys_;
  std::vector<Hole> holes_;
};

}  // namespace

Resumable FillFromNearest(std::span<float> values, int columns) {
  Offsets offsets(values, columns);
  for (int row = 0; row < offsets.rows(); ++row) {
    offsets.FindHoles(row);
    co_await kPause;
  }
  const std::vector<Hole>& holes = offsets.holes();
  for (const Hole hole : holes) {
    offsets.HandOn(hole, -1);
    co_await kPause;
  }
  for (size_t i = holes.size(); i-- > 0;) {
    offsets.HandOn(holes[i], 1);
    co_await kPause;
  }
  for (const Hole hole : holes) {
    offsets.Fill(hole);
    co_await kPause;
  }
}

}  // namespace feint
