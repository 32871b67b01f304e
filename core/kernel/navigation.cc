// The instructions that robots find their way with.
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
    std::array<typename Math<T>::V, kOperands> in;
    for (size_t i = 0; i < kOperands; ++i) {
      in[i] =
          hn::Load(d, registers.slots[instruction.in[i]] + (instruction.varying >> i & 1) * lane);
    }
    hn::Store(function(in), d, registers.slots[instruction.out] + lane);
  }
}

template <typename T>
std::span<const Body::Disc> DiscsOf(const Instruction& instruction, const Registers<T>& registers) {
  static constexpr Body::Disc kPoint = {0, 0, 0};
  const auto body = instruction.others.region;
  return body < 0 ? std::span(&kPoint, 1)
                  : std::span(registers.surroundings->bodies[body]->discs());
}

// `distance` takes x, y and the instruction's last operand.
template <size_t kOperands, typename T, typename Distance>
void Clearance(const Instruction& instruction, const Registers<T>& registers,
               const Distance& distance) {
  using F = PlanarMath<T>;
  using V = typename F::V;
  const std::span<const Body::Disc> discs = DiscsOf(instruction, registers);
  const bool round = discs.size() == 1 && discs[0].x == 0 && discs[0].y == 0;
  ForEachVector<kOperands>(
      instruction, registers, [&](const std::array<V, kOperands>& in) HWY_ATTR {
        V sine = F::K(0);
        V cosine = F::K(1);
        if (!round) F::SinCos(in[2], sine, cosine);
        V least = F::K(kInfinity);
        for (const Body::Disc& disc : discs) {
          const V x = hn::NegMulAdd(F::K(disc.y), sine, hn::MulAdd(F::K(disc.x), cosine, in[0]));
          const V y = hn::MulAdd(F::K(disc.y), cosine, hn::MulAdd(F::K(disc.x), sine, in[1]));
          least = hn::Min(least, hn::Sub(distance(x, y, in.back()), F::K(disc.radius)));
        }
        return F::AtFinitePoint(hn::MulAdd(in[2], F::K(0), least), in[0], in[1]);
      });
}

template <typename T>
void QueryRegion(const Instruction& instruction, const Registers<T>& registers) {
  using V = typename Math<T>::V;
  const auto op = static_cast<Op>(instruction.opcode);
  double reach = 0;
  for (const Body::Disc& disc : DiscsOf(instruction, registers))
    reach = std::max(reach, std::abs(disc.x) + std::abs(disc.y));
  const ShapeList<T> shapes =
      ShapesNear(instruction, registers, reach, Describe(op).arity - 1, op == Op::kInside);
  const auto distance = [&](V x, V y, V elapsed)
                            HWY_ATTR { return RegionSignedDistance<T>::To(shapes, x, y, elapsed); };
  constexpr std::make_index_sequence<3> kOperands;
  if (op == Op::kRegionClearance) {
    Clearance<4>(instruction, registers, distance);
  } else if (op == Op::kRegionDistance) {
    ForEachVector<3>(instruction, registers, [&](const std::array<V, 3>& in) HWY_ATTR {
      return PlanarMath<T>::AtFinitePoint(hn::Max(distance(in[0], in[1], in[2]), Math<T>::K(0)),
                                          in[0], in[1]);
    });
  } else if (registers.surroundings->regions[instruction.subject]->moving()) {
    Sweep(instruction, registers, InsideQuery<T, true>(shapes), kOperands);
  } else {
    Sweep(instruction, registers, InsideQuery<T, false>(shapes), kOperands);
  }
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
    const MapSignedDistance<T> distance(*world.maps[instruction.subject]);
    Clearance<3>(instruction, registers,
                 [&](V x, V y, V /*heading*/) HWY_ATTR { return distance(x, y); });
  } else if (Describe(op).subject == Subject::kRegion) {
    QueryRegion(instruction, registers);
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
