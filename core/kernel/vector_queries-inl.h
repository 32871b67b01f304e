// Plane geometry and queries of routes and maps on vectors, with the meaning that core/geometry
// gives them. Each is a function object, made once per instruction. Highway compiles this once per
// instruction set.
#if defined(FEINT_CORE_KERNEL_VECTOR_QUERIES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FEINT_CORE_KERNEL_VECTOR_QUERIES_INL_H_
#undef FEINT_CORE_KERNEL_VECTOR_QUERIES_INL_H_
#else
#define FEINT_CORE_KERNEL_VECTOR_QUERIES_INL_H_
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

template <typename T>
struct PlanarMath : Math<T> {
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

  // `result`, or NaN unless x and y are finite.
  static HWY_INLINE V AtFinitePoint(V result, V x, V y) {
    return hn::MulAdd(x, K(0), hn::MulAdd(y, K(0), result));
  }

  static HWY_INLINE V SquaredNorm(V x, V y) { return hn::MulAdd(x, x, hn::Mul(y, y)); }

  // Where a disc of a body is, for a pose with this sine and cosine of its heading.
  static HWY_INLINE std::array<V, 2> Place(const Body::Disc& disc, V x, V y, V sine, V cosine) {
    return {hn::NegMulAdd(K(disc.y), sine, hn::MulAdd(K(disc.x), cosine, x)),
            hn::MulAdd(K(disc.y), cosine, hn::MulAdd(K(disc.x), sine, y))};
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
    return hn::And(Math<T>::Within(x, box.min_x, box.max_x),
                   Math<T>::Within(y, box.min_y, box.max_y));
  }

