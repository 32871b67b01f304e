#include "core/kernel/batch.h"

#include <algorithm>

#include "core/kernel/machine.h"

namespace feint {

BatchFunction::BatchFunction(const Program& program, Evaluator& evaluator, Precision precision)
    : program_(&program), surroundings_(&evaluator.surroundings()), precision_(precision) {
  evaluator.Run(program.setup);
  fixed_ = evaluator.Get(program.fixed_scalars);
  timed_ = evaluator.Get(program.timed_scalars);
}

template <typename T>
void BatchFunction::Run(size_t count, std::span<const double* const> inputs,
                        std::span<double* const> outputs) const {
  thread_local Machine<T> machine;
  machine.Load(*program_, *surroundings_, fixed_);
  machine.SetTime(timed_);
  for (size_t first = 0; first < count; first += kBlock) {
    const size_t size = std::min(kBlock, count - first);
    for (size_t i = 0; i < inputs.size(); ++i) {
      if (size < kBlock) machine.Fill(i, inputs[i][first]);
      std::copy_n(inputs[i] + first, size, machine[i]);
    }
    machine.Run(size);
    for (size_t i = 0; i < outputs.size(); ++i) {
      std::copy_n(machine.output(i), size, outputs[i] + first);
    }
  }
}

void BatchFunction::operator()(size_t count, std::span<const double* const> inputs,
                               std::span<double* const> outputs) const {
  if (precision_ == Precision::kFloat) {
    Run<float>(count, inputs, outputs);
  } else {
    Run<double>(count, inputs, outputs);
  }
}

}  // namespace feint
