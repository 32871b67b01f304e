#ifndef FEINT_CORE_SCENARIO_VARIABLES_H_
#define FEINT_CORE_SCENARIO_VARIABLES_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/scenario/named.h"
#include "feint/host/scenario_message.h"

namespace feint {

// Consecutive entries of a flat state or action that go by one name.
struct Variable {
  std::string name;
  size_t first = 0;
  size_t size = 1;
};

// The states, controls, disturbances or memory of a scenario, each a scalar or a vector.
struct Variables {
  Variables(const v1::Scenario& scenario, const Names& names);

  // What the keys of a field such as `limits` stand for, in the order of the entries. A key names a
  // variable or one entry of a vector. `kind` is "state" or "control".
  absl::StatusOr<std::vector<Variable>> Resolve(const char* field, const Names& keys,
                                                const char* kind) const;

  // The name of the first entry that is in none of `parts`, or nothing.
  std::string FirstMissing(const std::vector<Variable>& parts) const;

  std::vector<Variable> declared;
  Names entries;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_VARIABLES_H_