  static HWY_INLINE M Contains(const typename Shapes<T>::Circle& circle, V x, V y) {
    return hn::Le(SquaredNorm(hn::Sub(x, K(circle.x)), hn::Sub(y, K(circle.y))),
                  K(circle.radius * circle.radius));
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

// progress() or distance() of a route.
template <typename T, bool kProgress>
class RouteQuery : PlanarMath<T> {
 public:
  using typename PlanarMath<T>::V;

  explicit RouteQuery(std::span<const Leg<T>> legs) : legs_(legs) {}

  HWY_INLINE V operator()(V x, V y) const {
    V least = K(kInfinity);
    V progress = K(0);
    for (const auto& [segment, start] : legs_) {
      V fraction;
      const V square = PlanarMath<T>::SquaredDistance(segment, x, y, fraction);
      if constexpr (kProgress) {
        progress = hn::IfThenElse(hn::Lt(square, least),
                                  hn::MulAdd(fraction, K(segment.length), K(start)), progress);
      }
      least = hn::Min(least, square);
    }
    return PlanarMath<T>::AtFinitePoint(kProgress ? progress : hn::Sqrt(least), x, y);
  }

 private:
  using PlanarMath<T>::K;

  std::span<const Leg<T>> legs_;
};

// occupancy() or distance() of a map.
template <typename T, bool kDistance>
class MapQuery : PlanarMath<T> {
 public:
  using typename PlanarMath<T>::V;

  explicit MapQuery(const OccupancyMap& map)
      : origin_x_(K(map.frame().origin.x)),
        origin_y_(K(map.frame().origin.y)),
        axis_x_(K(map.axis().x)),
        axis_y_(K(map.axis().y)),
        width_(K(map.frame().width)),
        height_(K(map.frame().height)),
        resolution_(K(map.frame().resolution)),
        columns_(map.frame().width + (kDistance ? 1 : 2)),
        cells_(map.packed_cells().data()),
        distances_(map.distances()),
        occupied_outside_(map.occupied_outside()) {}

  HWY_INLINE V operator()(V x, V y) const {
    const V east = hn::Sub(x, origin_x_);
    const V north = hn::Sub(y, origin_y_);
    const V u = hn::MulAdd(east, axis_x_, hn::Mul(north, axis_y_));
    const V v = hn::NegMulAdd(east, axis_y_, hn::Mul(north, axis_x_));
    return PlanarMath<T>::AtFinitePoint(kDistance ? Distance(u, v) : Occupancy(u, v), x, y);
  }

 private:
  using PlanarMath<T>::K;
  using typename PlanarMath<T>::D;
  using PlanarMath<T>::kIndex, PlanarMath<T>::kStored, PlanarMath<T>::Bound, PlanarMath<T>::ToIndex,
      PlanarMath<T>::Widen;
  using typename PlanarMath<T>::Index;

  HWY_INLINE Index Offset(V column, V row) const {
    return hn::Add(hn::Mul(ToIndex(row), hn::Set(kIndex, columns_)), ToIndex(column));
  }

  HWY_INLINE V Occupancy(V u, V v) const {
    const Index cell =
        hn::Add(Offset(hn::Floor(Bound(u, K(-1), width_)), hn::Floor(Bound(v, K(-1), height_))),
                hn::Set(kIndex, columns_ + 1));
    const Index percent = hn::And(hn::GatherOffset(kIndex, cells_, cell), hn::Set(kIndex, 0xff));
    return hn::Div(Widen(hn::ConvertTo(kStored, percent)), K(OccupancyMap::kOccupied));
  }

  HWY_INLINE V AlongRow(const float* row, Index corner, V fraction) const {
    const V left = Widen(hn::GatherIndex(kStored, row, corner));
    const V right = Widen(hn::GatherIndex(kStored, row + 1, corner));
    return hn::MulAdd(hn::Sub(right, left), fraction, left);
  }

  // To the nearest occupied one of a cell and its neighbours, or 1 if that is less. `corner`
  // indexes the distances, whose rows are one shorter than those of the cells.
  HWY_INLINE V DistanceNearby(Index corner, V row, V across, V up) const {
    const V gaps_x[] = {across, K(0), hn::Sub(K(1), across)};
    const V gaps_y[] = {up, K(0), hn::Sub(K(1), up)};
    Index first = hn::Add(corner, ToIndex(row));
    V least = K(1);
    for (const V& gap_y : gaps_y) {
      Index cells = hn::GatherOffset(kIndex, cells_, first);
      for (const V& gap_x : gaps_x) {
        const V cell = Widen(hn::ConvertTo(kStored, hn::And(cells, hn::Set(kIndex, 0xff))));
        least = hn::IfThenElse(hn::Eq(cell, K(OccupancyMap::kOccupied)),
                               hn::Min(least, PlanarMath<T>::SquaredNorm(gap_x, gap_y)), least);
        cells = hn::ShiftRight<8>(cells);
      }
      first = hn::Add(first, hn::Set(kIndex, columns_ + 1));
    }
    return hn::Sqrt(least);
  }

  HWY_INLINE V Distance(V u, V v) const {
    if (distances_.empty()) return K(kInfinity);
    const V x = Bound(u, K(0), width_);
    const V y = Bound(v, K(0), height_);
    const V column = hn::Min(hn::Floor(x), hn::Sub(width_, K(1)));
    const V row = hn::Min(hn::Floor(y), hn::Sub(height_, K(1)));
    const Index corner = Offset(column, row);
    const V below = AlongRow(distances_.data(), corner, hn::Sub(x, column));
    const V above = AlongRow(distances_.data() + columns_, corner, hn::Sub(x, column));
    V cells = hn::MulAdd(hn::Sub(above, below), hn::Sub(y, row), below);
    // Interpolation errs by less than a cell, so from two away no neighbour can be the nearest.
    if (!hn::AllTrue(D(), hn::Ge(cells, K(2)))) {
      const V near = DistanceNearby(corner, row, hn::Sub(x, column), hn::Sub(y, row));
      cells = hn::IfThenElse(hn::Lt(near, K(1)), near, hn::Max(cells, K(1)));
    }
    if (!occupied_outside_) {
      cells = hn::Sqrt(
          hn::MulAdd(cells, cells, PlanarMath<T>::SquaredNorm(hn::Sub(u, x), hn::Sub(v, y))));
    }
    return hn::Mul(cells, resolution_);
  }

  V origin_x_, origin_y_, axis_x_, axis_y_, width_, height_, resolution_;
  int columns_;
  const int32_t* cells_;
  std::span<const float> distances_;
  bool occupied_outside_;
};

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
