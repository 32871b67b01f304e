// A row's squared distances are the least of the parabolas (x - i)² + row[i]².
#include "core/geometry/distance_transform.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

namespace feint {
namespace {

// Tries the parabolas outward from each point, until they are too far to be lower. The work grows
// with the distances, but it is in vectors of 16 bits, and so is the faster way on a crowded map.
class NearbySearch {
 public:
  // False, with the row as it was, if some distance is too large for this.
  bool Transform(std::span<float> row) {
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
  static constexpr int kStride = 8;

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

// Builds their lower envelope, in linear time (Felzenszwalb and Huttenlocher, 2012).
class LowerEnvelope {
 public:
  // Nothing beyond a 0 can be nearer than it is, so only the stretches between them need work.
  void operator()(std::span<float> row) {
    for (auto at = row.begin();
         (at = std::find_if(at, row.end(), [](float v) { return v != 0; })) != row.end();) {
      const auto end = std::find(at, row.end(), 0.0F);
      Transform({at == row.begin() ? at : at - 1, end == row.end() ? end : end + 1});
      at = end;
    }
  }

 private:
  void Transform(std::span<float> row) {
    envelope_.clear();
    for (size_t i = 0; i < row.size(); ++i) {
      if (std::isinf(row[i])) continue;
      const double height = row[i];
      const auto apex = static_cast<double>(i);
      Parabola next{.apex = apex, .level = height * height + apex * apex};
      while (!envelope_.empty()) {
        const Parabola& last = envelope_.back();
        next.rise = next.level - last.level;
        next.run = 2 * (next.apex - last.apex);
        if (next.rise * last.run > last.rise * next.run) break;
        envelope_.pop_back();
      }
      envelope_.push_back(next);
    }
    size_t current = 0;
    for (size_t i = 0; i < row.size(); ++i) {
      const auto x = static_cast<double>(i);
      while (current + 1 < envelope_.size() &&
             envelope_[current + 1].rise < x * envelope_[current + 1].run)
        ++current;
      row[i] = std::sqrt(
          static_cast<float>(envelope_[current].level + x * (x - 2 * envelope_[current].apex)));
    }
  }

  struct Parabola {
    double apex;
    double level;  // its value at 0

    // It becomes the lowest at rise / run. Dividing would take most of the time.
    double rise = -1;
    double run = 0;
  };
  std::vector<Parabola> envelope_;
};

}  // namespace

void CompleteDistanceTransform(std::span<float> distances, int columns) {
  NearbySearch search;
  LowerEnvelope envelope;
  for (size_t first = 0; first < distances.size(); first += columns) {
    const std::span<float> row = distances.subspan(first, columns);
    if (columns < NearbySearch::kChunk || !search.Transform(row)) envelope(row);
  }
}

}  // namespace feint
