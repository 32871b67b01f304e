// ArcTable on vectors. Highway compiles this once per instruction set.
#if defined(FEINT_CORE_KERNEL_VECTOR_ROUTES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FEINT_CORE_KERNEL_VECTOR_ROUTES_INL_H_
#undef FEINT_CORE_KERNEL_VECTOR_ROUTES_INL_H_
#else
#define FEINT_CORE_KERNEL_VECTOR_ROUTES_INL_H_
#endif

#include "core/geometry/arc_table.h"
#include "core/kernel/vector_queries-inl.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {

template <typename T>
class VectorArcs : PlanarMath<T> {
 public:
  using typename PlanarMath<T>::V;

  // Every s that it is asked about is from `least` to `greatest`, or is not finite.
  VectorArcs(const ArcTable& table, double least, double greatest)
      : table_(table),
        legs_(table.legs<T>()),
        first_(LegAt(least)),
        last_(std::max(first_, LegAt(greatest))) {}

  HWY_INLINE V X(V s) const { return Coordinate(legs_.x, legs_.ux, s); }
  HWY_INLINE V Y(V s) const { return Coordinate(legs_.y, legs_.uy, s); }
  HWY_INLINE V Heading(V s) const {
    return hn::MulAdd(s, K(0), Look<1>({legs_.heading.data()}, OnRoute(s))[0]);
  }

  HWY_INLINE V Advance(V given, V x, V y, V tolerance) const {
    const V s = OnRoute(given);
    const auto leg = Look<4>({legs_.x.data(), legs_.ux.data(), legs_.y.data(), legs_.uy.data()}, s);
    V least = P::SquaredNorm(hn::Sub(x, hn::MulAdd(s, leg[1], leg[0])),
                             hn::Sub(y, hn::MulAdd(s, leg[3], leg[2])));
    const V limit = hn::MulAdd(hn::Sqrt(least), K(2), s);
    V reached = s;
    typename P::M open = hn::Eq(s, s);
    const size_t first =
        last_ - first_ < kFewLegs ? first_ : LegAt(hn::GetLane(hn::MinOfLanes(d, s)));
    for (size_t i = first; i < legs_.end.size(); ++i) {
      const V start = hn::Max(s, K(i > 0 ? legs_.end[i - 1] : 0));
      open = hn::And(open, hn::Le(start, limit));
      if (hn::AllFalse(d, open)) break;
      const V end = K(legs_.end[i]);
      const auto here = hn::And(open, hn::Le(s, end));
      const V dx = hn::Sub(x, K(legs_.x[i]));
      const V dy = hn::Sub(y, K(legs_.y[i]));
      const V along = hn::MulAdd(dx, K(legs_.ux[i]), hn::Mul(dy, K(legs_.uy[i])));
      const V aside = hn::Abs(hn::MulSub(dx, K(legs_.uy[i]), hn::Mul(dy, K(legs_.ux[i]))));
      const V nearest = hn::Max(hn::Min(along, hn::Min(end, limit)), start);
      const V square = P::SquaredNorm(aside, hn::Sub(along, nearest));
      const auto nearer = hn::And(here, hn::Lt(square, least));
      least = hn::IfThenElse(nearer, square, least);
      reached = hn::IfThenElse(nearer, nearest, reached);
      if (legs_.corner[i] == 0) continue;

      const auto corner = hn::And(here, hn::Gt(K(legs_.corner[i]), tolerance));
      const V past = hn::Sub(along, end);
      const auto stopped = hn::And(corner, hn::Gt(aside, hn::Add(past, tolerance)));
      const auto passed = hn::AndNot(stopped, corner);
      open = hn::AndNot(stopped, open);
      reached = hn::IfThenElse(passed, hn::Add(end, K(table_.past_corner())), reached);
      least = hn::IfThenElse(passed, P::SquaredNorm(aside, past), least);
    }
    reached = hn::IfThenElse(hn::Eq(tolerance, tolerance), reached, tolerance);
    return P::AtFinitePoint(hn::MulAdd(given, K(0), reached), x, y);
  }

