// Signed distances and travel fields on vectors, with the meaning that core/geometry gives them.
// Highway compiles this once per instruction set.
#if defined(FEINT_CORE_KERNEL_VECTOR_FIELDS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FEINT_CORE_KERNEL_VECTOR_FIELDS_INL_H_
#undef FEINT_CORE_KERNEL_VECTOR_FIELDS_INL_H_
#else
#define FEINT_CORE_KERNEL_VECTOR_FIELDS_INL_H_
#endif

#include "core/geometry/travel_field.h"
#include "core/kernel/vector_plane-inl.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {

// Finds the cell of a frame that holds a point, or the nearest one.
template <typename T>
class CellFinder : PlanarMath<T> {
 public:
  using P = PlanarMath<T>;
  using typename P::V;

  struct Cell {
    typename P::Index corner;  // the index of its lower left corner
    V across, up;              // from 0 to 1
    V beyond;                  // the square of the distance to the frame, in cells
  };

  CellFinder(const MapFrame& frame, Point axis) : frame_(frame), axis_(axis) {}

  HWY_INLINE Cell operator()(V x, V y) const {
    const V east = hn::Sub(x, K(frame_.origin.x));
    const V north = hn::Sub(y, K(frame_.origin.y));
    const V u = hn::MulAdd(east, K(axis_.x), hn::Mul(north, K(axis_.y)));
    const V v = hn::NegMulAdd(east, K(axis_.y), hn::Mul(north, K(axis_.x)));
    const V inner_u = P::Bound(u, K(0), K(frame_.width));
    const V inner_v = P::Bound(v, K(0), K(frame_.height));
    const V column = hn::Min(hn::Floor(inner_u), K(frame_.width - 1));
    const V row = hn::Min(hn::Floor(inner_v), K(frame_.height - 1));
    return {hn::Add(hn::Mul(P::ToIndex(row), hn::Set(P::kIndex, stride())), P::ToIndex(column)),
            hn::Sub(inner_u, column), hn::Sub(inner_v, row),
            P::SquaredNorm(hn::Sub(u, inner_u), hn::Sub(v, inner_v))};
  }

  int stride() const { return frame_.width + 1; }
  HWY_INLINE V resolution() const { return K(frame_.resolution); }

 private:
  using P::K;

  const MapFrame frame_;
  const Point axis_;
};

// OccupancyMap::SignedDistance on vectors.
template <typename T>
class MapSignedDistance : PlanarMath<T> {
 public:
  using P = PlanarMath<T>;
  using typename P::V;

  explicit MapSignedDistance(const OccupancyMap& map)
      : find_(map.frame(), map.axis()),
        table_(map.signed_distances()),
        occupied_outside_(map.occupied_outside()) {}

  HWY_INLINE V operator()(V x, V y) const {
    if (table_.empty()) return K(kInfinity);
    const auto cell = find_(x, y);
    const V below = AlongRow(table_.data(), cell.corner, cell.across);
    const V above = AlongRow(table_.data() + find_.stride(), cell.corner, cell.across);
    V square = hn::Mul(hn::MulAdd(hn::Sub(above, below), cell.up, below),
                       K(1.0 / OccupancyMap::kUnitsPerCell / OccupancyMap::kUnitsPerCell));
    square = hn::NegMulAdd(cell.across, hn::Sub(K(1), cell.across), square);
    square = hn::NegMulAdd(cell.up, hn::Sub(K(1), cell.up), square);
    square = occupied_outside_
                 ? hn::Sub(square, cell.beyond)
                 : hn::IfThenElse(hn::Gt(cell.beyond, K(0)),
                                  hn::Add(hn::Max(square, K(0)), cell.beyond), square);
    return hn::Mul(hn::CopySignToAbs(hn::Sqrt(hn::Abs(square)), square), find_.resolution());
  }

 private:
  using P::K;

  // Interpolates the signed squares of two corners, which one gather of 32 bits reads.
  static HWY_INLINE V AlongRow(const int16_t* row, typename P::Index corner, V fraction) {
    const auto pair =
        hn::GatherOffset(P::kIndex, reinterpret_cast<const int32_t*>(row), hn::Add(corner, corner));
    const auto square = [](typename P::Index high) HWY_ATTR {
      const V value = P::Widen(hn::ConvertTo(P::kStored, hn::ShiftRight<16>(high)));
      return hn::Mul(value, hn::Abs(value));
    };
    const V left = square(hn::ShiftLeft<16>(pair));
    return hn::MulAdd(hn::Sub(square(pair), left), fraction, left);
  }

  const CellFinder<T> find_;
  const std::span<const int16_t> table_;
  const bool occupied_outside_;
};

// TravelField::At on vectors.
template <typename T>
class TravelLength : PlanarMath<T> {
 public:
  using P = PlanarMath<T>;
  using typename P::V;

  explicit TravelLength(const TravelField& field)
      : find_(field.frame(), field.axis()), table_(field.lengths()), goal_(field.goal()) {}

  HWY_INLINE V operator()(V x, V y) const {
    if (table_.empty()) {
      return P::AtFinitePoint(P::Hypot(hn::Sub(x, K(goal_.x)), hn::Sub(y, K(goal_.y))), x, y);
    }
    const auto cell = find_(x, y);
    const V cells =
        Mix(AlongRow(table_.data(), cell.corner, cell.across),
            AlongRow(table_.data() + find_.stride(), cell.corner, cell.across), cell.up);
    const V length = hn::Mul(hn::Add(cells, hn::Sqrt(cell.beyond)), find_.resolution());
    return P::AtFinitePoint(
        hn::IfThenElse(hn::Gt(cells, K(TravelField::kLongestWay)), K(kInfinity), length), x, y);
  }

 private:
  using P::K;

  // a (1 - fraction) + b fraction. In this form, a kNoWay whose weight is 0 leaves no trace.
  static HWY_INLINE V Mix(V a, V b, V fraction) {
    return hn::MulAdd(a, hn::Sub(K(1), fraction), hn::Mul(b, fraction));
  }

  static HWY_INLINE V AlongRow(const float* row, typename P::Index corner, V fraction) {
    return Mix(P::Widen(hn::GatherIndex(P::kStored, row, corner)),
               P::Widen(hn::GatherIndex(P::kStored, row + 1, corner)), fraction);
  }

  const CellFinder<T> find_;
  const std::span<const float> table_;
  const Point goal_;
};

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
