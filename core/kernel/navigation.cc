// The instructions that robots find their way with: along routes, and on maps.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/navigation.cc"
#include "hwy/foreach_target.h"
// What follows is compiled once per instruction set.
#include "core/kernel/loops-inl.h"
#include "core/kernel/nearby-inl.h"
#include "core/kernel/vector_fields-inl.h"
#include "core/kernel/vector_routes-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {
namespace {

// As Sweep, but one vector at a time: these functions are long enough to fill the processor.
template <size_t kOperands, typename T, typename Function>
HWY_INLINE void ForEachVector(const Instruction& instruction, const Registers<T>& registers,
                              const Function& function) {
  constexpr typename Math<T>::D d;
  for (size_t lane = 0; lane < registers.count; lane += hn::Lanes(d)) {
    std::array<typename Math<T>::V, kOperands> in = {};
    for (size_t i = 0; i < kOperands; ++i) in[i] = Operand<T>(instruction, registers, i)[lane];
    hn::Store(function(in), d, registers.slots[instruction.out] + lane);
  }
}

template <typename T>
void ClearanceOnMap(const Instruction& instruction, const Registers<T>& registers) {
  using F = PlanarMath<T>;
  using V = typename F::V;
  const MapSignedDistance<T> distance(*registers.surroundings->maps[instruction.subject]);
  const std::span<const Body::Disc> discs = DiscsOf(instruction, registers);
  const bool round = IsRound(discs);
  ForEachVector<3>(instruction, registers, [&](const std::array<V, 3>& in) HWY_ATTR {
    V sine = F::K(0);
    V cosine = F::K(1);
    if (!round) F::SinCos(in[2], sine, cosine);
    V least = F::K(kInfinity);
    for (const Body::Disc& disc : discs) {
      const auto [x, y] = F::Place(disc, in[0], in[1], sine, cosine);
      least = hn::Min(least, hn::Sub(distance(x, y), F::K(disc.radius)));
    }
    return F::AtFinitePoint(hn::MulAdd(in[2], F::K(0), least), in[0], in[1]);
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
    return ForEachVector<4>(instruction, registers, [&](const std::array<V, 4>& in) HWY_ATTR {
      return arcs.Advance(in[0], in[1], in[2], in[3]);
    });
  }
  ForEachVector<1>(instruction, registers, [&](const std::array<V, 1>& in) HWY_ATTR {
    return op == Op::kRouteX ? arcs.X(in[0])
                             : (op == Op::kRouteY ? arcs.Y(in[0]) : arcs.Heading(in[0]));
  });
}

}  // namespace

template <typename T>
void Navigate(const Instruction& instruction, const Registers<T>& registers) {
  using V = typename Math<T>::V;
  const Surroundings& world = *registers.surroundings;
  const auto op = static_cast<Op>(instruction.opcode);
  if (op == Op::kMapClearance) {
    ClearanceOnMap(instruction, registers);
  } else if (op == Op::kRouteDistance) {
    Sweep(instruction, registers, RouteQuery<T, false>(LegsNear(instruction, registers)),
          std::make_index_sequence<2>());
  } else if (op == Op::kProgress) {
    Sweep(instruction, registers, RouteQuery<T, true>(LegsNear(instruction, registers)),
          std::make_index_sequence<2>());
  } else if (op == Op::kTravel) {
    const TravelLength<T> length(*world.travel_fields[instruction.subject]);
    ForEachVector<2>(instruction, registers,
                     [&](const std::array<V, 2>& in) HWY_ATTR { return length(in[0], in[1]); });
  } else {
    FollowRoute(instruction, registers);
  }
}

template void Navigate(const Instruction&, const Registers<float>&);
template void Navigate(const Instruction&, const Registers<double>&);

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
