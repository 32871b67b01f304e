// Finds the few shapes or legs that can matter to a block of paths, which start from one state and
// so stay close together. Highway compiles this once per instruction set.
#if defined(FEINT_CORE_KERNEL_NEARBY_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef FEINT_CORE_KERNEL_NEARBY_INL_H_
#undef FEINT_CORE_KERNEL_NEARBY_INL_H_
#else
#define FEINT_CORE_KERNEL_NEARBY_INL_H_
#endif

#include <span>
#include <vector>

#include "core/kernel/loops-inl.h"
#include "core/kernel/vector_plane-inl.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {

// With no more items than this, looking for the near ones costs more than it saves.
inline constexpr size_t kFewItems = 12;

// A box that holds every finite point that an instruction asks about.
template <typename T>
class Neighbourhood : PlanarMath<T> {
 public:
  // The points are within `reach` of its first two operands. `time` is the operand that has the
  // steps for which the items have moved, or -1.
  Neighbourhood(const Instruction& instruction, const Registers<T>& registers, double reach,
                int time)
      : x_(Extent(instruction, registers, 0), reach),
        y_(Extent(instruction, registers, 1), reach),
        time_(time < 0 ? std::pair<T, T>() : Extent(instruction, registers, time), 0) {}

  // An upper bound on the distance from any point of the box to its nearest item. It is the
  // greatest distance to one item: that whose centre is nearest to the box's centre.
  HWY_NOINLINE double NearestDistanceBound(const BoundingDiscs<T>& discs) const {
    if (discs.size == 0) return kInfinity;
    V least = K(kInfinity);
    V nearest = K(0);
    for (size_t i = 0; i < discs.size; i += hn::Lanes(d)) {
      const V square =
          P::SquaredNorm(Offset(x_, discs.x, discs.vx, i), Offset(y_, discs.y, discs.vy, i));
      const auto nearer = hn::Lt(square, least);
      least = hn::IfThenElse(nearer, square, least);
      nearest = hn::IfThenElse(nearer, hn::Iota(d, static_cast<T>(i)), nearest);
    }
    const V best = hn::IfThenElseZero(hn::Eq(least, hn::MinOfLanes(d, least)), nearest);
    const auto i = static_cast<size_t>(hn::GetLane(hn::MaxOfLanes(d, best)));
    const auto farthest = [&](AxisRange span, double center, double velocity) {
      return std::abs(center + velocity * time_.middle - span.middle) + span.half +
             std::abs(velocity) * time_.half;
    };
    return std::hypot(farthest(x_, discs.x[i], discs.vx[i]),
                      farthest(y_, discs.y[i], discs.vy[i])) +
           discs.inner[i];
  }

  // Calls keep(i), in order, for each item that may be within `distance` of some point.
  template <typename Keep>
  HWY_NOINLINE void ForEachWithin(const BoundingDiscs<T>& discs, double distance,
                                  const Keep& keep) const {
    // Both distances are widened by 0.1%, so that rounding never drops an item that matters.
    constexpr double kDistanceAllowance = 1e-3;
    constexpr double kRadiusFactor = 1.001;
    const V slack = K(distance + kDistanceAllowance * std::abs(distance));
    for (size_t i = 0; i < discs.size; i += hn::Lanes(d)) {
      const V reach = hn::MulAdd(hn::LoadU(d, &discs.outer[i]), K(kRadiusFactor), slack);
      const V square = P::SquaredNorm(Gap(x_, discs.x, discs.vx, i), Gap(y_, discs.y, discs.vy, i));
      uint64_t bits = 0;
      hn::StoreMaskBits(d, hn::Le(square, hn::Mul(reach, reach)),
                        reinterpret_cast<uint8_t*>(&bits));
      for (; bits != 0; bits &= bits - 1) keep(i + hwy::Num0BitsBelowLS1Bit_Nonzero64(bits));
    }
  }

 private:
  using P = PlanarMath<T>;
  using P::d, P::K;
  using typename P::V;

