#include "core/kernel/lattice.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/lattice.cc"
#include "hwy/foreach_target.h"
// What follows is compiled once per instruction set.
#include "core/kernel/vector_math-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {
namespace {

using F = Math<double>;
using V = F::V;

// Finds the two points of an axis on either side of a coordinate: their offsets, in doubles from
// the start of the table, and their shares. Returns the lanes that are off the axis.
HWY_INLINE F::M Locate(const Lattice::Axis& axis, double stride, V coordinate, V (&offsets)[2],
                       V (&shares)[2]) {
  // A state this near to a point, in spacings, counts as on it, so that an infinite neighbour does
  // not make it infinite too.
  constexpr double kRounding = 1e-9;
  const auto points = static_cast<double>(axis.points);
  const double end = axis.periodic ? points : points - 1;
  V at = hn::Div(hn::Sub(coordinate, F::K(axis.min)), F::K(axis.spacing));
  if (axis.periodic) at = F::Mod(at, F::K(points));
  const F::M outside = hn::Not(F::Within(at, -kRounding, end + kRounding));
  at = hn::IfThenElseZero(hn::Gt(at, F::K(0)), hn::Min(at, F::K(end)));

  const V low = hn::Min(hn::Floor(hn::Add(at, F::K(kRounding))), F::K(end - 1));
  const V high = hn::Add(low, F::K(1));
  const V past = hn::Sub(at, low);
  offsets[0] = hn::Mul(low, F::K(stride));
  offsets[1] = hn::IfThenElseZero(hn::Lt(high, F::K(points)), hn::Mul(high, F::K(stride)));
  shares[1] = hn::IfThenElseZero(hn::Gt(past, F::K(kRounding)), past);
  shares[0] = hn::Sub(F::K(1), shares[1]);
  return outside;
}

// Adds probability × value to `sum`. A probability of 0 adds 0, even if the value is infinite or
// NaN.
HWY_INLINE void Accumulate(V probability, V value, double* sum) {
  const V term = hn::IfThenZeroElse(F::IsFalse(probability), hn::Mul(probability, value));
  hn::StoreU(hn::Add(hn::LoadU(F::d, sum), term), F::d, sum);
}

void Interpolate(const Lattice& lattice, std::span<const CostToGo> table,
                 std::span<const double* const> states, const double* probability, size_t count,
                 const CostToGoColumns& sums) {
  constexpr size_t kFields = sizeof(CostToGo) / sizeof(double);
  const auto* fields = reinterpret_cast<const double*>(table.data());
  const size_t axes = lattice.axes.size();
  for (size_t i = 0; i < count; i += hn::Lanes(F::d)) {
    V offsets[Lattice::kMaxAxes][2];
    V shares[Lattice::kMaxAxes][2];
    F::M outside = hn::FirstN(F::d, 0);
    V found[kFields] = {F::K(0), F::K(0), F::K(0)};
    double stride = kFields;
    for (size_t axis = 0; axis < axes; ++axis) {
      const V coordinate = hn::LoadU(F::d, states[axis] + i);
      outside = hn::Or(outside,
                       Locate(lattice.axes[axis], stride, coordinate, offsets[axis], shares[axis]));
      // x × 0 makes the value NaN unless the coordinate is finite.
      found[0] = hn::MulAdd(coordinate, F::K(0), found[0]);
      stride *= static_cast<double>(lattice.axes[axis].points);
    }
    for (size_t corner = 0; corner < (size_t{1} << axes); ++corner) {
      V offset = F::K(0);
      V share = F::K(1);
      for (size_t axis = 0; axis < axes; ++axis) {
        offset = hn::Add(offset, offsets[axis][corner >> axis & 1]);
        share = hn::Mul(share, shares[axis][corner >> axis & 1]);
      }
      const auto index = hn::ConvertTo(F::DI(), offset);
      for (size_t field = 0; field < kFields; ++field) {
        const V value = hn::GatherIndex(F::d, fields + field, index);
        found[field] =
            hn::MulAdd(share, hn::IfThenZeroElse(F::IsFalse(share), value), found[field]);
      }
    }
    const V chance = hn::LoadU(F::d, probability + i);
    Accumulate(chance, found[0], sums.value + i);
    Accumulate(chance, found[1], sums.cost + i);
    Accumulate(chance, F::Pick(outside, F::K(1), found[2]), sums.leaving + i);
  }
}

}  // namespace
}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feint {

HWY_EXPORT(Interpolate);

void AddInterpolated(const Lattice& lattice, std::span<const CostToGo> table,
                     std::span<const double* const> states, const double* probability, size_t count,
                     const CostToGoColumns& sums) {
  HWY_DYNAMIC_DISPATCH(Interpolate)(lattice, table, states, probability, count, sums);
}

}  // namespace feint
#endif
