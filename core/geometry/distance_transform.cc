// The pass along the rows of a Euclidean distance transform. The squared distance at x is the
// minimum over i of the parabolas (x - i)² + row[i]².
#include "core/geometry/distance_transform.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "core/geometry/lower_envelope.h"
#include "core/geometry/wide_vectors.h"

namespace feint {
namespace {

// Tries the parabolas outward from each point, until they are too far to be lower. The work grows
// with the distances, but it is in vectors of 16 bits, and so is the faster way on a crowded map.
class NearbySearch {
 public:
  // False, with the row as it was, if some distance is too large for this.
  FEINT_WIDE_VECTORS bool Transform(std::span<float> row) {
    const size_t size = row.size();
    heights_.assign(size + 2 * kReach + kChunk, kReach * kReach);
    least_.resize(size + kChunk);
    int16_t* const heights = &heights_[kReach];
    for (size_t i = 0; i < size; ++i) {
      const auto height = static_cast<int16_t>(std::min<float>(row[i], kReach));
      heights[i] = static_cast<int16_t>(height * height);
    }
    for (size_t first = 0; first < size; first += kChunk) {
      // The last chunk overlaps the one before it.
      const size_t at = std::min(first, size - kChunk);
      if (!Search(heights + at, &least_[at])) return false;
    }
    for (size_t i = 0; i < size; ++i) row[i] = std::sqrt(static_cast<float>(least_[i]));
    return true;
  }

  static constexpr int kChunk = 16;  // the shortest row

 private:
  static constexpr int kReach = 120;  // twice its square fits 16 bits
  static constexpr int kStride = 8;   // offsets that are tried between two tests for the end

  static bool Search(const int16_t* __restrict heights, int16_t* __restrict found) {
    std::copy_n(heights, kChunk, found);
    for (int tried = 0; tried < kReach; tried += kStride) {
      int16_t greatest = 0;
      for (int i = 0; i < kChunk; ++i) greatest = std::max(greatest, found[i]);
      if (greatest <= tried * tried) return true;
      for (int i = 0; i < kChunk; ++i) {
        int16_t least = found[i];
#pragma GCC unroll 8
        for (int more = 1; more <= kStride; ++more) {
          const int away = tried + more;
          const auto square = static_cast<int16_t>(away * away);
          least = std::min(
              least, static_cast<int16_t>(std::min(heights[i - away], heights[i + away]) + square));
        }
        found[i] = least;
      }
    }
    return false;
  }

  std::vector<int16_t> heights_;  // squared, with room on either side
  std::vector<int16_t> least_;
};

}  // namespace

void CompleteDistanceTransform(std::span<float> distances, int columns) {
  NearbySearch search;
  LowerEnvelope envelope;
  for (size_t first = 0; first < distances.size(); first += columns) {
    const std::span<float> row = distances.subspan(first, columns);
    if (columns >= NearbySearch::kChunk && search.Transform(row)) continue;
    envelope.ForEachUnmarked(row, [&](size_t x, size_t /*nearest*/, double square) {
      row[x] = std::sqrt(static_cast<float>(square));
    });
  }
}

}  // namespace feint
