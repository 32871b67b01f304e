// The routines that query regions. They take one shape at a time over all the paths, which keeps
// its numbers in the processor's registers. Generated code does small regions itself, with
// generated/trace_region.h, which must keep the same order of operations.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/regions.cc"
#include "hwy/foreach_target.h"
// What follows is compiled once per instruction set.
#include "core/kernel/loops-inl.h"
#include "core/kernel/nearby-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {
namespace {

// The points that an instruction asks about, and a value for each.
template <typename T>
class RegionQuery : PlanarMath<T> {
 public:
  // `time` is the operand that has the steps for which the shapes have moved.
  HWY_INLINE RegionQuery(const Instruction& instruction, const Registers<T>& registers, int time)
      : instruction_(instruction),
        registers_(registers),
        count_(registers.count),
        x_(Operand<T>(instruction, registers, 0)),
        y_(Operand<T>(instruction, registers, 1)),
        elapsed_(Operand<T>(instruction, registers, time)) {}

  HWY_INLINE void Inside(const ShapeList<T>& shapes) {
    Fill(values_, 0);
    const auto include = [&](const auto& shape) HWY_ATTR {
      Update(values_, shape, x_, y_, [](const auto& own, V inside, V x, V y) HWY_ATTR {
        return P::Pick(P::Contains(own, x, y), K(1), inside);
      });
    };
    for (const Box& box : shapes.boxes) include(box);
    for (const Circle& circle : shapes.circles) include(circle);
    shapes.ForEachPolygon(include);
    WriteResults([](V inside, size_t /*lane*/) HWY_ATTR { return inside; });
  }

  HWY_INLINE void Distance(const ShapeList<T>& shapes) {
    Fill(values_, kInfinity);
    LowerToGaps(shapes, x_, y_, 0);
    WriteResults([](V gap, size_t /*lane*/) HWY_ATTR { return hn::Max(gap, K(0)); });
  }

  HWY_INLINE void Clearance(const ShapeList<T>& shapes, std::span<const Body::Disc> discs) {
    const Operand<T> heading(instruction_, registers_, 2);
    Fill(values_, kInfinity);
    if (IsRound(discs)) {
      LowerToGaps(shapes, x_, y_, discs[0].radius);
    } else {
      Lanes<T> sines, cosines, xs, ys;
      for (size_t i = 0; i < count_; i += hn::Lanes(d)) {
        V sine, cosine;
        P::SinCos(heading[i], sine, cosine);
        hn::Store(sine, d, &sines[i]);
        hn::Store(cosine, d, &cosines[i]);
      }
      for (const Body::Disc disc : discs) {
        for (size_t i = 0; i < count_; i += hn::Lanes(d)) {
          const auto [x, y] =
              P::DiscCenter(disc, x_[i], y_[i], hn::Load(d, &sines[i]), hn::Load(d, &cosines[i]));
          hn::Store(x, d, &xs[i]);
          hn::Store(y, d, &ys[i]);
        }
        LowerToGaps(shapes, Operand<T>(xs), Operand<T>(ys), disc.radius);
      }
    }
    WriteResults([&](V gap, size_t lane) HWY_ATTR { return hn::MulAdd(heading[lane], K(0), gap); });
  }

 private:
  using P = PlanarMath<T>;
  using P::d, P::K;
  using typename P::V;
  using Box = typename Shapes<T>::Box;
  using Circle = typename Shapes<T>::Circle;
  using Polygon = typename Shapes<T>::Polygon;

  HWY_INLINE void Fill(Lanes<T>& values, double value) const {
    for (size_t i = 0; i < count_; i += hn::Lanes(d)) hn::Store(K(value), d, &values[i]);
  }

