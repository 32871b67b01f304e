#include "core/geometry/body.h"

#include <climits>
#include <numbers>
#include <queue>

#include "core/work/work.h"

namespace feint {
namespace {

// Covers a region with few discs, greedily.
//
// The region is sampled on a lattice, each sample standing for the square around it. A disc at a
// sample of depth d has the radius d + slack, so it stays within the slack of the region.
class DiscCover {
 public:
  DiscCover(const Region& region, std::vector<Body::Disc>& discs)
      : region_(region),
        bounds_(region.bounds()),
        slack_(Body::kSlack * bounds_.diagonal()),
        spacing_(slack_ / kSamplesPerSlack),
        columns_(static_cast<int>((bounds_.max.x - bounds_.min.x) / spacing_) + kBorderSamples),
        rows_(static_cast<int>((bounds_.max.y - bounds_.min.y) / spacing_) + kBorderSamples),
        discs_(discs) {}

  Resumable Run() {
    for (int row = 0; row < rows_; ++row) {
      SampleRow(row);
      co_await kPause;
    }
    ClassifySamples();
    for (const Body::Disc& circle : discs_) {
      MarkCovered(circle);
      co_await kPause;
    }
    // Cover the edge first, each time with the disc that covers most of what is left of it.
    for (const int sample : edge_) {
      while (!lattice_[sample].covered) {
        if (const int best = BestOnRidge(sample); best >= 0) AddDiscAt(best);
        co_await kPause;
      }
    }
    // Then cover what is left of the interior, with the largest discs first.
    std::vector<int> deepest_first = interior_;
    std::ranges::stable_sort(deepest_first, std::greater(),
                             [&](int i) { return lattice_[i].depth; });
    for (const int sample : deepest_first) {
      if (lattice_[sample].covered) continue;
      AddDiscAt(sample);
      co_await kPause;
    }
  }

 private:
  static constexpr int kSamplesPerSlack = 4;

  // Extra samples along each axis, so that the lattice's border lies outside the region.
  static constexpr int kBorderSamples = 4;

  struct Sample {
    Point at;
    double depth;
    bool covered = false;
  };

  double half_diagonal() const { return spacing_ / std::numbers::sqrt2; }

  void SampleRow(int row) {
    for (int column = 0; column < columns_; ++column) {
      const Point at{bounds_.min.x + (column - 1) * spacing_, bounds_.min.y + (row - 1) * spacing_};
      lattice_.push_back({at, -region_.SignedDistance(at, 0)});
    }
  }

  void ClassifySamples() {
    for (int i = 0; i < std::ssize(lattice_); ++i) {
      if (lattice_[i].depth < -half_diagonal()) continue;
      std::vector<int>& samples = lattice_[i].depth < half_diagonal() ? edge_ : interior_;
      samples.push_back(i);
      if (IsOnRidge(i)) ridge_.emplace(INT_MAX, -i);
    }
  }

  // Whether sample i is near the region's medial axis: the depth rises steeply towards none of its
  // eight neighbours. Where it does, the neighbour's disc nearly holds this sample's disc.
  bool IsOnRidge(int i) const {
    constexpr double kSteepSlope = 0.9;
    for (int k = 0; k < 9; ++k) {
      const int dx = k % 3 - 1;
      const int dy = k / 3 - 1;
      const double rise = lattice_[i + dy * columns_ + dx].depth - lattice_[i].depth;
      if (k != 4 && rise >= kSteepSlope * spacing_ * std::hypot(dx, dy)) return false;
    }
    return true;
  }

  Body::Disc DiscAt(const Sample& center) const {
    return {center.at.x, center.at.y, center.depth + slack_};
  }

  bool Covers(const Body::Disc& disc, const Sample& sample) const {
    const double reach = disc.radius - half_diagonal();
    const Point offset{sample.at.x - disc.x, sample.at.y - disc.y};
    return reach >= 0 && offset.x * offset.x + offset.y * offset.y <= reach * reach;
  }

