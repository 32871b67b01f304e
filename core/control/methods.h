#ifndef FEINT_CORE_CONTROL_METHODS_H_
#define FEINT_CORE_CONTROL_METHODS_H_

#include <array>
#include <mutex>

#include "core/control/method.h"

namespace feint {

// The methods of one scenario, each prepared when first asked for. Threads may share it.
class Methods {
 public:
  explicit Methods(const MethodContext& context) : context_(context) {}

  absl::StatusOr<const Method*> Get(v1::Method method) const;

  // The program that rolls the reference, for the supervisor.
  absl::StatusOr<const RolloutProgram*> ReferenceProgram() const;

 private:
  struct Entry {
    std::once_flag made;
    MadeMethod method;
  };

  MethodContext context_;
  mutable std::array<Entry, v1::Method_ARRAYSIZE> entries_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_METHODS_H_
