#include "core/kernel/generated/trace.h"

#include <map>
#include <utility>

#include "core/kernel/generated/avx512_forms.h"
#include "core/kernel/generated/trace_region.h"
#include "core/kernel/generated/traced_functions.h"

namespace feint::generated_code {
namespace traced {
namespace {

// Takes an instruction's operands, and leaves its one or two results in their place.
using Values = std::array<ValueId, kMaxOperands>;
using TraceFunction = void (*)(Values&);

template <typename V, size_t... kIn>
void Apply(const auto& function, Values& values, std::index_sequence<kIn...> /*operands*/) {
  values[0] = function(V{values[kIn]}...).id;
}

template <typename F, size_t kFusion>
constexpr TraceFunction FusionTracer() {
  // In double, the arctangent comes from Highway's library and cannot be traced.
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
std::array<TraceFunction, kOpcodes> MakeTracers(std::index_sequence<kFusion...> /*fusions*/) {
  using V = typename F::V;
  std::array<TraceFunction, kOpcodes> tracers = {};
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
const std::array<TraceFunction, kOpcodes>& TracersOf() {
  static const auto tracers =
      MakeTracers<Functions<T, TraitsOf<kProcessor>>>(std::make_index_sequence<kFusions.size()>());
  return tracers;
}

template <typename T>
const std::array<TraceFunction, kOpcodes>& TracersFor(Processor processor) {
  if (processor == Processor::kAvx512) return TracersOf<T, Processor::kAvx512>();
  return processor == Processor::kAvx2 ? TracersOf<T, Processor::kAvx2>()
                                       : TracersOf<T, Processor::kNeon>();
}

template <typename T>
ValueId TraceQuery(Op op, const RegionTracer<T>& region, const Values& in) {
  if (op == Op::kInside) return region.Inside({in[0]}, {in[1]}, {in[2]}).id;
  if (op == Op::kRegionDistance) return region.Distance({in[0]}, {in[1]}, {in[2]}).id;
  return region.Clearance({in[0]}, {in[1]}, {in[2]}, {in[3]}).id;
}

ValueId LoadFrom(size_t slot) {
  return tracing::builder->Add({.kind = Primitive::kLoad, .immediate = slot});
}

void StoreTo(size_t slot, ValueId value) {
  tracing::builder->Add({Primitive::kStore, {value, kNoValue, kNoValue, kNoValue}, slot});
}

// One step's noise, as NoiseStreams::Draw gives it. The streams are in the slots from `slot` on.
std::vector<ValueId> TraceNoise(const NoiseShape& shape, bool has_spare, size_t slot) {
  using G = Generators<AnyFunctions<float>>;
  G streams{{LoadFrom(slot)}, {LoadFrom(slot + 1)}, {LoadFrom(slot + 2)}, {LoadFrom(slot + 3)}};
  const size_t spare_slot = slot + kStreamSlots - 1;
  std::vector<ValueId> noise;
  while (noise.size() + (has_spare ? 1 : 0) < shape.normal) {
    const G::V radius = G::SignedRadius(streams.Next());
    G::V first;
    G::V second;
    G::NormalPair(radius, streams.Next(), first, second);
    noise.insert(noise.end(), {first.id, second.id});
  }
  if (has_spare) noise.push_back(LoadFrom(spare_slot));
  if (noise.size() > shape.normal) {
    StoreTo(spare_slot, noise.back());
    noise.pop_back();
  }
  for (size_t i = 0; i < shape.uniform; ++i) noise.push_back(G::Uniform(streams.Next()).id);
  for (size_t i = 0; i < shape.laplace; ++i) noise.push_back(G::Laplace(streams.Next()).id);
  for (const G::Bits word : {streams.a, streams.b, streams.c, streams.d}) StoreTo(slot++, word.id);
  return noise;
}

}  // namespace
}  // namespace traced

bool CanTrace(Opcode opcode, Precision precision) {
  // The answer is the same for every processor.
  return (precision == Precision::kFloat
              ? traced::TracersFor<float>(Processor::kNeon)
              : traced::TracersFor<double>(Processor::kNeon))[opcode] != nullptr;
}

VectorCode Trace(const Program& program, const Variant& variant,
                 std::span<const SpecializedInstruction> instructions, bool draws,
                 const std::vector<bool>& read_later) {
  const bool in_float = variant.precision == Precision::kFloat;
  const auto& functions = in_float ? traced::TracersFor<float>(variant.processor)
                                   : traced::TracersFor<double>(variant.processor);
  std::map<Slot, const SpecializedInstruction*> last_writers;
  for (const SpecializedInstruction& specialized : instructions)
    last_writers[specialized.instruction.out] = last_writers[specialized.instruction.second_out] =
        &specialized;

  VectorCodeBuilder code;
  tracing::builder = &code;
  std::map<Slot, ValueId> written;
  const auto write = [&](Slot slot, ValueId value, bool is_last) {
    written[slot] = value;
    if (is_last && read_later[slot]) traced::StoreTo(slot, value);
  };
  const auto read = [&](Slot slot) {
    if (const auto found = written.find(slot); found != written.end()) return found->second;
    if (slot < static_cast<Slot>(program.registers)) return traced::LoadFrom(slot);
    return code.Add({.kind = Primitive::kScalar, .immediate = slot - program.registers});
  };

  if (draws) {
    Slot slot = program.first_noise;
    for (const ValueId value :
         traced::TraceNoise(program.noise, variant.noise == NoiseSource::kStreamsAndSpare,
                            program.registers + program.scalars())) {
      write(slot, value, !last_writers.contains(slot));
      ++slot;
    }
  }
  for (const SpecializedInstruction& specialized : instructions) {
    const auto& [instruction, layout, scalar] = specialized;
    traced::Values values;
    std::ranges::transform(instruction.in, values.begin(), read);
    if (layout.in_loop) {
      const auto op = static_cast<Op>(instruction.opcode);
      values[0] = in_float ? traced::TraceQuery<float>(op, {layout, scalar}, values)
                           : traced::TraceQuery<double>(op, {layout, scalar}, values);
    } else {
      functions[instruction.opcode](values);
    }
    write(instruction.out, values[0], last_writers[instruction.out] == &specialized);
    if (instruction.opcode == kSinCos)
      write(instruction.second_out, values[1],
            last_writers[instruction.second_out] == &specialized);
  }
  tracing::builder = nullptr;
  return variant.processor == Processor::kAvx512 ? WithAvx512Forms(code.Finish()) : code.Finish();
}

}  // namespace feint::generated_code
