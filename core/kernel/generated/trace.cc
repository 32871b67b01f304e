#include "core/kernel/generated/trace.h"

#include <limits>
#include <map>
#include <numbers>
#include <utility>

#include "core/kernel/generated/tracing_vectors.h"
#include "hwy/base.h"

namespace feint::generated_code {
namespace {

namespace hn = tracing;

template <typename V>
V WithScalarFallback(hn::AnyMask ordinary, V fast, Op op, V a, V b) {
  return {tracing::builder->Add(
      {Primitive::kWithFallback, {ordinary.id, fast.id, a.id, b.id}, static_cast<uint64_t>(op)})};
}

hn::AnyMask IsOdd(hn::Vector<int32_t> v) { return hn::Record<hn::AnyMask>(Primitive::kIsOdd, v); }

void ScalarFallbackLanes(auto...) = delete;
void WidePow(auto...) = delete;

#include "core/kernel/functions-inl.h"

// What the functions ask of their processor.
template <Processor kProcessor>
struct TraitsOf {
  static constexpr bool kHasEstimates = kProcessor == Processor::kAvx512;
  static constexpr bool kMinGivesItsSecondNaN = kProcessor != Processor::kNeon;
};

// Takes an instruction's operands, and leaves its one or two results in their place.
using Values = std::array<ValueId, kMaxOperands>;
using Tracer = void (*)(Values&);

template <typename V, size_t... kIn>
void Apply(const auto& function, Values& values, std::index_sequence<kIn...> /*operands*/) {
  values[0] = function(V{values[kIn]}...).id;
}

template <typename F, size_t kFusion>
constexpr Tracer FusionTracer() {
  if constexpr (F::kFloat || kFusions[kFusion].find('a') == std::string_view::npos) {
    return [](Values& values) {
      using Function = Fused<F, kFusion>;
      Apply<typename F::V>(Function(), values, std::make_index_sequence<Function::kOperands>());
    };
  }
  return nullptr;
}

// By opcode. They are null for what cannot be traced.
template <typename F, size_t... kFusion>
std::array<Tracer, kOpcodes> MakeTracers(std::index_sequence<kFusion...> /*fusions*/) {
  using V = typename F::V;
  std::array<Tracer, kOpcodes> tracers = {};
  ForEachOwnFunction<F>([&]<auto kFunction>(Op op) {
    tracers[static_cast<Opcode>(op)] = [](Values& values) {
      Apply<V>(kFunction, values, std::make_index_sequence<Arity(kFunction)>());
    };
  });
  tracers[kCopy] = [](Values& /*values*/) {};
  if constexpr (F::kFloat) {
    tracers[kSinCos] = [](Values& values) {
      V sine;
      V cosine;
      F::SinCos({values[0]}, sine, cosine);
      values = {sine.id, cosine.id};
    };
  }
  ((tracers[kFirstFusion + kFusion] = FusionTracer<F, kFusion>()), ...);
  return tracers;
}

template <typename T, Processor kProcessor>
const std::array<Tracer, kOpcodes>& TracersOf() {
  static const auto tracers =
      MakeTracers<Functions<T, TraitsOf<kProcessor>>>(std::make_index_sequence<kFusions.size()>());
  return tracers;
}

const std::array<Tracer, kOpcodes>& TracersFor(Processor processor, Precision precision) {
  // The functions in double ask nothing of their processor.
  if (precision == Precision::kDouble) return TracersOf<double, Processor::kNeon>();
  if (processor == Processor::kAvx512) return TracersOf<float, Processor::kAvx512>();
  return processor == Processor::kAvx2 ? TracersOf<float, Processor::kAvx2>()
                                       : TracersOf<float, Processor::kNeon>();
}

}  // namespace

bool CanTrace(Opcode opcode, Precision precision) {
  return TracersFor(Processor::kNeon, precision)[opcode] != nullptr;
}

VectorCode Trace(std::span<const Instruction> instructions, const std::vector<bool>& read_later,
                 Processor processor, Precision precision) {
  const auto& tracers = TracersFor(processor, precision);
  std::map<Slot, const Instruction*> last_writers;
  for (const Instruction& instruction : instructions)
    last_writers[instruction.out] = last_writers[instruction.second_out] = &instruction;

  VectorCodeBuilder code;
  tracing::builder = &code;
  std::map<Slot, ValueId> written;
  const auto read = [&](Slot slot) {
    if (const auto found = written.find(slot); found != written.end()) return found->second;
    const auto registers = static_cast<Slot>(read_later.size());
    return slot < registers
               ? code.Add({.kind = Primitive::kLoad, .immediate = static_cast<uint64_t>(slot)})
               : code.Add({.kind = Primitive::kScalar,
                           .immediate = static_cast<uint64_t>(slot - registers)});
  };
  for (const Instruction& instruction : instructions) {
    Values values;
    std::ranges::transform(instruction.in, values.begin(), read);
    tracers[instruction.opcode](values);
    for (size_t result = 0; result < (instruction.opcode == kSinCos ? 2 : 1); ++result) {
      const Slot slot = result == 0 ? instruction.out : instruction.second_out;
      written[slot] = values[result];
      if (read_later[slot] && last_writers[slot] == &instruction)
        code.Add({Primitive::kStore,
                  {values[result], kNoValue, kNoValue, kNoValue},
                  static_cast<uint64_t>(slot)});
    }
  }
  tracing::builder = nullptr;
  return code.Finish();
}

}  // namespace feint::generated_code
