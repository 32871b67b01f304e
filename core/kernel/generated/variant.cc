#include "core/kernel/generated/variant.h"

#include <algorithm>
#include <cmath>

namespace feint::generated_code {
namespace {

// A region becomes part of the loop if its shapes times the body's discs are at most this many.
// With more, calling the routine costs little beside its work.
constexpr size_t kMostPairsInLoop = 8;

template <typename T>
RegionLayout LayOut(const Instruction& query, const Surroundings& surroundings,
                    std::vector<double>& numbers) {
  const Region& region = *surroundings.regions[query.subject];
  const Shapes<T>& shapes = region.shapes<T>();
  const std::span<const Body::Disc> discs = DiscsOf(query, surroundings);
  if (!shapes.polygons.empty() || region.size() * discs.size() > kMostPairsInLoop) return {};

  // With no shapes, the body makes no difference.
  const bool round = IsRound(discs) || region.size() == 0;
  // Turning a body takes a sine, which in double is a routine of its own.
  if (!round && std::is_same_v<T, double>) return {};
  RegionLayout layout{true, static_cast<uint8_t>(shapes.boxes.size()),
                      static_cast<uint8_t>(shapes.circles.size()),
                      static_cast<uint8_t>(round ? 0 : discs.size())};
  uint16_t bit = 1;
  const auto add = [&](const auto& shape, std::initializer_list<double> fields) {
    numbers.insert(numbers.end(), fields);
    numbers.insert(numbers.end(), {shape.vx, shape.vy});
    if (shape.vx != 0 || shape.vy != 0) layout.moving |= bit;
    bit <<= 1;
  };
  for (const auto& box : shapes.boxes) add(box, {box.min_x, box.min_y, box.max_x, box.max_y});
  for (size_t i = 0; i < shapes.circles.size(); ++i) {
    const auto& circle = shapes.circles[i];
    if (i > 0 && circle.radius == shapes.circles[i - 1].radius) layout.shares_radius |= bit;
    add(circle, {circle.x, circle.y, circle.radius});
  }
  for (size_t i = 0; i < std::max<size_t>(layout.discs, 1); ++i)
    numbers.insert(numbers.end(), {discs[i].x, discs[i].y, discs[i].radius});
  return layout;
}

}  // namespace

template <typename T>
void Specialize(const Program& program, const Surroundings& surroundings,
                std::span<const double> fixed, Variant& variant, std::vector<double>& numbers) {
  variant.regions.clear();
  numbers.clear();
  for (const size_t query : program.region_queries)
    variant.regions.push_back(LayOut<T>(program.instructions[query], surroundings, numbers));
  variant.branches.clear();
  for (const size_t choice : program.fixed_wheres) {
    const auto condition =
        static_cast<T>(fixed[program.instructions[choice].in[0] - program.registers]);
    if (std::isnan(condition)) {
      variant.branches.push_back(Branch::kNeither);
    } else {
      variant.branches.push_back(condition != 0 ? Branch::kFirst : Branch::kSecond);
    }
  }
}

template void Specialize<float>(const Program&, const Surroundings&, std::span<const double>,
                                Variant&, std::vector<double>&);
template void Specialize<double>(const Program&, const Surroundings&, std::span<const double>,
                                 Variant&, std::vector<double>&);

}  // namespace feint::generated_code