  // Visits those of `samples`, which are in the lattice's order, that a disc newly covers.
  template <typename Visit>
  void ForEachCovered(const std::vector<int>& samples, const Body::Disc& disc, const Visit& visit) {
    const auto around = [&](double center, double least, int count) {
      const auto index = [&](double at) {
        return static_cast<int>(std::clamp((at - least) / spacing_ + 1, 0.0, count - 1.0));
      };
      return std::pair(index(center - disc.radius), index(center + disc.radius + spacing_));
    };
    const auto [left, right] = around(disc.x, bounds_.min.x, columns_);
    const auto [bottom, top] = around(disc.y, bounds_.min.y, rows_);
    for (int row = bottom; row <= top; ++row) {
      const auto first = std::ranges::lower_bound(samples, row * columns_ + left);
      auto at = first;
      for (; at != samples.end() && *at <= row * columns_ + right; ++at) {
        if (!lattice_[*at].covered && Covers(disc, lattice_[*at])) visit(lattice_[*at]);
      }
      CountWork(kScalarTerm * (1 + (at - first)));
    }
  }

  void MarkCovered(const Body::Disc& disc) {
    for (const std::vector<int>* samples : {&edge_, &interior_})
      ForEachCovered(*samples, disc, [](Sample& sample) { sample.covered = true; });
  }

  void AddDiscAt(int sample) { MarkCovered(discs_.emplace_back(DiscAt(lattice_[sample]))); }

  // One step of a lazy greedy search for the ridge sample whose disc covers most of the uncovered
  // edge. It counts again for the sample with the highest old count. Counts only fall, so if that
  // one is unchanged, the sample is the best. Returns -1 if the best is not known yet, and
  // `fallback_sample` if no ridge sample is of use.
  int BestOnRidge(int fallback_sample) {
    if (ridge_.empty()) return fallback_sample;
    const auto [last_count, minus_index] = ridge_.top();
    ridge_.pop();
    int count = 0;
    ForEachCovered(edge_, DiscAt(lattice_[-minus_index]), [&](Sample& /*sample*/) { ++count; });
    if (count == last_count) return -minus_index;
    if (count > 0) ridge_.emplace(count, minus_index);
    return -1;
  }

  const Region& region_;
  const Bounds bounds_;
  const double slack_;
  const double spacing_;
  const int columns_;
  const int rows_;
  std::vector<Body::Disc>& discs_;
  std::vector<Sample> lattice_;
  std::vector<int> edge_;
  std::vector<int> interior_;

  // The ridge samples, as (edge samples covered at the last count, -index). The index is negated so
  // that the first of equals wins.
  std::priority_queue<std::pair<int, int>> ridge_;
};

}  // namespace

// A coroutine must own its arguments.
// NOLINTNEXTLINE(performance-unnecessary-value-param)
Resumable Body::Cover(Region outline) {
  discs_.clear();
  const Shapes<double>& shapes = outline.shapes<double>();
  for (const auto& circle : shapes.circles) discs_.push_back({circle.x, circle.y, circle.radius});
  if (outline.size() == 0) discs_.push_back({0, 0, 0});
  if (shapes.boxes.empty() && shapes.polygons.empty()) co_return;

  const Region cornered = outline.WithoutCircles();
  const Bounds bounds = cornered.bounds();
  // An outline this small, relative to its coordinates, is too small for a lattice, and gets one
  // disc.
  constexpr double kLeastRelativeSize = 1e-9;
  if (bounds.diagonal() <= kLeastRelativeSize * (1 + std::hypot(bounds.min.x, bounds.min.y))) {
    discs_.push_back({bounds.min.x, bounds.min.y, bounds.diagonal()});
  } else {
    DiscCover cover(cornered, discs_);
    for (Resumable work = cover.Run(); work.Continue();) co_await kPause;
  }
}

}  // namespace feint
