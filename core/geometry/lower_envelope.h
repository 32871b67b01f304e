#ifndef FEINT_CORE_GEOMETRY_LOWER_ENVELOPE_H_
#define FEINT_CORE_GEOMETRY_LOWER_ENVELOPE_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace feint {

// The second half of a Euclidean distance transform. Point i of a row knows how far it is, along
// its column, from the nearest marked point. The squared distance from x to any marked point is
// then the least of the parabolas (x - i)² + height[i]², whose lower envelope takes linear time to
// build (Felzenszwalb and Huttenlocher, 2012). Reuse one object for all rows.
class LowerEnvelope {
 public:
  // Calls visit(x, i, squared distance) for each x whose height is not 0, where i is the column of
  // its nearest marked point. A height may be negative, or infinite, but some height is finite.
  // `visit` may overwrite the height at x.
  void ForEachUnmarked(std::span<const float> heights, const auto& visit) {
    // Nothing beyond a marked point can be nearer than it is, so the gaps are independent.
    const auto is_unmarked = [](float height) { return height != 0; };
    auto gap = std::ranges::find_if(heights, is_unmarked);
    while (gap != heights.end()) {
      const auto gap_end = std::find(gap, heights.end(), 0.0F);
      const size_t first = gap - heights.begin();
      const size_t end = gap_end - heights.begin();
      Build(heights, first > 0 ? first - 1 : 0, std::min(end + 1, heights.size()));
      const Parabola* lowest = parabolas_.data();
      for (size_t i = first; i < end; ++i) {
        const auto x = static_cast<double>(i);
        while (lowest[1].rise < x * lowest[1].run) ++lowest;
        visit(i, static_cast<size_t>(lowest->apex), lowest->level + x * (x - 2 * lowest->apex));
      }
      gap = std::find_if(gap_end, heights.end(), is_unmarked);
    }
  }

 private:
  struct Parabola {
    double apex;
    double level;  // its value at 0

    // It becomes the lowest at rise / run. Dividing would take most of the time.
    double rise = -1;
    double run = 0;
  };

  // Keeps those that are the lowest somewhere, in order, and then one that never is.
  void Build(std::span<const float> heights, size_t first, size_t end) {
    parabolas_.resize(heights.size() + 1);
    size_t kept = 0;
    for (size_t i = first; i < end; ++i) {
      const double height = heights[i];
      if (std::isinf(height)) continue;
      const auto apex = static_cast<double>(i);
      Parabola next{.apex = apex, .level = height * height + apex * apex};
      for (; kept > 0; --kept) {
        const Parabola& last = parabolas_[kept - 1];
        next.rise = next.level - last.level;
        next.run = 2 * (next.apex - last.apex);
        if (next.rise * last.run > last.rise * next.run) break;
      }
      parabolas_[kept++] = next;
    }
    parabolas_[kept] = {.rise = 1, .run = 0};
  }

  std::vector<Parabola> parabolas_;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_LOWER_ENVELOPE_H_
