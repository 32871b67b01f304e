#include "core/kernel/generated/machine_code.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "core/kernel/generated/loop_writer.h"
#include "core/kernel/generated/specialized_instructions.h"
#include "core/kernel/generated/trace.h"
#include "core/kernel/instructions.h"

namespace feint::generated_code {
namespace {

// Generating cannot be interrupted, so these bound its time. A function such as the sine is one
// instruction, and dozens of vector operations.
constexpr size_t kMostInstructions = 4000;
constexpr size_t kMostVectorOperations = 10'000;

// A longer run is cut in two, which keeps each loop within the cache of decoded instructions.
constexpr size_t kLongestRun = 600;

std::atomic<bool> allowed_by_tests = true;

template <typename T>
void ApplyScalarFallback(void* frame, uint32_t op, uint32_t vector_bytes) {
  constexpr size_t kStride = kVectorBytes / sizeof(T);
  T* const ordinary = static_cast<T*>(frame);
  T* const result = ordinary + kStride;
  const T* const a = result + kStride;
  const T* const b = a + kStride;
  for (size_t i = 0; i < vector_bytes / sizeof(T); ++i) {
    if (ordinary[i] == 0)
      result[i] = static_cast<T>(Describe(static_cast<Op>(op)).apply(a[i], b[i], 0));
  }
}

bool FitsLoop(const SpecializedInstruction& specialized, Precision precision) {
  return specialized.layout.in_loop || CanTrace(specialized.instruction.opcode, precision);
}

// Whether the noise can be drawn after some instructions, because they leave its registers alone.
bool CanDrawAfter(std::span<const SpecializedInstruction> instructions, const Program& program) {
  const auto is_noise = [&](Slot slot) {
    return slot >= program.first_noise &&
           slot < program.first_noise + static_cast<Slot>(program.noise.size());
  };
  return std::ranges::none_of(instructions, [&](const SpecializedInstruction& specialized) {
    const Instruction& earlier = specialized.instruction;
    return earlier.is_product() || is_noise(earlier.out) || is_noise(earlier.second_out) ||
           std::ranges::any_of(earlier.in, is_noise);
  });
}

std::vector<Lanes<uint8_t>> ConstantVectors(const LoopData& data, size_t vector_bytes,
                                            size_t lane_bytes) {
  std::vector<Lanes<uint8_t>> memory(BlocksFor(data.constants.size() * vector_bytes));
  auto* const bytes = reinterpret_cast<uint8_t*>(memory.data());
  for (const auto& [bits, index] : data.constants) {
    // The processors are all little-endian.
    for (size_t at = 0; at < vector_bytes; at += lane_bytes)
      std::memcpy(bytes + index * vector_bytes + at, &bits, lane_bytes);
  }
  return memory;
}

bool SystemAllows() {
  const char* const choice = std::getenv("FEINT_KERNEL");
  if (choice != nullptr && std::string_view(choice) == "interpreted") return false;
  constexpr std::array<uint8_t, 1> kAnything = {0};
  return ExecutableMemory(kAnything).start() != nullptr;
}

}  // namespace

std::unique_ptr<MachineCode> MachineCode::Generate(const Program& program, const Variant& variant) {
  if (program.instructions.size() > kMostInstructions) return nullptr;
  const std::vector<SpecializedInstruction> needed = SpecializeInstructions(program, variant);
  const std::span instructions(needed);
  const std::unique_ptr<Emitter> emitter =
      variant.processor == Processor::kNeon ? MakeNeonEmitter(variant.precision)
                                            : MakeX86Emitter(variant.processor, variant.precision);
  auto code = std::make_unique<MachineCode>();
  LoopData data;
  size_t operations = 0;
  std::vector<std::optional<size_t>> starts;  // by piece

  // The program is cut into pieces from its end backwards, so that each loop knows which registers
  // are read after it. A piece is one call of a routine, or a run of instructions that becomes a
  // loop.
  std::vector<bool> read = ReadAtEnd(program);
  bool must_draw = variant.noise != NoiseSource::kRegisters;
  for (size_t end = instructions.size(); end > 0 || must_draw;) {
    size_t first = end;
    while (first > 0 && end - first < kLongestRun &&
           FitsLoop(instructions[first - 1], variant.precision))
      --first;
    if (first == end && first > 0) {
      --first;
      starts.emplace_back();
      code->pieces.push_back({nullptr, instructions[first].instruction});
    } else {
      // The noise is drawn in the last loop that can do it.
      const bool draws = must_draw && CanDrawAfter(instructions.first(first), program);
      must_draw = must_draw && !draws;
      const VectorCode traced =
          Trace(program, variant, instructions.subspan(first, end - first), draws, read);
      operations += traced.size();
      if (operations > kMostVectorOperations) return nullptr;
      starts.emplace_back(WriteLoop(traced, *emitter, data));
      code->pieces.emplace_back();
    }
    for (; end > first; --end) MarkReads(program, instructions[end - 1].instruction, read);
  }

  uint8_t* const start = code->memory.emplace(emitter->Finish()).start();
  if (start == nullptr) return nullptr;
  for (size_t i = 0; i < starts.size(); ++i) {
    if (const std::optional<size_t>& offset = starts[i])
      code->pieces[i].loop = reinterpret_cast<Loop>(start + *offset);
  }
  std::ranges::reverse(code->pieces);
  const bool in_float = variant.precision == Precision::kFloat;
  code->constants = ConstantVectors(data, emitter->resources().vector_bytes,
                                    in_float ? sizeof(float) : sizeof(double));
  code->frame_bytes = data.frame_bytes;
  code->fallback = in_float ? ApplyScalarFallback<float> : ApplyScalarFallback<double>;
  return code;
}

const MachineCodeCache::Entry* MachineCodeCache::Find(const Variant& variant) const {
  for (size_t i = 0, size = size_.load(std::memory_order_acquire); i < size; ++i) {
    if (entries_[i]->variant == variant) return entries_[i].get();
  }
  return nullptr;
}

const MachineCode* MachineCodeCache::For(const Program& program, const Variant& variant) {
  if (const Entry* known = Find(variant)) return known->ready.load(std::memory_order_acquire);
  std::unique_lock lock(adding_);
  if (size_ >= kMostSpecialized && !variant.is_general()) {
    lock.unlock();
    return For(program, {variant.processor, variant.precision, variant.noise});
  }
  if (Find(variant) != nullptr) return nullptr;  // another thread has just begun to generate it
  entries_[size_] = std::make_unique<Entry>();
  Entry& entry = *entries_[size_];
  entry.variant = variant;
  ++size_;
  lock.unlock();
  entry.code = MachineCode::Generate(program, variant);
  entry.ready.store(entry.code.get(), std::memory_order_release);
  return entry.code.get();
}

bool IsEnabled() {
  static const bool allowed = SystemAllows();
  return allowed && allowed_by_tests.load(std::memory_order_relaxed) && BestProcessor();
}

void AllowForTests(bool allowed) { allowed_by_tests = allowed; }

}  // namespace feint::generated_code
