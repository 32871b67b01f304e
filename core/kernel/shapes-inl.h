// Boxes and circles on vectors, with the meaning that core/geometry gives them. Like
// functions-inl.h, this is included inside a namespace that says what `hn` is. A shape's numbers
// are scalars for the interpreter, and vectors for generated code.

// `F` is a Functions.
template <typename F>
struct ShapeFunctions : F {
  using F::K;
  using typename F::M;
  using typename F::V;

  // `result`, or NaN unless x and y are finite.
  static HWY_INLINE V AtFinitePoint(V result, V x, V y) {
    return hn::MulAdd(x, K(0), hn::MulAdd(y, K(0), result));
  }

  static HWY_INLINE V SquaredNorm(V x, V y) { return hn::MulAdd(x, x, hn::Mul(y, y)); }

  // Where a disc of a body is, for a pose with this sine and cosine of its heading.
  template <typename Disc>
  static HWY_INLINE std::array<V, 2> DiscCenter(const Disc& disc, V x, V y, V sine, V cosine) {
    return {hn::NegMulAdd(K(disc.y), sine, hn::MulAdd(K(disc.x), cosine, x)),
            hn::MulAdd(K(disc.y), cosine, hn::MulAdd(K(disc.x), sine, y))};
  }

  // A point as a shape sees it, once that has moved for `elapsed` steps.
  template <typename Shape>
  static HWY_INLINE std::array<V, 2> SeenFrom(const Shape& shape, V x, V y, V elapsed) {
    return {hn::NegMulAdd(elapsed, K(shape.vx), x), hn::NegMulAdd(elapsed, K(shape.vy), y)};
  }

  template <typename Box>
  static HWY_INLINE M InBox(const Box& box, V x, V y) {
    return hn::And(F::Within(x, box.min_x, box.max_x), F::Within(y, box.min_y, box.max_y));
  }

  // The signed distance.
  template <typename Box>
  static HWY_INLINE V GapToBox(const Box& box, V x, V y) {
    x = hn::Max(hn::Sub(K(box.min_x), x), hn::Sub(x, K(box.max_x)));
    y = hn::Max(hn::Sub(K(box.min_y), y), hn::Sub(y, K(box.max_y)));
    return hn::Add(hn::Sqrt(SquaredNorm(hn::Max(x, K(0)), hn::Max(y, K(0)))),
                   hn::Min(hn::Max(x, y), K(0)));
  }

  template <typename Circle>
  static HWY_INLINE V SquareToCenter(const Circle& circle, V x, V y) {
    return SquaredNorm(hn::Sub(x, K(circle.x)), hn::Sub(y, K(circle.y)));
  }

  template <typename Circle>
  static HWY_INLINE M InCircle(const Circle& circle, V x, V y) {
    return hn::Le(SquareToCenter(circle, x, y), F::Square(K(circle.radius)));
  }
};
