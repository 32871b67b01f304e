#include "core/geometry/body.h"

#include <numbers>

namespace feint {
namespace {

// Covers a region with few discs, greedily.
//
// The region is sampled on a lattice, each sample standing for the square around it. A disc at a
// sample of depth d has the radius d + slack, so it stays within the slack of the region.
class DiscCover {
 public:
  DiscCover(const Region& region, std::vector<Body::Disc>& discs)
      : slack_(Body::kSlack * region.bounds().diagonal()), spacing_(slack_ / 4), discs_(discs) {
    const Bounds bounds = region.bounds();
    const int columns = static_cast<int>((bounds.max.x - bounds.min.x) / spacing_) + 4;
    const int rows = static_cast<int>((bounds.max.y - bounds.min.y) / spacing_) + 4;
    std::vector<Sample> lattice;
    for (int i = 0; i < columns * rows; ++i) {
      const int row = i / columns;
      const Point at{bounds.min.x + (i % columns - 1) * spacing_,
                     bounds.min.y + (row - 1) * spacing_};
      lattice.push_back({at, -region.SignedDistance(at, 0)});
    }
    for (int i = 0; i < columns * rows; ++i) {
      const Sample& sample = lattice[i];
      if (sample.depth < -half_diagonal()) continue;
      (sample.depth < half_diagonal() ? edge_ : interior_).push_back(sample);
      if (IsOnRidge(lattice, i, columns)) ridge_.push_back(sample);
    }
  }

  void Cover() {
    for (const Body::Disc& disc : discs_) Remove(disc);
    while (!edge_.empty()) {
      const Sample* best = &edge_.front();
      std::ptrdiff_t most = 0;
      for (const Sample& center : ridge_) {
        const auto count = std::ranges::count_if(
            edge_, [&](const Sample& sample) { return Covers(DiscAt(center), sample); });
        if (count > most) std::tie(best, most) = std::pair(&center, count);
      }
      Remove(discs_.emplace_back(DiscAt(*best)));
    }
    while (!interior_.empty()) {
      Remove(discs_.emplace_back(DiscAt(*std::ranges::max_element(interior_, {}, &Sample::depth))));
    }
  }

 private:
  struct Sample {
    Point at;
    double depth;
  };

  double half_diagonal() const { return spacing_ / std::numbers::sqrt2; }

  // Whether no neighbour's disc nearly holds this one. The lattice's border is outside the region.
  bool IsOnRidge(const std::vector<Sample>& lattice, int i, int columns) const {
    for (int k = 0; k < 9; ++k) {
      const int dx = k % 3 - 1;
      const int dy = k / 3 - 1;
      const double rise = lattice[i + dy * columns + dx].depth - lattice[i].depth;
      if (k != 4 && rise >= 0.9 * spacing_ * std::hypot(dx, dy)) return false;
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

  void Remove(const Body::Disc& disc) {
    for (std::vector<Sample>* samples : {&edge_, &interior_}) {
      std::erase_if(*samples, [&](const Sample& sample) { return Covers(disc, sample); });
    }
  }

  const double slack_;
  const double spacing_;
  std::vector<Body::Disc>& discs_;
  std::vector<Sample> edge_;      // not yet covered
  std::vector<Sample> interior_;  // not yet covered
  std::vector<Sample> ridge_;     // where the largest discs are
};

}  // namespace

Body::Body(const Region& outline) {
  const Shapes<double>& shapes = outline.shapes<double>();
  for (const auto& circle : shapes.circles) discs_.push_back({circle.x, circle.y, circle.radius});
  if (outline.size() == 0) discs_.push_back({0, 0, 0});
  if (shapes.boxes.empty() && shapes.polygons.empty()) return;

  const Region cornered = outline.WithoutCircles();
  const Bounds bounds = cornered.bounds();
  // One so small beside its coordinates that a lattice could not be laid on it.
  if (bounds.diagonal() <= 1e-9 * (1 + std::hypot(bounds.min.x, bounds.min.y))) {
    discs_.push_back({bounds.min.x, bounds.min.y, bounds.diagonal()});
  } else {
    DiscCover(cornered, discs_).Cover();
  }
}

}  // namespace feint
