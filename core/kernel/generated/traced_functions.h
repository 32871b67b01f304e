// The interpreter's own functions, on vectors that record what is done with them.
#ifndef FEINT_CORE_KERNEL_GENERATED_TRACED_FUNCTIONS_H_
#define FEINT_CORE_KERNEL_GENERATED_TRACED_FUNCTIONS_H_

#include <array>
#include <limits>
#include <numbers>

#include "core/expression/operations.h"
#include "core/kernel/fusion.h"
#include "core/kernel/generated/processor.h"
#include "core/kernel/generated/tracing_vectors.h"
#include "hwy/base.h"

namespace feint::generated_code::traced {

namespace hn = tracing;

template <typename V>
V WithScalarFallback(hn::AnyMask ordinary, V fast, Op op, V a, V b) {
  return {tracing::builder->Add(
      {Primitive::kWithFallback, {ordinary.id, fast.id, a.id, b.id}, static_cast<uint64_t>(op)})};
}

inline hn::AnyMask IsOdd(hn::Vector<int32_t> v) {
  return hn::Record<hn::AnyMask>(Primitive::kIsOdd, v);
}

// Only functions that stay with the interpreter use these. They are declared so that
// functions-inl.h compiles.
void ScalarFallbackLanes(auto...) = delete;
void WidePow(auto...) = delete;

#include "core/kernel/functions-inl.h"
#include "core/kernel/random-inl.h"
#include "core/kernel/shapes-inl.h"

// What the functions need to know about the processor. It must agree with TargetTraits in
// vector_math-inl.h.
template <Processor kProcessor>
struct TraitsOf {
  static constexpr bool kHasReciprocalEstimate = kProcessor == Processor::kAvx512;
  static constexpr bool kMinMaxGiveSecondIfNaN = kProcessor != Processor::kNeon;
};

// Enough for noise and shapes, which are the same on every processor.
template <typename T>
using AnyFunctions = Functions<T, TraitsOf<Processor::kNeon>>;

}  // namespace feint::generated_code::traced

#endif  // FEINT_CORE_KERNEL_GENERATED_TRACED_FUNCTIONS_H_
