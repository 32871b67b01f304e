#ifndef FEINT_CORE_KERNEL_BATCH_H_
#define FEINT_CORE_KERNEL_BATCH_H_

#include <span>
#include <vector>

#include "core/expression/evaluator.h"
#include "core/kernel/block.h"
#include "core/kernel/program.h"

namespace feint {

// A program with the values of its scalars: a function from arrays to arrays. Threads may share
// it.
class BatchFunction {
 public:
  // `evaluator` has the scalar inputs set. The program and the surroundings must outlive this.
  BatchFunction(const Program& program, Evaluator& evaluator,
                Precision precision = Precision::kDouble);

  // Takes one array per input and output of the program, each of `count` values.
  void operator()(size_t count, std::span<const double* const> inputs,
                  std::span<double* const> outputs) const;

 private:
  template <typename T>
  void Run(size_t count, std::span<const double* const> inputs,
           std::span<double* const> outputs) const;

  const Program* program_;
  const Surroundings* surroundings_;
  Precision precision_;
  std::vector<double> fixed_;
  std::vector<double> timed_;
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_BATCH_H_
