// Fast marching settles one point at a time, and so cannot use vectors. This sweeps whole rows
// instead (Weber, Devir, Bronstein, Bronstein and Kimmel, 2008). A sweep follows a way only until
// it turns, so the lattice is cut into small tiles, which are swept in order of length, and again
// whenever they change.
#include "core/geometry/eikonal.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <numbers>
#include <queue>
#include <utility>
#include <vector>

#include "core/geometry/wide_vectors.h"
#include "core/work/work.h"

namespace feint {
namespace {

// Neighbouring tiles share an edge of points, so every square of four lies within some tile.
constexpr int kSide = 32;
constexpr int kPitch = kSide - 1;

// A length that falls by less than this many cells counts as unchanged.
constexpr float kTolerance = 0.02F;

constexpr float kNever = std::numeric_limits<float>::infinity();
constexpr float kObstacle = std::numeric_limits<float>::quiet_NaN();

// The directions in which a tile has yet to be swept, as bits.
constexpr uint8_t kUpAndDown = 1;
constexpr uint8_t kSideways = 2;
constexpr uint8_t kBothWays = kUpAndDown | kSideways;

// A copy of kSide × kSide lengths, with obstacles on either side of each row so that a sweep needs
// no bounds checks.
class Tile {
 public:
  Tile() { points_.fill(kObstacle); }

  float* operator[](int row) { return &points_[kMargin + row * kStride]; }

  // Returns whether a length has changed. Each row must wait for the one before it, so the two
  // sweeps go side by side.
  FEINT_WIDE_VECTORS bool SweepUpAndDown() {
    CountWork(2 * kScalarTerm * kSide * kSide);
    int changes = 0;
    for (int up = 1, down = kSide - 2; up < kSide; ++up, --down) {
      changes |= Relax((*this)[up - 1], (*this)[up], slopes_);
      changes |= Relax((*this)[down + 1], (*this)[down], slopes_);
    }
    return changes != 0;
  }

  void TransposeInto(Tile& other) {
    for (int row = 0; row < kSide; row += kQuad) {
      for (int column = 0; column < kSide; column += kQuad)
        TransposeSquare((*this)[row] + column, other[column] + row);
    }
  }

 private:
  static constexpr int kMargin = 4;  // of obstacles, on either side of a row
  static constexpr ptrdiff_t kStride = kSide + kMargin;
  static constexpr int kQuad = 4;

  // Four rows of four points.
  static void TransposeSquare(const float* from, float* to) {
    using Quad [[gnu::vector_size(kQuad * sizeof(float)), gnu::may_alias]] = float;
    const auto in = [&](int row) { return *reinterpret_cast<const Quad*>(from + row * kStride); };
    const auto out = [&](int row) { return reinterpret_cast<Quad*>(to + row * kStride); };
    const Quad left_02 = __builtin_shufflevector(in(0), in(2), 0, 4, 1, 5);
    const Quad left_13 = __builtin_shufflevector(in(1), in(3), 0, 4, 1, 5);
    const Quad right_02 = __builtin_shufflevector(in(0), in(2), 2, 6, 3, 7);
    const Quad right_13 = __builtin_shufflevector(in(1), in(3), 2, 6, 3, 7);
    *out(0) = __builtin_shufflevector(left_02, left_13, 0, 4, 1, 5);
    *out(1) = __builtin_shufflevector(left_02, left_13, 2, 6, 3, 7);
    *out(2) = __builtin_shufflevector(right_02, right_13, 0, 4, 1, 5);
    *out(3) = __builtin_shufflevector(right_02, right_13, 2, 6, 3, 7);
  }

  // If GCC knew these to be constants, it would not use the processor's minimum and maximum.
  struct Slopes {
    float level = 0;
    float diagonal = std::numbers::sqrt2_v<float> / 2;
    float steepest = 1;
  };

  // Lowers the lengths of `row` by ways that come from the adjacent row `from`, and returns nonzero
  // if any has changed. A way arrives at an angle θ of at most 45°, from between the point ahead
  // and the shorter of its two neighbours. If that neighbour is shorter by f, then sin θ = min(f,
  // √½), and
  //
  //   length = ahead + sin θ - min(f, 1) + cos θ.
  //
  // A way needs the point ahead, so it never slips between two obstacles. std::min and std::max
  // ignore a NaN that comes second.
  static int Relax(const float* __restrict from, float* __restrict row, Slopes slopes) {
    int changes = 0;
    for (int i = 0; i < kSide; ++i) {
      const float ahead = from[i];
      const float fall = std::max(std::max(slopes.level, ahead - from[i - 1]), ahead - from[i + 1]);
      const float slope = std::min(fall, slopes.steepest);
      const float sine = std::min(fall, slopes.diagonal);
      const float length = ahead + (sine - slope) + std::sqrt(1 - sine * sine);
      changes |= row[i] - length > kTolerance ? -1 : 0;
      row[i] = std::min(row[i], length);
    }
    return changes;
  }

