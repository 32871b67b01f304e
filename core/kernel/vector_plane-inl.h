// Plane geometry on vectors, with the meaning that core/geometry gives it. Highway compiles this
// once per instruction set.
#if defined(FEINT_CORE_KERNEL_VECTOR_PLANE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FEINT_CORE_KERNEL_VECTOR_PLANE_INL_H_
#undef FEINT_CORE_KERNEL_VECTOR_PLANE_INL_H_
#else
#define FEINT_CORE_KERNEL_VECTOR_PLANE_INL_H_
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "core/geometry/surroundings.h"
#include "core/kernel/vector_math-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {

#include "core/kernel/shapes-inl.h"

// Adds to ShapeFunctions what only the interpreter's routines need: segments, polygons and indices
// into tables.
template <typename T>
struct PlanarMath : ShapeFunctions<Math<T>> {
  using ShapeFunctions<Math<T>>::InBox, ShapeFunctions<Math<T>>::InCircle,
      ShapeFunctions<Math<T>>::SquaredNorm;
  using typename Math<T>::V;
  using typename Math<T>::M;
  using typename Math<T>::D;
  using Math<T>::K;

  static constexpr hn::Rebind<int32_t, D> kIndex{};
  static constexpr hn::Rebind<float, D> kStored{};
  using Index = hn::Vec<hn::Rebind<int32_t, D>>;

  // Takes NaN to `low`, so that an index is always within its table.
  static HWY_INLINE V Bound(V value, V low, V high) {
    return hn::IfThenElse(hn::Gt(value, low), hn::Min(value, high), low);
  }

  static HWY_INLINE Index ToIndex(V whole) {
    if constexpr (Math<T>::kFloat) {
      return hn::ConvertTo(kIndex, whole);
    } else {
      return hn::DemoteTo(kIndex, whole);
    }
  }

  static HWY_INLINE V Widen(hn::Vec<hn::Rebind<float, D>> stored) {
    if constexpr (Math<T>::kFloat) {
      return stored;
    } else {
      return hn::PromoteTo(D(), stored);
    }
  }

  static HWY_INLINE V SquaredDistance(const Segment<T>& segment, V x, V y, V& fraction) {
    x = hn::Sub(x, K(segment.x));
    y = hn::Sub(y, K(segment.y));
    const V along = hn::MulAdd(x, K(segment.dx), hn::Mul(y, K(segment.dy)));
    fraction = hn::Clamp(hn::Mul(along, K(segment.inverse_square)), K(0), K(1));
    return SquaredNorm(hn::NegMulAdd(fraction, K(segment.dx), x),
                       hn::NegMulAdd(fraction, K(segment.dy), y));
  }

  static HWY_INLINE M Contains(const typename Shapes<T>::Box& box, V x, V y) {
    return InBox(box, x, y);
  }

  static HWY_INLINE M Contains(const typename Shapes<T>::Circle& circle, V x, V y) {
    return InCircle(circle, x, y);
  }

  // Counts the edges to the right of the point.
  static HWY_INLINE M Contains(const typename Shapes<T>::Polygon& polygon, V x, V y) {
    M inside = hn::FirstN(Math<T>::d, 0);
    M on_edge = inside;
    for (const Segment<T>& edge : polygon.edges) {
      const V across = hn::Mul(hn::Sub(x, K(edge.x)), K(edge.dy));
      const V along = hn::Mul(hn::Sub(y, K(edge.y)), K(edge.dx));
      const M level = hn::And(hn::Ge(y, K(edge.y)), hn::Lt(y, K(edge.end_y)));
      inside = hn::Xor(inside, hn::And(level, hn::Lt(across, along)));
      const M in_line = hn::Eq(across, along);
      if (HWY_UNLIKELY(!hn::AllFalse(Math<T>::d, in_line))) {
        const typename Shapes<T>::Box extent{std::min(edge.x, edge.end_x), edge.y,
                                             std::max(edge.x, edge.end_x), edge.end_y};
        on_edge = hn::Or(on_edge, hn::And(in_line, Contains(extent, x, y)));
      }
    }
    return hn::Or(inside, on_edge);
  }

  static HWY_INLINE V DistanceToEdges(const typename Shapes<T>::Polygon& polygon, V x, V y) {
    V least = K(kInfinity);
    V fraction;
    for (const Segment<T>& edge : polygon.edges) {
      least = hn::Min(least, SquaredDistance(edge, x, y, fraction));
    }
    return hn::Sqrt(least);
  }
};

// Some or all of a region's shapes.
template <typename T>
struct ShapeList {
  template <typename Visit>
  HWY_INLINE void ForEachPolygon(const Visit& visit) const {
    const size_t count = chosen != nullptr ? chosen->size() : polygons.size();
    for (size_t i = 0; i < count; ++i) visit(polygons[chosen != nullptr ? (*chosen)[i] : i]);
  }

  std::span<const typename Shapes<T>::Box> boxes;
  std::span<const typename Shapes<T>::Circle> circles;
  std::span<const typename Shapes<T>::Polygon> polygons;
  const std::vector<size_t>* chosen = nullptr;  // of the polygons; null for all
};

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
