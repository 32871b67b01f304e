#ifndef FEINT_CORE_KERNEL_GENERATED_TRACE_REGION_H_
#define FEINT_CORE_KERNEL_GENERATED_TRACE_REGION_H_

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "core/kernel/generated/traced_functions.h"
#include "core/kernel/generated/variant.h"

namespace feint::generated_code::traced {

// A query of a region whose layout is known. It takes the steps of regions.cc in the same order,
// and so gives the same bits.
template <typename T>
class RegionTracer : ShapeFunctions<AnyFunctions<T>> {
 public:
  using S = ShapeFunctions<AnyFunctions<T>>;
  using typename S::V;

  // Its numbers are the scalars from `first_scalar` on; see Specialize.
  RegionTracer(const RegionLayout& layout, uint64_t first_scalar) : layout_(layout) {
    const auto next = [&] {
      return V{tracing::builder->Add({.kind = Primitive::kScalar, .immediate = first_scalar++})};
    };
    for (int i = 0; i < layout.boxes; ++i)
      boxes_.push_back({next(), next(), next(), next(), next(), next()});
    for (int i = 0; i < layout.circles; ++i)
      circles_.push_back({next(), next(), next(), next(), next()});
    for (int i = 0; i < std::max<int>(layout.discs, 1); ++i)
      discs_.push_back({next(), next(), next()});
  }

  V Inside(V x, V y, V elapsed) const {
    V inside = K(0);
    for (size_t i = 0; i < boxes_.size(); ++i) {
      const auto [seen_x, seen_y] = Seen(boxes_[i], i, x, y, elapsed);
      inside = S::Pick(S::InBox(boxes_[i], seen_x, seen_y), K(1), inside);
    }
    for (size_t i = 0; i < circles_.size(); ++i) {
      const auto [seen_x, seen_y] = Seen(circles_[i], boxes_.size() + i, x, y, elapsed);
      inside = S::Pick(S::InCircle(circles_[i], seen_x, seen_y), K(1), inside);
    }
    return S::AtFinitePoint(inside, x, y);
  }

  V Distance(V x, V y, V elapsed) const {
    const V gap = LowerToGaps(K(kInfinity), x, y, elapsed, std::nullopt);
    return S::AtFinitePoint(hn::Max(gap, K(0)), x, y);
  }

  V Clearance(V x, V y, V heading, V elapsed) const {
    V least = K(kInfinity);
    for (const Disc& disc : discs_) {
      std::array center = {x, y};
      if (layout_.discs > 0) {
        V sine;
        V cosine;
        if constexpr (S::kFloat) S::SinCos(heading, sine, cosine);
        center = S::DiscCenter(disc, x, y, sine, cosine);
      }
      least = LowerToGaps(least, center[0], center[1], elapsed, disc.radius);
    }
    return S::AtFinitePoint(hn::MulAdd(heading, K(0), least), x, y);
  }

 private:
  using S::K;

  struct Box {
    V min_x, min_y, max_x, max_y, vx, vy;
  };
  struct Circle {
    V x, y, radius, vx, vy;
  };
  struct Disc {
    V x, y, radius;
  };

  std::array<V, 2> Seen(const auto& shape, size_t number, V x, V y, V elapsed) const {
    return (layout_.moving >> number & 1) != 0 ? S::SeenFrom(shape, x, y, elapsed)
                                               : std::array{x, y};
  }

  V LowerToGaps(V least, V x, V y, V elapsed, std::optional<V> radius) const {
    const auto lower = [&](V gap) { least = hn::Min(least, radius ? hn::Sub(gap, *radius) : gap); };
    for (size_t i = 0; i < boxes_.size(); ++i) {
      const auto [seen_x, seen_y] = Seen(boxes_[i], i, x, y, elapsed);
      lower(S::GapToBox(boxes_[i], seen_x, seen_y));
    }
    V square = K(kInfinity);
    for (size_t i = 0, number = boxes_.size(); i < circles_.size(); ++i, ++number) {
      const auto [seen_x, seen_y] = Seen(circles_[i], number, x, y, elapsed);
      square = hn::Min(square, S::SquareToCenter(circles_[i], seen_x, seen_y));
      // Consecutive circles of one radius share one square root, which is taken at the last of
      // them.
      if ((layout_.shares_radius >> (number + 1) & 1) != 0) continue;
      lower(hn::Sub(hn::Sqrt(square), circles_[i].radius));
      square = K(kInfinity);
    }
    return least;
  }

  const RegionLayout layout_;
  std::vector<Box> boxes_;
  std::vector<Circle> circles_;
  std::vector<Disc> discs_;
};

}  // namespace feint::generated_code::traced

#endif  // FEINT_CORE_KERNEL_GENERATED_TRACE_REGION_H_
