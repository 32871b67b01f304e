// The instructions that robots find their way with: along routes, and on maps.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/navigation.cc"
#include "hwy/foreach_target.h"
// What follows is compiled once per instruction set.
#include "core/kernel/loops-inl.h"
#include "core/kernel/nearby-inl.h"
#include "core/kernel/vector_fields-inl.h"
#include "core/kernel/vector_queries-inl.h"
#include "core/kernel/vector_routes-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {
namespace {

// Like ApplyToLanes, but one vector at a time, since these functions are long enough to keep the
// processor busy. `kIn` lists the operands, from 0 on.
template <size_t... kIn, typename T, typename Function>
HWY_INLINE void ForEachVector(const Instruction& instruction, const Registers<T>& registers,
                              const Function& function) {
  constexpr typename Math<T>::D d;
  const Operand<T> in[] = {Operand<T>(instruction, registers, kIn)...};
  T* const out = registers.slots[instruction.out];
  for (size_t lane = 0, count = registers.count; lane < count; lane += hn::Lanes(d))
    hn::Store(function(in[kIn][lane]...), d, out + lane);
}

template <typename T>
void ClearanceOnMap(const Instruction& instruction, const Registers<T>& registers) {
  using F = PlanarMath<T>;
  using V = typename F::V;
  const MapSignedDistance<T> distance(*registers.surroundings->maps[instruction.subject]);
  const std::span<const Body::Disc> discs = DiscsOf(instruction, *registers.surroundings);
  const bool round = IsRound(discs);
  ForEachVector<0, 1, 2>(instruction, registers, [&](V body_x, V body_y, V heading) HWY_ATTR {
    V sine = F::K(0);
    V cosine = F::K(1);
    if (!round) F::SinCos(heading, sine, cosine);
    V least = F::K(kInfinity);
    for (const Body::Disc& disc : discs) {
      const auto [x, y] = F::DiscCenter(disc, body_x, body_y, sine, cosine);
      least = hn::Min(least, hn::Sub(distance(x, y), F::K(disc.radius)));
    }
    return F::AtFinitePoint(hn::MulAdd(heading, F::K(0), least), body_x, body_y);
  });
}

template <typename T>
void FollowRoute(const Instruction& instruction, const Registers<T>& registers) {
  using V = typename Math<T>::V;
  const auto [least, greatest] = Extent(instruction, registers, 0);
  const VectorArcs<T> arcs(registers.surroundings->routes[instruction.subject]->arcs(), least,
                           greatest);
  const auto op = static_cast<Op>(instruction.opcode);
  if (op == Op::kAdvance) {
    return ForEachVector<0, 1, 2, 3>(instruction, registers,
                                     [&](V s, V x, V y, V tolerance)
                                         HWY_ATTR { return arcs.Advance(s, x, y, tolerance); });
  }
  if (op == Op::kRouteHeading) {
    return ForEachVector<0>(instruction, registers, [&](V s) HWY_ATTR { return arcs.Heading(s); });
  }
  constexpr typename Math<T>::D d;
  // A lone route_x or route_y has second_out == out, so x is stored after y.
  const Operand<T> along(instruction, registers, 0);
  for (size_t lane = 0; lane < registers.count; lane += hn::Lanes(d)) {
    const auto [x, y] = arcs.PointAt(along[lane]);
    hn::Store(y, d, registers.slots[instruction.second_out] + lane);
    if (op == Op::kRouteX) hn::Store(x, d, registers.slots[instruction.out] + lane);
  }
}

}  // namespace

template <typename T>
void QueryNavigation(const Instruction& instruction, const Registers<T>& registers) {
  const Surroundings& world = *registers.surroundings;
  const auto op = static_cast<Op>(instruction.opcode);
  if (op == Op::kMapClearance) {
    ClearanceOnMap(instruction, registers);
  } else if (op == Op::kRouteDistance) {
    ApplyToLanes(instruction, registers, RouteQuery<T, false>(LegsNear(instruction, registers)),
                 std::make_index_sequence<2>());
  } else if (op == Op::kProgress) {
    ApplyToLanes(instruction, registers, RouteQuery<T, true>(LegsNear(instruction, registers)),
                 std::make_index_sequence<2>());
  } else if (op == Op::kTravel) {
    const TravelLength<T> length(*world.travel_fields[instruction.subject]);
    ForEachVector<0, 1>(instruction, registers, length);
  } else {
    FollowRoute(instruction, registers);
  }
}

template void QueryNavigation(const Instruction&, const Registers<float>&);
template void QueryNavigation(const Instruction&, const Registers<double>&);

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
