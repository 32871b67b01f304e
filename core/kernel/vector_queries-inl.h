// Queries of routes and maps on vectors, with the meaning that core/geometry gives them. Each is a
// function object, made once per instruction. Highway compiles this once per instruction set.
#if defined(FEINT_CORE_KERNEL_VECTOR_QUERIES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FEINT_CORE_KERNEL_VECTOR_QUERIES_INL_H_
#undef FEINT_CORE_KERNEL_VECTOR_QUERIES_INL_H_
#else
#define FEINT_CORE_KERNEL_VECTOR_QUERIES_INL_H_
#endif

#include <span>

#include "core/geometry/surroundings.h"
#include "core/kernel/vector_plane-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {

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

  // The distance to the nearest occupied cell among the 3 × 3 around a point, but at most 1.
  // `corner` indexes the distances, whose rows are one shorter than those of the cells.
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