 private:
  using P = PlanarMath<T>;
  using P::d, P::K, P::kIndex;

  // Choosing among this many legs in turn is faster than gathering.
  static constexpr size_t kFewLegs = 6;

  size_t LegAt(T s) const {
    return std::lower_bound(legs_.end.begin(), legs_.end.end() - 1, s) - legs_.end.begin();
  }

  HWY_INLINE V OnRoute(V s) const { return P::Bound(s, K(0), K(legs_.end.back())); }

  HWY_INLINE V Coordinate(const std::vector<T>& origin, const std::vector<T>& direction,
                          V given) const {
    const V s = OnRoute(given);
    const auto leg = Look<2>({origin.data(), direction.data()}, s);
    return hn::MulAdd(given, K(0), hn::MulAdd(s, leg[1], leg[0]));
  }

  // Some fields of the leg that holds `s`, which is on the route.
  template <size_t kFields>
  HWY_INLINE std::array<V, kFields> Look(const std::array<const T*, kFields>& fields, V s) const {
    std::array<V, kFields> found = {};  // on NEON, its own constructor cannot make vectors
    if (last_ - first_ < kFewLegs) {
      for (size_t k = 0; k < kFields; ++k) found[k] = K(fields[k][first_]);
      for (size_t i = first_; i < last_; ++i) {
        const auto later = hn::Gt(s, K(legs_.end[i]));
        for (size_t k = 0; k < kFields; ++k)
          found[k] = hn::IfThenElse(later, K(fields[k][i + 1]), found[k]);
      }
      return found;
    }
    constexpr typename P::DI wide;
    const V bucket = P::Bound(hn::Floor(hn::Mul(s, K(table_.buckets_per_length()))), K(0),
                              K(table_.buckets().size() - 1));
    auto leg = hn::ConvertTo(
        wide, P::Widen(hn::ConvertTo(P::kStored, hn::GatherIndex(kIndex, table_.buckets().data(),
                                                                 P::ToIndex(bucket)))));
    leg = hn::Min(hn::Max(leg, hn::Set(wide, first_)), hn::Set(wide, last_));
    while (true) {
      const auto later = hn::And(hn::RebindMask(wide, hn::Gt(s, Read(legs_.end.data(), leg))),
                                 hn::Lt(leg, hn::Set(wide, last_)));
      if (hn::AllFalse(wide, later)) break;
      leg = hn::Sub(leg, hn::VecFromMask(wide, later));
    }
    for (size_t k = 0; k < kFields; ++k) found[k] = Read(fields[k], leg);
    return found;
  }

  // For legs from first_ to last_. If those fit a few vectors, permuting is faster than gathering.
  HWY_INLINE V Read(const T* field, hn::Vec<typename P::DI> leg) const {
    constexpr typename P::DI wide;
    constexpr int kLanes = hn::MaxLanes(d);
    if constexpr (kLanes >= 8) {
      const size_t width = hwy::RoundUpTo(last_ - first_ + 1, kLanes);
      if (width <= 4 * kLanes && width <= legs_.end.size()) {
        const size_t base = std::min(first_, legs_.end.size() - width);
        leg = hn::Sub(leg, hn::Set(wide, base));
        const auto lanes = hn::IndicesFromVec(d, hn::And(leg, hn::Set(wide, kLanes - 1)));
        V found = hn::TableLookupLanes(hn::LoadU(d, field + base), lanes);
        for (size_t at = kLanes; at < width; at += kLanes) {
          found = hn::IfThenElse(hn::RebindMask(d, hn::Lt(leg, hn::Set(wide, at))), found,
                                 hn::TableLookupLanes(hn::LoadU(d, field + base + at), lanes));
        }
        return found;
      }
    }
    return hn::GatherIndex(d, field, leg);
  }

  const ArcTable& table_;
  const ArcLegs<T>& legs_;
  const size_t first_;
  const size_t last_;
};

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
