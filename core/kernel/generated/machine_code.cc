#include "core/kernel/generated/machine_code.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "core/kernel/generated/loop_writer.h"
#include "core/kernel/generated/trace.h"
#include "core/kernel/instructions.h"

namespace feint::generated_code {
namespace {

// Generating cannot be interrupted, so these bound its time. A function such as the sine is one
// instruction, and dozens of vector operations.
constexpr size_t kMostInstructions = 2000;
constexpr size_t kMostVectorOperations = 10'000;

// A longer run is cut in two, which keeps each loop within the cache of decoded instructions.
constexpr size_t kLongestRun = 400;

std::atomic<bool> allowed_by_tests = true;

template <typename T>
void MendLanes(void* frame, uint32_t op, uint32_t vector_bytes) {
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

// Turns the registers that are read after an instruction into those that are read from it on.
void MarkReads(const Program& program, const Instruction& instruction, std::vector<bool>& read) {
  if (instruction.opcode < kCopy && IsProduct(static_cast<Op>(instruction.opcode))) {
    const Product& product = program.products[instruction.in[0]];
    for (const Slot slot : product.outputs) read[slot] = false;
    for (const auto& [slot, varying] : product.inputs) {
      if (varying) read[slot] = true;
    }
    return;
  }
  read[instruction.out] = read[instruction.second_out] = false;
  for (size_t i = 0; i < instruction.in.size(); ++i) {
    if ((instruction.varying >> i & 1) != 0) read[instruction.in[i]] = true;
  }
}

std::vector<Lanes<uint8_t>> VectorsOf(const LoopData& data, size_t vector_bytes,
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

std::unique_ptr<MachineCode> MachineCode::Generate(const Program& program, Processor processor,
                                                   Precision precision) {
  const std::span<const Instruction> all = program.instructions;
  if (all.size() > kMostInstructions) return nullptr;
  const std::unique_ptr<Emitter> emitter = processor == Processor::kNeon
                                               ? MakeNeonEmitter(precision)
                                               : MakeX86Emitter(processor, precision);
  auto code = std::make_unique<MachineCode>();
  LoopData data;
  size_t operations = 0;
  std::vector<std::optional<size_t>> starts;  // by piece

  // From the end, so that it is known which registers are still to be read.
  std::vector<bool> read(program.registers);
  for (const Slot slot : program.outputs) read[slot] = true;
  for (size_t end = all.size(); end > 0;) {
    size_t first = end;
    while (first > 0 && end - first < kLongestRun && CanTrace(all[first - 1].opcode, precision))
      --first;
    if (first == end) {
      starts.emplace_back();
      --first;
    } else {
      const VectorCode traced = Trace(all.subspan(first, end - first), read, processor, precision);
      operations += traced.size();
      if (operations > kMostVectorOperations) return nullptr;
      starts.emplace_back(WriteLoop(traced, *emitter, data));
    }
    code->pieces.push_back({nullptr, first});
    while (end > first) MarkReads(program, all[--end], read);
  }

  uint8_t* const start = code->memory.emplace(emitter->Finish()).start();
  if (start == nullptr) return nullptr;
  for (size_t i = 0; i < starts.size(); ++i) {
    if (const std::optional<size_t>& offset = starts[i])
      code->pieces[i].loop = reinterpret_cast<Loop>(start + *offset);
  }
  std::ranges::reverse(code->pieces);
  const bool in_float = precision == Precision::kFloat;
  code->constants =
      VectorsOf(data, emitter->resources().vector_bytes, in_float ? sizeof(float) : sizeof(double));
  code->frame_bytes = data.frame_bytes;
  code->fallback = in_float ? MendLanes<float> : MendLanes<double>;
  return code;
}

const MachineCode* MachineCodeCache::For(const Program& program, Precision precision) {
  const std::optional<Processor> processor = BestProcessor();
  if (!processor || !IsEnabled()) return nullptr;
  Entry& entry = entries_[static_cast<size_t>(*processor)][static_cast<size_t>(precision)];
  if (!entry.claimed.load(std::memory_order_relaxed) && !entry.claimed.exchange(true)) {
    entry.code = MachineCode::Generate(program, *processor, precision);
    entry.ready.store(entry.code.get(), std::memory_order_release);
  }
  return entry.ready.load(std::memory_order_acquire);
}

bool IsEnabled() {
  static const bool allowed = SystemAllows();
  return allowed && allowed_by_tests.load(std::memory_order_relaxed) && BestProcessor();
}

void AllowForTests(bool allowed) { allowed_by_tests = allowed; }

}  // namespace feint::generated_code
