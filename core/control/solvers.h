#ifndef FEINT_CORE_CONTROL_SOLVERS_H_
#define FEINT_CORE_CONTROL_SOLVERS_H_

#include <array>
#include <functional>
#include <mutex>
#include <utility>

#include "core/control/solver.h"

namespace feint {

// The solvers of one scenario, each made when it is first asked for. Threads may share it.
class Solvers {
 public:
  using Factory = std::function<SolverOrError(v1::Method)>;

  explicit Solvers(Factory factory) : factory_(std::move(factory)) {}

  // `method` is a known one. The solver lives as long as this object.
  absl::StatusOr<const Solver*> Get(v1::Method method) const {
    Entry& entry = entries_[method];
    std::call_once(entry.made, [&] { entry.solver = factory_(method); });
    if (!entry.solver.ok()) return entry.solver.status();
    return entry.solver->get();
  }

 private:
  struct Entry {
    std::once_flag made;
    SolverOrError solver;
  };

  const Factory factory_;
  mutable std::array<Entry, v1::Method_ARRAYSIZE> entries_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SOLVERS_H_