  alignas(16) std::array<float, kMargin + kSide * kStride> points_;
  Slopes slopes_;
};

// Keeps a queue of the tiles that need sweeping, with the one that has the least changed length
// first.
class TileSweeper {
 public:
  TileSweeper(std::span<float> lengths, int columns)
      : lengths_(lengths),
        columns_(columns),
        rows_(static_cast<int>(lengths.size()) / columns),
        tile_columns_((columns_ + kPitch - 2) / kPitch),
        tile_rows_((rows_ + kPitch - 2) / kPitch),
        due_(static_cast<size_t>(tile_columns_) * tile_rows_) {}

  void Start(std::span<const int> sources) {
    for (const int point : sources) {
      const int x = point % columns_;
      const int y = point / columns_;
      for (int corner = 0; corner < 4; ++corner)
        Schedule((x - corner % 2) / kPitch, (y - corner / 2) / kPitch,
                 {lengths_[point], kBothWays});
    }
  }

  // Sweeps the tile that is due first. False if none is.
  bool SweepNext() {
    if (queue_.empty()) return false;
    const auto [length, tile] = queue_.top();
    queue_.pop();
    if (length == due_[tile].length)
      Visit(tile % tile_columns_, tile / tile_columns_, std::exchange(due_[tile], {}));
    return true;
  }

 private:
  struct Work {
    float length = kNever;  // the least that has changed
    uint8_t sweeps = 0;
  };

  void Schedule(int x, int y, Work work) {
    if (x < 0 || x >= tile_columns_ || y < 0 || y >= tile_rows_ || work.length == kNever) return;
    Work& due = due_[y * tile_columns_ + x];
    due.sweeps |= work.sweeps;
    if (work.length < due.length) {
      due.length = work.length;
      queue_.emplace(work.length, y * tile_columns_ + x);
    }
  }

  void Visit(int x, int y, Work work) {
    const int width = std::min(kSide, columns_ - x * kPitch);
    const int height = std::min(kSide, rows_ - y * kPitch);
    const auto stored = [&](int row) {
      return &lengths_[(y * kPitch + row) * columns_ + x * kPitch];
    };
    for (int row = 0; row < kSide; ++row) {
      float* const end = row < height ? std::copy_n(stored(row), width, tile_[row]) : tile_[row];
      std::fill(end, tile_[row] + kSide, kObstacle);
    }
    if (!Sweep(work.sweeps)) return;
    if (work.sweeps != 0) Schedule(x, y, work);

    // Schedules the neighbouring tile at (dx, dy), if a point that the two share has changed.
    const auto wake = [&](int dx, int dy) {
      Work wanted{.sweeps = kBothWays};
      if (dx == 0) wanted.sweeps = kUpAndDown;
      if (dy == 0) wanted.sweeps = kSideways;
      for (int row = dy > 0 ? kPitch : 0; row < (dy < 0 ? 1 : height); ++row) {
        for (int i = dx > 0 ? kPitch : 0; i < (dx < 0 ? 1 : width); ++i) {
          if (stored(row)[i] - tile_[row][i] > kTolerance)
            wanted.length = std::min(wanted.length, tile_[row][i]);
        }
      }
      Schedule(x + dx, y + dy, wanted);
    };
    for (int i = 0; i < 9; ++i) {
      if (i != 4) wake(i % 3 - 1, i / 3 - 1);
    }
    for (int row = 0; row < height; ++row) std::copy_n(tile_[row], width, stored(row));
  }

  // Sweeps the tile a few times, and leaves in `sweeps` what it still needs. Returns whether a
  // length has changed.
  bool Sweep(uint8_t& sweeps) {
    constexpr int kMostRounds = 4;
    bool changed = false;
    for (int round = 0; round < kMostRounds && sweeps != 0; ++round) {
      if ((sweeps & kUpAndDown) != 0 && tile_.SweepUpAndDown()) {
        changed = true;
      } else if ((sweeps & kSideways) == 0) {
        sweeps = 0;
        break;
      }
      tile_.TransposeInto(transposed_);
      sweeps = transposed_.SweepUpAndDown() ? kUpAndDown : 0;
      if (sweeps != 0) transposed_.TransposeInto(tile_);
      changed = changed || sweeps != 0;
    }
    return changed;
  }

  const std::span<float> lengths_;
  const int columns_;
  const int rows_;
  const int tile_columns_;
  const int tile_rows_;
  std::vector<Work> due_;  // by tile
  std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>>
      queue_;
  Tile tile_;
  Tile transposed_;
};

}  // namespace

Resumable SolveEikonal(std::span<float> lengths, int columns, std::span<const int> sources) {
  TileSweeper sweeper(lengths, columns);
  sweeper.Start(sources);
  while (sweeper.SweepNext()) co_await kPause;
}

}  // namespace feint
