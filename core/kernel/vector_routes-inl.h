// ArcTable on vectors. Highway compiles this once per instruction set.
#if defined(FEINT_CORE_KERNEL_VECTOR_ROUTES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FEINT_CORE_KERNEL_VECTOR_ROUTES_INL_H_
#undef FEINT_CORE_KERNEL_VECTOR_ROUTES_INL_H_
#else
#define FEINT_CORE_KERNEL_VECTOR_ROUTES_INL_H_
#endif

#include "core/geometry/arc_table.h"
#include "core/kernel/vector_plane-inl.h"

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
        buckets_per_length_(table.buckets_per_length()),
        first_(LegAt(least)),
        last_(std::max(first_, LegAt(greatest))) {}

  HWY_INLINE std::array<V, 2> PointAt(V given) const {
    const V s = OnRoute(given);
    const auto leg = FieldsAt(s, legs_.x, legs_.ux, legs_.y, legs_.uy);
    return {hn::MulAdd(given, K(0), hn::MulAdd(s, leg[1], leg[0])),
            hn::MulAdd(given, K(0), hn::MulAdd(s, leg[3], leg[2]))};
  }

  HWY_INLINE V Heading(V s) const {
    return hn::MulAdd(s, K(0), FieldsAt(OnRoute(s), legs_.heading)[0]);
  }

  HWY_INLINE V Advance(V given, V x, V y, V tolerance) const {
    const V s = OnRoute(given);
    const auto leg = FieldsAt(s, legs_.x, legs_.ux, legs_.y, legs_.uy);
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

  // Looks up some fields of the leg that holds `s`, which is on the route. The fields are a
  // parameter pack, since a loop over an array of vectors would keep them in memory.
  template <typename... Fields>
  HWY_INLINE std::array<V, sizeof...(Fields)> FieldsAt(V s, const Fields&... fields) const {
    if (last_ - first_ < kFewLegs) {
      std::array<V, sizeof...(Fields)> found = {K(fields[first_])...};
      for (size_t i = first_; i < last_; ++i) {
        const auto later = hn::Gt(s, K(legs_.end[i]));
        size_t k = 0;
        found = {hn::IfThenElse(later, K(fields[i + 1]), found[k++])...};
      }
      return found;
    }
    constexpr typename P::DI wide;
    // With many legs, each lane starts at its bucket's leg and moves on until it reaches the leg
    // that holds s.
    const V bucket = P::Bound(hn::Floor(hn::Mul(s, K(buckets_per_length_))), K(0),
                              K(table_.buckets().size() - 1));
    auto leg = hn::ConvertTo(
        wide, P::Widen(hn::ConvertTo(P::kStored, hn::GatherIndex(kIndex, table_.buckets().data(),
                                                                 P::ToIndex(bucket)))));
    leg = hn::Min(hn::Max(leg, hn::Set(wide, first_)), hn::Set(wide, last_));
    while (true) {
      const auto later = hn::And(hn::RebindMask(wide, hn::Gt(s, Read(legs_.end.data(), leg))),
                                 hn::Lt(leg, hn::Set(wide, last_)));
      if (hn::AllFalse(wide, later)) break;
      leg = hn::Sub(leg, hn::VecFromMask(wide, later));  // a set lane of a mask is -1
    }
    return {Read(fields.data(), leg)...};
  }

  // For legs from first_ to last_. If those fit a few vectors, permuting is faster than gathering.
  HWY_INLINE V Read(const T* field, hn::Vec<typename P::DI> leg) const {
    constexpr typename P::DI wide;
    // A permutation reads one vector of the table, so a window of several takes one permutation
    // each.
    constexpr int kLanes = hn::MaxLanes(d);
    constexpr int kLeastLanesToPermute = 8;
    constexpr int kMostVectorsToPermute = 4;
    if constexpr (kLanes >= kLeastLanesToPermute) {
      const size_t width = hwy::RoundUpTo(last_ - first_ + 1, kLanes);
      if (width <= kMostVectorsToPermute * kLanes && width <= legs_.end.size()) {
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
  const double buckets_per_length_;
  const size_t first_;
  const size_t last_;
};

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
