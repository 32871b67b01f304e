#ifndef FEINT_CORE_CONTROL_SOLVERS_H_
#define FEINT_CORE_CONTROL_SOLVERS_H_

#include <algorithm>
#include <array>
#include <functional>
#include <mutex>
#include <utility>
#include <vector>

#include "core/control/solver.h"

namespace feint {

// The solvers of one scenario, each made when it is first asked for. Threads may share it.
class Solvers {
 public:
  struct Method {
    v1::Method name;
    MethodTraits traits;
    std::function<SolverOrError()> make;
  };

  explicit Solvers(std::vector<Method> methods) {
    for (Method& method : methods) entries_[method.name].method = std::move(method);
  }

  // In both, `method` is a known one. The solver lives as long as this object.
  const MethodTraits& traits(v1::Method method) const { return entries_[method].method.traits; }
  absl::StatusOr<const Solver*> Get(v1::Method method) const {
    Entry& entry = entries_[method];
    std::call_once(entry.made, [&] { entry.solver = entry.method.make(); });
    if (!entry.solver.ok()) return entry.solver.status();
    return entry.solver->get();
  }

  // The solver of the first method that `searches`.
  absl::StatusOr<const Solver*> Searcher() const {
    const auto searches = [](const Entry& entry) { return entry.method.traits.searches; };
    return Get(std::ranges::find_if(entries_, searches)->method.name);
  }

 private:
  struct Entry {
    Method method;
    std::once_flag made;
    SolverOrError solver;
  };

  mutable std::array<Entry, v1::Method_ARRAYSIZE> entries_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_SOLVERS_H_