  // Sets each value to update(shape, value, x, y), for the point as the shape sees it.
  template <typename Shape, typename Function>
  HWY_INLINE void Update(Lanes<T>& values, const Shape& given, Operand<T> x, Operand<T> y,
                         const Function& update) const {
    // The compiler knows that no store can change a local copy, so it loads the shape's numbers
    // only once.
    const std::conditional_t<std::is_same_v<Shape, Polygon>, const Shape&, Shape> shape = given;
    const size_t count = count_;
    if (shape.vx == 0 && shape.vy == 0) {
      for (size_t i = 0; i < count; i += hn::Lanes(d))
        hn::Store(update(shape, hn::Load(d, &values[i]), x[i], y[i]), d, &values[i]);
      return;
    }
    const Operand<T> elapsed = elapsed_;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
      const auto [seen_x, seen_y] = P::SeenFrom(shape, x[i], y[i], elapsed[i]);
      hn::Store(update(shape, hn::Load(d, &values[i]), seen_x, seen_y), d, &values[i]);
    }
  }

  // Lowers each value to the signed distance from its point to the shapes, less `radius`.
  HWY_NOINLINE void LowerToGaps(const ShapeList<T>& shapes, Operand<T> xs, Operand<T> ys,
                                double radius) {
    const auto lower = [&](const auto& shape) HWY_ATTR {
      Update(values_, shape, xs, ys, [radius](const auto& own, V least, V x, V y) HWY_ATTR {
        return hn::Min(least, hn::Sub(Gap(own, x, y), K(radius)));
      });
    };
    for (const Box& box : shapes.boxes) lower(box);
    shapes.ForEachPolygon(lower);

    // Circles of one radius, as a lidar's points are, share one square root.
    Lanes<T> squares;
    for (auto circle = shapes.circles.begin(); circle != shapes.circles.end();) {
      const T size = circle->radius;
      Fill(squares, kInfinity);
      for (; circle != shapes.circles.end() && circle->radius == size; ++circle) {
        Update(squares, *circle, xs, ys, [](const Circle& own, V least, V x, V y) HWY_ATTR {
          return hn::Min(least, P::SquareToCenter(own, x, y));
        });
      }
      for (size_t i = 0; i < count_; i += hn::Lanes(d)) {
        const V gap = hn::Sub(hn::Sub(P::Sqrt(hn::Load(d, &squares[i])), K(size)), K(radius));
        hn::Store(hn::Min(hn::Load(d, &values_[i]), gap), d, &values_[i]);
      }
    }
  }

  static HWY_INLINE V Gap(const Box& box, V x, V y) { return P::GapToBox(box, x, y); }

  static HWY_INLINE V Gap(const Polygon& polygon, V x, V y) {
    const V distance = P::DistanceToEdges(polygon, x, y);
    return hn::IfThenElse(P::Contains(polygon, x, y), hn::Neg(distance), distance);
  }

  // The output may be the register of an operand, so it is written last.
  template <typename Function>
  HWY_INLINE void WriteResults(const Function& finish) const {
    T* const out = registers_.slots[instruction_.out];
    const Operand<T> x = x_;
    const Operand<T> y = y_;
    for (size_t i = 0, count = count_; i < count; i += hn::Lanes(d))
      hn::Store(P::AtFinitePoint(finish(hn::Load(d, &values_[i]), i), x[i], y[i]), d, out + i);
  }

  const Instruction& instruction_;
  const Registers<T>& registers_;
  const size_t count_;
  const Operand<T> x_, y_, elapsed_;
  Lanes<T> values_;
};

}  // namespace

template <typename T>
void QueryRegion(const Instruction& instruction, const Registers<T>& registers) {
  const auto op = static_cast<Op>(instruction.opcode);
  const int time = op == Op::kRegionClearance ? 3 : 2;
  RegionQuery<T> query(instruction, registers, time);
  if (op == Op::kInside)
    return query.Inside(
        ShapesNear(instruction, registers, /*reach=*/0, time, /*only_inside=*/true));
  const std::span<const Body::Disc> discs = DiscsOf(instruction, *registers.surroundings);
  double reach = 0;
  for (const Body::Disc& disc : discs) reach = std::max(reach, std::abs(disc.x) + std::abs(disc.y));
  const ShapeList<T> shapes =
      ShapesNear(instruction, registers, reach, time, /*only_inside=*/false);
  if (op == Op::kRegionDistance) {
    query.Distance(shapes);
  } else {
    query.Clearance(shapes, discs);
  }
}

template void QueryRegion(const Instruction&, const Registers<float>&);
template void QueryRegion(const Instruction&, const Registers<double>&);

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