  // The interval middle ± half along one axis. It is widened a little for rounding, which grows
  // with the distance from the origin.
  struct AxisRange {
    static constexpr int kRoundingEpsilons = 16;
    AxisRange(std::pair<double, double> extent, double reach)
        : middle((extent.first + extent.second) / 2),
          half((extent.second - extent.first) / 2 + reach +
               kRoundingEpsilons * std::numeric_limits<T>::epsilon() *
                   (std::abs(extent.first) + std::abs(extent.second))) {}

    double middle;
    double half;
  };

  HWY_INLINE V Offset(AxisRange span, const std::vector<T>& centers,
                      const std::vector<T>& velocities, size_t i) const {
    return hn::MulAdd(hn::LoadU(d, &velocities[i]), K(time_.middle),
                      hn::Sub(hn::LoadU(d, &centers[i]), K(span.middle)));
  }

  // The distance from the box to each item's centre, along one axis. Lanes past the last item fail
  // ForEachWithin's test, since their `outer` is NaN.
  HWY_INLINE V Gap(AxisRange span, const std::vector<T>& centers, const std::vector<T>& velocities,
                   size_t i) const {
    const V half = hn::MulAdd(hn::Abs(hn::LoadU(d, &velocities[i])), K(time_.half), K(span.half));
    return hn::Max(hn::Sub(hn::Abs(Offset(span, centers, velocities, i)), half), K(0));
  }

  const AxisRange x_;
  const AxisRange y_;
  const AxisRange time_;
};

// The shapes that can be the nearest to an instruction's points or, if `only_inside`, hold one.
// They last until the thread's next call.
template <typename T>
HWY_NOINLINE ShapeList<T> CulledShapes(const Instruction& instruction,
                                       const Registers<T>& registers, double reach, int time,
                                       bool only_inside) {
  const Region& region = *registers.surroundings->regions[instruction.subject];
  const Shapes<T>& all = region.shapes<T>();
  const Neighbourhood<T> near(instruction, registers, reach, region.moving() ? time : -1);
  const double distance =
      only_inside ? 0
                  : std::max(0.0, std::min({near.NearestDistanceBound(all.box_discs),
                                            near.NearestDistanceBound(all.circle_discs),
                                            near.NearestDistanceBound(all.polygon_discs)}));
  thread_local Shapes<T> kept;
  thread_local std::vector<size_t> polygons;
  kept.boxes.clear();
  kept.circles.clear();
  polygons.clear();
  near.ForEachWithin(all.box_discs, distance,
                     [&](size_t i) { kept.boxes.push_back(all.boxes[i]); });
  near.ForEachWithin(all.circle_discs, distance,
                     [&](size_t i) { kept.circles.push_back(all.circles[i]); });
  near.ForEachWithin(all.polygon_discs, distance, [&](size_t i) { polygons.push_back(i); });
  return {kept.boxes, kept.circles, all.polygons, &polygons};
}

template <typename T>
HWY_INLINE ShapeList<T> ShapesNear(const Instruction& instruction, const Registers<T>& registers,
                                   double reach, int time, bool only_inside) {
  const Region& region = *registers.surroundings->regions[instruction.subject];
  if (region.size() > kFewItems)
    return CulledShapes(instruction, registers, reach, time, only_inside);
  const Shapes<T>& all = region.shapes<T>();
  return {all.boxes, all.circles, all.polygons};
}

// The legs of a route that can be the nearest to an instruction's points. They too last until the
// thread's next call.
template <typename T>
std::span<const Leg<T>> LegsNear(const Instruction& instruction, const Registers<T>& registers) {
  const Route& route = *registers.surroundings->routes[instruction.subject];
  constexpr size_t kFewLegs = kFewItems / 2;
  if (route.size() <= kFewLegs) return route.legs<T>();
  const Neighbourhood<T> near(instruction, registers, 0, -1);
  thread_local std::vector<Leg<T>> kept;
  kept.clear();
  near.ForEachWithin(route.discs<T>(), near.NearestDistanceBound(route.discs<T>()),
                     [&](size_t i) { kept.push_back(route.legs<T>()[i]); });
  return kept;
}

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
